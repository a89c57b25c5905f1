"""A second oracle: clingo tries every small interpretation, straight from the semantics."""

from collections.abc import Iterator
from itertools import combinations

import clingo

from ontologies.model import axioms as dl

_FRAME = """
{{ element(1..{size}) }}. :- not element(1). :- element(X), X > 1, not element(X - 1).
{{ in(C, X) }} :- class(C), element(X).
{{ edge(R, X, Y) }} :- role(R), element(X), element(Y).
edge(inverse(R), Y, X) :- edge(R, X, Y), role(R).
1 {{ is(I, X) : element(X) }} 1 :- individual(I).
lacks(A, B) :- class(A), class(B), in(A, X), not in(B, X).
inhabited(A) :- class(A), in(A, _).
#show lacks/2. #show inhabited/1.
"""


def refuted(theory: dl.Theory, size: int) -> tuple[set[str], set[tuple[str, str]]] | None:
    """The classes that some model of at most `size` elements inhabits, and the subsumptions
    that one refutes. None if there is no such model. Data properties are not supported."""
    control = clingo.Control(["--enum-mode=brave", "--warn=none", "0"])
    control.add(_FRAME.format(size=size) + "\n".join(_Encoder().program(theory)))
    control.ground()
    found = None
    with control.solve(yield_=True) as models:
        for model in models:
            found = [[arg.string for arg in atom.arguments] for atom in model.symbols(shown=True)]
    if found is None:
        return None
    return {a[0] for a in found if len(a) == 1}, {(a[0], a[1]) for a in found if len(a) == 2}


def _edge(role: dl.Role, start: str = "X", end: str = "Y") -> str:
    name = f'inverse("{role.iri}")' if role.inverted else f'"{role.iri}"'
    return f"edge({name}, {start}, {end})"


class _Encoder:
    def __init__(self) -> None:
        self._rules: list[str] = []
        self._numbers: dict[dl.Concept, int] = {}

    def program(self, theory: dl.Theory) -> Iterator[str]:
        yield from (f'class("{name}").' for name in theory.classes)
        yield from (f'role("{p.iri}").' for p in dl.parts(theory.axioms) if isinstance(p, dl.Role))
        for axiom in theory.axioms:
            yield from (f":- {violation}." for violation in self._violations(axiom))
        yield from self._rules

    def _in(self, concept: dl.Concept, element: str = "X") -> str:
        if concept not in self._numbers:
            self._numbers[concept] = number = len(self._numbers)
            bodies = self._conditions(concept)
            self._rules += [f"in({number}, X) :- element(X), {body}." for body in bodies]
        return f"in({self._numbers[concept]}, {element})"

    def _conditions(self, concept: dl.Concept) -> list[str]:
        match concept:
            case dl.Named(iri):
                return ["#true" if concept == dl.TOP else f'in("{iri}", X)']
            case dl.Not(operand):
                return [f"not {self._in(operand)}"]
            case dl.And(operands):
                return [", ".join(map(self._in, operands))]
            case dl.Or(operands):
                return [self._in(operand) for operand in operands]
            case dl.OneOf(individuals):
                self._rules += [f'individual("{name}").' for name in individuals]
                return [f'is("{name}", X)' for name in individuals]
            case dl.HasSelf(role):
                return [_edge(role, "X", "X")]
            case dl.All(role, filler):
                return [self._in(dl.AtMost(0, role, dl.Not(filler)))]
            case dl.AtLeast(count, role, filler) | dl.AtMost(count, role, filler):
                sign = ">=" if isinstance(concept, dl.AtLeast) else "<="
                return [f"#count {{ Y : {_edge(role)}, {self._in(filler, 'Y')} }} {sign} {count}"]
        raise TypeError(concept)

    def _violations(self, axiom: dl.Axiom) -> list[str]:
        def one(individual: str, element: str = "X") -> str:
            return self._in(dl.OneOf((individual,)), element)

        match axiom:
            case dl.SubClass(sub, sup):
                return [f"{self._in(sub)}, not {self._in(sup)}"]
            case dl.Equivalent(a, b):
                return self._violations(dl.SubClass(a, b)) + self._violations(dl.SubClass(b, a))
            case dl.Disjoint(concepts):
                return [f"{self._in(a)}, {self._in(b)}" for a, b in combinations(concepts, 2)]
            case dl.Domain(role, concept) | dl.Range(role, concept):
                end = "X" if isinstance(axiom, dl.Domain) else "Y"
                return [f"{_edge(role)}, not {self._in(concept, end)}"]
            case dl.SubRole(chain, sup):
                path = ", ".join(_edge(role, f"X{n}", f"X{n + 1}") for n, role in enumerate(chain))
                return [f"{path}, not {_edge(sup, 'X0', f'X{len(chain)}')}"]
            case dl.Characteristic(role, trait):
                return [_TRAITS[trait].format(xy=_edge(role), **_other_edges(role))]
            case dl.Instance(individual, concept):
                return [f"{one(individual)}, not {self._in(concept)}"]
            case dl.Related(subject, role, object_):
                return [f"{one(subject)}, {one(object_, 'Y')}, not {_edge(role)}"]
            case dl.Different(individuals):
                return [f"{one(a)}, {one(b)}" for a, b in combinations(individuals, 2)]
        raise TypeError(axiom)


def _other_edges(role: dl.Role) -> dict[str, str]:
    return {ends: _edge(role, *ends.upper()) for ends in ("xx", "xz", "yx", "yz")}


_TRAITS = {
    dl.Trait.FUNCTIONAL: "{xy}, {xz}, Y != Z",
    dl.Trait.TRANSITIVE: "{xy}, {yz}, not {xz}",
    dl.Trait.SYMMETRIC: "{xy}, not {yx}",
    dl.Trait.ASYMMETRIC: "{xy}, {yx}",
    dl.Trait.REFLEXIVE: "element(X), not {xx}",
    dl.Trait.IRREFLEXIVE: "{xx}",
}
