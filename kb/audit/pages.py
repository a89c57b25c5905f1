"""The evidence for the checks that look at one page at a time. Findings come page by page."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

from kb.audit.evidence import AuditedPages, array, text_of, url_of
from kb.store.identifiers import LIKE_IDENTIFIER
from ontologies.audit import AuditFinding, Fault
from ontologies.audit.agreement import check_names, is_name
from ontologies.audit.findings import MISSING_CONTEXT, NO_FAULT, finding_of
from ontologies.audit.usage import StatedTerm, TermUsage, without_a_context
from ontologies.audit.values import bears_on_values, check_key, check_values
from ontologies.common.problems import Diagnostic
from ontologies.model import Value

_LONGEST_VALUE = 400


def readers_problems(pages: AuditedPages) -> Iterator[AuditFinding]:
    """What the readers repaired or left out when they read the pages."""
    rows = pages.rows(
        f"""
        SELECT severity, code, message, {url_of("d.page")}, line, suggestion
        FROM (
            SELECT * FROM diagnostic WHERE {pages.includes()} AND code <> '{NO_FAULT}'
            ORDER BY page, line, message
        ) d
        """
    )
    return (finding_of(Diagnostic(*row)) for row in rows)


def misused_terms(pages: AuditedPages) -> Iterator[AuditFinding]:
    """List the distinct usages, judge each, and then find the claims of those that are wrong."""
    faulty: dict[str, tuple[Fault, ...]] = {}
    predicates = set()
    usages = f"""
        SELECT concat_ws('/', p, subject_types, value_types, is_nameless, b), p, subject_types,
               value_types, is_nameless, left({text_of("nullif(b, 0)")}, {_LONGEST_VALUE})
        FROM (
            SELECT DISTINCT p, subject_types, value_types, is_nameless, b
            FROM ({_usages(pages, array(pages.stated))}) usages
        ) usages
    """

    def categories(ids: list[int]) -> frozenset[StatedTerm]:
        return frozenset(pages.stated[p] for p in ids)

    for key, p, subject_types, value_types, is_nameless, text in pages.rows(usages):
        stated = pages.stated[p]
        value = None if text is None else Value(stated.kinds[1], text)
        types = categories(subject_types), categories(value_types)
        if faults := pages.checks.faults(TermUsage(stated, *types, is_nameless, value)):
            faulty[key] = faults
            predicates.add(p)
    if not faulty:
        return
    places = f"""
        SELECT {url_of("page")}, {text_of("a")}, keys,
               page IN (SELECT page FROM diagnostic WHERE code = '{MISSING_CONTEXT}')
        FROM (
            SELECT page, a, array_agg(DISTINCT key) AS keys
            FROM ({_usages(pages, array(predicates))}) usages,
                 concat_ws('/', p, subject_types, value_types, is_nameless, b) key
            WHERE key = ANY($1::text[]) GROUP BY page, a ORDER BY page, a
        ) places
    """
    for url, thing, keys, lacks_context in pages.rows(places, [list(faulty)]):
        for fault in dict.fromkeys(fault for key in keys for fault in faulty[key]):
            yield (without_a_context(fault) if lacks_context else fault).at(url, thing or "")


def _usages(pages: AuditedPages, predicates: str) -> str:
    """Each claim of these predicates, with the columns of a `TermUsage`."""
    defined = pages.predicates(lambda stated: pages.checks.relation(stated))
    valued = pages.predicates(pages.checks.needs_value)
    # A SHOE page links to instances that other pages describe, and never to a mere address.
    of_shoe = pages.predicates(lambda s: not s.term.is_rdf and len(s.kinds) > 1)
    types = f"SELECT array_agg(DISTINCT p) FROM claim WHERE p + 0 = ANY({pages.categories})"
    return f"""
        WITH typed AS MATERIALIZED (
            SELECT page, a, array_agg(DISTINCT p) AS types,
                   starts_with({text_of("a")}, '_:') AS blank
            FROM claim WHERE p = ANY({pages.categories}) AND {pages.includes()} GROUP BY page, a
        )
        SELECT c.page, c.a, c.p,
               coalesce(CASE WHEN c.p = ANY({defined}) THEN s.types END, '{{}}') AS subject_types,
               coalesce(
                   CASE WHEN c.p = ANY({defined}) THEN v.types END,
                   CASE WHEN c.p = ANY({of_shoe}) THEN ({types} AND a = c.b) END, '{{}}'
               ) AS value_types,
               coalesce(v.blank, false) AS is_nameless,
               CASE WHEN c.p = ANY({valued}) AND v.a IS NULL THEN c.b ELSE 0 END AS b
        FROM claim c
        LEFT JOIN typed s ON s.page = c.page AND s.a = c.a
        LEFT JOIN typed v ON v.page = c.page AND v.a = c.b
        WHERE c.p = ANY({predicates}) AND {pages.includes("c.page")}
    """


def bad_values(pages: AuditedPages) -> Iterator[AuditFinding]:
    """Only the few relations that hold ratings, dates, amounts and identifiers are read."""
    predicates = pages.predicates(lambda stated: bears_on_values(stated.term, stated.kinds))
    rows = pages.rows(
        f"""
        SELECT {url_of("page")}, {text_of("a")}, p, left({text_of("b")}, {_LONGEST_VALUE}) FROM (
            SELECT page, a, p, b FROM claim WHERE p = ANY({predicates}) AND {pages.includes()}
            ORDER BY page, a, p, b
        ) said
        """
    )
    stated = pages.stated
    for (url, thing), own in groupby(rows, itemgetter(0, 1)):
        said = ((stated[p].term.name, Value(stated[p].kinds[1], text)) for _, _, p, text in own)
        yield from check_values(url, thing, said)


def bad_keys(pages: AuditedPages) -> Iterator[AuditFinding]:
    rows = pages.rows(
        f"""
        SELECT {url_of("page")}, text FROM (
            SELECT DISTINCT page, text FROM claim JOIN value ON id = a
            WHERE {LIKE_IDENTIFIER} AND {pages.includes()} ORDER BY page, text
        ) described
        """
    )
    return (finding for url, key in rows for finding in check_key(url, key))


def several_names(pages: AuditedPages) -> Iterator[AuditFinding]:
    names = pages.predicates(lambda stated: is_name(stated.term, stated.kinds))
    rows = pages.rows(
        f"""
        SELECT {url_of("named.page")}, key,
               ARRAY(SELECT left({text_of("b")}, {_LONGEST_VALUE}) FROM unnest(bs) b),
               ARRAY(SELECT p FROM claim
                     WHERE a = named.a AND page = named.page AND p + 0 = ANY({pages.categories}))
        FROM (
            SELECT page, a, array_agg(b) AS bs FROM claim
            WHERE p = ANY({names}) AND {pages.includes()} AND coalesce(spellings->1->>2, '') = ''
            GROUP BY page, a HAVING min(b) < max(b) ORDER BY page, a
        ) named, LATERAL (SELECT text AS key FROM value WHERE id = a OFFSET 0) v
        WHERE NOT starts_with(key, '_:')
        """
    )
    for url, key, texts, types in rows:
        categories = (pages.stated[p].term for p in types)
        yield from check_names(url, key, texts, categories, pages.vocabularies)
