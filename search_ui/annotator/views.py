"""The annotator's routes: opening, checking and writing a page, and looking up what is stored."""

import base64
from dataclasses import asdict
from operator import itemgetter

from flask import abort, render_template, request
from msgspec import Struct

from expose.annotator.checking import CheckedClaim, ClaimChecker
from expose.annotator.editing import read_annotation, write_annotation
from expose.annotator.model import ClaimNotation, EditableClaim, definitions_in, identity
from expose.fetching.documents import fetch
from expose.fetching.urls import host_of, normal
from kb.crawl.known_pages import is_known_page, known_pages, start_urls
from kb.perspective import Scope
from kb.search.completion import candidates, complete
from kb.search.overview import offers
from ontologies.common.problems import InputError
from ontologies.model import BASE_ONTOLOGY, Kind, Ontology, Value, term_for, values
from ontologies.model.values import storable
from ontologies.model.wording import words
from ontologies.rdf import home_namespace
from ontologies.shoe.writing.markup import prefix_for
from search_ui.accounts import AccountRole, requires
from search_ui.annotator.schemas import (
    InstanceBody,
    Json,
    PageBody,
    address_of,
    body,
    claim_json,
    definition_json,
    instance_json,
    instances_of,
    page_json,
    source_of,
)
from search_ui.annotator.sentences import names_in, noun, sentence
from search_ui.shell import blueprint_for, engine, names, snapshot

blueprint = blueprint_for("annotator", "search_ui.annotator")
_SUGGESTIONS = 10


class _CheckBody(Struct):
    instances: tuple[InstanceBody, ...]
    url: str = ""


class _WriteBody(PageBody):
    instances: tuple[InstanceBody, ...]
    notation: str = ""


@blueprint.get("/annotator")
def start() -> str:
    return render_template("annotator/annotator.html")


@blueprint.post("/api/annotator/open")
def open_page() -> Json:
    source = source_of(body(PageBody).page)
    annotation = read_annotation(source, snapshot().catalog_snapshot.catalog, engine().limits)
    return {
        "url": source.url,
        "title": annotation.title,
        "instances": list(map(instance_json, annotation.instances)),
        "notations": annotation.notations,
        "fixed": annotation.fixed,
        "problems": list(map(asdict, annotation.problems)),
        "preview": annotation.preview,
    }


@blueprint.post("/api/annotator/check")
def check() -> Json:
    given = body(_CheckBody)
    url, instances = address_of(given.url) or "file:///page.html", instances_of(given.instances)
    checker = ClaimChecker(instances, url, snapshot().catalog_snapshot.catalog)
    checked = [[checker.check(each.key, entry) for entry in each.claims] for each in instances]
    keys = [values.key(identity(instance.key, url)) for instance in instances]
    statements = ((claim.definition, claim.values) for claims in checked for claim in claims)
    called = names_in(statements, url, keys)
    return {
        "instances": [
            {
                "key": key.text,
                "name": called[key],
                "error": checker.key_error(instance),
                "claims": [_checked_json(claim, checker, called) for claim in claims],
            }
            for instance, key, claims in zip(instances, keys, checked, strict=True)
        ]
    }


@blueprint.post("/api/annotator/write")
def write() -> Json:
    given = body(_WriteBody)
    source, instances = source_of(given.page), instances_of(given.instances)
    if given.notation and given.notation not in list(ClaimNotation):
        abort(400, f"notation is one of {', '.join(ClaimNotation)}, not {given.notation[:40]!r}")
    notation = ClaimNotation(given.notation) if given.notation else None
    catalog = snapshot().catalog_snapshot.catalog
    written = write_annotation(source, instances, catalog, notation, engine().limits)
    return {
        "content": base64.b64encode(written.content).decode(),
        "changes": [change._asdict() for change in written.changes],
    }


def _checked_json(claim: CheckedClaim, checker: ClaimChecker, called: dict[Value, str]) -> Json:
    return {
        "term": definition_json(claim.definition),
        "values": [
            value and {"kind": value.kind, "text": value.text, "name": called.get(value, "")}
            for value in claim.values
        ],
        "remarks": [remark._asdict() for remark in claim.remarks],
        "sentence": sentence(claim.definition, claim.values, called),
        "implies": [
            f"{called[value]} is {noun(words(category))}."
            for value, category in checker.implied(claim)
        ],
    }


