"""The pages that claim steps."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from kb.compiler.program import Feed
from kb.engine import Snapshot
from kb.paths.inquiry import Link
from kb.perspective import Perspective
from kb.sql.claims import read_claims
from kb.sql.text import union_all
from kb.sql.trust import trust_condition

_PAGES_SHOWN = 5


class Witness(NamedTuple):
    url: str
    wrapper: str
    """The wrapper that read the step from the page's layout, if its author never claimed it."""


class Testimony(NamedTuple):
    witnesses: tuple[Witness, ...] = ()
    """The first few pages. A step that has none is inferred."""
    pages: int = 0


def testimony_for(
    snapshot: Snapshot, under: Perspective, link: Link, steps: Collection[tuple[int, int]]
) -> dict[tuple[int, int], Testimony]:
    """For those steps that are stated, in one statement. Each is (process, material), by id."""
    feeds = [Feed(p, (0, 1)) for p in under.claims_of(link.relation) if len(p.kinds) == 2]
    if not (feeds and steps):
        return {}
    ends = ("step.process", "step.material")
    given = dict(enumerate(reversed(ends) if link.material_first else ends))
    claims = read_claims(feeds, given, (), trust_condition(under.scope.trust), ["page", "p"])
    rows = snapshot.budget.fetch(
        f"""
        SELECT process, material, pages, url,
               CASE WHEN (SELECT bool_and(wrapped) FROM predicate WHERE id = ANY (predicates))
                    THEN wrapper ELSE '' END
        FROM unnest($1::bigint[], $2::bigint[]) step (process, material), LATERAL (
            SELECT page, array_agg(p) AS predicates, count(*) OVER () AS pages
            FROM ({union_all(claims)}) claims GROUP BY page ORDER BY page LIMIT {_PAGES_SHOWN}
        ) stating, LATERAL (SELECT * FROM page WHERE id = stating.page OFFSET 0) page
        ORDER BY url
        """,
        [list(ids) for ids in zip(*steps, strict=True)],
    )
    found: dict[tuple[int, int], Testimony] = defaultdict(Testimony)
    for process, material, pages, *page in rows:
        step = (process, material)
        found[step] = Testimony((*found[step].witnesses, Witness(*page)), pages)
    return dict(found)
