"""The scope of a query: its perspective, admitted versions, inference, trust and identity."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TypeVar

from ontologies.common.problems import ShoehornError

Names = str | Iterable[str] | None
Choice = TypeVar("Choice", bound=StrEnum)


class Versions(StrEnum):
    """Which versions of a perspective's ontologies a claim may commit to."""

    EXACT = "exact"
    COMPATIBLE = "compatible"
    ALL = "all"


class Inference(StrEnum):
    NONE = "none"
    TAXONOMY = "taxonomy"
    FULL = "full"


class Identity(StrEnum):
    """When two keys name one thing: only if they are equal, or also where claims show it."""

    KEYS = "keys"
    MERGED = "merged"


@dataclass(frozen=True, slots=True)
class Trust:
    """Whose claims count. A site is a host or the start of a URL; a claimant is a key."""

    sites: tuple[str, ...] = ()
    excluded_sites: tuple[str, ...] = ()
    claimants: tuple[str, ...] = ()
    excluded_claimants: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Scope:
    ontologies: tuple[str, ...] = ()
    """Each is ID or ID@VERSION.

    If empty, the most specific that knows the query's names is used.
    """
    versions: Versions = Versions.COMPATIBLE
    inference: Inference = Inference.FULL
    with_extensions: bool = False
    trust: Trust = field(default_factory=Trust)
    identity: Identity = Identity.KEYS


def scope_of(
    perspective: Names = None,
    versions: str = Versions.COMPATIBLE,
    inference: str = Inference.FULL,
    with_extensions: bool = False,
    sites: Names = None,
    exclude_sites: Names = None,
    claimants: Names = None,
    exclude_claimants: Names = None,
    identity: str = Identity.KEYS,
) -> Scope:
    """A scope from options as the command, the API and the web pages take them."""
    return Scope(
        _tuple(perspective),
        _choice(Versions, versions),
        _choice(Inference, inference),
        with_extensions,
        Trust(*map(_tuple, (sites, exclude_sites, claimants, exclude_claimants))),
        _choice(Identity, identity),
    )


def _tuple(names: Names) -> tuple[str, ...]:
    return tuple(filter(None, [names] if isinstance(names, str) else names or ()))


def _choice(choices: type[Choice], chosen: str) -> Choice:
    try:
        return choices(chosen)
    except ValueError:
        option = choices.__name__.lower()
        raise ShoehornError(f"{option} is one of {', '.join(choices)}, not {chosen!r}") from None
