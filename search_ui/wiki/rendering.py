"""A page as it is read: its statements, with each name a link to its own page."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from flask import url_for
from lark import Token

from ontologies.common.wording import rule_in_words
from ontologies.rdf.namespaces import BUILT_IN
from ontologies.wiki.model import Fault, PageId, Problem
from ontologies.wiki.modules import read_module
from ontologies.wiki.names import Names
from ontologies.wiki.script import Line, Page, Statement, lines_of
from search_ui.wiki.blueprint import url_of

_VALUES = ("TEXT", "NUMBER", "DATE", "TRUTH", "COUNT", "VARIABLE")


class Span(NamedTuple):
    text: str
    style: str
    """name, wanted, value or syntax"""
    url: str = ""


class Row(NamedTuple):
    line: Line
    spans: list[Span]
    in_words: list[str]


@dataclass(frozen=True, slots=True)
class Rendered:
    page: Page
    iri: str
    label: str
    description: str
    signature: list[Span]
    rows: list[Row]
    problems: list[Problem]


def render(names: Names, id: PageId) -> Rendered | None:
    """Loads the page and those that it names, and no others."""
    page = names.shelf.page(id)
    if not (page and page.title):
        return None
    module = read_module(names, id.package, only=id)
    read = {statement.line.number: statement for statement in page.statements}
    above = (page.head, page.best("label"), page.best("description"))
    shown_above = {statement.line.number for statement in above if statement}
    rows = []
    for line in (line for line in lines_of(page.script) if line.number not in shown_above):
        statement = read.get(line.number, Statement(line, ()))
        rules = (stated.rule for stated in module.rules if stated.place.line == line.number)
        rows.append(Row(line, [*_spans(names, id, statement)], [*map(rule_in_words, rules)]))
    iri = module.entities[id].iri if id in module.entities else ""
    signature = list(_spans(names, id, page.head))
    label = page.prose("label") * (page.prose("label") != page.title)
    return Rendered(page, iri, label, page.prose("description"), signature, rows, module.problems)


def _spans(names: Names, id: PageId, statement: Statement) -> Iterator[Span]:
    text, done = statement.line.rest, 0
    for token in statement.tokens():
        yield Span(text[done : token.start_pos], "syntax")
        yield _span(names, id, token)
        done = token.end_pos or 0
    yield Span(text[done:], "syntax")


def _span(names: Names, id: PageId, token: Token) -> Span:
    if token.type == "PACKAGE" and PageId(token).is_valid:
        return Span(token, "name", url_of(PageId(token)))
    if token.type != "NAME" or token == "_":
        return Span(token, "value" if token.type in _VALUES else "syntax")
    with suppress(Fault):  # which is among the page's problems
        entity = names.find(id.package, token)
        if entity.page and entity.page.is_valid:
            return Span(token, "wanted" if entity.wanted else "name", url_of(entity.page))
        if entity.sort and not entity.iri.startswith(tuple(BUILT_IN)):
            return Span(token, "name", url_for("ontologies.term", iri=entity.iri))
    return Span(token, "name")
