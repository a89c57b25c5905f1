"""Finding things by meaning, with a sentence embedding model.

`model` turns a text into a vector. `vectors` keeps one for each thing in the search index, and
`nearest` finds those that are near a request. `kb.things.fusion` ranks them among the word matches.
"""
