"""The pages that show an ontology's versions and texts, and the diff of any two."""

from functools import lru_cache
from typing import Any

from flask import Response, abort, request, url_for

from kb.store import load_catalog
from kb.store.ontologies import OntologyText, known_as, texts_of
from kb.upgrades import affected_pages
from ontologies import diff as diffs
from ontologies.catalog.compatibility import compatible_versions
from ontologies.common.decoding import decode
from ontologies.common.limits import Limits
from ontologies.diff.changes import SORT_TITLES
from ontologies.model import Ontology, Source, term_for
from ontologies.rdf.documents import decompressed
from ontologies.reading import read_ontologies
from search_ui.ontologies.common import (
    Subject,
    asked,
    asked_with_text,
    blueprint,
    reference_to,
    summary_of,
)
from search_ui.shell import route_with_json, snapshot, whole_number
from search_ui.shell.responses import paged, window

_MOST_REASONS = 50
_SECONDS = 10

_diff = lru_cache(maxsize=8)(diffs.diff)


@route_with_json(blueprint, "/ontologies/versions")
def versions() -> Response:
    subject = Subject(asked())
    listed = [
        {
            **summary_of(each),
            "accepts": [v for v in compatible_versions(each, subject.catalog) if v != each.version],
            "texts": [
                {"text": number, "added": text.added, "replaced": text.replaced}
                for number, text in enumerate(_texts(each), 1)
            ],
        }
        for each in subject.catalog.versions(subject.ontology.id)
    ]
    return subject.respond("versions", {"versions": listed})


@route_with_json(blueprint, "/ontologies/text")
def text() -> Response:
    """An ontology's source, always as plain text: a stranger's HTML must not run as ours."""
    source = _source(asked_with_text(), "text")
    content, _ = decode(decompressed(source, Limits()), source.url, source.media_type)
    return Response(content, mimetype="text/plain")


@route_with_json(blueprint, "/ontologies/diff")
def diff() -> Response:
    old, new = (_as_it_was(asked_with_text(side), f"{side}_text") for side in ("old", "new"))
    connection = snapshot().connection
    catalog = load_catalog(connection)
    found = _diff(old, new, catalog, _SECONDS)
    subject, before = Subject(asked("new")), Subject(asked("old"))
    facts = diffs.as_json(found) | {
        "lost_rules_in_words": [before.rule(r)["words"] for r in found.lost_rules[:_MOST_REASONS]],
        "missing": list(map(str, found.missing)),
        **paged("affected_pages", affected_pages(connection, catalog, found), window()),
    }

    def page_of(change: dict[str, Any]) -> str | None:
        """The page of the changed term, if it has one. An individual may have none."""
        within = before if change["action"] == "removed" else subject
        if change["iri"] and change["sort"] != "rule" and within.knows(term_for(change["iri"])):
            return url_for("ontologies.term", iri=change["iri"], id=reference_to(within.ontology))
        return None

    lost = before.refs(found.lost_terms)
    for_page = {"found": found, "lost": lost, "titles": SORT_TITLES, "page_of": page_of}
    return subject.respond("diff", facts, **for_page)


def _texts(ontology: Ontology) -> list[OntologyText]:
    return texts_of(snapshot().connection, ontology)


def _source(ontology: Ontology, parameter: str) -> Source:
    """The text whose number the parameter gives, or else the current one."""
    if not request.args.get(parameter):
        return ontology.source
    sources = [each.source for each in _texts(ontology)] or [ontology.source]
    number = whole_number(parameter, len(sources))
    if number > len(sources):
        abort(404, f"{ontology} has no text {number}: its last is {len(sources)}")
    return sources[number - 1]


def _as_it_was(ontology: Ontology, parameter: str) -> Ontology:
    source = _source(ontology, parameter)
    return ontology if source == ontology.source else _read_again(ontology, source)


@lru_cache(maxsize=8)
def _read_again(ontology: Ontology, source: Source) -> Ontology:
    id, version = ontology.id, ontology.version
    read = max(read_ontologies(source), key=lambda o: (o.id == id, o.version == version))
    return known_as(read, id, version, read.compatible_with)
