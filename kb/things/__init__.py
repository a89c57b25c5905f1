"""Finding things by their words, in the index that `kb.indexing` defines.

`request` parses the words, `ranking` scores the things that have them, `hits` describes those to
show, and `suggestions` completes and corrects words. All read the index through `postings`.
"""

from kb.things.hits import Hit, describe
from kb.things.ranking import Ranking, rank
from kb.things.suggestions import completions

__all__ = ["Hit", "Ranking", "completions", "describe", "rank"]
