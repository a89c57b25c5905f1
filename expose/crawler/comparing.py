"""Comparing a stored page with a new reading of it: what storing that would lose."""

from collections.abc import Iterator, Set
from itertools import chain

from kb.crawl.removals import StoredClaim, StoredPage
from ontologies.model import Claim, Kind, Page


def loss(stored: StoredPage, old: Set[StoredClaim], page: Page) -> str | None:
    """What storing `page` would cost, as the reason of a pending removal.

    None is an ordinary edit, which need not wait. An empty text is a rewrite, which is suspect
    only if other pages were rewritten to say the same.
    """
    if page.wrapper and not page.wrapped:  # the store then keeps what the wrapper read before
        old = {claim for claim in old if not claim.wrapped}
        if not old:
            return None
    new = set(_comparable(page))
    if not new:
        return "has no markup"
    is_richer = len(new) >= len(old) and any(claim.is_category for claim in new)
    if not (is_richer or resembles(old, new)) or stored.waiting > 2 * len(
        [*page.unresolved, *page.wrapped]
    ):
        return "has lost most of its markup"
    kept = sum(claim._replace(wrapped=False) in new for claim in old)
    loses_a_term = not _names(old) <= _names(new)
    return "" if loses_a_term or 2 * kept <= len(old) else None


def resembles(old: Set[StoredClaim], new: Set[StoredClaim]) -> bool:
    """Whether `new` uses at least half of the terms of `old`, and still says what things are."""
    if any(claim.is_category for claim in old) and not any(claim.is_category for claim in new):
        return False
    return 2 * len(_names(old) & _names(new)) >= len(_names(old))


def _names(claims: Set[StoredClaim]) -> set[str]:
    return {claim.name for claim in claims}


def _comparable(page: Page) -> Iterator[StoredClaim]:
    for claim in chain(page.claims, page.unresolved, page.wrapped):
        if isinstance(claim, Claim):
            texts = [value.text for value in claim.args[1:2] if value.kind is not Kind.KEY]
            yield StoredClaim(claim.term.name, "".join(texts), len(claim.args) == 1)
        else:
            text = "".join(filter(None, claim.args[1:2]))
            yield StoredClaim(claim.name.rpartition(".")[2], text, claim.is_category)
