"""Concepts in negation normal form. Each is a number, and `concept ^ 1` is its negation."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from enum import IntEnum

from ontologies.model import axioms as dl
from ontologies.reasoner.budget import Unsupported
from ontologies.reasoner.tableau.datatypes import DataRange, data_range
from ontologies.reasoner.tableau.roles import Roles

TOP, BOTTOM = 0, 1


class ConceptForm(IntEnum):
    """A concept's outermost constructor. Those from OR on have a tableau rule of their own."""

    ATOM = 0
    NEGATED = 1
    """Of an atom or a nominal."""
    AND = 2
    AT_LEAST = 3
    DATA = 4
    """A data range, or its negation."""
    OR = 5
    ALL = 6
    AT_MOST = 7
    NOMINAL = 8
    SELF = 9
    NOT_SELF = 10


@dataclass(slots=True)
class ConceptEntry:
    """A concept's parts, and the rules that fire when it is added to a label."""

    form: ConceptForm
    operands: tuple[int, ...] = ()
    role: int = -1
    filler: int = TOP
    count: int = 1
    values: DataRange = frozenset()
    implied: list[int] = field(default_factory=list)
    """What any label with this concept also gets: lazy unfolding."""
    joint: dict[int, list[int]] = field(default_factory=dict)
    """What a label gets once it has this concept and the key."""
    threatens: set[int] = field(default_factory=set)
    """The unions that have this concept's negation as an operand."""
    prepared: bool = False


class Concepts:
    """Equal concepts get one number, so that a clash is seen as early as it can be."""

    def __init__(self, roles: Roles) -> None:
        self.entries = [ConceptEntry(ConceptForm.AND), ConceptEntry(ConceptForm.OR)]
        self.names: dict[str, int] = {dl.TOP.iri: TOP, dl.BOTTOM.iri: BOTTOM}
        self.iris = {number: iri for iri, number in self.names.items()}
        self.nominals: dict[str, int] = {}
        self._roles = roles
        self._numbers: dict[Hashable, int] = {}

    def number(self, concept: dl.Concept) -> int:
        match concept:
            case dl.Named(iri):
                return self.name(iri)
            case dl.Not(operand):
                return self.number(operand) ^ 1
            case dl.And(operands):
                return self.all_of(map(self.number, operands))
            case dl.Or(operands):
                return self.any_of(map(self.number, operands))
            case dl.OneOf(individuals):
                return self.any_of(map(self.nominal, individuals))
            case dl.Datatype() | dl.Values():
                values = data_range(concept)
                inside, outside = (ConceptEntry(ConceptForm.DATA, values=values) for _ in range(2))
                return self._numbered(values, inside, outside)
        return self._restriction(concept)

    def name(self, iri: str) -> int:
        if iri not in self.names:
            self.names[iri] = number = self.fresh()
            self.iris[number] = iri
        return self.names[iri]

    def nominal(self, individual: str) -> int:
        if individual not in self.nominals:
            self.nominals[individual] = self.add(
                ConceptEntry(ConceptForm.NOMINAL), ConceptEntry(ConceptForm.NEGATED)
            )
        return self.nominals[individual]

    def fresh(self) -> int:
        return self.add(ConceptEntry(ConceptForm.ATOM), ConceptEntry(ConceptForm.NEGATED))

    def all_of(self, concepts: Iterable[int]) -> int:
        flat = {part for concept in concepts for part in self.conjuncts(concept)}
        if BOTTOM in flat or any(part ^ 1 in flat for part in flat):
            return BOTTOM
        if len(flat) < 2:
            return flat.pop() if flat else TOP
        operands = tuple(sorted(flat))
        negated = tuple(operand ^ 1 for operand in operands)
        return self._numbered(
            operands, ConceptEntry(ConceptForm.AND, operands), ConceptEntry(ConceptForm.OR, negated)
        )

    def any_of(self, concepts: Iterable[int]) -> int:
        return self.all_of(concept ^ 1 for concept in concepts) ^ 1

    def either_way(self, concept: int) -> int:
        """The concept or its negation: a tautology that makes a node choose."""
        operands = (concept | 1, concept & ~1)
        both = ConceptEntry(ConceptForm.AND, operands)
        return self._numbered(("either", *operands), ConceptEntry(ConceptForm.OR, operands), both)

    def at_least(self, count: int, role: int, filler: int = TOP) -> int:
        if count == 0 or filler == BOTTOM:
            return BOTTOM if count else TOP
        negation = (
            ConceptEntry(ConceptForm.ALL, role=role, filler=filler ^ 1)
            if count == 1
            else ConceptEntry(ConceptForm.AT_MOST, role=role, filler=filler, count=count - 1)
        )
        entry = ConceptEntry(ConceptForm.AT_LEAST, role=role, filler=filler, count=count)
        return self._numbered(("at least", count, role, filler), entry, negation)

    def only(self, role: int, filler: int) -> int:
        return self.at_least(1, role, filler ^ 1) ^ 1

    def loop(self, role: int) -> int:
        entries = (
            ConceptEntry(ConceptForm.SELF, role=role & ~1),
            ConceptEntry(ConceptForm.NOT_SELF, role=role & ~1),
        )
        return self._numbered(("self", role & ~1), *entries)

    def conjuncts(self, concept: int) -> tuple[int, ...]:
        entry = self.entries[concept]
        return entry.operands if entry.form is ConceptForm.AND else (concept,)

    def add(self, entry: ConceptEntry, negation: ConceptEntry) -> int:
        self.entries += entry, negation
        return len(self.entries) - 2

    def _restriction(self, concept: dl.All | dl.AtLeast | dl.AtMost | dl.HasSelf) -> int:
        role = self._roles.number(concept.role)
        match concept:
            case dl.All(_, filler):
                return self.only(role, self.number(filler))
            case dl.AtLeast(count, _, filler):
                return self.at_least(count, role, self.number(filler))
            case dl.AtMost(count, _, filler):
                return self.at_least(count + 1, role, self.number(filler)) ^ 1
        if concept.role.data:
            raise Unsupported("Self on a data property")
        return self.loop(role)

    def _numbered(self, key: Hashable, entry: ConceptEntry, negation: ConceptEntry) -> int:
        if key not in self._numbers:
            self._numbers[key] = self.add(entry, negation)
        return self._numbers[key]
