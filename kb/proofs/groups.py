"""The steps of a proof that aggregate: a group's result, and the values behind it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.proofs.model import Bindings, NearMiss, Proof, bind, substitute
from kb.query import Query, Sorting
from kb.query.model import limited_variables
from ontologies.model import Atom, Comparison, Operator, Premise, Rule, Term, Value, Variable
from ontologies.model.formulas import Aggregate, AggregateFunction
from ontologies.model.wording import counted, listed

_GROUP = Term("?-", "group")
_MEMBER = Term("", "member")
_MEMBERS_SHOWN = 10
_INNER_MEMBERS_SHOWN = 2  # of an aggregate that another runs over
_ADDING = (AggregateFunction.SUM, AggregateFunction.AVG)
_PICKING = (AggregateFunction.MIN, AggregateFunction.MAX)

Prove = Callable[[tuple[Premise, ...]], tuple[Proof, ...]]


def aggregates_of(rule: Rule) -> list[Aggregate]:
    return [arg for arg in rule.head.args if isinstance(arg, Aggregate)]


class Groups:
    """Explains the conclusions of a query's aggregating rules. The engine computes them."""

    def __init__(
        self, snapshot: Snapshot, perspective: Perspective, own: tuple[Rule, ...], prove: Prove
    ) -> None:
        self._snapshot = snapshot
        self._perspective = perspective
        self._own = own
        self._prove = prove
        self._most = _MEMBERS_SHOWN

    def conclusions(self, head: Atom, pattern: Sequence[object]) -> Iterator[Proof]:
        """What the rules with this head conclude that agrees with the values in `pattern`."""
        for rule in self._own:
            if rule.head == head:
                yield from (Proof(atom, rule) for atom in self._concluded(rule, pattern))

    def with_members(self, step: Proof) -> Proof:
        """An aggregating step, with a proof for each of its group's first few members."""
        assert step.rule
        aggregates = aggregates_of(step.rule)
        found = bind({}, step.rule.head.args, step.conclusion.args) or {}
        group = {v: value for v, value in found.items() if not isinstance(v, Aggregate)}
        body = tuple(substitute(premise, group) for premise in step.rule.body)
        over = tuple(dict.fromkeys(each.over for each in aggregates))
        columns = [variable for variable in over if variable not in group]
        if any(each.function in _ADDING for each in aggregates):
            columns += sorted(limited_variables(body).difference(columns))
        members = Query(body, self._own, tuple(columns))
        total = self._snapshot.count(members, self._perspective)
        extremes = [(each.over, found[each]) for each in aggregates if each.function in _PICKING]
        most, self._most = self._most, _INNER_MEMBERS_SHOWN
        try:
            shown = [
                self._member(body, over, group | row, found)
                for row in self._first(members, extremes, most)
            ]
        finally:
            self._most = most
        where = listed(f"{variable} = {value}" for variable, value in group.items())
        remark = f"{listed(aggregates)} over the {counted(total, 'member')} of the group"
        remark += f" {where}" * bool(where)
        remark += f"; only {len(shown)} are shown" * (len(shown) < total)
        return replace(step, premises=tuple(shown), remark=remark)

    def near_misses(self, goal: Atom) -> Iterator[NearMiss]:
        """The rules that have the goal's group, but another result for it."""
        for rule in self._own:
            head = rule.head
            if aggregates_of(rule) and (head.term, len(head.args)) == (goal.term, len(goal.args)):
                pairs = list(zip(head.args, goal.args, strict=True))
                group = [None if isinstance(arg, Aggregate) else given for arg, given in pairs]
                for atom in self._concluded(rule, group, limit=1):
                    lacking = tuple(
                        Comparison(arg, Operator.EQUAL, given)
                        for (arg, given), found in zip(pairs, atom.args, strict=True)
                        if isinstance(given, Value) and given != found
                    )
                    if lacking:
                        yield NearMiss(goal, rule, (atom,), lacking)

    def _concluded(
        self, rule: Rule, pattern: Sequence[object], limit: int | None = None
    ) -> list[Atom]:
        args = (x if isinstance(x, Value) else Variable(f"x{n}") for n, x in enumerate(pattern))
        goal = Atom(_GROUP, tuple(args))
        alone = replace(rule, head=replace(rule.head, term=_GROUP))
        query = Query((goal,), (*self._own, alone), limit=limit)
        wanted = replace(goal, term=rule.head.term)
        return [substitute(wanted, row) for row in self._rows(query)]

    def _first(
        self, members: Query, extremes: Sequence[tuple[Variable, Value]], most: int
    ) -> list[dict[Variable, Value]]:
        """The members to show: those that hold a minimum or a maximum, then others in order."""
        rows = []
        for variable, value in extremes:
            if variable in members.columns:
                holding = (*members.goal, Comparison(variable, Operator.EQUAL, value))
                rows += self._rows(replace(members, goal=holding, limit=1))
        in_order = replace(members, order=tuple(map(Sorting, members.columns)), limit=most)
        rows += self._rows(in_order)
        return [row for n, row in enumerate(rows) if row not in rows[:n]][:most]

    def _member(
        self, body: Sequence[Premise], over: Sequence[Variable], row: Bindings, results: Bindings
    ) -> Proof:
        ignoring = [
            each
            for each, result in results.items()
            if isinstance(each, Aggregate) and each.function is not AggregateFunction.COUNT
            if row[each.over].kind is not result.kind
        ]
        return Proof(
            Atom(_MEMBER, tuple(row[variable] for variable in over)),
            premises=self._prove(tuple(substitute(premise, row) for premise in body)),
            remark=f"left out of {listed(ignoring)}, being of another kind" * bool(ignoring),
        )

    def _rows(self, query: Query) -> list[dict[Variable, Value]]:
        rows = self._snapshot.fetch(query, self._perspective)
        return [dict(zip(query.columns, row, strict=True)) for row in rows]
