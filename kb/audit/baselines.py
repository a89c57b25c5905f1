"""Baselines: what an audit found on a site before its last crawl.

Findings are never stored for their own sake, since they depend on the ontologies. But a crawl
replaces the claims that the earlier findings came from, so it counts those findings first.
"""

import logging
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

from kb.database import Connection, Database, as_json
from kb.store.pages import site_of
from ontologies.audit import Fault, FindingGroup
from ontologies.audit.findings import SHAPES_CHECK, FindingGroups
from ontologies.common.limits import Limits
from ontologies.common.problems import ShoehornError

log = logging.getLogger("shoehorn")

# For each of these sites that has pages: a digest of what its findings follow from, and whether
# its baseline has that digest already.
_STATE = """
    SELECT site, now.digest, coalesce(now.digest = audit_baseline.digest, false) FROM (
        SELECT site, md5(
            string_agg(concat_ws(' ', id, fetched, claims, digest), ' ' ORDER BY id)
            || (SELECT coalesce(max(serial), 0) FROM ontology)
        ) AS digest
        FROM page WHERE site = ANY(%s) GROUP BY site
    ) now LEFT JOIN audit_baseline USING (site)
"""


class Baseline(NamedTuple):
    taken: datetime
    pages: dict[Fault, int]
    """The number of pages that had each fault."""

    def pages_of(self, fault: Fault) -> int:
        return self.pages.get(fault.without_advice(), 0)

    def is_new(self, fault: Fault) -> bool:
        """Shapes are not in a baseline, since they are the user's and change at any time."""
        return fault.check != SHAPES_CHECK and not self.pages_of(fault)

    def mended(self, groups: Sequence[FindingGroup]) -> list[tuple[Fault, int]]:
        """The faults that no page has any longer, each with the number of pages that had it."""
        remaining = {group.fault.without_advice() for group in groups}
        return [(fault, count) for fault, count in self.pages.items() if fault not in remaining]


def baseline_of(connection: Connection, site: str) -> Baseline | None:
    query = "SELECT taken, faults FROM audit_baseline WHERE site = %s"
    if not (row := connection.execute(query, [site]).fetchone()):
        return None
    taken, faults = row
    return Baseline(taken, {Fault(c, s, term, text, ""): n for c, s, term, text, n in faults})


def take_baselines(database: Database, urls: Iterable[str], limits: Limits) -> None:
    """Record the findings of these URLs' sites, before their pages are read again.

    A site with no stored pages costs nothing. A failure is logged, and never stops a crawl.
    """
    try:
        with database.reading() as connection:
            states = connection.execute(_STATE, [list(set(map(site_of, urls)))]).fetchall()
        if not states:
            return
        stale = {site: digest for site, digest, is_current in states if not is_current}
        faults = _faults_by_site(database, stale, limits) if stale else {}
        with database.writing(in_turn=False) as connection:
            connection.cursor().executemany(
                """
                INSERT INTO audit_baseline (site, digest, faults) VALUES (%s, %s, %s::jsonb)
                ON CONFLICT (site) DO UPDATE SET digest = excluded.digest, faults = excluded.faults
                """,
                [(site, stale[site], as_json(faults[site])) for site in sorted(stale)],
            )
            sites = [site for site, *_ in states]
            connection.execute(
                "UPDATE audit_baseline SET taken = now() WHERE site = ANY(%s)", [sites]
            )
    except ShoehornError as error:
        log.warning("the audit will not show what this changes: %s", error)


def _faults_by_site(
    database: Database, sites: Collection[str], limits: Limits
) -> dict[str, list[tuple[object, ...]]]:
    # A site's first crawl needs none of these, which are slow to import.
    from kb.audit.evidence import AuditedPages
    from kb.audit.running import audit_pages, unhurried
    from kb.engine import Engine

    groups: dict[str, FindingGroups] = defaultdict(lambda: FindingGroups(examples=0))
    with Engine(database, unhurried(limits)).snapshot() as snapshot:
        for finding in audit_pages(AuditedPages(snapshot, hosts=list(sites))).findings:
            groups[site_of(finding.page)].add(finding)
    return {site: [(*g.fault[:4], g.pages) for g in groups[site].ranked()] for site in sites}


def forget_baselines(connection: Connection, urls: Iterable[str]) -> None:
    """Drop the baselines of these URLs' sites, since they quote the pages."""
    sites = list(set(map(site_of, urls)))
    connection.execute("DELETE FROM audit_baseline WHERE site = ANY(%s)", [sites])
