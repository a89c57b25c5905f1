"""Finding a page's records and the values of their fields, by selector, column or delimiter."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import islice

import regex
from selectolax.lexbor import LexborHTMLParser, LexborNode

from expose.readers.graph import resolve
from expose.readers.html import Html, main_language
from expose.readers.text import text_of_html
from expose.wrappers.model import Field, Record
from ontologies.common.decoding import decode
from ontologies.common.limits import Limits
from ontologies.common.problems import InputError
from ontologies.literals import notations
from ontologies.model import Source, Value
from ontologies.shoe.report import WarningLog, quoted


def _number(text: str, language: str) -> Value:
    """A wrapper does not say whether its number is a price, a count or neither."""
    for notation in (notations.number, notations.price):
        try:
            return notation(text, language)
        except notations.Ambiguous:
            raise
        except ValueError:
            continue
    return notations.count(text, language)


NOTATIONS: dict[str, Callable[[str, str], Value]] = {
    "number": _number,
    "date": notations.date,
    "duration": notations.duration,
    "quantity": notations.quantity,
    "truth": notations.truth,
}
Row = dict[str, list[str | Value]]
"""The values of one record's fields. Those of a field with no type are text."""

_MARKUP = re.compile(
    r"""<(?:!--.*?(?:-->|\Z) | (script|style)\b.*?(?:</\1\s*>|\Z)
       | /?(?P<name>[a-z]\w*+)(?:[^<>=]++|=\s*+"[^"]*+"|=\s*+'[^']*+'|=)*+>?)""",
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)
_INLINE = "a abbr b big cite code em font i mark q s small span strong sub sup time tt u wbr"
_BREAKS_NO_WORD = frozenset(["", *_INLINE.split()])
_STRUCK_OUT = re.compile(r"<(del|s|strike)\b(?:(?!<\1\b).)*?</\1\s*>", re.IGNORECASE | re.DOTALL)
_RAISED_CENTS = re.compile(r"(?<=\d)\s*<sup\b[^<>]*>\s*(\d\d)\s*</sup>", re.IGNORECASE)
_SEAM = "\x1f"
"""White space that marks where the digits of one element meet those of another."""
_DIGITS_MEET = re.compile(r"(?<=\d)(?:\s|&nbsp;)*+(?:<[^<>]*+>(?:\s|&nbsp;)*+)++(?=\d)")
_TABLE_PART = re.compile(r"<(table|t[dhr])\b", re.IGNORECASE)
_HOW_TO_DECIDE = 'give the wrapper a language, such as language = "en-US", or the field a map'
_LONGEST_NOTATION = 400
_PATTERN_SECONDS = 1
_MOST_COLUMNS = 200

_Cells = dict[str, LexborNode]


