"""Solving one basic graph pattern in the engine."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import product

import rdflib
from rdflib.term import Node

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.query import Query, query_rule
from kb.sparql.patterns import Triple, pattern_query, variable_for
from kb.sparql.solutions import Hints, Solution, tagged, value_of
from kb.sql.budget import Budget
from kb.store.values import find_ids
from ontologies.model import Atom, Comparison, Kind, Operator, Term, Value, Variable

Row = tuple[Value, ...]

SOLUTION_ROWS = 3
"""A solution takes the memory of this many rows."""
_FEW_HINTS = 50
_ROWS_PER_HINT = 8  # about as many rows can be fetched in the time that one hint takes to compile
_FIRST_PAGE, _PAGE_GROWTH = 64, 16
_TAG = re.compile(r"[a-zA-Z]+(?:-[a-zA-Z0-9]+)*")


class Matcher:
    def __init__(
        self,
        snapshot: Snapshot,
        perspective: Perspective,
        triples: Sequence[Triple],
        tests: Sequence[Comparison],
        *,
        with_languages: bool,
    ) -> None:
        self._snapshot = snapshot
        self._perspective = perspective
        self.query = pattern_query(triples, tests, perspective)
        self.columns: dict[str, Variable] = {
            str(node): column
            for triple in triples
            for node in triple
            if isinstance(node, rdflib.Variable) and (column := variable_for(node))
        }
        """The query's column for each of the pattern's variables, by name."""
        self.labelled = [
            (subject, str(object))
            for subject, _, object in triples
            if with_languages and isinstance(object, rdflib.Variable)
        ]
        """The variables whose languages are looked up, each after its subject."""

    def solutions(self, hints: Hints, lazy: bool) -> Iterator[list[Solution]]:
        """The pattern's solutions: in one chunk, or in growing chunks if `lazy`."""
        places = [(name, self.query.columns.index(column)) for name, column in self.columns.items()]
        for rows in self._pages(hints, lazy):
            solutions: list[Solution] = [{name: row[at] for name, at in places} for row in rows]
            yield self._with_languages(rows, solutions) if self.labelled else solutions

    def fetch(self, query: Query) -> list[Row]:
        """The rows of a variant of the pattern's query, if they would fit as solutions."""
        rows = self._snapshot.fetch(query, self._perspective)
        self._snapshot.budget.hold(len(rows) * SOLUTION_ROWS)
        return rows

    def restricted(self, hints: Hints) -> Query:
        """The pattern's query, for the hinted values. Of long lists, it heeds the shortest."""
        goal, rules = list(self.query.goal), list(self.query.rules)
        for name, column in self.columns.items():
            if len(wanted := hints.get(name, ())) == 1:
                goal.append(Comparison(column, Operator.EQUAL, *wanted))
            elif 0 < len(wanted) <= max(_FEW_HINTS, self._fewest(hints)):
                term = Term("", f"wanted_{name}")
                goal.append(Atom(term, (column,)))
                rules += (query_rule(Atom(term, (v,))) for v in sorted(wanted))
        return replace(self.query, goal=tuple(goal), rules=tuple(rules))

    def _pages(self, hints: Hints, lazy: bool) -> Iterator[list[Row]]:
        if (fewest := self._fewest(hints)) > _FEW_HINTS:  # the whole pattern may well be cheaper
            limit = min(fewest * _ROWS_PER_HINT, self._snapshot.budget.most_rows // SOLUTION_ROWS)
            if len(rows := self.fetch(replace(self.query, limit=limit))) < limit:
                yield rows
                return
        page = replace(self.restricted(hints), limit=_FIRST_PAGE if lazy else None)
        while len(rows := self.fetch(page)) == page.limit:
            yield rows
            page = replace(page, offset=page.offset + len(rows), limit=len(rows) * _PAGE_GROWTH)
        yield rows

    def _fewest(self, hints: Hints) -> int:
        return min((len(hints[name]) for name in self.columns if name in hints), default=0)

    def _with_languages(self, rows: list[Row], solutions: list[Solution]) -> list[Solution]:
        """A solution for each language in which its texts were claimed."""
        columns = self.query.columns

        def value(node: Node, row: Row) -> Value:
            column = variable_for(node)
            return row[columns.index(column)] if column else value_of(node)

        texts = [
            {
                name: (value(subject, row), text)
                for subject, name in self.labelled
                if (text := row[columns.index(self.columns[name])]).kind is Kind.TEXT
            }
            for row in rows
        ]
        stated = languages_of(self._snapshot.budget, {p for some in texts for p in some.values()})
        found = []
        for solution, some in zip(solutions, texts, strict=True):
            choices = [
                [(name, tagged(pair[1], language)) for language in stated.get(pair, [""])]
                for name, pair in some.items()
            ]
            for choice in product(*choices):
                found.append(solution | dict(choice))
                self._snapshot.budget.hold(len(found) * SOLUTION_ROWS)
        return found


def languages_of(
    budget: Budget, pairs: Collection[tuple[Value, Value]]
) -> dict[tuple[Value, Value], list[str]]:
    """The languages in which pages gave each subject each text. "" stands for none."""
    with budget.enforced():
        ids = find_ids(budget.connection, {value for pair in pairs for value in pair})
    known = [pair for pair in pairs if pair[0] in ids and pair[1] in ids]
    rows = budget.fetch(
        """
        SELECT n, language
        FROM unnest($1::bigint[], $2::bigint[]) WITH ORDINALITY pair (subject, object, n), LATERAL (
            SELECT DISTINCT coalesce(spellings -> 1 ->> 2, '') AS language
            FROM claim WHERE a = subject AND b = object
        ) stated
        """,
        [[ids[subject] for subject, _ in known], [ids[text] for _, text in known]],
    )
    found = defaultdict(list)
    for n, language in rows:
        found[known[n - 1]].append(language if _TAG.fullmatch(language) else "")
    return found