class _FetchBody(Struct):
    url: str


@blueprint.get("/api/annotator/pages")
def pages() -> Json:
    with engine().database.reading() as connection:
        found = known_pages(connection, request.args.get("q", "").strip(), _SUGGESTIONS)
    return {
        "values": [
            {"value": url, "name": f"{title} · {url}" if title else url} for url, title in found
        ]
    }


@blueprint.post("/api/annotator/fetch")
@requires(AccountRole.EDITOR)
def fetch_page() -> Json:
    """Fetch a page for editing. The server goes only where a crawl could.

    A loaded file chooses its own URL, so only a host that a crawl started from may be private.
    """
    asked = body(_FetchBody).url
    url = normal(asked) or abort(400, f"{asked[:80]!r} is not an http(s) URL")
    with engine().database.reading() as connection:
        if not is_known_page(connection, url):
            abort(404, f"{url} has not been crawled: crawl it, or save it and upload the file")
        named = {host_of(start) for start in start_urls(connection)}
    source = fetch(url, engine().limits, trusted=named & {host_of(url)})
    with engine().database.reading() as connection:
        if not is_known_page(connection, source.url):
            message = "it now redirects to a page that has not been crawled"
            raise InputError("not-crawled", message, url, suggestion="crawl it again")
    return {"page": page_json(source)}


@blueprint.get("/api/annotator/ontologies")
def ontologies() -> Json:
    newest: dict[tuple[str, str], Ontology] = {}
    for ontology in (o for offer in offers(snapshot().catalog_snapshot) for o in offer.versions):
        if ontology.id != BASE_ONTOLOGY:
            newest.setdefault(_reference(ontology), ontology)
    return {"ontologies": list(map(_ontology_json, newest.values()))}


@blueprint.get("/api/annotator/terms")
def terms() -> Json:
    catalog = snapshot().catalog_snapshot.catalog
    ontology = catalog.find(request.args.get("ontology", ""))
    found = []
    for home, name, definition in definitions_in(ontology, catalog):
        id, version = _reference(home)
        entry = EditableClaim(id, version, name, definition.is_category, ())
        found.append({"claim": claim_json(entry), **definition_json(definition)})
    return {"terms": found}


@blueprint.get("/api/annotator/entities")
def entities() -> Json:
    """Members of the expected categories come first. A claim may make a member of any other."""
    typed = storable(request.args.get("q", "").strip())[:200]
    found: list[tuple[Value, str]] = []
    chosen = tuple(request.args.getlist("ontology"))
    if categories := request.args.getlist("category")[:4] if chosen else []:
        perspective = snapshot().catalog_snapshot.perspective(Scope(ontologies=chosen))
        for term in map(term_for, categories):
            if term in perspective.vocabulary.categories:
                found += complete(snapshot(), perspective, term, (), typed)
    if len(found) < _SUGGESTIONS and typed:
        named = names(candidates(snapshot(), typed)).items()
        found += sorted(
            (each for each in named if typed.lower() in each[1].lower()), key=itemgetter(1)
        )
    # A nameless node of another page cannot be pointed to.
    keys = {key.text: name for key, name in found if key.kind is Kind.KEY and key.text[:2] != "_:"}
    return {"values": [{"value": key, "name": name} for key, name in keys.items()][:_SUGGESTIONS]}


def _reference(ontology: Ontology) -> tuple[str, str]:
    """How a claim names an ontology. RDF names a namespace, and no version."""
    if ontology.language == "shoe":
        return ontology.id, ontology.version
    return home_namespace(ontology), ""


def _ontology_json(ontology: Ontology) -> Json:
    id, version = _reference(ontology)
    url = ontology.source.url
    return {
        "name": str(ontology),
        "ontology": id,
        "version": version,
        "language": ontology.language,
        "prefix": prefix_for(ontology.id, ()),
        "url": url if normal(url) else "",
    }
