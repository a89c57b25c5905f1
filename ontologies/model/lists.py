"""Lists: the values that one page gives one subject for one term, in order and with repeats.

A claim is stored once however often its list has it, and remembers its places.
"""

import sys
from collections.abc import Collection, Iterable
from operator import itemgetter
from typing import TypeVar

from ontologies.model.claims import Claim
from ontologies.model.values import IMPLIED

_T = TypeVar("_T")


def with_places(claims: Iterable[Claim]) -> list[Claim]:
    """A page's claims, which come in its order: each once, and with its places if in a list."""
    lengths: dict[object, int] = {}
    places: dict[Claim, list[int]] = {}
    for claim in claims:
        own = places.setdefault(claim, [])
        term, args, _, _, spellings, _, _ = claim
        if len(args) == 2 and not (spellings and IMPLIED in spellings):
            own.append(place := lengths.get(name := (term, args[0]), 0))
            lengths[name] = place + 1
    return [
        Claim._make((*claim[:-1], tuple(own)))
        if own and (own[-1] or lengths[claim.term, claim.args[0]] > 1)
        else claim
        for claim, own in places.items()
    ]


def in_order(entries: Iterable[tuple[_T, Collection[int]]]) -> list[_T]:
    """One list as its page gave it, from each item with its places. Items with none come last.

    >>> in_order([("egg", [1, 3]), ("implied", []), ("salt", [2]), ("flour", [0])])
    ['flour', 'egg', 'salt', 'egg', 'implied']
    """
    placed = ((place, item) for item, places in entries for place in places or [sys.maxsize])
    return [item for _, item in sorted(placed, key=itemgetter(0))]
