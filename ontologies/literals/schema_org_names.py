"""The names of schema.org's terms, as fixed knowledge.

Stored ontologies are not consulted, so a page gives the same claims whenever it is loaded.
"""

import tomllib
from collections.abc import Collection
from functools import cache
from importlib.resources import files

from ontologies.model import SCHEMA_ORG, term_for


def in_right_case(iri: str, *, is_type: bool) -> str:
    """The IRI of the one schema.org type or property that `iri` spells, or else `iri`.

    >>> in_right_case("http://schema.org/review", is_type=True)
    'http://schema.org/Review'
    >>> in_right_case("http://schema.org/Local%20business/", is_type=True)
    'http://schema.org/LocalBusiness'
    """
    trimmed = iri.removesuffix("/")
    term = term_for(trimmed)
    if term.ontology != SCHEMA_ORG:
        return iri
    right = _names()["types" if is_type else "properties"].get(term.name.replace("%20", "").lower())
    return trimmed.removesuffix(term.name) + right if right else iri


def schema_org_names(*, of_types: bool) -> Collection[str]:
    """The names of schema.org's types, or else of its properties."""
    return _names()["types" if of_types else "properties"].values()


def takes_no_link(name: str) -> bool:
    """Whether a schema.org property takes only text, numbers or dates."""
    return name.lower() in _names()["without_links"]


@cache
def _names() -> dict[str, dict[str, str]]:
    """Each list's names, by their lower case."""
    text = files(__package__).joinpath("schema_org_names.toml").read_text("utf-8")
    lists = tomllib.loads(text)
    return {key: {name.lower(): name for name in names.split()} for key, names in lists.items()}
