"""Ranked axioms and their preferred models: definitions 1 and 4 to 8 of the Wiki@nt paper.

An axiom may be violated by an individual to which a stronger axiom applies. The preferred models
are those that violate least. `order` says which axiom is stronger, `models` finds the preferred
models of a set of axioms, and `conflicts` does so wherever a package is in conflict.
"""
