"""SQL that reads stored claims, from the sites and claimants that a query trusts."""

from collections.abc import Iterable, Mapping, Sequence
from typing import cast

from kb.compiler.program import Feed
from kb.perspective import Trust
from kb.sql.aliases import representative_of, represented_by
from kb.sql.text import quoted, select
from kb.sql.values import Constants
from kb.store.values import id_array
from ontologies.model import Kind, Value

_MOST_DESCENTS = 2


def read_claims(
    feeds: Iterable[Feed],
    given: Mapping[int, str],
    wanted: Sequence[int],
    trusted: str,
    also: Sequence[str] = (),
    *,
    merged: bool = False,
) -> list[str]:
    """One SELECT for each way in which the feeds arrange their arguments. None has a constant.

    `given` has the SQL for each bound position; each `wanted` position n becomes column cn.
    `also` names further columns of `claim`. With `merged`, the statement has aliases, and every
    key that is given or wanted is a representative.
    """
    groups: dict[tuple[tuple[int, ...], bool], list[Feed]] = {}
    for feed in feeds:
        columns = cast(tuple[int, ...], feed.columns)
        groups.setdefault((columns, len(feed.source.kinds) < 2), []).append(feed)
    selects = []
    for (columns, lacks_b), group in groups.items():
        aliased = _key_columns(group) if merged else set()
        where = agreeing([(columns[position], sql) for position, sql in given.items()], aliased)
        bound = {columns[position] for position in given}
        where.append(_among(sorted({feed.source.id for feed in group}), after_a=0 in bound))
        if trusted:
            where.append(trusted)
        selected = (
            f"{read_argument(columns[position], aliased)} AS c{position}" for position in wanted
        )
        selects.append((not lacks_b, select([*selected, *also], "claim", where)))
    # A test of membership stops at its first row, and a category claim is the likeliest one.
    return [sql for _, sql in sorted(selects, key=lambda ranked: ranked[0])]


def read_labelled_claims(
    feeds: Iterable[Feed],
    given: Mapping[int, str],
    wanted: Sequence[int],
    trusted: str,
    constants: Constants,
    *,
    merged: bool = False,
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
        ps = f"'{id_array(ids)}'::integer[]"
        labels = {
            position: constants.array(cast(Value, feed.columns[position]) for feed in group)
            for position, column in enumerate(shape)
            if column is None and (position in given or position in wanted)
        }
        sql = {position: f"({array})[feed.n]" for position, array in labels.items()}
        aliased = _key_columns(group) if merged else set()
        sql |= {
            position: read_argument(c, aliased) for position, c in enumerate(shape) if c is not None
        }
        tests = {at: f"{sql[at]} = {value}" for at, value in given.items() if at in labels}
        bound = [(c, value) for at, value in given.items() if (c := shape[at]) is not None]
        on_claim = agreeing(bound, aliased)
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


def _key_columns(feeds: Iterable[Feed]) -> set[int]:
    kinds = (enumerate(feed.source.kinds) for feed in feeds)
    return {column for each in kinds for column, kind in each if kind is Kind.KEY}


def read_argument(column: int, aliased: set[int]) -> str:
    """An argument of a claim, as its representative if its column is among the `aliased`."""
    return representative_of(argument(column)) if column in aliased else argument(column)


def agreeing(bound: Sequence[tuple[int, str]], aliased: set[int]) -> list[str]:
    """Tests that columns have these values.

    Only one is looked up under all its aliases: two would descend the index for every pair.
    """
    first = min((column for column, _ in bound), default=None)
    return [
        f"{argument(column)} = ANY ({represented_by(sql)})"
        if column == first and column in aliased
        else f"{read_argument(column, aliased)} = {sql}"
        for column, sql in bound
    ]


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
            (trust.sites, on_site, False),
            (trust.excluded_sites, on_site, True),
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


def on_site(site: str) -> str:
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
