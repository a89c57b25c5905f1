"""A page's source text: where its markup stands, and edits that leave all other bytes alone."""

import codecs
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from bs4 import BeautifulSoup

from expose.readers.syntaxes import Syntax
from ontologies.common.decoding import decode, encoding_of
from ontologies.model import Source
from ontologies.model.values import storable

# HTML parsers do not say where a tag ends, so this pattern finds the bounds of tags.
_ATTRIBUTES = r"""(?:[^>=]++|=\s*+"[^"]*+"|=\s*+'[^']*+'|=)*+"""
_MARKUP = re.compile(
    rf"""<(?:
        !--(?:-?>|.*?(?:--!?>|(?P<endless>\Z)))
      | (?P<raw>script|style|textarea|title|xmp)(?=[\s>]){_ATTRIBUTES}(?<!/)>
        (?P<content>.*?)(?:</(?P=raw)\s*>|(?P<unclosed>\Z))
      | (?P<slash>/?)(?P<name>[a-z][^\s/<>]*+){_ATTRIBUTES}(?:>|(?P<cut>\Z))
    )""",
    re.VERBOSE | re.DOTALL | re.IGNORECASE,
)
_LINE_END = re.compile(r"\r\n?|\n")
_REST_OF_LINE = re.compile(r"[ \t]*+(?:\r\n?|\n)")
_LONGEST_CHARACTER = 4
_LINES = re.compile(r"(?<=\n)")
_MEMBERS = re.compile(r'(?<=["\]}],)')


class ScriptSpan(NamedTuple):
    """The positions of a JSON-LD script in the text, with its tags and without them."""

    element: tuple[int, int]
    content: tuple[int, int]


class PageOutline(NamedTuple):
    """Where a page's JSON-LD scripts stand, and where more markup can go."""

    scripts: list[ScriptSpan]
    base: str
    """The href of <base>, if there is one."""
    end: int
    """The end of the body, or of the root, or of as much as a reader will see."""


def outline_of(text: str, *, is_xml: bool) -> PageOutline:
    """
    >>> outline_of("<body><!-- </body> --></body></html>", is_xml=False).end
    22
    """
    scripts, base = [], ""
    closings: dict[str, int] = {}
    last = visible = len(text)
    for found in _MARKUP.finditer(text):
        name = (found["name"] or "").lower()
        if any(found[fault] is not None for fault in ("endless", "unclosed", "cut")):
            visible = found.start()
        elif (found["raw"] or "").lower() == "script":
            media_type = _attribute(text[found.start() : found.start("content")], "type")
            if media_type.partition(";")[0].strip().lower() == Syntax.JSON_LD.value:
                scripts.append(ScriptSpan(found.span(), found.span("content")))
        elif found["slash"]:
            last = closings[name] = found.start()
        elif name == "base" and not base:
            base = _attribute(found[0], "href")
    end = closings.get("body", closings.get("html", last if is_xml else visible))
    return PageOutline(scripts, base, end)


def _attribute(start_tag: str, name: str) -> str:
    """The value of an attribute as a browser reads it, or "" if the tag has none.

    >>> _attribute("<base title='a href=b' HREF=/c&amp;d>", "href")
    '/c&d'
    """
    tag = BeautifulSoup(storable(start_tag), "lxml").select_one(f"[{name}]")
    return str(tag[name]) if tag else ""


class TextEdit(NamedTuple):
    """Replaces a stretch of the text. Each of its ends must touch an ASCII character."""

    start: int
    end: int
    text: str = ""
    """With "\\n" for the document's own line ending."""


class SourceText:
    """A document's text and bytes, as they were when it was opened."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.text, self.problems = decode(source.content, source.url, source.media_type)
        self._encoding = encoding_of(source.content, source.media_type)
        endings = Counter(_LINE_END.findall(self.text)).most_common(1)
        self._line_end = endings[0][0] if endings else "\n"

    @property
    def takes_unicode(self) -> bool:
        """Whether the document is surely Unicode. If it is not, only ASCII is added to it."""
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
        joined = _joined(TextEdit(*span) for span in sorted(spans))
        return [self._cut(edit.start, edit.end) for edit in joined]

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
        """The document's bytes after the edits, which must be in order and must not overlap."""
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


class TextChange(NamedTuple):
    """An edit as it is shown to the author."""

    line: int
    removed: str
    added: str


def changes_of(text: str, edits: Iterable[TextEdit]) -> Iterator[TextChange]:
    """The edits for display. Adjacent ones are joined, and unchanged ends are left out.

    >>> list(changes_of("a\\nb\\nc\\nd", [TextEdit(2, 2, "b\\nx\\n"), TextEdit(2, 6)]))
    [TextChange(line=3, removed='c\\n', added='x\\n')]
    """
    line, counted = 1, 0
    for start, end, added in _joined(edits):
        line += _LINE_END.sub("\n", text[counted:start]).count("\n")
        counted = start
        removed = _LINE_END.sub("\n", text[start:end])
        parts = _LINES if "\n" in removed else _MEMBERS
        old, new = parts.split(removed), parts.split(added)
        head = _in_common(old, new)
        tail = _in_common(old[head:][::-1], new[head:][::-1])
        gone, come = ("".join(each[head : len(each) - tail]) for each in (old, new))
        yield TextChange(line + "".join(old[:head]).count("\n"), gone, come)


def _joined(edits: Iterable[TextEdit]) -> list[TextEdit]:
    joined: list[TextEdit] = []
    for edit in edits:
        adjoins = joined and joined[-1].end == edit.start
        before = joined.pop() if adjoins else TextEdit(edit.start, 0)
        joined.append(TextEdit(before.start, edit.end, before.text + edit.text))
    return joined


def _in_common(one: Sequence[str], other: Sequence[str]) -> int:
    return sum(takewhile(bool, map(str.__eq__, one, other)))
