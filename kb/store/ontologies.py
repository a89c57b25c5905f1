"""Stored ontologies. An id and a version belong to the URL that first served them."""

import hashlib
import re
import sys
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

from kb.database import Connection, scalar
from kb.store.pages import find_pages, site_of
from kb.store.predicates import stored_predicates
from kb.store.state import new_generation
from ontologies.catalog import Catalog
from ontologies.common.disk_cache import cached_on_disk
from ontologies.common.limits import Limits
from ontologies.common.problems import Diagnostic, ShoehornError
from ontologies.model import BASE_ONTOLOGY, Ontology, Source, Use

_COLUMNS = "serial, id, version, compatible_with, url, media_type, digest"
_REMEMBERED_CATALOGS = 8
# A stored text has passed the user's limits, which may have been wider than the default ones.
_NO_LIMITS = Limits(
    page_bytes=sys.maxsize,
    nesting_depth=sys.maxsize,
    claims_per_page=sys.maxsize,
    rules_per_ontology=sys.maxsize,
)

# Keyed by content, so they hold for every database that this process opens.
_ontologies: dict[tuple[Any, ...], Ontology] = {}
_catalogs: dict[tuple[Any, ...], Catalog] = {}


def load_catalog(connection: Connection) -> Catalog:
    rows = connection.execute(
        f"SELECT {_COLUMNS} FROM ontology WHERE replaced IS NULL ORDER BY serial"
    ).fetchall()
    identity = tuple(map(_identity, rows))
    catalog = _catalogs.get(identity)
    if catalog is None:
        catalog = Catalog([_read(connection, row) for row in rows])
        if len(_catalogs) >= _REMEMBERED_CATALOGS:
            _catalogs.clear()
            for stale in _ontologies.keys() - identity:
                _ontologies.pop(stale, None)
        _catalogs[identity] = catalog
    return catalog


def store_ontology(connection: Connection, ontology: Ontology) -> tuple[bool, list[Diagnostic]]:
    """Store an ontology unless it is known or belongs to another URL. Returns whether it was."""
    url = ontology.source.url
    if ontology.id == BASE_ONTOLOGY and ontology.version == "1.0":
        return False, []
    row = connection.execute(
        f"SELECT {_COLUMNS} FROM ontology WHERE id = %s AND version = %s AND replaced IS NULL",
        [ontology.id, ontology.version],
    ).fetchone()
    problems = []
    if row:
        known = _read(connection, row)
        if _say_the_same(known, ontology):
            return False, []
        is_elsewhere = known.source.url != url
        if is_elsewhere and _only_lists_terms(ontology) and ontology.declared <= known.declared:
            return False, []
        if is_elsewhere and (_only_lists_terms(ontology) or not _only_lists_terms(known)):
            message = f"{ontology} belongs to {known.source.url}; this different text was not taken"
            advice = "give it an id or a version of its own, or use `ontology add --replace`"
            return False, [Diagnostic("warning", "ontology-conflict", message, url, None, advice)]
        retire_ontology(connection, ontology)
        if not is_elsewhere:
            message = f"{ontology} was changed in place; its earlier text is kept"
            advice = "publish a change as a new version"
            problems.append(Diagnostic("warning", "ontology-changed", message, url, None, advice))
    else:
        problems += _from_another_host(connection, ontology)
    content, media_type = ontology.source.content, ontology.source.media_type
    connection.execute(
        """
        INSERT INTO ontology (id, version, compatible_with, url, media_type, content, digest)
        VALUES (%s, %s, %s, %s, %s, %b, %b)
        """,
        [
            *(ontology.id, ontology.version, list(ontology.compatible_with)),
            *(url, media_type, content, hashlib.sha256(content).digest()),
        ],
    )
    new_generation(connection)
    return True, problems


def retire_ontology(connection: Connection, ontology: Ontology) -> bool:
    """Free an id and a version, and keep their text as history. Returns whether they were taken."""
    retired = connection.execute(
        "UPDATE ontology SET replaced = now() WHERE id = %s AND version = %s AND replaced IS NULL",
        [ontology.id, ontology.version],
    )
    new_generation(connection)
    return bool(retired.rowcount)


def _only_lists_terms(ontology: Ontology) -> bool:
    """Whether an ontology is only data that declares its terms, which does not own their id."""
    is_named = ontology.language == "shoe" or ontology.iri or ontology.version
    return not (is_named or ontology.unsupported or any(ontology.rules()))


def _from_another_host(connection: Connection, ontology: Ontology) -> list[Diagnostic]:
    """Warn of a new version from another host, since an id alone means its newest version."""
    url = ontology.source.url
    rows = connection.execute(
        "SELECT url FROM ontology WHERE id = %s AND replaced IS NULL", [ontology.id]
    )
    hosts = {_host(known) for (known,) in rows} - {""}
    if not hosts or _host(url) in (*hosts, ""):
        return []
    message = f"{ontology} comes from another host than the other versions of {ontology.id}"
    advice = "if you do not trust it, name a version in --perspective"
    return [Diagnostic("warning", "ontology-new-host", message, url, None, advice)]


