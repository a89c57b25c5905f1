"""Mending the misspelt words of a question. A word that pages have is seldom changed."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import groupby

from kb.engine import Snapshot
from kb.indexing.words import fold
from kb.perspective import Scope
from kb.questions import english
from kb.questions.lexicon import LONGEST_NOUN, Lexicon, spellings_of
from kb.questions.measures import COMPARING_WORDS, measure_at
from kb.questions.tokens import Span, Tokens
from kb.things.postings import IndexReader
from kb.things.suggestions import spelling_of

_SHORTEST = 5
_SHORTEST_STORED = 6  # shorter words are too often one letter from another word
_SURELY = 8  # so long a word is hardly one slip from a category by chance
_MOST_LOOKED_UP = 2
_GRAMMAR = sorted({*english.FUNCTION_WORDS, *COMPARING_WORDS, *english.DEGREES})


def has_noun(lexicons: tuple[Lexicon, ...], tokens: Tokens) -> bool:
    """Whether some words name a category, or are one slip from a word that does."""
    nouns, said = _nouns_of(lexicons), tuple(tokens.words)
    ends = range(1, len(said) + 1)
    runs = (said[start:end] for end in ends for start in range(max(0, end - LONGEST_NOUN), end))
    spellings = (
        spelt for run in runs if run != ("data",) for each in spellings_of(run) for spelt in each
    )
    return any(spelt in nouns.get(spelt[:1], ()) for spelt in spellings) or any(
        _nearest(word, nouns.get(word[0], ())) for word in said if len(word) >= _SHORTEST
    )


def expansions(lexicons: Sequence[Lexicon], tokens: Tokens) -> dict[Span, str]:
    """The lexicons' own words for "prepTime", "TAs" and "grade point average"."""
    found = {}
    for lexicon in lexicons:
        for at, word in enumerate(tokens.words):
            if said := lexicon.spelt_out.get(word) or lexicon.spelt_out.get(
                tokens.typed(at, at + 1)
            ):
                found[Span(at, at + 1)] = said
        for at in range(len(tokens) - 2):
            initials = "".join(tokens[n][0] for n in range(at, at + 3) if tokens.is_content(n))
            if initials.upper() in lexicon.acronyms and tokens.typed(at, at + 3).islower():
                return {Span(at, at + 3): initials}
    return found


def corrections(
    snapshot: Snapshot,
    scope: Scope,
    lexicons: tuple[Lexicon, ...],
    tokens: Tokens,
    is_terse: bool,
) -> dict[Span, str]:
    """A better spelling for each word that neither the store, the lexicons nor the grammar has.

    In a terse text, only the words that would make it a question are worth a look-up.
    """
    nouns, found = _nouns_of(lexicons), {}
    long = {at: w for at, w in enumerate(tokens.words) if w.isalpha() and len(w) >= _SHORTEST}
    if is_terse:
        long = {
            at: word
            for at, word in long.items()
            if _nearest(word, [*nouns.get(word[0], ()), *_GRAMMAR])
        }
    if not (suspects := {at: w for at, w in long.items() if not _is_known(w, lexicons)}):
        return {}
    index = IndexReader(snapshot, scope)
    frequencies = index.frequencies(list(map(fold, suspects.values())))
    # The index has stems, and the stem of "recipies" is that of "recipient".
    unknown = [
        at
        for at, word in suspects.items()
        if not frequencies[fold(word)]
        or (len(word) >= _SURELY and _nearest(word, nouns.get(word[0], ())))
    ]
    labels = [word for lexicon in lexicons for word in lexicon.label_words]
    for place, at in enumerate(unknown):
        word, is_name = tokens[at], at > 0 and tokens.is_capitalised(at)
        if english.scale_of(word, "est") or english.scale_of(word, "er"):
            continue
        if measure_at(tokens, at) or measure_at(tokens, max(at - 1, 0)):
            continue  # a month or a unit
        better = "" if is_name else _nearest(word, [*nouns.get(word[0], ()), *_GRAMMAR, *labels])
        if not better and len(word) >= _SHORTEST_STORED and place < _MOST_LOOKED_UP:
            better = _nearest(word, [spelling_of(index, word) or ""])
        if better:
            found[Span(at, at + 1)] = better.capitalize() if is_name else better
    return found


@lru_cache(maxsize=32)
def _nouns_of(lexicons: tuple[Lexicon, ...]) -> dict[str, list[str]]:
    """The words for categories, by their first letter."""
    nouns = sorted({noun for lexicon in lexicons for noun in lexicon.nouns})
    return {letter: list(alike) for letter, alike in groupby(nouns, key=lambda noun: noun[0])}


def _is_known(word: str, lexicons: Sequence[Lexicon]) -> bool:
    stem = english.stem(word)
    return (
        word in _GRAMMAR
        or word in english.LIGHT_WORDS
        or english.has_synonyms(stem)
        or any(stem in lexicon.stems or lexicon.senses([word]) for lexicon in lexicons)
    )


def _nearest(word: str, others: Iterable[str]) -> str:
    """The first that is one slip away. People seldom mistype a word's first letter."""
    alike = (other for other in others if other[:1] == word[0] and abs(len(other) - len(word)) < 2)
    return next((other for other in alike if _is_slip(word, other)), "")


def _is_slip(word: str, other: str) -> bool:
    """Whether one letter is added, left out or changed, or two are swapped.

    >>> [_is_slip("table", other) for other in ("tabel", "tale", "tables", "tabla", "tablets")]
    [True, True, True, True, False]
    """
    same = next((n for n, letter in enumerate(word) if other[n : n + 1] != letter), len(word))
    one, two = word[same:], other[same:]
    is_swapped = one[:2] == two[1::-1] and one[2:] == two[2:]
    return one[1:] in (two, two[1:]) or one == two[1:] or is_swapped
