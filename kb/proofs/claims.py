"""The stored claims at the leaves of a proof."""

from collections.abc import Sequence

from kb.compiler.program import Feed
from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.proofs.model import Evidence
from kb.sql.claims import read_claims
from kb.sql.text import union_all
from kb.sql.trust import trust_condition
from kb.store.values import find_ids, find_values
from ontologies.model import Atom, Term, Value

_PAGES_SHOWN = 5


class Claims:
    """Those that a perspective sees."""

    def __init__(self, snapshot: Snapshot, perspective: Perspective) -> None:
        self._budget = snapshot.budget
        self._perspective = perspective
        self._trusted = trust_condition(perspective.scope.trust)
        self._ids: dict[Value, int] = {}

    def matching(
        self, term: Term, pattern: Sequence[object], *, just_one: bool
    ) -> list[tuple[Value, ...]]:
        """The arguments of the claims that agree with the values in the pattern."""
        positions = range(len(pattern))
        if not (selects := self._select(term, pattern, positions)):
            return []
        rows = self._budget.fetch(f"{selects}{' LIMIT 1' * just_one}")
        with self._budget.enforced():
            found = (
                find_values(self._budget.connection, {n for row in rows for n in row})
                if rows
                else {}
            )
        self._ids.update({value: n for n, value in found.items()})
        return [tuple(found[n] for n in row) for row in sorted(set(rows))]

    def evidence(self, atom: Atom) -> tuple[tuple[Evidence, ...], int]:
        """The first few pages that make a claim, and how many do."""
        selects = self._select(atom.term, atom.args, (), also=("p", "page", "claimant"))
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

    def _select(
        self, term: Term, pattern: Sequence[object], wanted: Sequence[int], also: Sequence[str] = ()
    ) -> str:
        """Empty if no claim can match."""
        sources = [p for p in self._perspective.claims_of(term) if len(p.kinds) == len(pattern)]
        values = {n: value for n, value in enumerate(pattern) if isinstance(value, Value)}
        if not sources:
            return ""
        with self._budget.enforced():
            self._ids |= find_ids(self._budget.connection, set(values.values()) - self._ids.keys())
        if not all(value in self._ids for value in values.values()):
            return ""
        given = {position: str(self._ids[value]) for position, value in values.items()}
        feeds = (Feed(source, tuple(range(len(pattern)))) for source in sources)
        return union_all(read_claims(feeds, given, wanted, self._trusted, also))
