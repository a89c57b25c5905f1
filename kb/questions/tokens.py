"""A question as a row of words that remember their places."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from kb.questions import english

_TOKEN = re.compile(
    r"""
    (?<!\S)-?"[^"]*"?              # a phrase in quotes
    | (?<!\S)-[^\W\d]\S*           # a word to exclude
    | https?://\S*[^\s?.,]
    | \d{4}-\d\d(?:-\d\d)?(?!\d)
    | (?<!\S)-\d[\d.]*
    | \w+n't\b | i'[md]\b | what's\b | (?<=\w)'s\b
    | [$€£¥]?\w+(?:(?:[./&@]|'(?!s\b)|(?<=\d)[,:](?=\d))\w+)*[$€£¥%]?
    | (?<=\d)\s?[-–](?=\s?[$€£¥]?\d) | [<>]=? | [≤≥=+,;&$€£¥]
    """,
    re.VERBOSE | re.IGNORECASE,
)
_LONGEST_PHRASE = 5
_QUOTES = str.maketrans("’“”", '\'""')
_SYMBOLS = {"–": "-", "≤": "<=", "≥": ">=", "&": "and"}


class Span(NamedTuple):
    """The tokens from `start` up to, and not including, `end`."""

    start: int
    end: int


class Tokens:
    """
    >>> Tokens("Mo's gluten-free pies, 10-20 min").words
    ['mo', "'s", 'gluten', 'free', 'pies', ',', '10', '-', '20', 'min']
    """

    def __init__(self, text: str) -> None:
        self.text = text.translate(_QUOTES)
        found = list(_TOKEN.finditer(self.text))
        lowered = (each[0].strip().lower() for each in found)
        self.words = [_SYMBOLS.get(word, word) for word in lowered]
        self._places = [each.span() for each in found]
        for at in reversed(range(len(found))):
            if end := self.after(at, english.IDIOMS):
                self.words[at:end] = [english.IDIOMS[tuple(self.words[at:end])]]
                self._places[at:end] = [(self._places[at][0], self._places[end - 1][1])]

    def __len__(self) -> int:
        return len(self.words)

    def __getitem__(self, at: int) -> str:
        """The word in lower case, or "" beyond either end."""
        return self.words[at] if 0 <= at < len(self.words) else ""

    def typed(self, start: int, end: int) -> str:
        """Some words, as the user typed them."""
        end = min(end, len(self))
        if start >= end:
            return ""
        return self.text[self._places[start][0] : self._places[end - 1][1]].strip()

    def without(self, span: Span) -> str:
        """The question without some words, or a conjunction that they leave hanging."""
        start, end = span
        start -= self[start - 1] in english.CONJUNCTIONS
        return f"{self.typed(0, start)} {self.typed(end, len(self))}".strip()

    def rewritten(self, changes: Mapping[Span, str]) -> str:
        """The text with other words, or none, in some places."""
        text = self.text
        for (start, end), words in sorted(changes.items(), reverse=True):
            text = f"{text[: self._places[start][0]]} {words} {text[self._places[end - 1][1] :]}"
        return re.sub(r"(?:\s*,)+(?=\s|$)", ",", " ".join(text.split())).strip(" ,")

    def after(self, at: int, phrases: Collection[tuple[str, ...]]) -> int | None:
        """The end of the longest of the phrases that starts here."""
        ends = range(min(at + _LONGEST_PHRASE, len(self)), at, -1)
        return next((end for end in ends if tuple(self.words[at:end]) in phrases), None)

    def is_content(self, at: int) -> bool:
        """Whether the word means something alone. A phrase in quotes does."""
        word = self[at]
        return (word[:1].isalnum() or word[:1] == '"') and word not in english.FUNCTION_WORDS

    def is_exclusion(self, at: int) -> bool:
        return self[at].startswith("-") and not self[at][1:2].isdigit() and len(self[at]) > 1

    def is_hyphenated(self, at: int) -> bool:
        """Whether a hyphen joins the word to the next."""
        return self.text[self._places[at][1] :].startswith("-")

    def is_capitalised(self, at: int) -> bool:
        return self.typed(at, at + 1)[:1].isupper()
