"""Giving each complex concept a name, and the rules that tie the name to its meaning."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from ontologies.checks.solver import written
from ontologies.model import axioms as dl
from ontologies.reasoner.budget import Unsupported
from ontologies.reasoner.tableau import datatypes

_LARGEST_COUNT = 2**31 - 2


class Polarity(NamedTuple):
    """The side of an inclusion on which a concept stands."""

    implied: bool
    """On the right, so that its name must imply it. On the left, it must imply its name."""
    defining: bool = False
    """In an equivalence, where a closed quantifier is a test on both sides."""

    @property
    def opposite(self) -> "Polarity":
        return Polarity(not self.implied, self.defining)


def clause(left: Iterable[str], right: Iterable[str], *also: str, domain: str = "top") -> list[str]:
    r"""Whatever is in all of `left` is in one of `right`: the rule, and its contrapositive.

    >>> print(*clause(["a", "b"], ["c"]), sep="\n")
    is(X,c) :- top(X), is(X,a), is(X,b).
    is(X,neg(a)) | is(X,neg(b)) :- top(X), is(X,neg(c)).
    """
    return _both_ways([("X", c) for c in left], [("X", c) for c in right], [*also, f"{domain}(X)"])


def rule(head: Iterable[str], body: Iterable[str]) -> str:
    return f"{' | '.join(head)} :- {', '.join(body)}.".lstrip()


def outside(iri: str) -> str:
    """The name for all that is not derived to be in a closed concept."""
    return f"outside({written(iri)})"


def edge(role: dl.Role, start: str, end: str) -> str:
    start, end = (end, start) if role.inverted else (start, end)
    return f"rel({start},{written(role.iri)},{end})"


class Namer:
    """Gives complex concepts names, and collects the rules that define those names."""

    def __init__(
        self,
        closed: frozenset[str],
        individual: Callable[[str], str],
        literals: Mapping[dl.Literal, str],
    ) -> None:
        self.rules: list[str] = []
        self.losses = 0
        """How often a concept could not be given all of its meaning."""
        self._closed, self._individual, self._literals = closed, individual, literals
        self._names: dict[tuple[dl.Concept, Polarity, str], tuple[str, bool]] = {}

    def sides(
        self, left: Iterable[dl.Concept], right: Iterable[dl.Concept], defining: bool, domain: str
    ) -> tuple[list[str], list[str]] | None:
        """The names for one clause, with negated concepts moved across. None if it always holds."""
        names: tuple[list[str], list[str]] = [], []
        pending = [*((c, False) for c in left), *((c, True) for c in right)]
        for concept, implied in pending:
            match concept:
                case dl.Not(dl.Named(iri)) if iri in self._closed and not implied:
                    names[False].append(outside(iri))  # in the head, it could be merely assumed
                case dl.Not(operand):
                    pending.append((operand, not implied))
                case dl.And(operands) | dl.Or(operands) if isinstance(concept, dl.Or) == implied:
                    pending += ((operand, implied) for operand in operands)
                case dl.TOP | dl.BOTTOM:
                    if (concept == dl.TOP) == implied:
                        return None
                case _:
                    names[implied].append(self.name(concept, Polarity(implied, defining), domain))
        return names

    def name(self, concept: dl.Concept, side: Polarity, domain: str = "top") -> str:
        if isinstance(concept, dl.Named) and concept not in (dl.TOP, dl.BOTTOM):
            return written(concept.iri)
        key = concept, side, domain
        if key in self._names:
            self.losses += self._names[key][1]
        else:
            name, before = f"c({len(self._names)})", self.losses
            self._names[key] = name, False
            defining = list(self._define(name, concept, side, domain))
            self.rules += (f"% {name}: {' '.join(str(concept).split())}", *defining)
            self._names[key] = name, self.losses > before
        return self._names[key][0]

    def _define(self, name: str, concept: dl.Concept, side: Polarity, domain: str) -> Iterator[str]:
        match concept:
            case dl.OneOf(individuals):
                yield from _listing(name, map(self._individual, individuals), domain)
            case dl.Values(literals):
                yield from _listing(name, (self._literals[each] for each in literals), domain)
            case dl.Datatype():
                yield from self._datatype(name, concept)
            case dl.HasSelf(role):
                loop = edge(role, "X", "X")
                yield (
                    rule([loop], [f"is(X,{name})"]) if side.implied else f"is(X,{name}) :- {loop}."
                )
            case dl.All() | dl.AtLeast() | dl.AtMost():
                yield from self._quantified(name, concept, side)
            case _:
                yield from self._boolean(name, concept, side, domain)

    def _boolean(
        self, name: str, concept: dl.Concept, side: Polarity, domain: str
    ) -> Iterator[str]:
        splits = isinstance(concept, dl.And if side.implied else dl.Or)
        for part in (
            concept.operands if splits and isinstance(concept, dl.And | dl.Or) else [concept]
        ):
            left, right = ([], [part]) if side.implied else ([part], [])
            if names := self.sides(left, right, side.defining, domain):
                names[not side.implied].append(name)
                yield from clause(*names, domain=domain)

    def _datatype(self, name: str, datatype: dl.Datatype) -> Iterator[str]:
        for literal, constant in self._literals.items():
            try:
                value = frozenset({datatypes.point(literal)})
                ranges = frozenset({(value, True), (datatypes.data_range(datatype), True)})
                inside = datatypes.members(ranges, 1)
            except Unsupported:
                self.losses += 1
            else:
                yield f"is({constant},{name if inside else _neg(name)})."

    def _quantified(
        self, name: str, concept: dl.All | dl.AtLeast | dl.AtMost, side: Polarity
    ) -> Iterator[str]:
        role, filler = concept.role, concept.filler
        domain = "literal" if role.data else "top"
        # ∀R.C says that there is no R outside C, and ≤n that there are not n + 1.
        count = 1 if isinstance(concept, dl.All) else concept.count + isinstance(concept, dl.AtMost)
        forbids = not isinstance(concept, dl.AtLeast)
        counted = ([], [filler]) if isinstance(concept, dl.All) else ([filler], [])
        witnessed = forbids != side.implied  # the successors must exist, so must be known
        is_closed = role.iri in self._closed and (
            isinstance(concept, dl.All) or self._is_closed(filler)
        )

        if witnessed and (value := self._only_value(concept)):
            yield rule([edge(role, "X", value)], [f"is(X,{name})"])
            if role.iri in self._closed:
                yield rule([f"is(X,{_neg(name)})"], ["top(X)", f"not {edge(role, 'X', value)}"])
        elif is_closed and (witnessed or side.defining or count > 1 or not forbids):
            yield from self._tested(name, concept, min(count, _LARGEST_COUNT), side, domain)
        elif count == 0:
            yield f"is(X,{_neg(name) if forbids else name}) :- top(X)."
        elif witnessed or count > 1:
            self.losses += 1  # it needs Skolem functions, or equality
        elif names := self.sides(*counted, side.defining, domain):
            yield from _propagated(name, forbids, edge(role, "X", "Y"), *names)

    def _tested(
        self,
        name: str,
        concept: dl.All | dl.AtLeast | dl.AtMost,
        n: int,
        side: Polarity,
        domain: str,
    ) -> Iterator[str]:
        """The paper's r1 to r3 for [∀R.C], and r5 to r7 for [∃R.C]; likewise for numbers."""
        filler = self.name(concept.filler, Polarity(False, side.defining), domain)
        helper, successor = f"is(X,h({name}))", edge(concept.role, "X", "Y")
        found = f"{successor}, {'not ' * isinstance(concept, dl.All)}is(Y,{filler})"
        yield rule([helper], ["top(X)", found if n == 1 else f"{n} <= #count {{ Y : {found} }}"])
        present, absent = (
            (name, _neg(name)) if isinstance(concept, dl.AtLeast) else (_neg(name), name)
        )
        yield rule([f"is(X,{present})"], [helper])
        yield rule([f"is(X,{absent})"], ["top(X)", f"not {helper}"])

    def _only_value(self, concept: dl.Concept) -> str:
        """The value of an owl:hasValue, which needs no Skolem function."""
        match concept:
            case dl.AtLeast(1, _, dl.OneOf((individual,))):
                return self._individual(individual)
            case dl.AtLeast(1, _, dl.Values((literal,))):
                return self._literals[literal]
        return ""

    def _is_closed(self, concept: dl.Concept) -> bool:
        terms = (part for part in dl.parts(concept) if isinstance(part, dl.Named | dl.Role))
        return all(term.iri in self._closed or term in (dl.TOP, dl.BOTTOM) for term in terms)


