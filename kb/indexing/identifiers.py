"""A page's evidence of identity: which keys it gives a global identifier, and which are twins.

Whether the evidence merges anything is decided at query time, in `kb.identity`.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from ontologies.identity.identifiers import (
    IDENTIFYING,
    GlobalIdentifier,
    global_identifier,
    is_scheme_property,
    names_a_scheme,
)
from ontologies.identity.twins import twins_in
from ontologies.model import Claim, Kind, Term, Value

TWIN = "twin"
"""The first word of the name of a group of twins."""

LARGEST_PAGE = 5_000
"""A document with more claims is a data file, and is not searched for twins."""

SCHEME_MARKS = ("doi", "orcid", "ror.", "ror:", "wikidata", "isbn", "gtin", "/01/")
"""A key that spells an identifier has one of these in it, in some case."""

_CODE = ("value", "url")
DETAILS = (*_CODE, "propertyID", "name")
"""The local names of the relations that give the code and the label of a PropertyValue."""

_LONGEST_CODE = 400
_KEY = Kind.KEY
_find_scheme = re.compile("|".join(map(re.escape, SCHEME_MARKS))).search


class KeyIdentifier(NamedTuple):
    """One claimant's evidence that a key has an identifier, or is in a group of twins."""

    claimant: str
    claim: int | None
    """The position of the claim that states it, if one does."""
    key: Value
    name: str


@lru_cache(maxsize=4096)
def may_identify(relation: str) -> bool:
    """Whether a relation with this local name may give its subject an identifier."""
    return relation in IDENTIFYING or is_scheme_property(relation)


def spelt_by_keys(claims: Sequence[Claim], mentioned: Iterable[Value]) -> Iterator[KeyIdentifier]:
    """The keys that are spellings of an identifier themselves, among the claims' values."""
    names = {
        value: str(found)
        for value in mentioned
        if value[0] is _KEY and _find_scheme(value[1].lower())
        if (found := global_identifier(value[1]))
    }
    for claim in claims if names else ():
        for key in filter(names.__contains__, claim.args):
            yield KeyIdentifier(claim.claimant, None, key, names[key])


def stated_in(claims: Sequence[Claim]) -> Iterator[KeyIdentifier]:
    """The identifiers that claims give, directly or through a node such as a PropertyValue."""
    stating = [
        (at, claim)
        for at, claim in enumerate(claims)
        if may_identify(claim[0][1]) and len(claim.args) == 2 and claim.args[0].kind is _KEY
    ]
    nodes = {claim.args[1] for _, claim in stating if claim.args[1].kind is _KEY}
    details: dict[tuple[str, Value], list[tuple[str, str]]] = defaultdict(list)
    for term, args, claimant, _, _, _, _ in claims if nodes else ():
        if len(args) == 2 and args[0] in nodes and term.name in DETAILS:
            details[claimant, args[0]].append((term.name, args[1].text[:_LONGEST_CODE]))
    for at, (term, (key, value), claimant, *_) in stating:
        for found in _identifiers(term, value, details.get((claimant, value), ())):
            yield KeyIdentifier(claimant, at, key, str(found))


def _identifiers(
    relation: Term, value: Value, details: Iterable[tuple[str, str]]
) -> Iterator[GlobalIdentifier]:
    """What one claim's value spells. `details` are the page's claims about that value."""
    label = relation.name if is_scheme_property(relation.name) else ""
    codes = [value.text[:_LONGEST_CODE]]
    if value.kind is Kind.NUMBER and label.startswith("gtin") and len(value.text) > 8:
        codes = [codes[0].zfill(14)]  # a number has lost its leading zeros
    if relation.name != "sameAs":
        for name, said in sorted(details):
            if name in _CODE:
                codes.append(said)
            elif names_a_scheme(said) or not label:
                label = said
    is_local = label and not names_a_scheme(label)  # an SKU, say, whatever it looks like
    for code in codes:
        if not (is_local and code.isdigit()) and (found := global_identifier(code, label)):
            yield found


def twins_among(claims: Iterable[Claim]) -> Iterator[KeyIdentifier]:
    """The groups of twins in what each claimant says."""
    by_claimant = defaultdict(list)
    for claim in claims:
        by_claimant[claim[2]].append(claim)
    for claimant, own in by_claimant.items():
        for twins in twins_in(own):
            # A blank key belongs to one page, so it names the group everywhere.
            name = f"{TWIN} {next(key.text for key in twins if key.text.startswith('_:'))}"
            yield from (KeyIdentifier(claimant, None, key, name) for key in twins)
