"""Finding the sought words in a thing's texts, and cutting the passage that shows them best."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence, Set
from itertools import accumulate, compress, count, pairwise
from operator import not_

from kb.indexing.words import fold, is_unspaced, stem_of, stems_by_chunk, stems_in, without_markup
from kb.things.postings import ThingText

_MOST_MARKS = 50
_LENGTH, _LEAD_IN = 220, 60  # in characters
_PIECE = re.compile(r"(?:[^\W_]|[\u0300-\u036f\u0900-\u0eff])+")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
_NONE: Set[str] = frozenset()


class SoughtWords:
    """The folded words of a search, which a text may have in any inflection of its language."""

    def __init__(self, words: Sequence[str]) -> None:
        self.all = frozenset(words)
        self._by_stem: dict[str, dict[str, str]] = {}
        self._starts = [(_english_start(word), word) for word in words]

    def found_in(self, text: ThingText) -> Set[str]:
        """The words that the text has."""
        if not self._may_be_in(text):
            return _NONE
        words = self._words_by_stem(text.language)
        stems = words.keys() & stems_in(text.text, text.language, stop_words=True)
        return {words[stem] for stem in stems}

    def are_all_in(self, text: ThingText) -> bool:
        return self._may_be_in(text) == self.all and self.found_in(text) == self.all

    def best_of(
        self, texts: Iterable[ThingText], shown: Set[str], *, counting_all: bool = False
    ) -> ThingText | None:
        """The first text with the most words that are not `shown` yet, or None if none has any.

        With `counting_all`, the words that are shown settle a tie.
        """

        def worth(words: Set[str]) -> tuple[int, int]:
            return len(words - shown), len(words) * counting_all

        best, most, utmost = None, worth(_NONE), worth(self.all)
        for text in texts:
            if most == utmost:
                break
            is_rival = (possible := self._may_be_in(text)) and worth(possible) > most
            if is_rival and (its := worth(self.found_in(text))) > most:
                best, most = text, its
        return best

    def excerpt(self, text: ThingText) -> tuple[str, ...]:
        """The passage that has the most words, in pieces. Every second piece is one of them."""
        chunks = without_markup(text.text).split()
        plain, marks = " ".join(chunks), self._marks(chunks, text.language)
        start = _start_of_passage(plain, marks)
        end = start + _LENGTH
        if end < len(plain) and (space := plain.rfind(" ", end - 30, end)) > 0:
            end = space
        cuts = [start, *(at for a, b in marks if start <= a and b <= end for at in (a, b)), end]
        pieces = [plain[a:b] for a, b in pairwise(cuts)]
        pieces[0] = "… " * (start > 0) + pieces[0]
        pieces[-1] += " …" * (end < len(plain))
        return tuple(pieces)

    def _may_be_in(self, text: ThingText) -> Set[str]:
        """At least the words that the text has. Most have none, and this is far cheaper to see."""
        if text.language != "en":
            return self.all
        plain = without_markup(text.text)
        if not plain.isascii():
            plain = _NOT_ASCII.sub(lambda run: fold(run[0]), plain)
        lower = plain.lower()
        return {word for start, word in self._starts if start in lower}

    def _words_by_stem(self, language: str) -> Mapping[str, str]:
        if language not in self._by_stem:
            self._by_stem[language] = {stem_of(word, language): word for word in self.all}
        return self._by_stem[language]

    def _marks(self, chunks: list[str], language: str) -> list[tuple[int, int]]:
        """Where the words start and end, once the chunks are joined by spaces."""
        stems = self._words_by_stem(language).keys()
        unspaced = [re.escape(stem.partition(" ")[0]) for stem in stems if is_unspaced(stem)]
        stems_of = stems_by_chunk(language, True).__getitem__
        lacking = map(stems.isdisjoint, map(stems_of, chunks))
        placed = zip(count(), accumulate(map(len, chunks), initial=0), chunks)
        marks: list[tuple[int, int]] = []
        for spaces, letters, chunk in compress(placed, map(not_, lacking)):
            for word in _PIECE.finditer(chunk):
                if not stems.isdisjoint(stems_of(word[0])):
                    marks += _marks_in(word[0], spaces + letters + word.start(), unspaced)
            if len(marks) > _MOST_MARKS:
                break
        return marks


def _english_start(word: str) -> str:
    """How every English word with this word's stem starts. Stemming changes only the last letters.

    >>> [_english_start(word) for word in ("happy", "possible", "lying", "oils", "麻婆")]
    ['happ', 'possib', 'l', 'oil', '']
    """
    stem = stem_of(word, "en").partition(" ")[0]
    return re.sub(r"(?<=b)le?$|[iey]+$", "", stem) if stem.isascii() else ""


def _marks_in(word: str, at: int, unspaced: list[str]) -> list[tuple[int, int]]:
    """The span of a word or, in a script without spaces, those of the sought characters in it."""
    marks: list[tuple[int, int]] = []
    for found in re.finditer(f"(?=({'|'.join(unspaced)}))", word) if unspaced else ():
        start, end = (at + offset for offset in found.span(1))
        marks.append((marks.pop()[0] if marks and start <= marks[-1][1] else start, end))
    return marks or [(at, at + len(word))]


def _start_of_passage(plain: str, marks: list[tuple[int, int]]) -> int:
    """Where to start, so as to show the most different words with a little before the first."""
    if not marks or len(plain) <= _LENGTH:
        return 0
    words = [plain[a:b].lower() for a, b in marks]
    ends = [end for _, end in marks]

    def variety(first: int) -> int:
        return len(set(words[first : bisect_left(ends, marks[first][0] + _LENGTH - _LEAD_IN)]))

    anchor = marks[max(range(len(marks)), key=variety)][0]
    if anchor <= _LEAD_IN:
        return 0
    return plain.find(" ", anchor - _LEAD_IN, anchor) + 1 or anchor - _LEAD_IN
