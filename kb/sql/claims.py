"""SQL that reads stored claims, from the sites and claimants that a query trusts."""

from collections.abc import Iterable, Mapping, Sequence
from typing import cast

from kb.compiler.program import Feed
from kb.perspective import Trust
from kb.sql.text import quoted, select
from kb.sql.values import Constants
from ontologies.model import Value

_MOST_DESCENTS = 2


def read_claims(
    feeds: Iterable[Feed],
    given: Mapping[int, str],
    wanted: Sequence[int],
    trusted: str,
    also: Sequence[str] = (),
) -> list[str]:
    """One SELECT for each way in which the feeds arrange their arguments. None has a constant.

    `given` has the SQL for each bound position; each `wanted` position n becomes column cn.
    `also` names further columns of `claim`.
    """
    groups: dict[tuple[tuple[int, ...], bool], list[int]] = {}
    for source, fed in feeds:
        columns = cast(tuple[int, ...], fed)
        groups.setdefault((columns, len(source.kinds) < 2), []).append(source.id)
    selects = []
    for (columns, lacks_b), ids in groups.items():
        where = [f"{argument(columns[position])} = {sql}" for position, sql in given.items()]
        bound = {columns[position] for position in given}
        where.append(_among(sorted(set(ids)), after_a=0 in bound))
        if trusted:
            where.append(trusted)
        selected = (f"{argument(columns[position])} AS c{position}" for position in wanted)
        selects.append((not lacks_b, select([*selected, *also], "claim", where)))
    # A test of membership stops at its first row, and a category claim is the likeliest one.
    return [sql for _, sql in sorted(selects, key=lambda ranked: ranked[0])]


def read_labelled_claims(
    feeds: Iterable[Feed],
    given: Mapping[int, str],
    wanted: Sequence[int],
    trusted: str,
    constants: Constants,
) -> list[str]:
    """As `read_claims`, for feeds that put constants in some positions.

    There may be thousands. They become parallel arrays, in which feed n has the predicate ps[n].
    """
    groups: dict[tuple[int | None, ...], list[Feed]] = {}
    for feed in dict.fromkeys(feeds):
        shape = tuple(None if isinstance(column, Value) else column for column in feed.columns)
        groups.setdefault(shape, []).append(feed)
    selects = []
    for shape, group in groups.items():
        ids = [feed.source.id for feed in group]
        ps = f"'{{{','.join(map(str, ids))}}}'::integer[]"
        labels = {
            position: constants.array(cast(Value, feed.columns[position]) for feed in group)
            for position, column in enumerate(shape)
            if column is None and (position in given or position in wanted)
        }
        sql = {position: f"({array})[feed.n]" for position, array in labels.items()}
        sql |= {position: argument(c) for position, c in enumerate(shape) if c is not None}
        tests = {position: f"{sql[position]} = {value}" for position, value in given.items()}
        on_claim = [tests.pop(position) for position in given if position not in labels]
        on_claim += [trusted] * bool(trusted)
        if any(shape[position] == 0 for position in given):  # from one thing's few claims
            claims = select(["*"], "claim", [*on_claim, _among(sorted(set(ids)), after_a=True)])
            source = f"({claims} OFFSET 0) claim, unnest(array_positions({ps}, p)) feed (n)"
        else:
            numbers = f"generate_series(1, {len(ids)})"
            if tests:
                del tests[position := min(tests)]
                numbers = f"unnest(array_positions({labels[position]}, {given[position]}))"
            claims = select(["*"], "claim", [f"p = ({ps})[feed.n]", *on_claim, *tests.values()])
            source, tests = f"{numbers} feed (n), LATERAL ({claims} OFFSET 0) claim", {}
        selected = (f"{sql[position]} AS c{position}" for position in wanted)
        selects.append(select(selected, source, list(tests.values())))
    return selects


def argument(position: int) -> str:
    """The column of `claim` that holds the argument at this position."""
    return "ab"[position] if position < 2 else f"rest[{position - 1}]"


def _among(ids: list[int], *, after_a: bool) -> str:
    if len(ids) == 1:
        return f"p = {ids[0]}"
    listed = ", ".join(map(str, ids))
    if after_a and len(ids) > _MOST_DESCENTS:
        # One descent and a filter, where the index would be descended once for each predicate.
        return f"p BETWEEN {ids[0]} AND {ids[-1]} AND p + 0 IN ({listed})"
    return f"p IN ({listed})"


def trust_condition(trust: Trust) -> str:
    """A condition on a row of `claim`, or "" if every claim is trusted."""
    tests = [
        f"{'NOT ' * negated}({' OR '.join(map(test, names))})"
        for names, test, negated in (
            (trust.sites, _on_site, False),
            (trust.excluded_sites, _on_site, True),
            (trust.claimants, _claimed_by, False),
            (trust.excluded_claimants, _claimed_by, True),
        )
        if names
    ]
    if not tests:
        return ""
    return (
        "EXISTS (SELECT FROM page, "
        "coalesce((SELECT text FROM value WHERE id = claim.claimant), page.url) claimed_by "
        f"WHERE page.id = claim.page AND {' AND '.join(tests)} OFFSET 0)"
    )


def _on_site(site: str) -> str:
    """A test that a page is on a site. A host includes its sub-domains; a URL, the pages below."""
    if "://" in site:
        prefix = site if "/" in site.partition("://")[2] else f"{site}/"
        return f"starts_with(page.url || '/', {quoted(prefix)})"
    site = site.lower().rstrip("/")
    has_port = site.rpartition(":")[2].isdigit()
    host = "page.site" if has_port else "regexp_replace(page.site, ':\\d+$', '')"
    return f"right('.' || {host}, {len(site) + 1}) = {quoted('.' + site)}"


def _claimed_by(key: str) -> str:
    """A test of a claim's claimant. A delegate's claims count as its principal's."""
    delegates = f"SELECT delegate FROM delegation WHERE principal = {quoted(key)}"
    return f'claimed_by COLLATE "C" = ANY ({quoted(key)}::text || ARRAY({delegates}))'
