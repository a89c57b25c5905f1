"""The description logic reasoner: what follows from an ontology, alone or through mappings.

Its input is a `Theory` of the axioms in `ontologies.model.axioms`. `tableau` decides whether a
concept is satisfiable. `reasoner`, `classification` and `disjointness` reduce every other question
to that one. `distributed` joins the reasoners of several ontologies by bridge rules.
"""
