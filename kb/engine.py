"""Answering queries.

    with engine.snapshot() as snapshot:
        question = snapshot.read("Faculty(?x)", Scope())
        for row in snapshot.rows(question.query, question.perspective): ...

Plans are remembered for as long as the store's generation lasts. Answers never are.
"""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import TypeVar
from uuid import UUID

from kb.compiler import PASSES, Pass
from kb.compiler.checkpoints import watched
from kb.compiler.program import numbered_variables
from kb.database import Connection, Database
from kb.identity import UNMERGED, Partition, notes
from kb.identity.planning import CompiledQuery
from kb.identity.region import Itinerary
from kb.identity.resolver import Resolver
from kb.perspective import CatalogSnapshot, Identity, Perspective, Scope, UnknownName
from kb.query import Query, names_in, read_query, unknown_name
from kb.sql.answers import Chunk, Decoding, FetchedRows
from kb.sql.budget import Budget, OverBudget, settings_for
from kb.sql.evaluation import BoundSql, Plan
from kb.sql.left_out import LeftOut, LeftOutCounter
from kb.store import refresh_statistics
from kb.store.maintenance import load_was_abandoned
from kb.store.state import Marks, marks
from ontologies.common.cache import LruCache
from ontologies.common.gc import relaxed_gc
from ontologies.common.limits import Limits
from ontologies.model import Atom, Term, Value
from ontologies.model.values import PythonValue

T = TypeVar("T")

_MOST_FACTS_KEPT = 50  # a longer list of values makes a large plan that is seldom asked for again
_SECONDS_TO_COMPARE = 1.0
_LAST_WRITE = "SELECT concat(generation, ' ', pg_current_snapshot(), ' ', xmin) FROM state"


@dataclass(frozen=True, slots=True)
class PreparedQuery:
    query: Query
    perspective: Perspective
    notes: tuple[str, ...]
    """Notes for the user, such as which perspective was chosen for them."""


class _Generation:
    """The parsed queries and plans that stay valid until the ontologies or statistics change."""

    def __init__(self, mark: UUID, connection: Connection, passes: tuple[Pass, ...]) -> None:
        self.mark = mark
        self.catalog_snapshot = CatalogSnapshot(connection)
        self.left_out = LeftOutCounter(self.catalog_snapshot)
        self.resolver = Resolver(self.catalog_snapshot.predicates)
        self.gains = LruCache[list[str]](256)
        self._passes = passes
        self.read = lru_cache(maxsize=256)(self._read)
        self.compile = lru_cache(maxsize=1024)(self._compile)

    def _read(self, text: str, scope: Scope) -> PreparedQuery:
        try:
            perspective = self.catalog_snapshot.perspective(scope, *names_in(text))
        except UnknownName as error:
            raise unknown_name(text, error) from None
        query, remarks = read_query(text, perspective)
        chosen = [] if scope.ontologies else [f"perspective: {perspective}"]
        return PreparedQuery(query, perspective, (*chosen, *perspective.notes(), *remarks))

    def _compile(self, query: Query, perspective: Perspective) -> CompiledQuery:
        return CompiledQuery(query, perspective, self.catalog_snapshot, self._passes)


