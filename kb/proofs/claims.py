"""The stored claims at the leaves of a proof."""

from collections.abc import Iterator, Mapping, Sequence

from kb.compiler.program import Feed
from kb.engine import Snapshot
from kb.identity import Partition
from kb.perspective import Perspective
from kb.proofs.model import Evidence
from kb.sql.claims import agreeing, argument, read_argument, read_claims, trust_condition
from kb.sql.text import quoted, select, union_all
from kb.store.values import find_ids, find_values, id_array
from ontologies.model import Atom, Term, Value

_PAGES_SHOWN = 5

Sources = tuple[tuple[Evidence, ...], int]
"""The first few pages that make a claim, and how many do."""


class Claims:
    """The stored claims that a perspective sees, looked up for a proof search."""

    def __init__(self, snapshot: Snapshot, perspective: Perspective, partition: Partition) -> None:
        self._partition = partition
        self._budget = snapshot.budget
        self._perspective = perspective
        self._trusted = trust_condition(perspective.scope.trust)
        self._ids: dict[Value, int] = {}
        self._values: dict[int, Value] = {}

    def has_any(self, term: Term, arity: int) -> bool:
        return bool(self._feeds(term, arity))

    def matching(
        self, sought: Sequence[tuple[Term, Sequence[object]]], *, just_one: bool
    ) -> Iterator[tuple[int, Atom]]:
        """The claims that agree with each term and pattern of values, after its number.

        The patterns all have values in the same positions.
        """
        arity = len(sought[0][1])
        bound = [n for n, each in enumerate(sought[0][1]) if isinstance(each, Value)]
        keys = [[each for each in pattern if isinstance(each, Value)] for _, pattern in sought]
        self._learn({value for key in keys for value in key})
        wanted = [
            (number, feed.source.id, *(self._ids.get(value, -1) for value in keys[number]))
            for number, (term, _) in enumerate(sought)
            for feed in self._feeds(term, arity)
        ]
        arrays = [id_array(column) for column in zip(*wanted, strict=True)]
        aliases = self._partition.aliases
        aliased, first = set(range(arity) if aliases else ()), len(aliases.params) + 1
        tests = ["p = predicate", *agreeing([(n, f"given{n}") for n in bound], aliased)]
        found = (read_argument(n, aliased) for n in range(arity))
        claims = select(found, "claim", [*tests, self._trusted or "true"])
        rows = self._budget.fetch(
            f"""
            {aliases.preamble}
            SELECT DISTINCT number, found.*
            FROM unnest({", ".join(f"${first + n}::bigint[]" for n in range(len(arrays)))})
                wanted ({", ".join(["number", "predicate", *(f"given{n}" for n in bound)])}),
            LATERAL ({claims} {"LIMIT 1" if just_one else "OFFSET 0"}) found
            """,
            [*aliases.params, *arrays],
        )
        if unknown := {id for row in rows for id in row[1:]}.difference(self._values):
            with self._budget.enforced():
                self._remember(find_values(self._budget.connection, unknown))
        for number, *ids in sorted(rows):
            yield number, Atom(sought[number][0], tuple([self._values[id] for id in ids]))

    def as_stated(self, atom: Atom) -> Atom:
        """A claim that was matched, with the keys that a page wrote. The fewest differ."""
        ids = [self._ids[arg] for arg in atom.args if isinstance(arg, Value)]
        things = list(map(self._partition.members, ids))
        if not any(thing[1:] for thing in things):
            return atom
        predicates = [feed.source.id for feed in self._feeds(atom.term, len(ids))]
        columns = list(map(argument, range(len(ids))))
        # Only the first goes to the index, which would otherwise be descended for every pair.
        tests = (f"{c}{' + 0' * (n > 0)} = ANY (${n + 2}::bigint[])" for n, c in enumerate(columns))
        differing = (
            f"({column} <> {id})::integer" for column, id in zip(columns, ids, strict=True)
        )
        claims = select(
            columns, "claim", ["p = ANY ($1::integer[])", *tests, self._trusted or "true"]
        )
        [stated] = self._budget.fetch(
            f"{claims} ORDER BY {' + '.join(differing)}, page LIMIT 1",
            [predicates, *map(list, things)],
        )
        self._remember({id: self._partition.values[id] for id in stated if id not in ids})
        return Atom(atom.term, tuple(self._values[id] for id in stated))

    def stating(self, predicate: int, a: int, b: int) -> Sources:
        """The sources of one stored claim."""
        return self._sources(self._rows("claim", f"p = {predicate} AND a = {a} AND b = {b}"))

    def identifying(self, key: int, identifier: str, term: Term) -> Sources:
        """The sources of a key's identifier. `term` stands in where no claim states it."""
        rows = self._rows("identifier claim", f"key = {key} AND name = {quoted(identifier)}")
        return self._sources(rows, term.name)

    def evidence(self, atom: Atom) -> Sources:
        """The sources of a claim that was matched, as it was stated."""
        given = {
            n: str(self._ids[arg]) for n, arg in enumerate(atom.args) if isinstance(arg, Value)
        }
        feeds, also = self._feeds(atom.term, len(atom.args)), ("p", "page", "claimant")
        return self._sources(union_all(read_claims(feeds, given, (), self._trusted, also)))

    def _rows(self, table: str, test: str) -> str:
        return select(("p", "page", "claimant"), table, [test, self._trusted or "true"])

    def _sources(self, selects: str, unstated: str = "") -> Sources:
        rows = self._budget.fetch(
            f"""
            SELECT url, coalesce((SELECT text FROM value WHERE id = claimant), url), fetched,
                   coalesce(ontology, ''), coalesce(name, {quoted(unstated)}),
                   coalesce(commits_to, '{{}}'), CASE WHEN wrapped THEN wrapper ELSE '' END, pages
            FROM (
                SELECT DISTINCT ON (page) *, dense_rank() OVER (ORDER BY page DESC) AS pages
                FROM ({selects}) claims ORDER BY page, claimant LIMIT {_PAGES_SHOWN}
            ) claims,
            LATERAL (SELECT * FROM page WHERE id = claims.page OFFSET 0) page
            LEFT JOIN LATERAL (SELECT * FROM predicate WHERE id = claims.p OFFSET 0) p ON true
            ORDER BY pages DESC
            """
        )
        found = (
            Evidence(url, claimant, fetched, Term(ontology, name), tuple(commits_to), wrapper)
            for url, claimant, fetched, ontology, name, commits_to, wrapper, _ in rows
        )
        return tuple(found), rows[0][-1]

    def _feeds(self, term: Term, arity: int) -> list[Feed]:
        sources = (p for p in self._perspective.claims_of(term) if len(p.kinds) == arity)
        return [Feed(source, tuple(range(arity))) for source in sources]

    def _learn(self, values: set[Value]) -> None:
        with self._budget.enforced():
            found = find_ids(self._budget.connection, {v for v in values if v not in self._ids})
        self._remember({id: value for value, id in found.items()})

    def _remember(self, values: Mapping[int, Value]) -> None:
        self._values |= values
        self._ids.update({value: id for id, value in values.items()})
