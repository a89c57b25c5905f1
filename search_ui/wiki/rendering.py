"""A page as it is read: its statements, with each name a link to its own page."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from flask import url_for
from lark import Token

from ontologies.model.wording import rule_in_words
from ontologies.rdf.namespaces import BUILT_IN
from ontologies.wiki.model import PageId, StatementError, WikiDiagnostic
from ontologies.wiki.modules import read_module
from ontologies.wiki.names import WikiResolver
from ontologies.wiki.script import ScriptLine, ScriptStatement, WikiPage, lines_of
from search_ui.wiki.blueprint import url_of

_VALUES = ("TEXT", "NUMBER", "DATE", "TRUTH", "COUNT", "VARIABLE")


class TextSpan(NamedTuple):
    text: str
    style: str
    """name, wanted, value or syntax"""
    url: str = ""


class RenderedLine(NamedTuple):
    line: ScriptLine
    spans: list[TextSpan]
    in_words: list[str]


@dataclass(frozen=True, slots=True)
class RenderedPage:
    page: WikiPage
    iri: str
    label: str
    description: str
    signature: list[TextSpan]
    rows: list[RenderedLine]
    problems: list[WikiDiagnostic]


def render(names: WikiResolver, id: PageId) -> RenderedPage | None:
    """Render a page. This loads the pages that it names, and no others."""
    page = names.loader.page(id)
    if not (page and page.title):
        return None
    module = read_module(names, id.package, only=id)
    read = {statement.line.number: statement for statement in page.statements}
    above = (page.head, page.best("label"), page.best("description"))
    shown_above = {statement.line.number for statement in above if statement}
    rows = []
    for line in (line for line in lines_of(page.script) if line.number not in shown_above):
        statement = read.get(line.number, ScriptStatement(line, ()))
        rules = (stated.rule for stated in module.rules if stated.place.line == line.number)
        spans = list(_spans(names, id, statement))
        rows.append(RenderedLine(line, spans, list(map(rule_in_words, rules))))
    iri = module.entities[id].iri if id in module.entities else ""
    signature = list(_spans(names, id, page.head))
    label = page.prose("label") * (page.prose("label") != page.title)
    return RenderedPage(
        page, iri, label, page.prose("description"), signature, rows, module.problems
    )


def _spans(names: WikiResolver, id: PageId, statement: ScriptStatement) -> Iterator[TextSpan]:
    text, done = statement.line.rest, 0
    for token in statement.tokens():
        yield TextSpan(text[done : token.start_pos], "syntax")
        yield _span(names, id, token)
        done = token.end_pos or 0
    yield TextSpan(text[done:], "syntax")


def _span(names: WikiResolver, id: PageId, token: Token) -> TextSpan:
    if token.type == "PACKAGE" and PageId(token).is_valid:
        return TextSpan(token, "name", url_of(PageId(token)))
    if token.type != "NAME" or token == "_":
        return TextSpan(token, "value" if token.type in _VALUES else "syntax")
    with suppress(StatementError):  # which is among the page's problems
        entity = names.find(id.package, token)
        if entity.page and entity.page.is_valid:
            return TextSpan(token, "wanted" if entity.wanted else "name", url_of(entity.page))
        if entity.sort and not entity.iri.startswith(tuple(BUILT_IN)):
            return TextSpan(token, "name", url_for("ontologies.term", iri=entity.iri))
    return TextSpan(token, "name")
