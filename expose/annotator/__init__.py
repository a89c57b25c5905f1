"""The Knowledge Annotator, without its pages: reading claims for editing, and writing them back.

`editing` compares the wanted claims with those that the page has in `shoe` and in `json_ld`, and
`source_text` changes only the bytes of those that differ. `model` and `checking` say what may be
claimed. `preview` makes a page safe to look at.
"""
