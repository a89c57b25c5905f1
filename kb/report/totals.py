"""Totals for the whole store: pages, claims, missing ontologies and kinds of problem."""

import shlex
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime

from kb.database import Connection
from kb.store import load_catalog
from kb.store.ontologies import declared_namespaces
from kb.store.pages import READERS
from ontologies.catalog import Catalog
from ontologies.common.problems import Severity
from ontologies.model import BASE_ONTOLOGY, SCHEMA_ORG, Term, Use

_SCHEMA_ORG_RELEASE = "https://schema.org/version/latest/schemaorg-current-https.ttl"


@dataclass(frozen=True, slots=True)
class MissingOntology:
    """An ontology that is used and not stored."""

    id: str
    version: str | None
    """None for an RDF vocabulary, whose claims need not wait."""
    url: str
    """Where its users say that it is published, or empty."""
    pages: int
    waiting: int
    """The claims that wait on those pages."""
    remedy: str
    """The command that adds it."""
    needed_by: tuple[str, ...]
    """The stored ontologies that extend it."""
    reached_by: tuple[str, ...]
    """The ids that those pages name: its own, or those of ontologies that lead to it."""

    def __str__(self) -> str:
        return f"{self.id}@{self.version}" if self.version else self.id


@dataclass(frozen=True, slots=True)
class ProblemKind:
    severity: Severity
    code: str
    problems: int
    pages: int
    example: str


@dataclass(frozen=True, slots=True)
class Overview:
    pages: int
    failed: int
    """The pages that could not be read at the last attempt."""
    sites: int
    claims: int
    waiting: int
    last_fetched: datetime | None
    ontologies: list[str]
    missing: list[MissingOntology]
    problems: list[ProblemKind]
    outdated: int
    """The pages that older readers read, and that the next crawl or load reads again."""


def overview(connection: Connection) -> Overview:
    catalog = load_catalog(connection)
    [counts] = connection.execute(
        """
        SELECT coalesce(sum(pages), 0)::bigint,
               (SELECT count(DISTINCT page) FROM diagnostic WHERE stage = 'failure'),
               count(*), coalesce(sum(claims), 0)::bigint, coalesce(sum(waiting), 0)::bigint,
               max(fetched), coalesce(sum(outdated), 0)::bigint
        FROM (
            SELECT count(fetched) pages, sum(claims) claims, sum(waiting) waiting,
                   max(fetched) fetched, count(fetched) FILTER (WHERE readers <> %s) outdated
            FROM page GROUP BY site
        ) sites
        """,
        [READERS],
    ).fetchall()
    pages, failed, sites, claims, waiting, fetched, outdated = counts
    ontologies = [str(ontology) for ontology in catalog if ontology.id != BASE_ONTOLOGY]
    missing, problems = missing_ontologies(connection, catalog), problem_kinds(connection)
    return Overview(
        pages, failed, sites, claims, waiting, fetched, ontologies, missing, problems, outdated
    )


def problem_kinds(connection: Connection) -> list[ProblemKind]:
    """Problems counted by code: the most severe first, and then the most common."""
    rows = connection.execute(
        """
        SELECT severity, code, sum(problems)::bigint, count(*), min(example) FROM (
            SELECT severity, code, count(*) problems, min(message COLLATE "C") example
            FROM diagnostic GROUP BY severity, code, page
        ) per_page
        GROUP BY severity, code
        ORDER BY array_position('{error,warning,note}', severity), 3 DESC, code
        """,
    )
    return [ProblemKind(*row) for row in rows]


@dataclass(slots=True)
class _Demand:
    uses: list[Use] = field(default_factory=list)
    """The uses, on pages, that lead to it."""
    urls: set[str] = field(default_factory=set)
    needed_by: set[str] = field(default_factory=set)


def missing_ontologies(connection: Connection, catalog: Catalog) -> list[MissingOntology]:
    """The ontologies that pages or stored ontologies use, and that are not stored."""
    demands: dict[tuple[str, str | None], _Demand] = defaultdict(_Demand)
    for ontology in catalog:
        for use in ontology.uses:
            if catalog.used(use) is None:
                demands[use.id, use.version].needed_by.add(str(ontology))
                demands[use.id, use.version].urls.add(use.url)
    declared = declared_namespaces(connection, catalog)
    for id, version, url in connection.execute(
        'SELECT ontology, version, max(url COLLATE "C") FROM page_use GROUP BY ontology, version'
    ).fetchall():
        use = Use(id, version, url=url)
        known = catalog.used(use)
        for lacking in catalog.missing(known) if known else [use] * (id not in declared):
            demands[lacking.id, lacking.version].uses.append(use)
            demands[lacking.id, lacking.version].urls.add(lacking.url)
    counts = _count_pages(connection, [demand.uses for demand in demands.values()])
    found = [
        _missing(id, version, demand, *counts.get(number, (0, 0)))
        for number, ((id, version), demand) in enumerate(demands.items())
    ]
    return sorted(found, key=lambda missing: (-missing.waiting, -missing.pages, str(missing)))


def _missing(
    id: str, version: str | None, demand: _Demand, pages: int, waiting: int
) -> MissingOntology:
    url = _SCHEMA_ORG_RELEASE if id == SCHEMA_ORG else max(demand.urls)
    if not url and version is None:
        url = id
    # A page chose the URL, and someone will paste the command into a shell.
    argument = shlex.quote(url) if url.startswith(("http://", "https://")) else "FILE"
    remedy = f"shoehorn ontology add {argument}"
    needed_by, reached_by = sorted(demand.needed_by), sorted({use.id for use in demand.uses})
    return MissingOntology(id, version, url, pages, waiting, remedy, (*needed_by,), (*reached_by,))


def _count_pages(connection: Connection, groups: list[list[Use]]) -> dict[int, tuple[int, int]]:
    """For each group's index: how many pages have one of its uses, and their waiting claims."""
    wanted = [(n, use.id, use.version) for n, uses in enumerate(groups) for use in uses]
    if not wanted:
        return {}
    rows = connection.execute(
        """
        SELECT number, count(*), coalesce(sum(waiting), 0) FROM (
            SELECT DISTINCT number, page
            FROM unnest(%s::integer[], %s::text[], %s::text[]) wanted (number, ontology, version)
            JOIN page_use USING (ontology)
            WHERE page_use.version IS NOT DISTINCT FROM wanted.version
        ) users LEFT JOIN page ON id = page AND waiting > 0
        GROUP BY number
        """,
        [list(column) for column in zip(*wanted, strict=True)],
    )
    return {number: (pages, waiting) for number, pages, waiting in rows}


def claims_by_term(connection: Connection) -> dict[Term, int]:
    """How many stored claims name each term, in any version."""
    rows = connection.execute(
        "SELECT ontology, name, sum(claims)::bigint FROM predicate WHERE claims > 0 GROUP BY 1, 2"
    )
    return {Term(ontology, name): claims for ontology, name, claims in rows}
