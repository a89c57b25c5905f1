"""Mending the misspelt words of a question. A word that any page has is never changed."""

from collections.abc import Iterable, Sequence

from kb.engine import Snapshot
from kb.perspective import Scope
from kb.questions import english
from kb.questions.lexicon import Lexicon
from kb.questions.measures import COMPARING_WORDS, measure_at
from kb.questions.tokens import Span, Tokens
from kb.things.postings import IndexReader
from kb.things.suggestions import spelling_of

_SHORTEST = 5
_SHORTEST_STORED = 6  # shorter words are too often one letter from another word
_MOST_LOOKED_UP = 2
_GRAMMAR = sorted({*english.FUNCTION_WORDS, *COMPARING_WORDS, *english.DEGREES})


def corrections(
    snapshot: Snapshot, scope: Scope, lexicons: Sequence[Lexicon], tokens: Tokens
) -> dict[Span, str]:
    """A better spelling for each word that neither the store, the lexicons nor the grammar has.

    A text that has nothing like the name of a category costs no query.
    """
    nouns = [noun for lexicon in lexicons for noun in lexicon.nouns]
    suspects = {
        at: word
        for at, word in enumerate(tokens.words)
        if word.isalpha() and len(word) >= _SHORTEST and not _is_known(word, lexicons)
    }
    has_noun = any(lexicon.senses([word]) for word in tokens.words for lexicon in lexicons)
    if not (suspects and (has_noun or any(_nearest(word, nouns) for word in suspects.values()))):
        return {}
    index = IndexReader(snapshot, scope)
    frequencies = index.frequencies(list(suspects.values()))
    unknown = [at for at, word in suspects.items() if not frequencies[word]]
    labels = [word for lexicon in lexicons for word in lexicon.label_words]
    found = {}
    for place, at in enumerate(unknown):
        word, is_name = tokens[at], at > 0 and tokens.is_capitalised(at)
        if measure_at(tokens, at) or measure_at(tokens, max(at - 1, 0)):
            continue  # a month or a unit
        better = "" if is_name else _nearest(word, nouns) or _nearest(word, [*_GRAMMAR, *labels])
        if not better and len(word) >= _SHORTEST_STORED and place < _MOST_LOOKED_UP:
            better = _nearest(word, [spelling_of(index, word) or ""])
        if better:
            found[Span(at, at + 1)] = better.capitalize() if is_name else better
    return found


def _is_known(word: str, lexicons: Sequence[Lexicon]) -> bool:
    stem = english.stem(word)
    return (
        word in _GRAMMAR
        or word in english.LIGHT_WORDS
        or bool(english.related(stem))
        or any(stem in lexicon.stems or lexicon.senses([word]) for lexicon in lexicons)
    )


def _nearest(word: str, others: Iterable[str]) -> str:
    """The first that is one slip away. People seldom mistype a word's first letter."""
    return next((other for other in others if other[:1] == word[0] and _is_slip(word, other)), "")


def _is_slip(word: str, other: str) -> bool:
    """Whether one letter is added, left out or changed, or two are swapped.

    >>> [_is_slip("table", other) for other in ("tabel", "tale", "tables", "tabla", "tablets")]
    [True, True, True, True, False]
    """
    same = next((n for n, letter in enumerate(word) if other[n : n + 1] != letter), len(word))
    one, two = word[same:], other[same:]
    is_swapped = one[:2] == two[1::-1] and one[2:] == two[2:]
    return one[1:] in (two, two[1:]) or one == two[1:] or is_swapped
