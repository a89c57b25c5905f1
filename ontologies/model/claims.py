"""Claims, and the pages that make them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from ontologies.common.problems import Diagnostic
from ontologies.model.ontology import Ontology, Use
from ontologies.model.terms import Term
from ontologies.model.values import Spelling, Value


class Claim(NamedTuple):
    """A category claim (one argument) or a relation claim.

    `term` is the name that the page chose, before renames: a perspective follows those.
    """

    term: Term
    args: tuple[Value, ...]
    claimant: str = ""
    """The key of the instance that claims it. Empty: the page itself."""
    commits_to: tuple[str, ...] = ()
    """The version of a SHOE term's ontology; for RDF, the IRIs that the document imports."""
    spellings: tuple[Spelling | None, ...] = ()
    """One for each argument, or none at all where the values' own texts say everything."""
    written_as: str = ""
    """The term's IRI as the page spelt it, where that is not `term.iri`."""
    places: tuple[int, ...] = ()
    """Where the value stands, from 0, in the page's list for this subject and term. A value that
    the list repeats has several places, and one that is in no list has none."""


class UnresolvedClaim(NamedTuple):
    """A SHOE claim as written. Only its ontology can tell what kinds its arguments are."""

    ontology: str
    version: str
    name: str
    """What follows the page's own prefix: a name, or a chain such as "g.Person"."""
    is_category: bool
    args: tuple[str | None, ...]
    """By position. None where one was left out."""
    claimant: str
    line: int | None = None
    prefixes: tuple[tuple[str, str, str], ...] = ()
    """(prefix, ontology id, version) for each prefix that a constant among `args` uses."""


@dataclass(slots=True)
class Page:
    """Everything that one document says.

    For a large file, `claims` is an iterator that reads on as it is consumed. It may then raise
    InputError, and the lists here are complete only once it is exhausted.
    """

    url: str
    title: str = ""
    fetched: datetime | None = None
    """None: just now."""
    digest: bytes = b""
    """Of the document's bytes, by which to tell next time that it has not changed."""
    claims: Iterable[Claim] = ()
    unresolved: list[UnresolvedClaim] = field(default_factory=list)
    delegations: list[tuple[str, str]] = field(default_factory=list)
    """(an instance's key, a key that may claim on its behalf)"""
    ontologies: list[Ontology] = field(default_factory=list)
    """Those that the page defines."""
    uses: list[Use] = field(default_factory=list)
    """The ontologies and vocabularies that its claims need."""
    diagnostics: list[Diagnostic] = field(default_factory=list)
    wrapped: list[Claim | UnresolvedClaim] = field(default_factory=list)
    """What a wrapper read from the page's layout, which its author never claimed."""
    wrapper: str = ""
    """That wrapper's name."""
    language: str = ""
    """The page's main language as a lower-case BCP 47 tag, or "" if it states none."""
