"""The evidence for the checks that only a whole crawl allows.

The findings are those of the audited pages, but any stored page may bear on them.
"""

from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter

from kb.audit.evidence import AuditedPages, text_of, url_of
from kb.indexing.identifiers import TWIN
from ontologies.audit import AuditFinding, Fault
from ontologies.audit.agreement import Testimony, check_agreement, check_categories
from ontologies.audit.usage import StatedTerm
from ontologies.common.problems import Severity
from ontologies.literals.properties import expectation
from ontologies.model import SCHEMA_ORG, Kind, Value

_LONGEST_TEXT = 200
_MOST_VALUES = 10
_OF_THE_PAGE = "http://ogp.me/ns"  # Open Graph describes the page, whatever else has its URL


def conflicts(pages: AuditedPages) -> Iterator[AuditFinding]:
    """One id for different things, and pages that disagree about one thing."""
    found = [*_audited(pages, _categories(pages)), *_audited(pages, _values(pages))]
    yield from sorted(found, key=lambda finding: finding.page)


def _audited(pages: AuditedPages, findings: Iterable[AuditFinding]) -> Iterator[AuditFinding]:
    for count, finding in enumerate(
        f for f in findings if pages.urls is None or f.page in pages.urls
    ):
        pages.snapshot.budget.hold(count)
        yield finding


def _shared_keys(pages: AuditedPages) -> str:
    """SQL for the keys that an audited page and some other page both describe."""
    own = f"SELECT a FROM claim WHERE {pages.includes()}"
    among = "" if pages.urls is None else f"WHERE a = ANY(ARRAY({own} GROUP BY a))"
    return f"SELECT a FROM claim {among} GROUP BY a HAVING min(page) < max(page)"


def _categories(pages: AuditedPages) -> Iterator[AuditFinding]:
    rows = pages.rows(
        f"""
        WITH typed AS (
            SELECT a, page, array_agg(DISTINCT p) AS types FROM ({_shared_keys(pages)}) shared,
            LATERAL (
                SELECT page, p FROM claim WHERE a = shared.a AND p + 0 = ANY({pages.categories})
                OFFSET 0
            ) claim GROUP BY a, page
        )
        SELECT url, site, language, {text_of("a")}, types FROM typed JOIN page ON id = page
        WHERE a IN (SELECT a FROM typed GROUP BY a HAVING min(types) < max(types)) ORDER BY a, page
        """
    )
    for _, own in groupby(rows, itemgetter(3)):
        testimonies = [
            Testimony(url, site, language, key, frozenset(pages.stated[p].term for p in types))
            for url, site, language, key, types in own
        ]
        yield from check_categories(testimonies, pages.vocabularies)


def _is_comparable(stated: StatedTerm) -> bool:
    """Whether two values of a relation can contradict each other. Two links seldom do."""
    if len(stated.kinds) != 2 or stated.term.ontology.startswith(_OF_THE_PAGE):
        return False
    expected = expectation(stated.term)
    return stated.kinds[1] is not Kind.KEY or bool(expected and expected.members)


def _values(pages: AuditedPages) -> Iterator[AuditFinding]:
    """A thing is a key, or all the keys that have one global identifier."""
    tokens = f"SELECT token FROM identifier WHERE {pages.includes()} AND name NOT LIKE '{TWIN} %'"
    rows = pages.rows(
        f"""
        WITH identified AS (
            SELECT DISTINCT ON (key) key AS a, token AS thing, name FROM identifier
            WHERE token IN (
                SELECT token FROM identifier WHERE token IN ({tokens})
                GROUP BY token HAVING min(key) < max(key)
            ) ORDER BY key, token
        ), keys AS (
            SELECT a, coalesce(thing, a) AS thing, coalesce(name, '') AS name
            FROM ({_shared_keys(pages)}) shared FULL JOIN identified USING (a)
        ), said AS (
            SELECT thing, term, name, a, page, (array_agg(b ORDER BY b))[:{_MOST_VALUES}] AS bs,
                   (array_agg(p ORDER BY b))[:{_MOST_VALUES}] AS ps
            FROM keys CROSS JOIN LATERAL (SELECT page, p, b FROM claim WHERE a = keys.a OFFSET 0) c
            JOIN {pages.term_numbers(_is_comparable)} USING (p) GROUP BY thing, term, name, a, page
        )
        SELECT thing, term, name, url, site, language, {text_of("a")}, ps,
               ARRAY(SELECT left({text_of("b")}, {_LONGEST_TEXT}) FROM unnest(bs) b)
        FROM said JOIN page ON id = page WHERE (thing, term) IN (
            SELECT thing, term FROM said GROUP BY thing, term HAVING min(bs) < max(bs)
        ) ORDER BY thing, term, page, a
        """
    )
    for (_, term, identifier), own in groupby(rows, itemgetter(0, 1, 2)):
        testimonies = []
        for *_, url, site, language, key, ps, texts in own:
            kinds = (pages.stated[p].kinds[1] for p in ps)
            said = frozenset(map(Value, kinds, texts))
            testimonies.append(Testimony(url, site, language, key, said))
        yield from check_agreement(pages.stated[term].term.name, testimonies, identifier)


def dangling_references(pages: AuditedPages) -> Iterator[AuditFinding]:
    """Links to things that no stored page describes.

    That is a fault if the page which should describe the thing is stored. Otherwise the thing may
    only lie beyond the crawl.
    """
    links = (s for s in pages.stated.values() if s.kinds == (Kind.KEY, Kind.KEY))
    takes_things = {stated: pages.checks.takes_things(stated) for stated in links}
    predicates = pages.predicates(lambda stated: takes_things.get(stated, False) is not False)
    rows = pages.rows(
        f"""
        SELECT {url_of("page")}, {text_of("a")}, p, key,
               EXISTS (SELECT FROM page WHERE url = split_part(key, '#', 1) OFFSET 0)
        FROM (
            SELECT page, a, p, b FROM claim c WHERE p = ANY({predicates}) AND {pages.includes()}
            AND NOT EXISTS (SELECT FROM claim WHERE a = c.b OFFSET 0) ORDER BY page, a, p, b
        ) dangling, LATERAL (SELECT text AS key FROM value WHERE id = b OFFSET 0) v
        WHERE NOT starts_with(key, '_:') AND NOT starts_with(key, '{SCHEMA_ORG}')
        """
    )
    constants = {term.iri for ontology in pages.vocabularies.catalog for term in ontology.constants}
    for url, thing, p, key, is_stored in rows:
        stated = pages.stated[p]
        is_certain = is_stored and "#" in key
        if key in constants or not (is_certain or takes_things[stated]):
            continue
        severity: Severity = "warning" if is_certain and takes_things[stated] else "note"
        name = stated.term.name
        summary = f"{name} refers to a thing that no stored page describes"
        advice = "describe the thing under that id, or correct the id"
        advice += "" if is_stored else ", or crawl the page that describes it"
        fault = Fault("dangling-reference", severity, name, summary, advice)
        yield fault.at(url, thing, f"{name} refers to <{key}>, which no stored page describes")
