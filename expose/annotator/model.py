"""Claims as an author edits them: grouped by instance, with every argument as it was typed."""

from dataclasses import dataclass
from enum import StrEnum

from expose.readers.graph import resolve
from ontologies.shoe.parts import is_absolute

ME = "me"
"""As an argument: the instance that makes the claim."""


class ClaimNotation(StrEnum):
    SHOE = "shoe"
    JSON_LD = "json-ld"


@dataclass(frozen=True, slots=True)
class EditableClaim:
    """One claim."""

    ontology: str
    """An ontology's id, or an RDF namespace."""
    version: str
    name: str
    is_category: bool
    args: tuple[str, ...]

    @property
    def is_triple(self) -> bool:
        return self.is_category or len(self.args) == 2


@dataclass(frozen=True, slots=True)
class EditableInstance:
    key: str
    """A URL, which may be relative. One that starts with "_:" stands for a nameless node."""
    claims: tuple[EditableClaim, ...] = ()
    delegates: tuple[str, ...] = ()


def is_nameless(key: str) -> bool:
    return key.startswith("_:")


def identity(key: str, url: str) -> str:
    """One spelling for all the ways in which the page at `url` may write a key.

    >>> identity("#ann", "http://univ.edu/staff"), identity("_:Recipe1", "http://univ.edu/")
    ('http://univ.edu/staff#ann', '_:Recipe1')
    """
    key = key.strip()
    return key if is_nameless(key) or is_absolute(key) else resolve(url, key)


def named(key: str) -> str:
    """A nameless node needs a key before markup elsewhere on its page can speak of it."""
    return f"#{key[2:]}" if is_nameless(key) else key
