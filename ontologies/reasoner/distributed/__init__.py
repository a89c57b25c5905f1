"""Distributed description logic: ontologies keep their own domains, and bridge rules join them.

Each ontology has a local reasoner (`context`), which learns from another only by asking it
satisfiability `questions`. A `space` routes the questions. `checking` and `deriving` are the
services of the C-OWL paper.
"""
