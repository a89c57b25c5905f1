"""Pass: fold the one-atom rules into each predicate's set of stored claims.

Is-a, argument types, inverses and sub-properties only pass arguments on. So

    Person(?x) :- Student(?x).          Person(?y) :- member(?x, ?y).
    Student(?x) :- Person(?x), takes(?x, ?c), Course(?c).
    answer(?x) :- member(<cs>, ?x), Person(?x), Student(?x).

becomes, with stored_Person reading Person, Student and the second argument of member,

    Student(?x) :- stored_Student(?x).
    Student(?x) :- stored_Person(?x), stored_takes(?x, ?c), stored_Course(?c).
    answer(?x) :- stored_member(<cs>, ?x), Student(?x).

A predicate inherits the other rules of those below it, except a rule whose body already implies
it: the rule for Student finds no new Person. A literal that another implies is dropped too. Most
recursion in an ontology disappears this way.

A head may have constants too, so SPARQL's rule for each category, `type(?x, <Dean>) :- Dean(?x)`,
ends as one reading of all their claims.
"""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple, TypeVar

from kb.compiler.checkpoints import checkpoint
from kb.compiler.program import (
    Clause,
    Columns,
    Feed,
    Predicate,
    Program,
    SignedAtom,
    Stored,
    Subgoal,
    numbered_variables,
    program_from,
    stored_clause,
    variables_in,
)
from ontologies.common.problems import ShoehornError
from ontologies.model import Value

_MOST_PARTS = 200_000  # rules that shuffle the arguments of a wide relation have n! outcomes

T = TypeVar("T")


class Inclusion(NamedTuple):
    """A predicate that another includes, with the argument that goes to each of its positions."""

    predicate: Predicate | Stored
    columns: Columns


def fold(program: Program) -> Program:
    return program_from(program.goal, _Folding(program).definition)


