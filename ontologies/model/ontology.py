"""One version of one ontology, whichever language it was written in."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ontologies.common.problems import Diagnostic
from ontologies.model.axioms import Axiom
from ontologies.model.rules import Atom, Origin, Rule, RuleKind, Variable
from ontologies.model.terms import Term
from ontologies.model.values import Kind, key


class Source(NamedTuple):
    """A document as it was served. A stored ontology is read again from its source."""

    url: str
    content: bytes
    media_type: str = ""
    language: str = ""
    """Its Content-Language header."""


@dataclass(frozen=True, slots=True)
class Use:
    """A reference to an ontology: USE-ONTOLOGY, owl:imports, or a namespace in use.

    In RDF, `id` is the IRI as written, which may be an ontology's, a version's or a namespace.
    """

    id: str
    version: str | None = None
    prefix: str = ""
    url: str = ""

    def __str__(self) -> str:
        return f"{self.id}@{self.version}" if self.version else self.id


@dataclass(frozen=True, slots=True)
class Category:
    term: Term
    parents: tuple[Term, ...] = ()
    label: str = ""
    description: str = ""
    line: int | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Argument:
    """One position of a relation."""

    categories: tuple[Term, ...] = ()
    """Whatever stands here is inferred to be in all of these."""
    kind: Kind | None = None
    """A claim with another kind of value here is not well formed. None admits any kind."""
    hints: tuple[Term | Kind, ...] = ()
    """What is expected here, as with domainIncludes. Guides forms and infers nothing."""
    label: str = ""


@dataclass(frozen=True, slots=True)
class Relation:
    term: Term
    args: tuple[Argument, ...]
    parents: tuple[Term, ...] = ()
    label: str = ""
    description: str = ""
    line: int | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Constant:
    """An individual that the ontology itself names. Its key is its term's IRI."""

    term: Term
    categories: tuple[Term, ...] = ()
    label: str = ""


@dataclass(frozen=True, slots=True)
class Declarations:
    """What an RDF source says about its names, apart from its axioms. Each name is an IRI."""

    classes: frozenset[str] = frozenset()
    properties: Mapping[str, Literal["object", "data", "annotation"]] = field(default_factory=dict)
    """How each property was read. Where the source does not declare that, its use decides."""
    datatypes: frozenset[str] = frozenset()
    """The datatypes that the source itself declares."""
    anonymous: frozenset[str] = frozenset()
    """The labels of the blank nodes that stand for individuals."""
    typed: frozenset[str] = frozenset()
    """The names that have an rdf:type."""
    described: frozenset[str] = frozenset()
    """The names that have a label, or that are the subject of an axiom that defines them."""
    repeated: tuple[tuple[str, str, str], ...] = ()
    """The subject, predicate and object of each link between names that is stated twice."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """The label of each name that has one, individuals included."""
    deprecated: Mapping[str, str] = field(default_factory=dict)
    """Each deprecated name, with the name that replaces it, or ""."""
    header: frozenset[str] = frozenset()
    """The ontology's own node, and the nodes that describe it, such as its authors."""


@dataclass(frozen=True, eq=False)
class Ontology:
    """As a reader returns it, its definitions name other terms the way the author did.

    A `Catalog` links it: every term it mentions is then the one that prefixes and renames lead to.
    """

    id: str
    version: str
    """Empty if the ontology states none."""
    language: Literal["shoe", "owl"]
    source: Source
    label: str = ""
    description: str = ""
    uses: tuple[Use, ...] = ()
    compatible_with: tuple[str, ...] = ()
    """Earlier versions, each by its number or its version IRI."""
    prior_versions: tuple[str, ...] = ()
    iri: str = ""
    """What the header of an RDF source calls it, whatever id the user gives it."""
    version_iri: str = ""
    declarators: tuple[str, ...] = ()
    prefixes: Mapping[str, str] = field(default_factory=dict)
    """The namespace prefixes of an RDF source."""
    preferred_prefix: str = ""
    """The prefix that its header asks others to use for it."""
    declared: frozenset[Term] = frozenset()
    """The terms that an RDF source declares or defines. It only mentions its others."""
    axioms: tuple[Axiom, ...] = ()
    """The logical axioms of an RDF source. Its Horn rules are derived from them."""
    declarations: Declarations = Declarations()
    gaps: tuple[str, ...] = ()
    """What an RDF source says that could not be read as an axiom."""
    problems: tuple[Diagnostic, ...] = ()
    """What was wrong with the syntax or the encoding of an RDF source."""
    categories: Mapping[Term, Category] = field(default_factory=dict)
    relations: Mapping[Term, Relation] = field(default_factory=dict)
    constants: Mapping[Term, Constant] = field(default_factory=dict)
    types: Mapping[Term, str] = field(default_factory=dict)
    """DEF-TYPE, with its description. Values of such a type are text."""
    renames: Mapping[Term, Term] = field(default_factory=dict)
    """Each local alias, and the term that it stands for."""
    inferences: tuple[Rule, ...] = ()
    """The rules that are not already said by parents, argument types and constants."""
    unsupported: Mapping[str, int] = field(default_factory=dict)
    """How many axioms of each sort are not Horn, and so take no part in search."""

    def __str__(self) -> str:
        return f"{self.id}@{self.version}" if self.version else self.id

    def __repr__(self) -> str:
        return f"<Ontology {self}>"

    def rules(self) -> Iterator[Rule]:
        """The axioms that this ontology adds to those of the ontologies it extends."""
        for category in self.categories.values():
            member = Atom(category.term, _variables(1))
            for parent in category.parents:
                yield self._rule(RuleKind.IS_A, Atom(parent, member.args), member, category.line)
        for relation in self.relations.values():
            related = Atom(relation.term, _variables(len(relation.args)))
            for parent in relation.parents:
                yield self._rule(RuleKind.IS_A, Atom(parent, related.args), related, relation.line)
            for variable, argument in zip(related.args, relation.args, strict=True):
                for term in argument.categories:
                    head = Atom(term, (variable,))
                    yield self._rule(RuleKind.ARGUMENT_TYPE, head, related, relation.line)
        for constant in self.constants.values():
            origin = Origin(RuleKind.CONSTANT, self.id, self.version)
            for term in constant.categories:
                yield Rule(Atom(term, (key(constant.term.iri),)), (), origin)
        yield from self.inferences

    def _rule(self, kind: RuleKind, head: Atom, premise: Atom, line: int | None) -> Rule:
        return Rule(head, (premise,), Origin(kind, self.id, self.version, line=line))


def _variables(count: int) -> tuple[Variable, ...]:
    names = "xyz"[:count] if count <= 3 else (f"x{n + 1}" for n in range(count))
    return tuple(map(Variable, names))
