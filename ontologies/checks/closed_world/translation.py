"""Translating description logic into a disjunctive logic program (Seipel and Baumeister's τ).

The program speaks of the named individuals only. Different names are different individuals,
unless owl:sameAs joins them.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from pathlib import Path

from ontologies.checks.closed_world.concepts import Namer, clause, edge, rule
from ontologies.checks.solver import written
from ontologies.model import axioms as dl
from ontologies.reasoner.budget import Unsupported
from ontologies.reasoner.tableau import datatypes
from ontologies.reasoner.tableau.normal_form import desugared

_COMMON = Path(__file__).with_name("program.lp")


@dataclass(frozen=True, slots=True)
class DisjunctiveProgram:
    axioms: Sequence[dl.Axiom]
    rules: list[str]
    weakened: list[dl.Axiom]
    """The axioms that the rules say only in part, or not at all."""
    aliases: dict[str, list[str]]
    """All the names of an individual that has several, under the one that the rules use."""

    def text(self, optional: bool = False) -> str:
        """The program for clingo. With `optional`, a stable model may leave any axiom out."""
        numbers = f"axiom(0..{len(self.axioms) - 1})"
        switches = f"{{ {numbers} }}." if optional else f"{numbers}."
        return "\n".join([_COMMON.read_text(encoding="utf-8"), switches, *self.rules, ""])


def translate(axioms: Sequence[dl.Axiom], closed: frozenset[str]) -> DisjunctiveProgram:
    """`closed` has the IRIs of the roles and concepts that hold only where they are derived."""
    parts = list(dl.parts(tuple(axioms)))
    translator = _Translator(parts, closed)
    rules, weakened = list(translator.domain(parts, closed)), []
    for number, axiom in enumerate(axioms):
        before = translator.namer.losses
        said = [r for part in desugared(axiom) for r in translator.rules(part, f"axiom({number})")]
        rules += ("", f"% {' '.join(str(axiom).split())}", *said, *translator.namer.rules)
        translator.namer.rules.clear()
        if translator.namer.losses > before:
            weakened.append(axiom)
    aliases = defaultdict(list)
    for alias, name in translator.names.items():
        aliases[name].append(alias)
    return DisjunctiveProgram(axioms, rules, weakened, dict(aliases))


class _Translator:
    def __init__(self, parts: list[object], closed: frozenset[str]) -> None:
        self.names = _merged(parts)
        self._literals = _constants(part for part in parts if isinstance(part, dl.Literal))
        self.namer = Namer(closed, self._individual, self._literals)

    def domain(self, parts: list[object], closed: frozenset[str]) -> Iterator[str]:
        yield from (f"top({written(name)})." for name in sorted(set(self.names.values())))
        yield from (f"literal({constant})." for constant in sorted(set(self._literals.values())))
        classes = {part.iri for part in parts if isinstance(part, dl.Named)}
        for name in sorted(classes - {dl.TOP.iri, dl.BOTTOM.iri}):
            yield f"named({written(name)})."
            if name in closed:
                yield f"closed({written(name)})."

    def rules(self, axiom: dl.Axiom, on: str) -> Iterator[str]:
        match axiom:
            case dl.SubClass(sub, sup):
                yield from self._included([sub], sup, on)
            case dl.Equivalent(one, other):
                yield from self._included([one], other, on, defining=True)
                yield from self._included([other], one, on, defining=True)
            case dl.Disjoint(concepts):
                for pair in combinations(concepts, 2):
                    yield from self._included(pair, dl.BOTTOM, on)
            case dl.Instance() | dl.Related() | dl.Different() | dl.Same():
                yield from self._asserted(axiom, on)
            case _:
                yield from self._about_roles(axiom, on)

    def _included(
        self, left: Iterable[dl.Concept], right: dl.Concept, *also: str, defining: bool = False
    ) -> Iterator[str]:
        if isinstance(right, dl.And):
            for operand in right.operands:
                yield from self._included(left, operand, *also, defining=defining)
        elif names := self.namer.sides(left, [right], defining, "top"):
            yield from clause(*names, *also)

    def _asserted(self, axiom: dl.Axiom, on: str) -> Iterator[str]:
        match axiom:
            case dl.Instance(individual, concept):
                yield from self._included([], concept, on, f"X = {self._individual(individual)}")
            case dl.Related(subject, role, object):
                yield rule([edge(role, self._individual(subject), self._individual(object))], [on])
            case dl.Different(individuals):
                if len(set(map(self._individual, individuals))) < len(individuals):
                    yield rule([], [on])

    def _about_roles(self, axiom: dl.Axiom, on: str) -> Iterator[str]:
        match axiom:
            case dl.SubRole(chain, sup):
                yield _composed(chain, sup, on)
            case dl.DisjointRoles(roles):
                for pair in combinations(roles, 2):
                    yield rule([], [on, *(edge(role, "X", "Y") for role in pair)])
            case dl.Characteristic(role, dl.Trait.REFLEXIVE):
                yield rule([edge(role, "X", "X")], [on, "top(X)"])
            case dl.Characteristic(role, dl.Trait.IRREFLEXIVE):
                yield rule([], [on, edge(role, "X", "X")])
            case dl.Characteristic(role, trait):
                functional = role if trait is dl.Trait.FUNCTIONAL else role.inverse
                yield from self._included([], dl.AtMost(1, functional), on)
            case _:
                self.namer.losses += 1  # a key makes individuals equal

    def _individual(self, name: str) -> str:
        return written(self.names[name])


def _composed(chain: Sequence[dl.Role], sup: dl.Role, on: str) -> str:
    variables = [f"X{n}" for n in range(len(chain) + 1)]
    links = (edge(role, *ends) for role, ends in zip(chain, pairwise(variables), strict=True))
    return rule([edge(sup, variables[0], variables[-1])], [on, *links])


def _merged(parts: Iterable[object]) -> dict[str, str]:
    """Each individual, and the first of the names that owl:sameAs gives it."""
    groups: dict[str, set[str]] = {}
    for part in parts:
        match part:
            case dl.Same(one, other):
                joined = groups.get(one, {one}) | groups.get(other, {other})
                groups |= dict.fromkeys(joined, joined)
            case dl.Instance(name):
                groups.setdefault(name, {name})
            case dl.Related(one, _, other):
                groups |= {name: {name} for name in (one, other) if name not in groups}
            case dl.OneOf(names) | dl.Different(names):
                groups |= {name: {name} for name in names if name not in groups}
    return {name: min(group) for name, group in groups.items()}


def _constants(literals: Iterable[dl.Literal]) -> dict[dl.Literal, str]:
    """Spellings of one value, such as 1 and 01, share a constant."""
    by_value: dict[Hashable, str] = {}
    constants = {}
    for literal in dict.fromkeys(literals):
        try:
            value: Hashable = datatypes.point(literal)
        except Unsupported:
            value = literal
        spelt = ("value", literal.text, literal.language or dl.short(literal.datatype))
        constants[literal] = by_value.setdefault(value, written(spelt))
    return constants
