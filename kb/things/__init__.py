"""Finding things by their words, in the index that `kb.indexing` defines.

`ranking` leads a search: `request` parses the words, `suggestions` completes and corrects them, and
`matching` scores the things that have them. `fusion` adds those of a similar meaning. `hits`
describes those to show, with `excerpts` of their texts. All read the index through `postings`.
"""

from kb.things.hits import Hit, describe
from kb.things.ranking import Ranking, rank
from kb.things.suggestions import completions

__all__ = ["Hit", "Ranking", "completions", "describe", "rank"]
