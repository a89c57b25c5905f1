"""Basic graph patterns of the default graph: the engine finds values, and claims spell them."""

from collections.abc import Collection, Mapping, Set
from dataclasses import replace
from weakref import WeakKeyDictionary

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.query import Query, query_rule
from kb.sparql.algebra import Bgp, Hints, PropertyPath, Slot, TriplePattern, in_scope
from kb.sparql.patterns import column_for, pattern_query
from kb.sparql.sql.graphs import StatedGraphs
from kb.sparql.sql.spellings import Feeders, SpellingFinder, TripleIds
from kb.sparql.sql.statements import NO_SPELLING, SolutionTable, SqlSession, TermColumn
from kb.sparql.terms import NODE, RdfTerm, matches_canonical, reading_of
from kb.sql.answers import without_waiting
from kb.sql.text import nested
from ontologies.common.cache import LruCache
from ontologies.model import Atom, Comparison, Kind, Operator, Term, Value
from ontologies.model.values import IMPLIED

MOST_HINTS = 2500
"""More hints than this take longer to compile than most patterns take to read whole."""
_FEW_HINTS = 50

_QUERIES: WeakKeyDictionary[Perspective, LruCache[Query]] = WeakKeyDictionary()


class PatternMatcher:
    def __init__(self, snapshot: Snapshot, perspective: Perspective, session: SqlSession) -> None:
        self._snapshot = snapshot
        self._perspective = perspective
        self.session = session
        self.spellings = SpellingFinder(snapshot, perspective, session)
        self.graphs = StatedGraphs(snapshot, perspective, session, self.spellings)

    def query(self, pattern: Bgp) -> Query:
        known = _QUERIES.get(self._perspective) or _QUERIES.setdefault(
            self._perspective, LruCache(256)
        )
        return known.get_or_compute(pattern, lambda: pattern_query(pattern, self._perspective))

    def spelt(self, pattern: Bgp) -> dict[Slot, Feeders]:
        """A pattern's variables and literals that a value does not settle, with their claims."""
        keys = _keys_in(pattern)
        return {
            object: feeders
            for _, verb, object in pattern.triples
            if (object not in keys if isinstance(object, str) else object.datatype != NODE)
            and (feeders := self.spellings.feeders(verb))
        }

    def is_plain(self, pattern: Bgp) -> bool:
        """Whether the rows of the pattern's query are its solutions."""
        return not (pattern.graphs or self.spelt(pattern) or self._is_misspelt(pattern))

    def table(self, pattern: Bgp, hints: Hints, *, lazy: bool = False) -> SolutionTable:
        """The pattern's solutions. If `lazy`, the first come before the last are found."""
        session = self.session
        if not pattern.triples or self._is_misspelt(pattern):
            return session.inline(list(in_scope(pattern)), [] if pattern.triples else [{}])
        if pattern.graphs:
            return self.graphs.table(pattern, pattern.graphs, hints)
        pattern, literals = self._without_literals(pattern)
        hints = {**hints, **{name: {term} for name, term in literals.items()}}
        spelt, names = self.spelt(pattern), list(in_scope(pattern))
        wanted = {
            name: self.spellings.readings(spelt.get(name, {}), hints[name])
            for name in names
            if name in hints
        }
        found = self._values(pattern, names, wanted, lazy=lazy)
        if not spelt:
            return found
        is_anchored = any(isinstance(s, RdfTerm) for t in pattern.triples for s in t[::2])
        probe = bool(lazy or wanted or pattern.tests or is_anchored)
        source, columns, where = self._spelt_out(pattern, found, spelt.keys(), probe)
        where += (
            self.graphs.is_written(columns.pop(name), term) for name, term in literals.items()
        )
        return session.table(columns, source, where, distinct=bool(literals))

    def occurring(self, pattern: Bgp, name: str, nodes: Set[RdfTerm]) -> set[RdfTerm]:
        """Those of some nodes that a variable of the pattern takes, and perhaps others."""
        if pattern.graphs:
            table = self.table(pattern, {name: nodes})
        else:
            pattern = self._without_literals(pattern)[0]
            table = self._values(pattern, [name], {name: set(map(reading_of, nodes))})
        distinct = self.session.table({name: table.columns[name]}, table.source, distinct=True)
        return {solution[name] for solution in self.session.solutions(distinct)}

    def _is_misspelt(self, pattern: Bgp) -> bool:
        """Whether the pattern has a literal in a form that no page gives to its property."""
        return any(
            isinstance(object, RdfTerm)
            and object.datatype != NODE
            and not isinstance(verb, PropertyPath)
            and not (isinstance(verb, RdfTerm) and verb.text.startswith("urn:shoe:"))
            and not (matches_canonical(object) or self.spellings.feeders(verb))
            for _, verb, object in pattern.triples
        )

    def _without_literals(self, pattern: Bgp) -> tuple[Bgp, dict[str, RdfTerm]]:
        """The pattern with a variable for each literal that must be matched by its spelling."""
        triples, literals = list(pattern.triples), {}
        for n, (subject, verb, object) in enumerate(triples):
            is_literal = isinstance(object, RdfTerm) and object.datatype != NODE
            if isinstance(object, RdfTerm) and is_literal and self.spellings.feeders(verb):
                literals[f"literal {n}"] = object
                triples[n] = TriplePattern(subject, verb, f"literal {n}")
        return replace(pattern, triples=tuple(triples)), literals

    def _values(
        self,
        pattern: Bgp,
        names: list[str],
        wanted: Mapping[str, set[Value]],
        *,
        lazy: bool = False,
    ) -> SolutionTable:
        """The distinct values that the engine finds for some of a pattern's variables."""
        session, alias = self.session, self.session.alias()
        query = replace(self.query(pattern), select=tuple(map(column_for, names)))
        query, unheeded = _restricted(query, wanted)
        sql, parameters, values = self._snapshot.ids_and_values(query, self._perspective)
        if lazy:
            sql = without_waiting(sql, session.budget.most_rows)
        ids = {name: f"{alias}.c{n}" for n, name in enumerate(names)}
        if values != "value":
            rows = session.budget.fetch(
                f"SELECT kind, text FROM {values} v WHERE id < 0 ORDER BY -id"
            )
            ours = session.id_array(session.ids([Value(Kind(kind), text) for kind, text in rows]))
            ids = {n: f"CASE WHEN {c} < 0 THEN {ours}[-{c}] ELSE {c} END" for n, c in ids.items()}
        where = [
            f"{ids[n]} = ANY {session.id_array(session.known_ids(wanted[n]))}" for n in unheeded
        ]
        keys = _keys_in(pattern)
        columns = {name: TermColumn(id, is_key=name in keys) for name, id in ids.items()}
        return session.table(columns, f"{nested(session.embedded(sql, parameters))} {alias}", where)

    def _spelt_out(
        self, pattern: Bgp, found: SolutionTable, spelt: Collection[Slot], probe: bool
    ) -> tuple[str, dict[str, TermColumn], list[str]]:
        """The source, columns and conditions that add spellings to a pattern's values."""
        source, columns, where = found.source, dict(found.columns), []
        for subject, verb, object in pattern.triples:
            if not (isinstance(object, str) and object in spelt) or isinstance(verb, PropertyPath):
                continue
            spelling, column = NO_SPELLING, columns[object]
            if feeders := self.spellings.feeders(verb):
                start = columns[subject].id if isinstance(subject, str) else self.graphs.id(subject)
                ids = TripleIds(start, columns[verb].id if isinstance(verb, str) else "", column.id)
                join, spelling = self.spellings.joined(feeders, ids, probe=probe)
                source += join
                where.append(f"({spelling})[2] IS DISTINCT FROM '{IMPLIED.datatype}'")
            if column.spelling:
                where.append(f"{column.spelling} IS NOT DISTINCT FROM {spelling}")
            else:
                columns[object] = replace(column, spelling=spelling)
        return source, columns, where


def _keys_in(pattern: Bgp) -> set[str]:
    """The variables that stand where a literal cannot."""
    steps = (triple for triple in pattern.triples if not isinstance(triple.verb, PropertyPath))
    return {slot for triple in steps for slot in triple[:2] if isinstance(slot, str)}


def _restricted(query: Query, wanted: Mapping[str, set[Value]]) -> tuple[Query, list[str]]:
    """The query for the wanted values, and the variables whose lists were too long to heed."""
    goal, rules, unheeded = list(query.goal), list(query.rules), []
    most = max(_FEW_HINTS, min([MOST_HINTS, *map(len, wanted.values())]))
    for name, values in wanted.items():
        if len(values) == 1:
            goal.append(Comparison(column_for(name), Operator.EQUAL, *values))
        elif len(values) <= most:
            term = Term("", f"wanted_{name}")
            goal.append(Atom(term, (column_for(name),)))
            rules += (query_rule(Atom(term, (value,))) for value in sorted(values))
        else:
            unheeded.append(name)
    return replace(query, goal=tuple(goal), rules=tuple(rules)), unheeded
