"""Rules: Horn clauses over terms. Each prints as a query would spell it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from operator import eq, ge, gt, le, lt

from ontologies.model.terms import Term
from ontologies.model.values import TIMES, Value, precedes


@dataclass(frozen=True, slots=True, order=True)
class Variable:
    """A name that starts with "_" stands for one that the author left without a name."""

    name: str

    @property
    def anonymous(self) -> bool:
        return self.name.startswith("_")

    @property
    def inputs(self) -> tuple["Variable", ...]:
        """The variables that decide its value: itself, unless it is a formula."""
        return (self,)

    def __str__(self) -> str:
        return f"?{self.name}"


Operand = Variable | Value


@dataclass(frozen=True, slots=True)
class Atom:
    term: Term
    args: tuple[Operand, ...]

    def __str__(self) -> str:
        return f"{self.term}({', '.join(map(str, self.args))})"


@dataclass(frozen=True, slots=True)
class Negation:
    """Holds where the atom cannot be derived. Ontologies have none; queries may."""

    atom: Atom

    @property
    def args(self) -> tuple[Operand, ...]:
        return self.atom.args

    def __str__(self) -> str:
        return f"not {self.atom}"


class Operator(StrEnum):
    """Values of different kinds are unequal, and neither is less than the other.

    Dates and intervals are stretches of time. One is less than another if it is over before the
    other starts, and at most the other if it starts before the other is over.
    """

    EQUAL = "="
    NOT_EQUAL = "!="
    """On moments and quantities, a query's `=` is read as OVERLAPS, and its `!=` as OUTSIDE."""
    LESS = "<"
    LESS_OR_EQUAL = "<="
    GREATER = ">"
    GREATER_OR_EQUAL = ">="
    OVERLAPS = "overlaps"
    """Two dates or intervals have some time in common. Other values overlap if they are equal."""
    OUTSIDE = "outside"
    """The opposite of OVERLAPS."""
    CONTAINS = "contains"
    """The left text or key has the right text in it, in any case."""
    MATCHES = "matches"
    """The left text has the right text's words in it, by full-text search."""

    def decide(self, left: Value, right: Value) -> bool | None:
        """None for text search, which is the database's."""
        if self in (Operator.CONTAINS, Operator.MATCHES):
            return None
        if self in (Operator.EQUAL, Operator.NOT_EQUAL):
            return (left == right) == (self is Operator.EQUAL)
        if self is Operator.OUTSIDE:
            return not Operator.OVERLAPS.decide(left, right)
        if left.kind in TIMES and right.kind in TIMES:
            return bool(_ORDERINGS[self](precedes(right, left), precedes(left, right)))
        return left.kind is right.kind and _ORDERINGS[self](left.rank, right.rank)


_ORDERINGS = {"<": lt, "<=": le, ">": gt, ">=": ge, "overlaps": eq}


@dataclass(frozen=True, slots=True)
class Comparison:
    left: Operand
    operator: Operator
    right: Operand

    @property
    def args(self) -> tuple[Operand, ...]:
        return (self.left, self.right)

    def __str__(self) -> str:
        return f"{self.left} {self.operator} {self.right}"


Premise = Atom | Negation | Comparison


class RuleKind(StrEnum):
    CONSTANT = "constant"
    """What an ontology states of its own individuals. Like a claim, it needs no inference."""
    IS_A = "is-a"
    """Between two named categories or two named relations: what `taxonomy` inference adds."""
    ARGUMENT_TYPE = "argument type"
    INFERENCE = "inference"
    MAPPING = "mapping"
    QUERY = "query"
    IDENTITY = "identity"
    """A step of a proof that shows, or uses, that two keys name one thing."""


@dataclass(frozen=True, slots=True)
class Origin:
    """Who wrote a rule. For a mapping's rule, `ontology` names the mapping."""

    kind: RuleKind
    ontology: str = ""
    version: str = ""
    description: str = ""
    line: int | None = None


@dataclass(frozen=True, slots=True)
class Rule:
    """`head` holds wherever all of `body` does. With no body, it is a fact."""

    head: Atom
    body: tuple[Premise, ...]
    origin: Origin = field(compare=False)

    def __str__(self) -> str:
        body = ", ".join(map(str, self.body))
        return f"{self.head} :- {body}." if body else f"{self.head}."

    def renamed(self, rename: Callable[[Term], Term]) -> "Rule":
        """The same rule, with `rename` applied to the term of each atom."""
        body = (Atom(rename(p.term), p.args) if isinstance(p, Atom) else p for p in self.body)
        return Rule(Atom(rename(self.head.term), self.head.args), tuple(body), self.origin)


def atoms_of(rule: Rule) -> Iterator[Atom]:
    return (atom for atom in (rule.head, *rule.body) if isinstance(atom, Atom))


def variables_of(premises: Iterable[Premise]) -> tuple[Variable, ...]:
    """In order of first appearance."""
    args = (arg for premise in premises for arg in premise.args)
    return tuple(dict.fromkeys(v for arg in args if isinstance(arg, Variable) for v in arg.inputs))


def is_transitivity(head: Sequence[Operand], premises: Sequence[Sequence[Operand]]) -> bool:
    """Whether a rule about one predicate, with these arguments, joins two steps into one."""
    match head, premises:
        case (Variable() as x, Variable() as z), (first, second):
            return any(
                {first, second} == {(x, y), (y, z)}
                for y in first
                if isinstance(y, Variable) and len({x, y, z}) == 3
            )
    return False
