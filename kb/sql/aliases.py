"""SQL that reads each merged key as the representative of its thing.

A replica cannot hold a temporary table, so the aliases travel with the statement, as its first four
parameters. They are sorted arrays, which `width_bucket` searches in logarithmic time.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from kb.store.values import id_array

_BY_ALIAS, _THEIR_REPRESENTATIVES, _BY_REPRESENTATIVE, _THEIR_ALIASES = _ARRAYS = tuple(
    f"${n}::bigint[]" for n in (1, 2, 3, 4)
)


@dataclass(frozen=True, slots=True)
class Aliases:
    """The keys that another key represents. It is false if there are none."""

    params: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.params)

    @property
    def definitions(self) -> list[str]:
        """Common table expressions that give the parameters a type, even where one is unused."""
        return [f"aliases AS (SELECT {', '.join(_ARRAYS)})"] if self else []

    @property
    def preamble(self) -> str:
        """The definitions, to start a statement that has no others."""
        return "".join(f"WITH {definition}\n" for definition in self.definitions)


NO_ALIASES = Aliases()


def aliases_of(representatives: Mapping[int, int]) -> Aliases:
    """`representatives` gives the id of each key's representative."""
    pairs = sorted((key, first) for key, first in representatives.items() if key != first)
    inverse = sorted((first, key) for key, first in pairs)
    return Aliases(tuple(map(id_array, (*zip(*pairs, strict=True), *zip(*inverse, strict=True)))))


def representative_of(key: str) -> str:
    """SQL for the id that represents an id."""
    place = f"width_bucket({key}, {_BY_ALIAS})"
    found = f"({_THEIR_REPRESENTATIVES})[{place}]"
    return f"CASE WHEN ({_BY_ALIAS})[{place}] = {key} THEN {found} ELSE {key} END"


def represented_by(representative: str) -> str:
    """SQL for the array of a representative and its aliases."""
    before, last = (
        f"width_bucket({representative}{n}, {_BY_REPRESENTATIVE})" for n in (" - 1", "")
    )
    return f"({_THEIR_ALIASES})[{before} + 1 : {last}] || {representative}"
