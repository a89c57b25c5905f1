"""What the search index holds for one page. Nothing here touches the database.

`outline` tells the page's things from their parts, `words` turns texts into stems, and `entries`
weighs the stems of each thing. `kb.store.index` writes the result, and `kb.things` searches it.
`identifiers` finds the page's evidence that keys name one thing.
"""