class Extractor:
    """Finds records in one page. Its `report` collects the values that cannot be read."""

    def __init__(self, source: Source, limits: Limits, language: str = "") -> None:
        text, _ = decode(source.content, source.url, source.media_type)
        self._text = re.sub(r"\r\n?", "\n", text)
        self.html = Html(self._text.encode(errors="replace"), source.url, limits)
        self.language = language or main_language(self.html.language, source.language)
        self._base = self.html.base(source.url)
        self._tables = TableLayouts()
        self.report = WarningLog(source.url)

    def rows(self, record: Record) -> Iterator[Row]:
        return (row for _, row in self._records(record))

    def places(self, record: Record) -> Iterator[tuple[LexborNode, list[LexborNode]]]:
        """The element of each record that a selector finds, and those of its fields."""
        for item, row in self._records(record) if record.select else ():
            found = (field for name, field in record.fields.items() if row[name])
            parts = (self._narrowed(field, item)[: None if field.all else 1] for field in found)
            yield item.node, [each.node for items in parts for each in items]

    def _records(self, record: Record) -> Iterator[tuple["_Item", Row]]:
        """Items in which no field has a value, such as a table's heading, are not records."""
        for item in self._items(record):
            row = {
                name: list(self._values(name, field, item)) for name, field in record.fields.items()
            }
            if any(row.values()) or not row:
                yield item, row

    def _items(self, record: Record) -> Iterator["_Item"]:
        if record.select:
            return map(_Item, self.html.tree.css(record.select))
        text = _MARKUP.sub(lambda tag: tag[0] if tag["name"] else "", self._text)
        region, stop = next(_between(text, record.list_start, record.list_end), ("", 0))
        if record.list_end and stop == len(text):
            region = ""  # the rest of the page is not the list that was meant
        items = _between(region, record.start, record.end or record.start)
        return (_Item(item) for item, _ in items)

    def _values(self, name: str, field: Field, item: "_Item") -> Iterator[str | Value]:
        for found in self._found(field, item):
            for piece in found.split(field.split) if field.split else [found]:
                text = _refined(" ".join(piece.split()), field)
                if field.type in ("", "number") and self._is_two_numbers(text, piece):
                    message = f"the field {name} has {quoted(text)}, from two elements"
                    hint = 'select one of them, or set type = "text"'
                    self.report.warn("bad-value", f"{message}; it is left out", None, hint)
                elif text:
                    yield from self._typed(text, name, field)

    def _is_two_numbers(self, text: str, found: str) -> bool:
        """Whether the space between two elements would be read as a thousands separator."""
        seams = re.findall(rf"(\d){_SEAM}\n?(\d{{3}})", found)
        if len(text) <= _LONGEST_NOTATION and any(f"{a} {b}" in text for a, b in seams):
            with suppress(ValueError):
                return bool(_number(text, self.language))
        return False

    def _narrowed(self, field: Field, item: "_Item") -> list["_Item"]:
        items = [item]
        if field.column:
            cell = self._tables.cell(item.node, field.column)
            items = [_Item(cell)] if cell else []
        if field.select:
            items = [_Item(node) for each in items for node in each.node.css(field.select)]
        return items

    def _found(self, field: Field, item: "_Item") -> list[str]:
        """Each of column, select and the delimiters narrows what the one before it found."""
        items = self._narrowed(field, item)
        if field.start or field.end:
            return [_text(part, field) for each in items for part in each.take(field)]
        if field.attribute:
            items = [_Item(n) for each in items for n in each.node.css(f"[{field.attribute}]")[:1]]
        return [
            each.node.attributes.get(field.attribute) or ""
            if field.attribute
            else _text(each.markup, field)
            for each in (items if field.all else items[:1])
        ]

    def _typed(self, text: str, name: str, field: Field) -> Iterator[str | Value]:
        if field.is_link:
            yield resolve(self._base, text)
        elif field.type not in NOTATIONS:
            yield text
        else:
            try:
                if len(text) > _LONGEST_NOTATION:
                    raise ValueError
                yield NOTATIONS[field.type](text, self.language)
            except ValueError as error:
                ambiguous = isinstance(error, notations.Ambiguous)
                why = f"could be {error}" if ambiguous else f"is not a {field.type} value"
                message = f"the field {name} has {quoted(text)}, which {why}; it is left out"
                hint = _HOW_TO_DECIDE if ambiguous else ""
                self.report.warn("bad-value", message, None, hint)


class _Item:
    """A part of the page, found as an element or as text, and available as either."""

    def __init__(self, found: LexborNode | str) -> None:
        self._found = found
        self._taken = 0

    @cached_property
    def markup(self) -> str:
        return self._found if isinstance(self._found, str) else self._found.html or ""

    @cached_property
    def node(self) -> LexborNode:
        if not isinstance(self._found, str):
            return self._found
        first = _TABLE_PART.search(self._found)
        needs_table = first and first[1].lower() != "table"  # or the parser drops the cells
        root = LexborHTMLParser(f"<table>{self._found}" if needs_table else self._found).root
        assert root is not None
        return root

    def take(self, field: Field) -> list[str]:
        """Delimited fields follow one another, so that each may have the same delimiters."""
        parts = _between(self.markup, field.start, field.end, self._taken)
        found = list(parts if field.all else islice(parts, 1))
        if found:
            self._taken = found[-1][1]
        return [text for text, _ in found]


def _text(markup: str, field: Field) -> str:
    """A number leaves out what is struck out beside it, and may have its cents raised."""
    if field.type == "number" and not (field.pattern or field.split):
        current = _STRUCK_OUT.sub(" ", markup)
        if re.search(r"\d", shown := _plain(current)):
            markup = current
        if any(unicodedata.category(character) == "Sc" for character in shown):
            markup = _RAISED_CENTS.sub(r".\1", markup)
    return _plain(markup)


def _plain(markup: str) -> str:
    """
    >>> _plain("<b>A</b>nn<br><i>Lee</i><i>Ray</i><!-- sic -->, 10<sup>1</sup>").split()
    ['Ann', 'Lee', 'Ray,', '10', '1']
    """

    def bare(tag: re.Match[str]) -> str:
        name = (tag["name"] or "").lower()
        if name not in _BREAKS_NO_WORD:
            return "<br>"
        return f"<{'/' if tag[0][1] == '/' else ''}{name}>" if name else ""

    def seam(gap: re.Match[str]) -> str:
        return f"{_SEAM}\n" if "<br>" in gap[0] or "\n" in gap[0] else _SEAM

    text = _DIGITS_MEET.sub(seam, _MARKUP.sub(bare, markup)).replace("<br>", "\n")
    return text_of_html(re.sub(r"&#\d{9,}", "\ufffd", text))


