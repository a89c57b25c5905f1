"""What may be claimed: the categories and relations of an ontology, as a form needs them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from expose.annotator.model import EditableClaim
from ontologies.catalog import Catalog
from ontologies.common.wording import is_opaque, words
from ontologies.model import BASE_ONTOLOGY, Argument, Kind, Ontology, Term, Use
from ontologies.rdf import home_namespace
from ontologies.shoe.names import Sort
from ontologies.shoe.report import Flaw


@dataclass(frozen=True, slots=True)
class ArgumentSpec:
    """One argument."""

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
    term: Term
    """Where renames lead."""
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
    """Those of an ontology and all that it extends, each with who names it, and by what name."""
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
    """Raises Flaw if its ontology is known and has no such term."""
    sort: Sort = "category" if entry.is_category else "relation"
    term, name = Term(entry.ontology, entry.name), entry.name.rpartition(".")[2]
    used = catalog.names.used
    if scope := used(Use(entry.ontology, entry.version)) or used(
        Use(entry.ontology, entry.version or None)
    ):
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
        arguments = home.relations[term].args
        slots = tuple(
            _argument_spec(each, term.is_rdf and n == 0) for n, each in enumerate(arguments)
        )
    label = found.label if found.label and is_opaque(name) else words(name)
    parents = tuple(parent for parent in found.parents if parent.ontology != BASE_ONTOLOGY)
    version = home.version if home.language == "shoe" else ""
    return TermDefinition(
        term, label, sort == "category", slots, found.description, parents, version
    )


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
