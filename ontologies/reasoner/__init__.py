"""Description logic: what follows from an ontology, alone or through mappings.

`syntax` is the language, and `reading` gets it from OWL and SHOE. `tableau` decides
satisfiability, to which `reasoner` and `classification` reduce every other question.
`contexts` joins several reasoners by bridge rules.
"""
