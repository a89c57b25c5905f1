"""Coverage: how many of a site's things of each type have each property, and which lack one."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from kb.audit.evidence import AuditedPages, text_of, url_of
from ontologies.audit import AuditFinding, Fault
from ontologies.model import Term

# A property is expected of a type that has so many things on a site, if such a share has it.
_FEWEST_THINGS = 10
_NEARLY_ALL = 0.9


class TypeCoverage(NamedTuple):
    category: Term
    things: int
    relations: list[tuple[Term, int]]
    """Each relation with the number of the things that have it, the commonest first."""


def _counts(pages: AuditedPages, fewest: int) -> str:
    """SQL that defines `member` and `counts`, for the types with at least so many things on a site.

    A thing counts once on a site, with all that the site's pages say of it. So a page that only
    refers to its publisher does not seem to lack the publisher's logo.
    """
    categories = pages.term_numbers(lambda stated: len(stated.kinds) == 1)
    terms = pages.term_numbers(lambda stated: stated.kinds)
    return f"""
        WITH sited AS (SELECT id AS page, min(id) OVER (PARTITION BY site) AS site FROM page),
        typed AS (
            SELECT site, term AS type, a, min(page) AS page,
                   count(*) OVER (PARTITION BY site, term) AS things
            FROM claim JOIN {categories} USING (p) JOIN sited USING (page)
            WHERE {pages.includes()} GROUP BY site, term, a
        ), described AS (
            SELECT site, a, array_agg(DISTINCT term) AS terms
            FROM claim JOIN {terms} USING (p) JOIN sited USING (page)
            WHERE {pages.includes()} AND a IN (SELECT a FROM typed WHERE things >= {fewest})
            GROUP BY site, a
        ), member AS (SELECT * FROM typed JOIN described USING (site, a) WHERE things >= {fewest}),
        counts AS (
            SELECT site, type, things, term, count(*) AS having_it
            FROM (SELECT site, type, things, unnest(terms) AS term FROM member) each_term
            GROUP BY site, type, things, term
        )
    """


def coverage(pages: AuditedPages) -> list[TypeCoverage]:
    """The types in use, the commonest first."""
    rows = pages.rows(
        f"""
        {_counts(pages, 1)}
        SELECT type, things, term, having_it FROM counts ORDER BY things DESC, type, having_it DESC
        """
    )
    found = []
    for (p, things), own in groupby(rows, itemgetter(0, 1)):
        relations = [
            (pages.stated[q].term, count) for _, _, q, count in own if _is_relation(pages, q)
        ]
        relations.sort(key=lambda each: (-each[1], each[0].name))
        found.append(TypeCoverage(pages.stated[p].term, things, relations))
    return found


def missing_properties(pages: AuditedPages) -> Iterator[AuditFinding]:
    rows = pages.rows(
        f"""
        {_counts(pages, _FEWEST_THINGS)}
        SELECT {url_of("page")}, {text_of("a")}, type, term, having_it, things FROM (
            SELECT page, a, type, term, having_it, things FROM counts JOIN member
            USING (site, type, things)
            WHERE having_it < things AND having_it >= {_NEARLY_ALL} * things AND term <> ALL(terms)
            ORDER BY page, a, type, term
        ) lacking
        """
    )
    for url, thing, p, q, having, things in rows:
        if not _is_relation(pages, q):
            continue
        category, name = pages.stated[p].term, pages.stated[q].term.name
        summary = f"{category} lacks {name}, which nearly all others on its site have"
        fault = Fault("missing-property", "note", name, summary, f"add {name}, if it applies")
        message = f"{category} lacks {name}, which {having:,} of the site's {things:,} have"
        yield fault.at(url, thing, message)


def _is_relation(pages: AuditedPages, predicate: int) -> bool:
    return len(pages.stated[predicate].kinds) > 1
