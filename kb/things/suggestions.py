"""Completing a word as it is typed, and offering a spelling for one that nothing has.

The index holds stems, which may be no words. So a likely stem is turned back into a word by reading
a text that has it, and nothing is offered that the scope does not see.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from difflib import SequenceMatcher
from string import ascii_lowercase

from kb.engine import Snapshot
from kb.indexing.words import fold, stem_of, without_markup, words_in
from kb.perspective import Scope
from kb.things.postings import IndexReader

_SHORTEST_START = 2
_SHORTEST_MISSPELT = 4
_LONGEST_MISSPELT = 24
_LONGEST_ENDING = 5  # that stemming removes from a word still being typed
_STEMS_SCANNED = 500
_STEMS_READ = 12
_COUNTED = 200  # past this, one stem is as common as another
_ALIKE = 0.78
_LAST_WORD = re.compile(r"[^\W_]+\Z")


def completions(snapshot: Snapshot, scope: Scope, typed: str, limit: int = 8) -> list[str]:
    """What has been typed with its last word completed, the commonest word first."""
    if not (last := _LAST_WORD.search(typed)):
        return []
    words = words_starting(IndexReader(snapshot, scope), fold(last[0]))
    return [typed[: last.start()] + word for word in words[:limit]]


def words_starting(index: IndexReader, start: str) -> list[str]:
    """Common words of the store that start with these letters."""
    if len(start) < _SHORTEST_START:
        return []
    cuts = range(max(len(start) - _LONGEST_ENDING, _SHORTEST_START + 1), len(start))
    shorter = [f"{start[:cut]} {language}" for cut in cuts for language in index.languages]
    stems = [*_stems_starting(index, start), *shorter, *index.stems(start)]
    return _words_of(index, stems, lambda word: word.startswith(start))


def spelling_of(index: IndexReader, word: str) -> str | None:
    """The likeliest word of the store that this one misspells."""
    if not (word.isalpha() and _SHORTEST_MISSPELT <= len(word) <= _LONGEST_MISSPELT):
        return None
    near = set(_one_edit_from(word))
    stems = {stem for other in near for stem in index.stems(other)}
    if found := _words_of(index, list(stems), near.__contains__):
        return found[0]

    def likeness(other: str) -> float:
        return SequenceMatcher(None, word, other).ratio()

    own = word.removesuffix("s")
    alike = [
        stem
        for stem in _stems_starting(index, word[:3])
        if SequenceMatcher(None, own, stem.partition(" ")[0]).ratio() >= _ALIKE - 0.1
    ]
    found = _words_of(index, [*stems, *alike], lambda other: likeness(other) >= _ALIKE)
    return max(found, key=likeness, default=None)


def _one_edit_from(word: str) -> Iterator[str]:
    letters = {*ascii_lowercase, *word}
    for at in range(len(word) + 1):
        before, after = word[:at], word[at:]
        yield before + after[1:]
        yield before + after[1:2] + after[:1] + after[2:]
        for letter in letters:
            yield before + letter + after
            yield before + letter + after[1:]


def _stems_starting(index: IndexReader, start: str) -> list[str]:
    """Step from each stem to the next, without reading their postings."""
    following = "SELECT min(stem) FROM posting WHERE stem < $1 || chr(1114111) AND stem >"
    rows = index.fetch(
        f"""
        WITH RECURSIVE stems (found) AS (
            {following} $1 UNION ALL SELECT ({following} found) FROM stems WHERE found IS NOT NULL
        )
        SELECT found FROM stems WHERE found IS NOT NULL LIMIT {_STEMS_SCANNED}
        """,
        [start],
    )
    return [stem for (stem,) in rows]


def _words_of(index: IndexReader, stems: Sequence[str], fits: Callable[[str], bool]) -> list[str]:
    """For each of the commonest of these stems, the shortest fitting word that a text has."""
    rows = index.fetch(
        f"""
        SELECT wanted, thing FROM unnest($1::text[]) wanted, LATERAL (
            SELECT count(*), min(thing) AS thing FROM (
                SELECT thing FROM {index.postings_where("stem = wanted")} LIMIT {_COUNTED}
            ) counted
        ) found
        WHERE count > 0 ORDER BY count DESC, wanted COLLATE "C" LIMIT {_STEMS_READ}
        """,
        [list(set(stems))],
    )
    texts = index.texts({thing for _, thing in rows})
    words = []
    for stem, thing in rows:
        written = {word for each in texts[thing] for word in words_in(without_markup(each.text))}
        language = stem.partition(" ")[2]
        fitting = (word for word in written if stem_of(word, language) == stem and fits(word))
        words += sorted(fitting, key=lambda word: (len(word), word))[:1]
    return list(dict.fromkeys(words))
