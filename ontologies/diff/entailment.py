"""Entailment between Horn rules: assume a rule's body, and see whether its head is derived."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ontologies.model import Atom, Comparison, Operand, Operator, Rule, Term, Value, Variable

_MOST_STEPS = 100_000
_ORDERS = {Operator.LESS, Operator.LESS_OR_EQUAL, Operator.GREATER, Operator.GREATER_OR_EQUAL}
_CONVERSE = {
    Operator.LESS: Operator.GREATER,
    Operator.LESS_OR_EQUAL: Operator.GREATER_OR_EQUAL,
    Operator.EQUAL: Operator.EQUAL,
    Operator.NOT_EQUAL: Operator.NOT_EQUAL,
}
_CONVERSE |= {converse: order for order, converse in _CONVERSE.items()}

_Binding = dict[Variable, Operand]


class HornProgram:
    """A set of Horn rules, indexed for forward chaining."""

    def __init__(self, rules: Iterable[Rule]) -> None:
        self._facts: dict[Term, list[Atom]] = defaultdict(list)
        self._facts_about: dict[Operand, list[Atom]] = defaultdict(list)
        self._triggered_by: dict[Term, list[tuple[Atom, Rule]]] = defaultdict(list)
        self._concluded: set[Term] = set()
        for rule in rules:
            if rule.body:
                self._concluded.add(rule.head.term)
            else:
                self._facts[rule.head.term].append(rule.head)
                for arg in rule.head.args:
                    self._facts_about[arg].append(rule.head)
            for premise in rule.body:
                if isinstance(premise, Atom):
                    self._triggered_by[premise.term].append((premise, rule))

    def entails(self, rule: Rule) -> bool:
        """Whether a rule follows. A very long search or hard arithmetic may wrongly give False."""
        if rule.head.term not in self._concluded:
            facts = self._facts_about.get(rule.head.args[0], ()) if rule.head.args else ()
            return rule.head in (*rule.body, *facts)
        given = [premise for premise in rule.body if isinstance(premise, Comparison)]
        agenda = [premise for premise in rule.body if isinstance(premise, Atom)]
        constants = dict.fromkeys(arg for atom in (rule.head, *agenda) for arg in atom.args)
        agenda += (fact for arg in constants for fact in self._facts_about.get(arg, ()))
        search = _Search(given, self._facts)
        for atom in agenda:
            if atom == rule.head:
                return True
            if search.learn(atom):
                for premise, other in self._triggered_by.get(atom.term, ()):
                    agenda += search.consequences(other, premise, atom)
        return False

    def reachable(self, terms: Iterable[Term]) -> set[Term]:
        """The terms that can have instances, if claims use only `terms`."""
        found = {*terms, *self._facts}
        agenda = list(found)
        for term in agenda:
            for _, rule in self._triggered_by.get(term, ()):
                if rule.head.term not in found and can_fire(rule, found):
                    found.add(rule.head.term)
                    agenda.append(rule.head.term)
        return found


def can_fire(rule: Rule, reachable: set[Term]) -> bool:
    return all(premise.term in reachable for premise in rule.body if isinstance(premise, Atom))


class _Search:
    """The supposed rule's variables act as constants about which only `given` is known."""

    def __init__(self, given: list[Comparison], facts: dict[Term, list[Atom]]) -> None:
        self._given = given + [
            Comparison(c.right, _CONVERSE[c.operator], c.left)
            for c in given
            if c.operator in _CONVERSE
        ]
        self._facts = facts
        self._known: dict[Term, dict[Atom, None]] = defaultdict(dict)
        self._steps = 0

    def learn(self, atom: Atom) -> bool:
        is_new = atom not in self._known[atom.term]
        self._known[atom.term][atom] = None
        return is_new

    def consequences(self, rule: Rule, premise: Atom, atom: Atom) -> Iterator[Atom]:
        bindings = list(self._matches(premise, [atom], {}))
        for other in rule.body:
            if isinstance(other, Atom) and other is not premise:
                known = [*self._known[other.term], *self._facts.get(other.term, ())]
                bindings = [more for old in bindings for more in self._matches(other, known, old)]
        tests = [test for test in rule.body if isinstance(test, Comparison)]
        for binding in bindings:
            if all(self._holds(test.operator, *_bound(test.args, binding)) for test in tests):
                yield Atom(rule.head.term, _bound(rule.head.args, binding))

    def _matches(self, pattern: Atom, atoms: list[Atom], binding: _Binding) -> Iterator[_Binding]:
        self._steps += len(atoms)
        for atom in atoms if self._steps < _MOST_STEPS else ():
            more = dict(binding)
            if len(atom.args) == len(pattern.args) and all(
                (more.setdefault(arg, value) if isinstance(arg, Variable) else arg) == value
                for arg, value in zip(pattern.args, atom.args, strict=True)
            ):
                yield more

    def _holds(self, relation: Operator, left: Operand, right: Operand) -> bool:
        if relation in _CONVERSE and isinstance(left, Value) and isinstance(right, Variable):
            left, relation, right = right, _CONVERSE[relation], left
        if Comparison(left, relation, right) in self._given or _is_true(left, relation, right):
            return True
        # ?x > 5 gives ?x >= 5 and ?x > 3.
        return relation in _ORDERS and any(
            known.left == left
            and known.operator[0] == relation[0]
            and (
                known.operator == relation[0]
                if known.right == right
                else _is_true(known.right, relation, right)
            )
            for known in self._given
        )


def _is_true(left: Operand, relation: Operator, right: Operand) -> bool:
    if relation is Operator.EQUAL:
        return left == right
    return (
        isinstance(left, Value) and isinstance(right, Value) and bool(relation.decide(left, right))
    )


def _bound(args: tuple[Operand, ...], binding: _Binding) -> tuple[Operand, ...]:
    return tuple(binding.get(arg, arg) if isinstance(arg, Variable) else arg for arg in args)