def _propagated(
    name: str, forbids: bool, successor: str, left: list[str], right: list[str]
) -> Iterator[str]:
    """Grosof's rules for D ⊑ ∀R.C and ∃R.C ⊑ D, and their contrapositives."""
    body, head = [("Y", c) for c in left], [("Y", c) for c in right]
    (body if forbids else head).append(("X", name))
    yield from _both_ways(body, head, [successor])


def _both_ways(
    body: list[tuple[str, str]], head: list[tuple[str, str]], conditions: list[str]
) -> list[str]:
    """A rule over pairs of a variable and a concept, and its contrapositive."""

    def atoms(pairs: list[tuple[str, str]], form: Callable[[str], str] = str) -> list[str]:
        return [f"is({variable},{form(concept)})" for variable, concept in pairs]

    return [
        rule(atoms(head), [*conditions, *atoms(body)]),
        rule(atoms(body, _neg), [*conditions, *atoms(head, _neg)]),
    ]


def _listing(name: str, members: Iterable[str], domain: str) -> Iterator[str]:
    yield from (f"listed({name},{member})." for member in members)
    yield f"is(X,{name}) :- listed({name},X)."
    yield f"is(X,{_neg(name)}) :- {domain}(X), not listed({name},X)."


def _neg(name: str) -> str:
    return f"neg({name})"
