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
    claims = list(claims)
    first: dict[object, int] = {}
    starts = [first.setdefault((claim[0], claim[1][:1]), n) for n, claim in enumerate(claims)]
    groups: dict[int, list[int]] = {}
    for position, start in enumerate(starts):
        if position != start:  # most claims are alone with their subject and term
            groups.setdefault(start, [start]).append(position)
    placed: list[Claim | None] = list(claims)
    for positions in groups.values():
        _place(positions, claims, placed)
    return list(filter(None, placed))


def _place(positions: list[int], claims: list[Claim], placed: list[Claim | None]) -> None:
    """Give places to the claims of one subject and term, and strike out their repeats."""
    found: dict[Claim, tuple[int, list[int]]] = {}
    length = 0
    for position in positions:
        claim, placed[position] = claims[position], None
        _, own = found.setdefault(claim, (position, []))
        if len(claim.args) == 2 and IMPLIED not in claim.spellings:
            own.append(length)
            length += 1
    for claim, (position, own) in found.items():
        is_listed = own and length > 1
        placed[position] = tuple.__new__(Claim, (*claim[:-1], tuple(own))) if is_listed else claim


def in_order(entries: Iterable[tuple[_T, Collection[int]]]) -> list[_T]:
    """One list as its page gave it, from each item with its places. Items with none come last.

    >>> in_order([("egg", [1, 3]), ("implied", []), ("salt", [2]), ("flour", [0])])
    ['flour', 'egg', 'salt', 'egg', 'implied']
    """
    placed = ((place, item) for item, places in entries for place in places or [sys.maxsize])
    return [item for _, item in sorted(placed, key=itemgetter(0))]
