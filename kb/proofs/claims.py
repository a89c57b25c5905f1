"""The stored claims at the leaves of a proof."""

from collections.abc import Iterator, Mapping, Sequence

from kb.compiler.program import Feed
from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.proofs.model import Evidence
from kb.sql.claims import argument, read_claims, trust_condition
from kb.sql.text import select, union_all
from kb.store.values import find_ids, find_values
from ontologies.model import Atom, Term, Value

_PAGES_SHOWN = 5


class Claims:
    """The stored claims that a perspective sees, looked up for a proof search."""

    def __init__(self, snapshot: Snapshot, perspective: Perspective) -> None:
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
        arrays = [f"{{{','.join(map(str, column))}}}" for column in zip(*wanted, strict=True)]
        tests = ["p = predicate", *(f"{argument(n)} = given{n}" for n in bound)]
        claims = select(map(argument, range(arity)), "claim", [*tests, self._trusted or "true"])
        rows = self._budget.fetch(
            f"""
            SELECT DISTINCT number, found.*
            FROM unnest({", ".join(f"${n + 1}::bigint[]" for n in range(len(arrays)))})
                wanted ({", ".join(["number", "predicate", *(f"given{n}" for n in bound)])}),
            LATERAL ({claims} {"LIMIT 1" if just_one else "OFFSET 0"}) found
            """,
            arrays,
        )
        if unknown := {id for row in rows for id in row[1:]}.difference(self._values):
            with self._budget.enforced():
                self._remember(find_values(self._budget.connection, unknown))
        for number, *ids in sorted(rows):
            yield number, Atom(sought[number][0], tuple([self._values[id] for id in ids]))

    def evidence(self, atom: Atom) -> tuple[tuple[Evidence, ...], int]:
        """The first few pages that make a claim that was matched, and how many do."""
        given = {
            n: str(self._ids[arg]) for n, arg in enumerate(atom.args) if isinstance(arg, Value)
        }
        feeds, also = self._feeds(atom.term, len(atom.args)), ("p", "page", "claimant")
        selects = union_all(read_claims(feeds, given, (), self._trusted, also))
        rows = self._budget.fetch(
            f"""
            SELECT url, coalesce((SELECT text FROM value WHERE id = claimant), url), fetched,
                   ontology, name, commits_to, CASE WHEN wrapped THEN wrapper ELSE '' END, pages
            FROM (
                SELECT DISTINCT ON (page) *, dense_rank() OVER (ORDER BY page DESC) AS pages
                FROM ({selects}) claims ORDER BY page, claimant LIMIT {_PAGES_SHOWN}
            ) claims,
            LATERAL (SELECT * FROM page WHERE id = claims.page OFFSET 0) page,
            LATERAL (SELECT * FROM predicate WHERE id = claims.p OFFSET 0) predicate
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