def _host(url: str) -> str:
    return re.sub(r":\d+$", "", site_of(url)) if url.startswith("http") else ""


def known_as(ontology: Ontology, id: str, version: str, compatible_with: Iterable[str]) -> Ontology:
    """The ontology under the id and the version that the user gives it."""
    rules = ontology.inferences
    if (id, version) != (ontology.id, ontology.version):
        rules = tuple(
            replace(r, origin=replace(r.origin, ontology=id, version=version)) for r in rules
        )
    compatible = tuple(dict.fromkeys(compatible_with))
    return replace(ontology, id=id, version=version, compatible_with=compatible, inferences=rules)


class OntologyText(NamedTuple):
    """One stored text of an ontology version."""

    source: Source
    added: datetime
    replaced: datetime | None


def texts_of(connection: Connection, ontology: Ontology) -> list[OntologyText]:
    """Every text stored under an ontology's id and version, the current one last."""
    rows = connection.execute(
        """
        SELECT url, content, media_type, added, replaced FROM ontology
        WHERE id = %s AND version = %s ORDER BY serial
        """,
        [ontology.id, ontology.version],
    )
    return [OntologyText(Source(*source), added, replaced) for *source, added, replaced in rows]


def awaited_versions(connection: Connection, catalog: Catalog) -> list[tuple[str, str]]:
    """The id and version of each unknown ontology that pages with waiting claims use."""
    rows = connection.execute(
        """
        SELECT DISTINCT ontology, version FROM page JOIN page_use ON page = id
        WHERE waiting > 0 AND version IS NOT NULL ORDER BY ontology, version
        """
    )
    return [(id, version) for id, version in rows if catalog.used(Use(id, version)) is None]


def uses_of(connection: Connection, urls: Iterable[str]) -> set[Use]:
    """The ontologies that these stored pages use."""
    rows = connection.execute(
        "SELECT DISTINCT ontology, version, url FROM page_use WHERE page = ANY(%s)",
        [list(find_pages(connection, urls).values())],
    )
    return {Use(ontology, version, url=url) for ontology, version, url in rows}


def declared_namespaces(connection: Connection, catalog: Catalog) -> set[str]:
    """The namespaces that need no ontology, since stored ones declare all their terms in use."""
    used = {predicate.term for predicate in stored_predicates(connection)}
    undeclared = used.difference(*(ontology.declared for ontology in catalog))
    return {term.ontology for term in used} - {term.ontology for term in undeclared}


def _identity(row: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(tuple(cell) if isinstance(cell, list) else cell for cell in row[1:])


def _read(connection: Connection, row: tuple[Any, ...]) -> Ontology:
    identity = _identity(row)
    if (ontology := _ontologies.get(identity)) is None:
        ontology = cached_on_disk(repr(identity).encode(), lambda: _parsed(connection, row))
        _ontologies[identity] = ontology
    return ontology


def _parsed(connection: Connection, row: tuple[Any, ...]) -> Ontology:
    from ontologies.reading import read_ontologies

    serial, name, version, compatible_with, url, media_type, _ = row
    content = scalar(connection, "SELECT content FROM ontology WHERE serial = %s", [serial])
    found = read_ontologies(Source(url, content, media_type), _NO_LIMITS)
    if not found:
        raise ShoehornError(f"the stored text of {name} from {url} defines no ontology")
    # The user may have given it another id and version than its text does.
    read = max(found, key=lambda ontology: (ontology.id == name, ontology.version == version))
    return known_as(read, name, version, compatible_with)


def _say_the_same(one: Ontology, other: Ontology) -> bool:
    if _definitions(one) != _definitions(other):
        return False
    # The model only counts the axioms that are not Horn, so a change in one shows in triples alone.
    is_clear = not one.unsupported or one.source.content == other.source.content
    return is_clear or _triples(one.source) == _triples(other.source)


def _triples(source: Source) -> set[tuple[object, ...]]:
    """A document's triples without their blank nodes, whose labels are arbitrary."""
    from pyoxigraph import BlankNode

    from ontologies.rdf import read_triples

    quads = read_triples(source, [], _NO_LIMITS)
    return {tuple(n for n in quad.triple if not isinstance(n, BlankNode)) for quad in quads}


def _definitions(ontology: Ontology) -> tuple[object, ...]:
    """What an ontology says, apart from where it stands and how it is laid out."""
    return (
        {(use.id, use.version, use.prefix) for use in ontology.uses},
        *(set(ontology.compatible_with), set(ontology.inferences), ontology.unsupported),
        *(ontology.categories, ontology.relations, ontology.constants),
        *(ontology.types, ontology.renames),
    )
