"""Claims as an author edits them, and the definitions of the terms that they may use."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum

from expose.readers.graph import resolve
from ontologies.catalog import Catalog
from ontologies.model import BASE_ONTOLOGY, Argument, Kind, Ontology, Term, Use
from ontologies.model.wording import is_opaque, words
from ontologies.rdf import home_namespace
from ontologies.shoe.names import Sort
from ontologies.shoe.parts import is_absolute
from ontologies.shoe.report import Flaw

ME = "me"
"""As an argument: the instance that makes the claim."""


class ClaimNotation(StrEnum):
    SHOE = "shoe"
    JSON_LD = "json-ld"


@dataclass(frozen=True, slots=True)
class EditableClaim:
    """One claim, with its arguments as the author typed them."""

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
    """An instance, with the claims that it makes."""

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
    """A key that other markup can refer to: a nameless node is given a fragment of the page."""
    return f"#{key[2:]}" if is_nameless(key) else key


@dataclass(frozen=True, slots=True)
class ArgumentSpec:
    """What an ontology expects of one argument of a term."""

    kind: Kind | None = None
    """What it must be. None where the ontology insists on nothing."""
    hints: tuple[Kind, ...] = ()
    categories: tuple[Term, ...] = ()
    """What is expected of a key."""
    infers: bool = False
    """Whether standing here puts a key into those categories."""
    label: str = ""

    @property
    def kinds(self) -> tuple[Kind, ...]:
        """What is expected. Empty if anything is."""
        if self.kind:
            return (self.kind,)
        return tuple(dict.fromkeys(self.hints + (Kind.KEY,) * bool(self.categories)))


@dataclass(frozen=True, slots=True)
class TermDefinition:
    """A category or relation, as the annotator's form needs it."""

    term: Term
    """The term after following any renames."""
    label: str
    is_category: bool
    slots: tuple[ArgumentSpec, ...]
    description: str = ""
    parents: tuple[Term, ...] = ()
    version: str = ""
    """Of its ontology, if that is in SHOE."""
    is_known: bool = True
    """False for a term of an ontology that is not at hand, about which all else is a guess."""


def definitions_in(
    ontology: Ontology, catalog: Catalog
) -> Iterator[tuple[Ontology, str, TermDefinition]]:
    """The terms in an ontology's vocabulary, each with the ontology that names it, and its name."""
    seen = set()
    for home in catalog.extended(ontology):
        if home.id == BASE_ONTOLOGY and ontology.id != BASE_ONTOLOGY:
            continue
        namespace = home_namespace(home)
        for term in (*home.categories, *home.relations, *home.renames):
            final = home.renames.get(term, term)
            if term.ontology != namespace or (final, term.name) in seen:
                continue
            seen.add((final, term.name))
            sorts: tuple[Sort, ...] = ("category", "relation")
            for sort in sorts:
                owners = catalog.extended(home) if final != term else [home]
                found = (_defined(final, term.name, sort, owner) for owner in owners)
                if definition := next(filter(None, found), None):
                    yield home, term.name, definition


def definition_of(entry: EditableClaim, catalog: Catalog) -> TermDefinition:
    """The definition of a claim's term. Raises Flaw if a known ontology has no such term."""
    sort: Sort = "category" if entry.is_category else "relation"
    term, name = Term(entry.ontology, entry.name), entry.name.rpartition(".")[2]
    used, id = catalog.names.used, entry.ontology
    if scope := used(Use(id, entry.version)) or used(Use(id, entry.version or None)):
        try:
            term, home = catalog.names.resolve(scope, entry.name, sort)
        except Flaw:
            if scope.source.content:  # or else it only lists the terms that some pages use
                raise
            home = None
        linked = home and catalog.get(home.id, home.version)
        if linked and (definition := _defined(term, name, sort, linked)):
            return definition
    return guessed(replace(entry, ontology=term.ontology, name=term.name))


def guessed(entry: EditableClaim) -> TermDefinition:
    """A definition for a term that no known ontology defines, made from a claim that uses it."""
    term = Term(entry.ontology, entry.name)
    slots = tuple(
        ArgumentSpec(Kind.KEY if entry.is_category or (term.is_rdf and position == 0) else None)
        for position in range(len(entry.args))
    )
    label = words(entry.name.rpartition(".")[2])
    return TermDefinition(term, label, entry.is_category, slots, is_known=False)


def _defined(term: Term, name: str, sort: Sort, home: Ontology) -> TermDefinition | None:
    found = home.categories.get(term) if sort == "category" else home.relations.get(term)
    if found is None:
        return None
    slots: tuple[ArgumentSpec, ...] = (ArgumentSpec(Kind.KEY),)
    if sort == "relation":
        arguments = enumerate(home.relations[term].args)
        slots = tuple(_argument_spec(each, term.is_rdf and n == 0) for n, each in arguments)
    label = found.label if found.label and is_opaque(name) else words(name)
    parents = tuple(parent for parent in found.parents if parent.ontology != BASE_ONTOLOGY)
    version = home.version if home.language == "shoe" else ""
    is_category = sort == "category"
    return TermDefinition(term, label, is_category, slots, found.description, parents, version)


def _argument_spec(argument: Argument, is_subject: bool) -> ArgumentSpec:
    kind = Kind.KEY if is_subject else argument.kind
    hinted = (hint for hint in argument.hints if isinstance(hint, Term))
    expected = argument.categories or (tuple(hinted) if kind in (Kind.KEY, None) else ())
    return ArgumentSpec(
        kind,
        tuple(hint for hint in argument.hints if isinstance(hint, Kind)),
        tuple(term for term in expected if term.ontology != BASE_ONTOLOGY),
        bool(argument.categories),
        argument.label,
    )
