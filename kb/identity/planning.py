"""A compiled query, and its plan under any partition of keys."""

from collections.abc import Sequence
from functools import cached_property

from kb.compiler import Pass, rewrite
from kb.compiler.program import Program, SignedAtom, Stored, variables_in
from kb.compiler.translate import translate
from kb.compiler.unify import unify
from kb.identity.partition import Partition
from kb.identity.region import Itinerary, constant_keys, itinerary_of
from kb.perspective import CatalogSnapshot, Perspective
from kb.query import Query
from kb.sql.evaluation import Plan
from ontologies.common.cache import LruCache
from ontologies.model import Operand, Value

# Shared by all queries, since a plan holds its aliases, which may be megabytes.
_MERGED_PLANS = LruCache[Plan](64)


class CompiledQuery:
    def __init__(
        self,
        query: Query,
        perspective: Perspective,
        catalog_snapshot: CatalogSnapshot,
        passes: Sequence[Pass],
    ) -> None:
        self._written = translate(perspective, query.rules, query.goal, query.columns)
        self._context = perspective.scope.trust, catalog_snapshot
        self._passes = tuple(passes)
        self._plan = Plan(rewrite(self._written, self._passes), *self._context)

    def plan(self, partition: Partition) -> Plan:
        """The plan in which every key stands for its whole thing."""
        if not partition.things:
            return self._plan
        renaming: dict[Operand, Operand] = dict(partition.renaming(self._keys).items())

        def merged() -> Plan:
            program = self._plan.program
            if renaming:
                renamed = (clause.substitute(renaming) for clause in self._written.clauses)
                program = rewrite(self._written.having(renamed), self._passes)
            return Plan(program, *self._context, partition.aliases)

        return _MERGED_PLANS.get_or_compute((self, partition.aliases, *renaming.items()), merged)

    @cached_property
    def itinerary(self) -> Itinerary | None:
        """How to find the keys that the query can meet, or None if it may meet any."""
        if self._keys and _equates_keys(self._written):
            return None
        return itinerary_of(self._plan.program)

    @cached_property
    def joins_keys(self) -> bool:
        """Whether merging can do more than rename the keys in the answer."""
        return bool(self._keys) or not all(
            isinstance(clause.body[0], SignedAtom)
            and isinstance(clause.body[0].predicate, Stored)
            and tuple(variables_in(clause.body[0].args)) == clause.body[0].args
            if len(clause.body) == 1
            else not clause.body
            for clause in self._plan.program.clauses
        )

    @cached_property
    def _keys(self) -> list[Value]:
        return sorted(constant_keys(self._written))


def _equates_keys(program: Program) -> bool:
    """Whether the compiler drops a clause for equating two constants, which may be one thing."""
    equating = (c for c in program.clauses if len(c.body) > len(c.literals))
    return any(not unify(program.having([clause])).clauses for clause in equating)
