"""What the store can offer an author: its pages, its terms and its entities."""

from operator import itemgetter

from flask import abort, request
from msgspec import Struct

from expose.annotator import EditableClaim, definitions_in
from expose.fetch import fetch
from expose.web.urls import host_of, normal
from kb.crawl.known import is_known_page, known_pages, start_urls
from kb.perspective import Scope
from kb.search.completion import candidates, complete
from kb.search.overview import offers
from ontologies.common.problems import InputError
from ontologies.model import BASE_ONTOLOGY, Kind, Ontology, Value, term_for
from ontologies.model.values import storable
from ontologies.rdf import home_namespace
from ontologies.shoe.writing.markup import prefix_for
from search_ui.accounts import Role, requires
from search_ui.annotator.blueprint import blueprint
from search_ui.annotator.schemas import body
from search_ui.annotator.serializers import Json, definition_json, entry_json, page_json
from search_ui.shell import engine, names, snapshot

_SUGGESTIONS = 10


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
@requires(Role.EDITOR)
def fetch_page() -> Json:
    """The server lends its place in the network, so it goes only where a crawl could.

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
        found.append({"claim": entry_json(entry), **definition_json(definition)})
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
    """How a claim names it. RDF names a namespace, and no version."""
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
