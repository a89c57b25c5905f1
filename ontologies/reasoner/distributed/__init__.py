"""Distributed description logic: ontologies keep their own domains, and bridge rules join them.

A context learns from another only by asking it `questions`. `propagation` is the tableau rule
that asks, and a `space` routes the questions. `checking`, `deriving` and `merging` are the three
services of the C-OWL paper.
"""