class Snapshot:
    """The store at one moment. Everything asked of it shares one budget.

    Finish or close one stream of rows before asking for another.
    """

    def __init__(
        self, budget: Budget, current: _Generation, marks: Marks, streams: ExitStack
    ) -> None:
        self.budget = budget
        self.connection = budget.connection
        self.catalog_snapshot = current.catalog_snapshot
        self._generation = current
        self._marks = marks
        self.moment = marks.moment
        """While this is unchanged, nothing has been written."""
        self._last_value = marks.last_value
        self._streams = streams

    def read(self, text: str, scope: Scope) -> PreparedQuery:
        self.budget.admit(text)
        return self._generation.read(text, scope)

    @contextmanager
    def briefly(self, seconds: float) -> Iterator["Snapshot"]:
        """The same snapshot with less time, for work that may be given up on `OverBudget`."""
        with self.budget.briefly(seconds) as budget, budget.enforced():
            yield Snapshot(budget, self._generation, self._marks, self._streams)

    def rows(self, query: Query, perspective: Perspective) -> Iterator[tuple[Value, ...]]:
        """The query's rows, streamed."""
        for chunk in self._chunks(query, perspective, Decoding.to_values):
            yield from chunk

    def fetch(self, query: Query, perspective: Perspective) -> list[tuple[Value, ...]]:
        """The query's rows, as a list that must fit in the memory budget."""
        return self._gather(self._chunks(query, perspective, Decoding.to_values))

    def fetch_undecoded(self, query: Query, perspective: Perspective) -> FetchedRows:
        decoding, statement = self._statement(query, perspective)
        return FetchedRows(decoding, self.budget.fetch(*statement))

    def python_chunks(
        self, query: Query, perspective: Perspective
    ) -> Iterator[list[tuple[PythonValue, ...]]]:
        """The answer as plain Python values, streamed in chunks."""
        return self._chunks(query, perspective, Decoding.to_python)

    def fetch_python(self, query: Query, perspective: Perspective) -> list[tuple[PythonValue, ...]]:
        return self._gather(self.python_chunks(query, perspective))

    def count(self, query: Query, perspective: Perspective) -> int:
        """How many rows the answer has, whatever its limit."""
        sql, params = self.ids(query, perspective)
        return int(self.budget.fetch(f"SELECT count(*) FROM ({sql}) answer", params)[0][0])

    def left_out(self, query: Query, perspective: Perspective) -> list[LeftOut]:
        """The claims that bear on the query but do not count under the perspective, by reason."""
        return self._generation.left_out.count(self.connection, query, perspective)

    def notes(self, question: PreparedQuery) -> list[str]:
        """Every note that goes with the answer to a query."""
        asked = question.query, question.perspective
        remarks = (*self.formula_notes(*asked), *self.identity_notes(*asked))
        return [*question.notes, *remarks, *map(str, self.left_out(*asked))]

    def formula_notes(self, query: Query, perspective: Perspective) -> list[str]:
        """Notes on what the query's aggregates and arithmetic left out, such as a division by 0."""
        if not query.has_formulas:
            return []
        with self._compiling():
            return self._plan(query, perspective).notes(self.budget, self._last_value)

    def identity_notes(
        self, query: Query, perspective: Perspective, *, is_part: bool = False
    ) -> list[str]:
        """Notes on keys that are too many to merge, or under `keys` on what merging would add.

        With `is_part`, the user's answers are made from the query's, so they cannot be counted.
        """
        if not self._generation.resolver.has_evidence(self._marks, perspective):
            return []
        with self._compiling():
            compiled = self._compiled(query, perspective)
            if perspective.scope.identity is Identity.MERGED:
                return notes.left_apart(self._partition(perspective, compiled.itinerary))
        if not compiled.joins_keys:
            return []
        compare = partial(self._gains, query, perspective)
        gains = self._generation.gains.get_or_compute((compiled, self._marks.moment), compare)
        return [notes.UNDECIDED] if gains and is_part else gains

    def same_things(self, perspective: Perspective, ids: Iterable[int] | None = None) -> Partition:
        """Which keys name one thing: at least for these value ids, or for the whole store."""
        return self._merged(perspective, None if ids is None else Itinerary(ids=tuple(ids)))

    def same_as(self, perspective: Perspective, keys: Iterable[Value]) -> Partition:
        """As `same_things`, for keys themselves."""
        return self._merged(perspective, Itinerary(tuple((0, key) for key in keys)))

    def keys_of(self, perspective: Perspective, key: Value) -> list[Value]:
        """All the keys of a key's thing, its representative first."""
        return self.same_as(perspective, [key]).keys_of(key)

    def ids(self, query: Query, perspective: Perspective) -> BoundSql:
        """SQL for the answer's distinct rows of value ids, c0, c1 and so on, to build on.

        It ignores the query's order and limit. A constant that no claim mentions is negative.
        """
        sql, params, _ = self.ids_and_values(query, perspective)
        return BoundSql(sql, params)

    def ids_and_values(
        self, query: Query, perspective: Perspective
    ) -> tuple[str, Sequence[str], str]:
        """As `ids`, with a stand-in for the table `value` that has the negative ids too."""
        with self._compiling():
            return self._plan(query, perspective).ids(self.budget, self._last_value)

    def stream(self, sql: str, params: Sequence[object] = ()) -> Generator[Chunk]:
        """The rows of a statement of the caller's own, in chunks. It ends with the snapshot."""
        return self._streams.enter_context(closing(self.budget.stream(sql, params)))

    def plan(self, query: Query, perspective: Perspective) -> str:
        """The rewritten program and its SQL. Any semi-naive loops are run, to show their rounds."""
        with self._compiling():
            return self._plan(query, perspective).describe(self.budget, self._last_value, query)

    def _plan(self, query: Query, perspective: Perspective) -> Plan:
        compiled = self._compiled(query, perspective)
        if not self._merges(perspective):
            return compiled.plan(UNMERGED)
        return compiled.plan(self._partition(perspective, compiled.itinerary))

    def _compiled(self, query: Query, perspective: Perspective) -> CompiledQuery:
        if sum(not rule.body for rule in query.rules) > _MOST_FACTS_KEPT:
            return self._generation.compile.__wrapped__(query.unordered, perspective)
        return self._generation.compile(query.unordered, perspective)

    def _merges(self, perspective: Perspective) -> bool:
        is_asked = perspective.scope.identity is Identity.MERGED
        return is_asked and self._generation.resolver.has_evidence(self._marks, perspective)

    def _merged(self, perspective: Perspective, itinerary: Itinerary | None) -> Partition:
        if not self._merges(perspective):
            return UNMERGED
        with self._compiling():
            return self._partition(perspective, itinerary)

    def _partition(self, perspective: Perspective, itinerary: Itinerary | None) -> Partition:
        def derive(term: Term, arity: int, partition: Partition) -> set[tuple[int, ...]]:
            query = Query((Atom(term, numbered_variables(arity)),))
            plan = self._compiled(query, perspective).plan(partition)
            return set(self.budget.fetch(*plan.ids(self.budget, self._last_value)[:2]))

        resolver = self._generation.resolver
        return resolver.partition(self.budget, self._marks, perspective, itinerary, derive)

    def _gains(self, query: Query, perspective: Perspective) -> list[str]:
        """Compare the answers with and without merging, unless that takes long."""
        first = replace(query, order=(), limit=notes.MOST_COMPARED + 1, offset=0)
        compiled = self._compiled(query, perspective)
        try:
            with self.briefly(_SECONDS_TO_COMPARE) as trial:
                budget = trial.budget
                with trial._compiling():
                    partition = trial._partition(perspective, compiled.itinerary)
                    if not partition.things:
                        return []
                    apart, merged = (
                        plan.decoding.to_values(rows) if rows else []
                        for plan in map(compiled.plan, (UNMERGED, partition))
                        for rows in [budget.fetch(*plan.values(budget, self._last_value, first))]
                    )
        except OverBudget:
            return [notes.UNDECIDED]
        return notes.gained_by_merging(apart, merged, partition)

    def _chunks(
        self, query: Query, perspective: Perspective, convert: Callable[[Decoding, Chunk], list[T]]
    ) -> Iterator[list[T]]:
        decoding, statement = self._statement(query, perspective)
        return (convert(decoding, chunk) for chunk in self.stream(*statement))

    def _statement(self, query: Query, perspective: Perspective) -> tuple[Decoding, BoundSql]:
        with self._compiling():
            plan = self._plan(query, perspective)
            return plan.decoding, plan.values(self.budget, self._last_value, query)

    def _gather(self, chunks: Iterator[list[T]]) -> list[T]:
        rows: list[T] = []
        with relaxed_gc:
            for chunk in chunks:
                rows += chunk
                self.budget.hold(len(rows))
        return rows

    @contextmanager
    def _compiling(self) -> Iterator[None]:
        try:
            with self.budget.enforced(), watched(self.budget.check_time):
                yield
        except RecursionError:
            raise OverBudget("the query's rules call one another too deeply to compile") from None


class Engine:
    """The entry point for queries: it opens snapshots. Threads can share one engine."""

    def __init__(
        self, database: Database, limits: Limits = Limits(), passes: tuple[Pass, ...] = PASSES
    ) -> None:
        self.database = database
        self.limits = limits
        self._passes = passes
        self._generation: _Generation | None = None
        self._marks = LruCache[Marks](1)
        with database.reading() as connection:
            abandoned = load_was_abandoned(connection)
        if abandoned:
            refresh_statistics(database)

    @contextmanager
    def snapshot(self, limits: Limits | None = None) -> Iterator[Snapshot]:
        limits = limits or self.limits
        opening = self.database.snapshot(settings_for(limits), _LAST_WRITE)
        with opening as (connection, last_write), ExitStack() as streams:
            now = self._marks.get_or_compute(last_write, partial(marks, connection))
            current = self._generation
            if current is None or current.mark != now.generation:
                current = self._generation = _Generation(now.generation, connection, self._passes)
            budget = Budget(connection, limits)
            with budget.enforced():
                yield Snapshot(budget, current, now, streams)
