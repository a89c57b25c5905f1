"""SQL for the choice of sites and claimants that a query believes."""

from kb.perspective import Trust
from kb.sql.text import quoted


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
