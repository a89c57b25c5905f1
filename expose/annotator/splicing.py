"""Changing parts of a document's text, and none of its other bytes."""

import codecs
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ontologies.common.decoding import decode, encoding_of
from ontologies.model import Source

_LINE_END = re.compile(r"\r\n?|\n")
_REST_OF_LINE = re.compile(r"[ \t]*+(?:\r\n?|\n)")
_LONGEST_CHARACTER = 4


class TextEdit(NamedTuple):
    """Replaces a stretch of the text. Each of its ends must touch an ASCII character."""

    start: int
    end: int
    text: str = ""
    """With "\\n" for the document's own line ending."""


class SourceText:
    """A document as it was opened."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.text, self.problems = decode(source.content, source.url, source.media_type)
        self._encoding = encoding_of(source.content, source.media_type)
        endings = Counter(_LINE_END.findall(self.text)).most_common(1)
        self._line_end = endings[0][0] if endings else "\n"

    @property
    def takes_unicode(self) -> bool:
        """Otherwise only ASCII is added, which reads the same whatever encoding was meant."""
        doubted = any(problem.code.endswith("-encoding") for problem in self.problems)
        return self._encoding.startswith("utf") and not doubted

    def indentation(self, position: int) -> str | None:
        """What stands before `position` on its line, if that is all blank."""
        start = position
        while start and self.text[start - 1] in " \t":
            start -= 1
        return self.text[start:position] if not start or self.text[start - 1] in "\r\n" else None

    def cuts(self, spans: Iterable[tuple[int, int]]) -> list[TextEdit]:
        """Remove these stretches, and any line that they leave blank."""
        joined: list[tuple[int, int]] = []
        for start, end in sorted(spans):
            adjoins = joined and joined[-1][1] == start
            joined.append((joined.pop()[0] if adjoins else start, end))
        return [self._cut(start, end) for start, end in joined]

    def lines_after(self, position: int, lines: str, indent: str) -> TextEdit:
        """Add lines after the tag that ends at `position`.

        Where that tag does not end its line, they go in as one, since white space might show.
        """
        if rest := _REST_OF_LINE.match(self.text, position):
            indented = "".join(f"{indent}{line}\n" for line in lines.split("\n") if line)
            return TextEdit(rest.end(), rest.end(), indented)
        return TextEdit(position, position, "".join(line.strip() for line in lines.split("\n")))

    def lines_before(self, position: int, lines: str) -> TextEdit:
        indent = self.indentation(position)
        position -= len(indent or "")
        return TextEdit(position, position, lines if indent is not None else f"\n{lines}")

    def spliced(self, edits: Sequence[TextEdit]) -> bytes:
        """The edits must be in order, and must not overlap."""
        content, offsets = self.source.content, _Offsets(self, self._encoding)
        pieces, kept_from = [], 0
        for edit in edits:
            pieces += [content[kept_from : offsets.of(edit.start)], self._encoded(edit.text)]
            kept_from = offsets.of(edit.end)
        return b"".join((*pieces, content[kept_from:]))

    def _cut(self, start: int, end: int) -> TextEdit:
        indent, rest = self.indentation(start), _REST_OF_LINE.match(self.text, end)
        if indent is None or rest is None:
            return TextEdit(start, end)
        return TextEdit(start - len(indent), rest.end())

    def _encoded(self, text: str) -> bytes:
        if not self.takes_unicode:
            text = text.encode("ascii", "xmlcharrefreplace").decode()
        return text.replace("\n", self._line_end).encode(self._encoding)


class _Offsets:
    """Finds the bytes at which ascending positions of the text lie, in one pass.

    It measures from ASCII characters: only beside those is it sure that no byte is pending, and
    that an encoding with shifts, such as ISO-2022-JP, is in the state for more ASCII.
    """

    def __init__(self, original: SourceText, encoding: str) -> None:
        self._content, self._text = original.source.content, original.text
        errors = "surrogateescape" if encoding == "utf-8" else "replace"
        self._decoder = codecs.getincrementaldecoder(encoding)(errors)
        self._width = len("<".encode(encoding))
        self._bytes = self._characters = 0
        mark = "\ufeff".encode(encoding, "ignore") if encoding.startswith("utf") else b""
        while mark and self._content.startswith(mark, self._bytes):
            self._bytes += len(mark)
        self._found = {0: self._bytes}

    def of(self, position: int) -> int:
        if position not in self._found:
            if position == len(self._text):
                self._found[position] = len(self._content)
            elif self._text[position - 1].isascii():
                self._found[position] = self._end_of(position)
            else:
                self._found[position] = self._end_of(position + 1) - self._width
        return self._found[position]

    def _end_of(self, characters: int) -> int:
        while self._characters < characters and self._bytes < len(self._content):
            step = max(1, characters - self._characters - _LONGEST_CHARACTER)
            read = self._decoder.decode(self._content[self._bytes : self._bytes + step])
            self._bytes += step
            self._characters += len(read) - read.count("\0")
        return self._bytes