def _between(text: str, start: str, end: str, position: int = 0) -> Iterator[tuple[str, int]]:
    """Each stretch from a `start` to the next `end` or the text's end, with where it stops."""
    opening, closing = _delimiter(start), _delimiter(end)
    while position < len(text) and (opened := opening.search(text, position)):
        closed = closing.search(text, opened.end()) if end else None
        stop = closed.start() if closed else len(text)
        yield text[opened.end() : stop], stop
        position = closed.end() if closed and not start else stop


def _delimiter(text: str) -> re.Pattern[str]:
    """Case does not matter, nor does the amount of white space between its words."""
    words = re.split(r"(?<=\S)\s+(?=\S)", text)
    return re.compile(r"\s++".join(map(re.escape, words)), re.IGNORECASE)


def _refined(text: str, field: Field) -> str:
    if field.pattern:
        try:
            found = regex.search(field.pattern, text, timeout=_PATTERN_SECONDS)
        except TimeoutError:
            message = f"the pattern {quoted(field.pattern)} takes too long on {quoted(text)}"
            hint = "do not repeat what is itself repeated"
            raise InputError("bad-wrapper", message, suggestion=hint) from None
        text = (found[min(found.re.groups, 1)] or "").strip() if found else ""
    return field.map.get(text, text)


class TableLayouts:
    """Lays out each table once, as a browser would: with cells that span columns and rows."""

    def __init__(self) -> None:
        self._rows: dict[int, _Cells] = {}

    def cell(self, row: LexborNode, heading: str) -> LexborNode | None:
        return self.cells(row).get(folded(heading))

    def cells(self, row: LexborNode) -> _Cells:
        """A row's cells, by the folded headings of their columns."""
        if row.mem_id not in self._rows and row.tag == "tr" and row.parent and row.parent.parent:
            self._rows.update(_by_heading(row.parent.parent))
        return self._rows.get(row.mem_id, {})


def _by_heading(table: LexborNode) -> Iterator[tuple[int, _Cells]]:
    """A row of nothing but <th> names the columns. In a table with none, the first row does."""
    rows = list(_laid_out(table))
    proper = [(row, cells) for row, cells in rows if not _is_banner(cells)]
    heading = {row.mem_id for row, cells in proper if _is_heading(row, cells)}
    heading = heading or {row.mem_id for row, _ in proper[:1]}
    columns: dict[str, int] = {}
    for row, cells in rows:
        if row.mem_id in heading:
            columns |= {folded(cell.text()): n for n, cell in sorted(cells.items(), reverse=True)}
            columns = dict(list(columns.items())[-_MOST_COLUMNS:])
        if row.mem_id in heading or _is_banner(cells):
            yield row.mem_id, {}
        else:
            yield row.mem_id, {name: cells[n] for name, n in columns.items() if n in cells}


def _is_heading(row: LexborNode, cells: dict[int, LexborNode]) -> bool:
    filled = {cell.tag for cell in cells.values() if cell.text(strip=True)}
    return filled == {"th"} or (row.parent is not None and row.parent.tag == "thead")


def _is_banner(cells: dict[int, LexborNode]) -> bool:
    """One cell across several columns titles a group of rows."""
    return len(cells) > 1 and len({cell.mem_id for cell in cells.values()}) == 1


def _laid_out(table: LexborNode) -> Iterator[tuple[LexborNode, dict[int, LexborNode]]]:
    for section in table.iter():
        hanging: dict[int, tuple[LexborNode, int]] = {}
        for row in (node for node in section.iter() if node.tag == "tr"):
            hanging = {n: (cell, left - 1) for n, (cell, left) in hanging.items() if left > 1}
            free = (n for n in range(_MOST_COLUMNS) if n not in hanging)
            for cell in (node for node in row.iter() if node.tag in ("td", "th")):
                for _, column in zip(range(_span(cell, "colspan")), free, strict=False):
                    hanging[column] = cell, _span(cell, "rowspan")
            yield row, {column: cell for column, (cell, _) in hanging.items()}


def _span(cell: LexborNode, attribute: str) -> int:
    written = (cell.attributes.get(attribute) or "").strip()
    return max(int(written), 1) if written.isdecimal() and len(written) < 6 else 1


def folded(heading: str) -> str:
    return " ".join(heading.split()).rstrip(":").casefold()
