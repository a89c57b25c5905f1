"""SQL that reads stored claims."""

from collections.abc import Iterable, Mapping, Sequence

from kb.compiler.program import Feed
from kb.perspective import Trust
from kb.sql.text import quoted, select

_MOST_DESCENTS = 2


def read_claims(
    feeds: Iterable[Feed],
    given: Mapping[int, str],
    wanted: Sequence[int],
    trusted: str,
    also: Sequence[str] = (),
) -> list[str]:
    """One SELECT for each way in which the feeds arrange their arguments.

    `given` has the SQL for each bound position; each `wanted` position n becomes column cn.
    `also` names further columns of `claim`.
    """
    groups: dict[tuple[tuple[int, ...], bool], list[int]] = {}
    for source, columns in feeds:
        groups.setdefault((columns, len(source.kinds) < 2), []).append(source.id)
    selects = []
    for (columns, lacks_b), ids in groups.items():
        where = [f"{_column(columns[position])} = {sql}" for position, sql in given.items()]
        bound = {columns[position] for position in given}
        where.append(_among(sorted(set(ids)), after_a=0 in bound))
        if trusted:
            where.append(trusted)
        selected = (f"{_column(columns[position])} AS c{position}" for position in wanted)
        selects.append((not lacks_b, select([*selected, *also], "claim", where)))
    # A test of membership stops at its first row, and a category claim is the likeliest one.
    return [sql for _, sql in sorted(selects, key=lambda ranked: ranked[0])]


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
    """A URL stands for the pages below it, and a host for its sub-domains and ports too."""
    if "://" in site:
        prefix = site if "/" in site.partition("://")[2] else f"{site}/"
        return f"starts_with(page.url || '/', {quoted(prefix)})"
    site = site.lower().rstrip("/")
    host = (
        "page.site"
        if site.rpartition(":")[2].isdigit()
        else "regexp_replace(page.site, ':\\d+$', '')"
    )
    return f"right('.' || {host}, {len(site) + 1}) = {quoted('.' + site)}"


def _claimed_by(key: str) -> str:
    """A delegate's claims count as its principal's."""
    delegates = f"SELECT delegate FROM delegation WHERE principal = {quoted(key)}"
    return f'claimed_by COLLATE "C" = ANY ({quoted(key)}::text || ARRAY({delegates}))'


def _column(position: int) -> str:
    return "ab"[position] if position < 2 else f"rest[{position - 1}]"


def _among(ids: list[int], *, after_a: bool) -> str:
    if len(ids) == 1:
        return f"p = {ids[0]}"
    listed = ", ".join(map(str, ids))
    if after_a and len(ids) > _MOST_DESCENTS:
        # One descent and a filter, where the index would be descended once for each predicate.
        return f"p BETWEEN {ids[0]} AND {ids[-1]} AND p + 0 IN ({listed})"
    return f"p IN ({listed})"
