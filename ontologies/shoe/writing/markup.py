"""Writing tags, values and prefixes."""

import html
import re
from collections.abc import Container, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from typing import NamedTuple

from ontologies.model import Kind, Spelling, Use, Value
from ontologies.shoe.basic_types import read_value
from ontologies.shoe.report import Flaw

_NEEDS_REFERENCE = re.compile('[&<>"\t\n\r]')
_REFERENCES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class Markup(NamedTuple):
    text: str
    omitted: list[str]
    """What SHOE cannot hold, each in a sentence."""


class Writer:
    """Indented SHOE: upper case for HTML, and lower case with every element closed for XML."""

    def __init__(self, *, xml: bool) -> None:
        self._xml = xml
        self._lines: list[str] = []
        self._omitted: dict[str, None] = {}
        self._depth = 0

    def empty(self, name: str, /, **attributes: str | None) -> None:
        self._line(self._start(name, attributes) + ("/>" if self._xml else ">"))

    @contextmanager
    def element(self, name: str, /, **attributes: str | None) -> Iterator[None]:
        self._line(self._start(name, attributes) + ">")
        self._depth += 1
        yield
        self._depth -= 1
        self._line(f"</{self._cased(name)}>")

    def use(self, use: Use) -> None:
        version, url = use.version or "", use.url or None
        self.empty("use-ontology", id=use.id, version=version, prefix=use.prefix, url=url)

    def omit(self, sentence: str) -> None:
        self._omitted[sentence] = None

    def markup(self) -> Markup:
        return Markup("".join(self._lines), list(self._omitted))

    def _line(self, text: str) -> None:
        self._lines.append(f"{'  ' * self._depth}{text}\n")

    def _start(self, name: str, attributes: dict[str, str | None]) -> str:
        written = (
            f' {self._cased(attribute.strip("_"))}="{self._escaped(value)}"'
            for attribute, value in attributes.items()
            if value is not None
        )
        return f"<{self._cased(name)}{''.join(written)}"

    def _cased(self, name: str) -> str:
        name = name.replace("_", "-")
        return name if self._xml else name.upper()

    def _escaped(self, value: str) -> str:
        if self._xml and _NOT_XML.search(value):
            self.omit("XML cannot hold control characters: they are written as U+FFFD")
            value = _NOT_XML.sub("\ufffd", value)
        return _NEEDS_REFERENCE.sub(lambda c: _REFERENCES.get(c[0], f"&#{ord(c[0])};"), value)


def shoe_page(title: str, markup: str, *, xml: bool = False) -> str:
    """A whole document around the text of a Markup."""
    if xml:
        return f'<?xml version="1.0" encoding="UTF-8"?>\n<shoe version="1.0">\n{markup}</shoe>\n'
    title = html.escape(title)
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="SHOE" content="VERSION=1.0">\n<title>{title}</title>\n</head>\n'
        f"<body>\n<h1>{title}</h1>\n{markup}</body>\n</html>\n"
    )


def value_text(value: Value, spelling: Spelling | None = None) -> str:
    """A value as an ARG has it: in its page's spelling, where SHOE reads that the same."""
    if value.kind is Kind.TRUTH:
        return "YES" if value.text == "true" else "NO"
    if value.kind is Kind.KEY and value.text.startswith("_:"):
        return f"urn:shoe:node:{value.text[2:]}"  # SHOE has no nameless instances
    if spelling and value.kind in (Kind.NUMBER, Kind.DATE):
        with suppress(Flaw):
            if read_value(spelling.text, value.kind, "") == value:
                return spelling.text
    return value.text


def unused(name: str, taken: Container[str]) -> str:
    """
    >>> unused("Chair", {"Chair", "Chair2"})
    'Chair3'
    """
    return (
        name if name not in taken else next(n for i in count(2) if (n := f"{name}{i}") not in taken)
    )


def prefix_for(id: str, taken: Container[str]) -> str:
    """
    >>> prefix_for("university-ont", {}), prefix_for("http://xmlns.com/foaf/0.1/", {})
    ('university', 'foaf')
    """
    steps = (re.match("[a-z]+", step) for step in reversed(re.split("[/#:]", id.lower())))
    return unused(next((word[0] for word in steps if word), "o"), taken)