class _Folding:
    def __init__(self, program: Program) -> None:
        self._includes: dict[Predicate | Stored, list[Inclusion]] = defaultdict(list)
        self._rules: dict[Predicate | Stored, list[Clause]] = defaultdict(list)
        for clause in program.clauses:
            if clause.predicate != program.goal and (part := _included_by(clause)):
                self._includes[clause.predicate].append(part)
            else:
                self._rules[clause.predicate].append(clause)
        self._parts: dict[Predicate | Stored, dict[Predicate | Stored, list[Columns]]] = {}
        self._inherited: dict[Predicate, list[Clause]] = {}

    def definition(self, predicate: Predicate) -> list[Clause]:
        if predicate.is_computed:
            return self._rules[predicate]
        rules = [
            replace(rule, body=tuple(map(self._resolved, self._without_implied(rule.body))))
            for rule in self._inherited_rules(predicate)
        ]
        feeds = self._feeds(predicate)
        return [stored_clause(predicate, feeds), *rules] if feeds else rules

    def _resolved(self, subgoal: Subgoal) -> Subgoal:
        if not isinstance(subgoal, SignedAtom) or isinstance(subgoal.predicate, Stored):
            return subgoal
        predicate, columns = self._representative(subgoal.predicate)
        args = _pick(subgoal.args, columns)
        if self._inherited_rules(predicate):
            return SignedAtom(predicate, args, subgoal.negated)
        return SignedAtom(Stored(predicate, self._feeds(predicate)), args, subgoal.negated)

    def _parts_of(self, whole: Predicate | Stored) -> dict[Predicate | Stored, list[Columns]]:
        """All that `whole` includes through any chain of one-atom rules, itself among them."""
        checkpoint()
        if whole not in self._parts:
            arity = (whole.name if isinstance(whole, Stored) else whole).arity
            found = [Inclusion(whole, tuple(range(arity)))]
            seen = set(found)
            parts = defaultdict(list)
            for predicate, columns in found:
                parts[predicate].append(columns)
                for below in self._includes.get(predicate, ()):
                    if (
                        part := Inclusion(below.predicate, _pick(below.columns, columns))
                    ) not in seen:
                        seen.add(part)
                        found.append(part)
                if len(found) > _MOST_PARTS:
                    raise ShoehornError(f"the rules for {whole} reorder arguments in too many ways")
            self._parts[whole] = dict(parts)
        return self._parts[whole]

    def _feeds(self, whole: Predicate) -> tuple[Feed, ...]:
        return tuple(
            Feed(feed.source, _pick(feed.columns, columns))
            for part, ways in self._parts_of(whole).items()
            if isinstance(part, Stored)
            for columns in ways
            for feed in part.feeds
        )

    def _inherited_rules(self, whole: Predicate) -> list[Clause]:
        """The rules of `whole` and of all it includes, less those whose body implies their head.

        The implying premise has a shorter proof than the conclusion. It is a stored claim, or
        comes from a rule that `whole` inherits or drops in turn.
        """
        if whole not in self._inherited:
            rules = []
            for part, ways in self._parts_of(whole).items():
                for rule in self._rules.get(part, ()):
                    for columns in ways:
                        head = SignedAtom(whole, _pick(rule.args, columns))
                        if not any(self._implies(premise, head) for premise in rule.body):
                            rules.append(self._inherit(whole, rule, columns))
            self._inherited[whole] = rules
        return self._inherited[whole]

    def _inherit(self, whole: Predicate, rule: Clause, columns: Columns) -> Clause:
        """`rule` as a rule for `whole`.

        A recursive one is called, so its recursion is not copied. So is one that computes.
        """
        is_called = rule.predicate in rule.callees or rule.predicate.is_computed
        if is_called and self._representative(rule.predicate)[0] != whole:
            args = numbered_variables(rule.predicate.arity)
            return Clause(
                whole, _pick(args, columns), (SignedAtom(rule.predicate, args),), rule.origin
            )
        return replace(rule, predicate=whole, args=_pick(rule.args, columns))

    def _representative(self, predicate: Predicate) -> tuple[Predicate, Columns]:
        """The predicate that stands for its equivalents and inverses, and the argument order."""
        unmoved = tuple(range(predicate.arity))
        equivalents = [
            (other, ways[0])
            for other in self._parts_of(predicate)
            if isinstance(other, Predicate) and other in self._rules
            if other.arity == predicate.arity
            if (ways := self._ways_back(predicate, other))
        ]
        return min(equivalents, default=(predicate, unmoved))

    def _ways_back(self, whole: Predicate, part: Predicate) -> list[Columns]:
        """The ways in which `part` includes `whole` again with no argument lost or moved."""
        unmoved = tuple(range(whole.arity))
        return [
            back
            for back in self._parts_of(part).get(whole, ())
            if any(_pick(back, down) == unmoved for down in self._parts_of(whole)[part])
        ]

    def _without_implied(self, body: tuple[Subgoal, ...]) -> list[Subgoal]:
        kept = list(dict.fromkeys(body))
        for subgoal in tuple(kept):
            if any(self._implies(other, subgoal) for other in kept if other != subgoal):
                kept.remove(subgoal)
        return kept

    def _implies(self, premise: Subgoal, conclusion: Subgoal) -> bool:
        if not isinstance(premise, SignedAtom) or not isinstance(conclusion, SignedAtom):
            return False
        if premise.negated or conclusion.negated:
            return False
        ways = self._parts_of(conclusion.predicate).get(premise.predicate, ())
        return any(_pick(premise.args, columns) == conclusion.args for columns in ways)


def _included_by(clause: Clause) -> Inclusion | None:
    """What a clause includes in its head, if it only passes on arguments and adds constants."""
    if clause.predicate.is_computed:
        return None
    match clause.body:
        case [SignedAtom(predicate, args, False)] if len(variables_in(args)) == len(args):
            columns = (arg if isinstance(arg, Value) else args.index(arg) for arg in clause.args)
            return Inclusion(predicate, tuple(columns))
    return None


def _pick(items: tuple[T, ...], columns: Columns) -> tuple[T | Value, ...]:
    return tuple([items[column] if isinstance(column, int) else column for column in columns])
