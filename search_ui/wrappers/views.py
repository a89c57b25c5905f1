"""The routes of the wrapper builder.

A wrapper is a program, and its selectors can be made slow, so only an editor may run one.
"""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict
from urllib.parse import urlsplit

from flask import abort, render_template
from selectolax.lexbor import LexborNode

from expose.annotator.model import EditableClaim, definition_of, guessed
from expose.annotator.preview import numbered, preview_of
from expose.extraction import as_written
from expose.readers.html import Html
from expose.readers.saved import unpacked
from expose.wrappers.builder import (
    RecordMatches,
    field_within,
    lists_in,
    preview_wrapper,
    record_around,
)
from expose.wrappers.extraction import Extractor
from expose.wrappers.model import Record, Wrapper
from expose.wrappers.running import WrapperResult
from expose.wrappers.settings import (
    decoded_wrapper,
    layout_from,
    record_settings,
    settings_of,
    write_wrapper,
)
from expose.wrappers.templates import slug
from ontologies.common.problems import Diagnostic
from ontologies.model import Claim, Source
from ontologies.shoe.report import Flaw
from search_ui.accounts import AccountRole, requires
from search_ui.annotator.schemas import Json, PageBody, UploadedFile, body, content_of, source_of
from search_ui.annotator.sentences import TypedClaim, names_in, sentence
from search_ui.shell import blueprint_for, engine, snapshot
from search_ui.shell.wording import spoken

blueprint = blueprint_for("wrappers", __name__)

_ROWS_SHOWN = 200
_CLAIMS_SHOWN = 500


class _SuggestBody(PageBody):
    element: int
    record: Json | None = None


class _RunBody(PageBody):
    wrapper: Json


@blueprint.get("/wrappers")
def start() -> str:
    return render_template("wrappers/builder.html")


@blueprint.post("/api/wrappers/open")
@requires(AccountRole.EDITOR)
def open_page() -> Json:
    source, extractor = _page(body(PageBody))
    html = extractor.html
    numbers = _numbers(extractor)
    lists = lists_in(html.tree.body) if html.tree.body else []
    return {
        "url": source.url,
        "title": html.title,
        "preview": preview_of(html, source.url),
        "source": html.text,
        "lists": [
            {
                "element": numbers[run[-1].mem_id],
                "tag": run[0].tag,
                "items": len(run),
                "begins": " ".join(run[0].text(separator=" ").split())[:80],
            }
            for run in lists
        ],
    }


@blueprint.post("/api/wrappers/suggest")
@requires(AccountRole.EDITOR)
def suggest() -> Json:
    """The record around an element or, given a record, the field that the element is."""
    given = body(_SuggestBody)
    _, extractor = _page(given)
    elements, number = numbered(extractor.html), given.element
    if not 0 <= number < len(elements):
        abort(400, f"the page has no element {number}")
    node = elements[number]
    if given.record is None:
        if not (found := record_around(node)):
            abort(400, "nothing around that repeats: try a row or an item")
        return {"record": record_settings(found)}
    record = layout_from(given.record)
    if not (item := _item_around(node, record, extractor.html)):
        abort(400, "that lies in none of the records")
    name, field = field_within(item, node, record.fields)
    return {"fields": record_settings(Record(fields={name: field}))["fields"]}


@blueprint.post("/api/wrappers/run")
@requires(AccountRole.EDITOR)
def run() -> Json:
    given = body(_RunBody)
    source, extractor = _page(given)
    preview = preview_wrapper(given.wrapper, source, extractor, engine().limits)
    claims, problems = _settled(preview.run, source.url)
    numbers = _numbers(extractor)
    return {
        "error": preview.error,
        "records": [_matches_json(each, numbers) for each in preview.matches],
        "total": len(claims),
        "claims": _claims_json(claims[:_CLAIMS_SHOWN], source.url),
        "problems": list(map(asdict, problems)),
        "file": preview.wrapper and _file_json(preview.wrapper, source.url),
    }


@blueprint.post("/api/wrappers/read")
def read() -> Json:
    given = body(UploadedFile)
    wrapper = decoded_wrapper(content_of(given), given.name or "wrapper.toml")
    return {"wrapper": settings_of(wrapper)}


def _page(given: PageBody) -> tuple[Source, Extractor]:
    source = unpacked(source_of(given.page), engine().limits)
    return source, Extractor(source, engine().limits)


def _numbers(extractor: Extractor) -> dict[int, int]:
    return {node.mem_id: number for number, node in enumerate(numbered(extractor.html))}


def _item_around(node: LexborNode | None, record: Record, html: Html) -> LexborNode | None:
    items = {each.mem_id for each in html.tree.css(record.select)} if record.select else ()
    while node and node.mem_id not in items:
        node = node.parent
    return node


def _settled(run: WrapperResult, url: str) -> tuple[list[Claim], list[Diagnostic]]:
    """The claims and problems that a crawl into this store would record."""
    claims, waiting, problems = run.resolved(snapshot().catalog_snapshot.catalog, url)
    claims += (as_written(draft, url) for draft in waiting)
    for id, version in dict.fromkeys((draft.ontology, draft.version) for draft in waiting):
        message = f"claims of {id}@{version} are not checked, since this server lacks an ontology"
        problems.append(Diagnostic("note", "unknown-ontology", message, url))
    return claims, list(dict.fromkeys(problems))


def _matches_json(matches: RecordMatches, numbers: dict[int, int]) -> Json:
    return {
        "error": matches.error,
        "total": len(matches.rows),
        "rows": [
            {
                name: [v if isinstance(v, str) else spoken(v) for v in found]
                for name, found in row.items()
            }
            for row in matches.rows[:_ROWS_SHOWN]
        ],
        "elements": [numbers[item.mem_id] for item, _ in matches.places],
        "field_elements": [
            numbers[n.mem_id] for _, parts in matches.places for n in parts if n.mem_id in numbers
        ],
    }


def _claims_json(claims: Sequence[Claim], url: str) -> list[Json]:
    statements = list(map(_statement, claims))
    called = names_in(statements, url)
    return [
        {
            "iri": claim.term.iri,
            "args": [value.to_json() for value in claim.args],
            "sentence": sentence(*statement, called),
        }
        for claim, statement in zip(claims, statements, strict=True)
    ]


def _statement(claim: Claim) -> TypedClaim:
    version = "" if claim.term.is_rdf else "".join(claim.commits_to)
    texts = tuple(value.text for value in claim.args)
    entry = EditableClaim(claim.term.ontology, version, claim.term.name, len(texts) == 1, texts)
    try:
        return definition_of(entry, snapshot().catalog_snapshot.catalog), claim.args
    except Flaw:
        return guessed(entry), claim.args


def _file_json(wrapper: Wrapper, url: str) -> Json:
    name = re.sub(r"[^\w-]", "", slug(wrapper.name)) or "wrapper"
    start = url if urlsplit(url).netloc else "https://example.org/"
    settings = {"start": start, "wrappers": f"{name}.toml"}
    lines = (
        f"{key} = [{json.dumps(value, ensure_ascii=False)}]\n" for key, value in settings.items()
    )
    return {
        "name": f"{name}.toml",
        "toml": write_wrapper(wrapper),
        "site": "[[site]]\n" + "".join(lines),
    }
