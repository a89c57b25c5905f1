"""One clause as one SELECT.

The body becomes a pipeline: each step wraps the SELECT before it. `OFFSET 0` keeps PostgreSQL
from merging the steps, so that it follows the order and the methods that `costs` chose.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from kb.compiler.costs import DESCENT, Costs, JoinStep, adornment_of
from kb.compiler.program import Clause, Feed, Predicate, Program, SignedAtom, Stored, variables_in
from kb.sql.claims import read_claims, read_labelled_claims
from kb.sql.text import identifier, nested, select, union_all
from kb.sql.values import Constants, comparison_test, overlap_search, passing_among, word_search
from ontologies.model import Comparison, Operand, Operator, Value, Variable

_NOTHING = "SELECT WHERE false"
_MOST_VALUES = 20
_NEARLY_ONE = 1.01
_CHEAP_PROBE = 10 * DESCENT


@dataclass
class _Rows:
    """The SELECT under construction, and the SQL by which it refers to each bound variable."""

    bindings: dict[Variable, str]
    source: str = ""
    where: list[str] = field(default_factory=list)
    inner: set[Variable] = field(default_factory=set)
    """The variables that `source` supplies. The others come from the enclosing query."""
    may_repeat: bool = False


class ClauseWriter:
    def __init__(
        self,
        program: Program,
        costs: Costs,
        constants: Constants,
        tables: Mapping[Predicate, str],
        trusted: str,
        *,
        merged: bool = False,
    ) -> None:
        """`tables` names the computed predicates. Any other is written out where it is called."""
        self._program = program
        self._costs = costs
        self._constants = constants
        self._tables = tables
        self._trusted = trusted
        self._merged = merged
        self._aliases = count(1)

    def relation(
        self, predicate: Predicate, clauses: Sequence[Clause], given: Mapping[int, str] = {}
    ) -> str:
        """SQL for what the clauses derive, perhaps with repeats. `given` binds some positions."""
        facts = [clause for clause in clauses if not clause.body]
        rules = [clause for clause in clauses if clause.body]
        if not given:
            rules[1:] = (self._skipping(rules[0], rule) for rule in rules[1:])
        branches = [self.clause(rule, given) for rule in rules]
        if facts:
            names = ", ".join(f"c{n}" for n in range(max(predicate.arity, 1)))
            where = [f"c{position} = {sql}" for position, sql in given.items()]
            branches.insert(0, select(["*"], f"{self._facts(facts)} facts ({names})", where))
        if not branches:
            nulls = (f"NULL::bigint AS c{n}" for n in range(max(predicate.arity, 1)))
            return select(nulls, where=["false"])
        return union_all(branches)

    def clause(
        self,
        clause: Clause,
        given: Mapping[int, str] = {},
        delta: tuple[SignedAtom, str] | None = None,
    ) -> str:
        """The SELECT for one clause.

        `delta` is a recursive literal and the table of its new rows.
        """
        rows = self._body(clause, given, delta)
        head = (f"{sql} AS c{n}" for n, sql in enumerate(self._head(clause, rows.bindings)))
        return select(head, rows.source, rows.where)

    def _holds(self, clause: Clause, given: Mapping[int, str]) -> str:
        """A test that the clause derives a row with these values."""
        rows = self._body(clause, given)
        if rows.source:
            return f"EXISTS {nested(select([], rows.source, rows.where) + ' OFFSET 0')}"
        return " AND ".join(rows.where) or "true"

    def _body(
        self, clause: Clause, given: Mapping[int, str], delta: tuple[SignedAtom, str] | None = None
    ) -> _Rows:
        rows = _Rows({})
        for position, sql in given.items():
            arg = clause.args[position]
            if isinstance(arg, Value) or arg in rows.bindings:
                rows.where.append(f"{sql} = {self._operand(arg, rows.bindings)}")
            else:
                rows.bindings[arg] = sql
        steps = self._costs.order(clause, rows.bindings, delta and delta[0]).steps
        if not (delta or rows.bindings):
            steps = self._sieve(rows, steps)
        for n, step in enumerate(steps):
            later = variables_in(clause.args, *(s.subgoal.args for s in steps[n + 1 :]))
            if n and rows.source:
                self._fence(rows, variables_in(later, step.subgoal.args), step)
            # A recursive reference may not stand in a WITH of its own.
            if step.is_batched and not delta and rows.inner & set(step.subgoal.args):
                self._batch(rows, step)
                continue
            table = delta[1] if delta and n == 0 else None
            self._step(rows, step, later, table)
        return rows

    def _facts(self, facts: Sequence[Clause]) -> str:
        """Facts as a table.

        Many become arrays, since PostgreSQL plans each row of a VALUES list.
        """
        if len(facts) > _MOST_VALUES:
            rows = ([arg for arg in fact.args if isinstance(arg, Value)] for fact in facts)
            return f"unnest({', '.join(map(self._constants.array, zip(*rows, strict=True)))})"
        listed = ", ".join(f"({', '.join(self._head(fact, {}))})" for fact in facts)
        return f"(VALUES {listed})"

    def _skipping(self, first: Clause, rule: Clause) -> Clause:
        """`rule`, told not to derive again what pages state, if that would save it work."""
        match first.body:
            case [SignedAtom(Stored() as stated, args, False)] if args == first.args:
                if len(variables_in(args)) == len(args):
                    skipping = replace(rule, body=(*rule.body, SignedAtom(stated, rule.args, True)))
                    return min(rule, skipping, key=lambda c: self._costs.order(c, ()).promise)
        return rule

    def _fence(self, rows: _Rows, needed: Sequence[Variable], following: JoinStep) -> None:
        """Close the SELECT so far and read from it, without the variables that are done with."""
        kept = [variable for variable in needed if variable in rows.inner]
        names = {v: identifier(v.name, n) for n, v in enumerate(kept)}
        selected = ", ".join(f"{rows.bindings[v]} AS {names[v]}" for v in kept)
        rows.may_repeat |= len(kept) < len(rows.inner)
        # Repeats multiply through a join, and each is a wasted probe. A hashed test is cheaper
        # than removing them.
        joins = any(v not in rows.bindings for v in variables_in(following.subgoal.args))
        probes = following.probe and not following.is_batched
        fence = "OFFSET 0" if kept else "LIMIT 1"
        if kept and rows.may_repeat and (probes or joins):
            selected, rows.may_repeat = f"DISTINCT {selected}", False
            # Probes in the index's order find its pages in the processor's cache.
            if probes and (sought := [names[v] for v in kept if v in following.subgoal.args]):
                fence = f"ORDER BY {sought[0]} {fence}"
        alias = self._alias()
        rows.source = f"{nested(f'{select([selected], rows.source, rows.where)} {fence}')} {alias}"
        rows.where = []
        rows.inner = set(kept)
        rows.bindings.update({variable: f"{alias}.{names[variable]}" for variable in kept})

    def _step(
        self, rows: _Rows, step: JoinStep, later: Sequence[Variable], table: str | None
    ) -> None:
        subgoal = step.subgoal
        if isinstance(subgoal, SignedAtom):
            self._literal(rows, subgoal, step.probe, later, table)
        elif all(variable in rows.bindings for variable in variables_in(subgoal.args)):
            rows.where.append(
                comparison_test(subgoal, self._constants, rows.bindings, probe=step.probe)
            )
        else:
            self._search(rows, subgoal)

    def _batch(self, rows: _Rows, step: JoinStep) -> None:
        """Keep the rows that pass a comparison. They have just been fenced."""
        comparison = step.subgoal
        assert isinstance(comparison, Comparison)
        [variable] = variables_in(comparison.args)
        alias, _, column = rows.bindings[variable].partition(".")
        passing = passing_among(comparison, self._constants, f"SELECT {column} FROM {alias}")
        batch = f"WITH {alias} AS MATERIALIZED (SELECT * FROM {rows.source})"
        kept = f"SELECT * FROM {alias} WHERE {column} IN ({passing} OFFSET 0)"
        rows.source = f"{nested(f'{batch} {kept}')} {alias}"

    def _sieve(self, rows: _Rows, steps: tuple[JoinStep, ...]) -> tuple[JoinStep, ...]:
        """Start from the texts that pass, if the steps scan claims only to test one by `contains`.

        Few do, so looking up their claims again is cheaper than holding all. Gives the steps left.
        """
        match steps:
            case (
                JoinStep(SignedAtom(Stored() as stored, args, False) as scanned),
                JoinStep(Comparison(Variable() as text, Operator.CONTAINS) as test, _, True),
                *rest,
            ) if self._costs.call(stored, adornment_of(args, [text])).cost <= _CHEAP_PROBE:
                texts = _Rows({})
                self._literal(texts, scanned, False, [text], None)
                ids = select([texts.bindings[text]], texts.source, texts.where)
                alias = self._alias()
                rows.source = f"{nested(passing_among(test, self._constants, ids))} {alias}"
                rows.bindings[text] = f"{alias}.id"
                rows.inner.add(text)
                return JoinStep(scanned, probe=True), *rest
        return steps

    def _search(self, rows: _Rows, comparison: Comparison) -> None:
        variable, sought = comparison.args
        assert isinstance(variable, Variable)
        if isinstance(sought, Value):
            search = word_search(sought, self._constants)
        else:
            search = overlap_search(rows.bindings[sought], self._constants)
        alias = self._alias()
        found = f"LATERAL ({search} OFFSET 0) {alias}"
        rows.source = f"{rows.source}, {found}" if rows.source else found
        rows.bindings[variable] = f"{alias}.c0"
        rows.inner.add(variable)

    def _literal(
        self,
        rows: _Rows,
        literal: SignedAtom,
        probe: bool,
        later: Sequence[Variable],
        table: str | None,
    ) -> None:
        alias = self._alias()
        given: dict[int, str] = {}
        wanted: set[int] = set()
        new: dict[Variable, int] = {}
        matching = []
        for position, arg in enumerate(literal.args):
            if isinstance(arg, Value) or (
                arg in rows.bindings and (probe or arg not in rows.inner)
            ):
                given[position] = self._operand(arg, rows.bindings)
            elif arg in rows.bindings:
                wanted.add(position)
                matching.append(f"{alias}.c{position} = {rows.bindings[arg]}")
            elif arg in new:
                wanted |= {position, new[arg]}
                matching.append(f"{alias}.c{position} = {alias}.c{new[arg]}")
            else:
                new[arg] = position
        new = {} if literal.negated else {v: at for v, at in new.items() if v in later}
        if probe and not (new or wanted or table) and (clauses := self._written_out(literal)):
            either = "\nOR ".join(self._holds(clause, given) for clause in clauses)
            rows.where.append(nested(either) + " IS NOT TRUE" * literal.negated)
            return
        relation = self._read(literal, given, sorted(wanted.union(new.values())), table)

        if not new and table is None:
            test = select([], f"{nested(relation)} {alias}", matching) + " OFFSET 0" * probe
            rows.where.append(f"{'NOT ' * literal.negated}EXISTS {nested(test)}")
            return
        if rows.source:
            joined = f"LATERAL {nested(f'{relation} OFFSET 0')}" if probe else nested(relation)
            rows.source = f"{rows.source},\n{joined} {alias}"
        else:
            rows.source = f"{nested(relation)} {alias}"
        rows.where += matching
        rows.bindings.update({v: f"{alias}.c{position}" for v, position in new.items()})
        rows.inner.update(new)
        if isinstance(literal.predicate, Stored):
            rows.may_repeat |= self._merged or not _seldom_repeats(
                literal.predicate, wanted.union(given, new.values())
            )
        else:
            is_whole = len(new) + len(given) + len(matching) >= len(literal.args)
            rows.may_repeat |= not (is_whole and literal.predicate in self._tables)

    def _written_out(self, literal: SignedAtom) -> Sequence[Clause]:
        """The clauses that stand in place of a call, if it has any and they are few."""
        if isinstance(literal.predicate, Stored) or literal.predicate in self._tables:
            return ()
        clauses = self._program.defining(literal.predicate)
        return clauses if len(clauses) <= _MOST_VALUES else ()

    def _read(
        self,
        literal: SignedAtom,
        given: Mapping[int, str],
        wanted: Sequence[int],
        table: str | None,
    ) -> str:
        """Rows with at least the `wanted` columns, that agree with `given`."""
        predicate = literal.predicate
        if isinstance(predicate, Stored):
            plain = (feed for feed in predicate.feeds if not feed.is_labelled)
            labelled = (feed for feed in predicate.feeds if feed.is_labelled)
            selects = read_claims(plain, given, wanted, self._trusted, merged=self._merged)
            selects += read_labelled_claims(
                labelled, given, wanted, self._trusted, self._constants, merged=self._merged
            )
            return union_all(selects) if selects else _NOTHING
        if table := table or self._tables.get(predicate):
            alias = self._alias()
            where = [f"{alias}.c{position} = {sql}" for position, sql in given.items()]
            return select(["*"], f"{table} {alias}", where)
        return self.relation(predicate, self._program.defining(predicate), given)

    def _head(self, clause: Clause, bindings: Mapping[Variable, str]) -> list[str]:
        return [self._operand(arg, bindings) for arg in clause.args] or ["0::bigint"]

    def _operand(self, operand: Operand, bindings: Mapping[Variable, str]) -> str:
        return self._constants.id(operand) if isinstance(operand, Value) else bindings[operand]

    def _alias(self) -> str:
        return f"t{next(self._aliases)}"


def _seldom_repeats(stored: Stored, positions: Collection[int]) -> bool:
    """Whether the statistics show that one of these positions has each value in a single claim."""
    match stored.feeds:
        # Both fan-outs are 1 for a category, and until a relation has been measured.
        case [Feed(source, columns)] if max(source.per_a, source.per_b) > 1:
            read = {columns[position] for position in positions}
            fan_outs = enumerate((source.per_a, source.per_b))
            return any(column in read and claims < _NEARLY_ONE for column, claims in fan_outs)
    return False
