"""Basic graph patterns of named graphs. A graph holds what one page states, with no inference.

In a TriG or N-Quads file, each named graph stands for a page.
"""

from collections.abc import Collection, Mapping, Set
from functools import cached_property

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.sparql.algebra import Bgp, Hints, PageGraphs, TriplePattern
from kb.sparql.sql.spellings import SPELLING, SpellingFinder
from kb.sparql.sql.statements import PAGE_IDS, SolutionTable, SqlSession, TermColumn, term_array
from kb.sparql.terms import NODE, TYPE, RdfTerm, iri, matches_canonical, reading_of
from kb.sql.text import select
from kb.store.pages import find_pages
from kb.store.predicates import StoredPredicate
from kb.store.values import key_with_text
from ontologies.literals import XSD
from ontologies.model import Value, values


class StatedGraphs:
    def __init__(
        self,
        snapshot: Snapshot,
        perspective: Perspective,
        session: SqlSession,
        spellings: SpellingFinder,
    ) -> None:
        self._snapshot = snapshot
        self._perspective = perspective
        self._session = session
        self._spellings = spellings

    def names(self, among: Collection[RdfTerm] | None) -> list[RdfTerm]:
        """The names of the stored graphs: all, or those that are among some."""
        pages, claims = ["true"], [self._is_in_graph]
        if among is not None:
            pages = [f"id = ANY {self._page_ids(among)}"]
            claims.append(f"claimant = ANY {self._claimant_ids(among)}")
        claimants = f"ARRAY({select(['DISTINCT claimant'], 'claim', claims)})"
        in_files = select(["text"], "value", [f"id = ANY ({claimants})"])
        rows = self._session.fetch(f"{select(['url'], 'page', pages)} UNION {in_files}")
        return [RdfTerm(name, NODE) for (name,) in sorted(rows)]

    def id(self, term: RdfTerm) -> str:
        """SQL for the id of a constant, or of the key that represents it."""
        value = reading_of(term)
        if term.datatype == NODE and self._spellings.aliases:
            value = self._snapshot.same_things(self._perspective).representative_key(value)
        return f"({self._session.ids([value])[0]})::bigint"

    def is_written(self, column: TermColumn, term: RdfTerm) -> str:
        """A test that a column has a literal, or else text that was read as its typed value."""
        written = self._session.term(column)
        exact = f"{written} = {term_array(term)}"
        if not term.datatype:
            return exact
        is_read = (
            f"{column.id} = {self.id(term)} AND {self._session.of_value(column, 'kind')} <> 'text'"
        )
        is_canonical = f"{column.spelling} IS NULL AND {matches_canonical(term)}"
        return f"({exact} OR {is_read} AND (NOT {written}[2] ^@ '{XSD}' OR {is_canonical}))"

    def table(self, pattern: Bgp, graphs: PageGraphs, hints: Hints) -> SolutionTable:
        """The pattern's solutions. Each triple is looked up by what earlier ones have bound."""
        session = self._session
        nodes = {n: ts for n, ts in hints.items() if all(t.datatype == NODE for t in ts)}
        names = graphs.names
        if graphs.variable in nodes:
            names = tuple(name for name in nodes[graphs.variable] if names is None or name in names)
        in_graphs = [] if names is None else [self._is_among(names)]
        is_anchored = bool(nodes or in_graphs) or any(
            isinstance(slot, RdfTerm) for triple in pattern.triples for slot in triple[::2]
        )
        sources: list[str] = []
        columns: dict[str, TermColumn] = {}
        where: list[str] = []
        pending, graph = list(pattern.triples), ""
        while pending:
            triple = max(pending, key=lambda each: _boundness(each, {*columns, *nodes}))
            pending.remove(triple)
            alias = session.alias()
            claims = self._claims(triple, columns, nodes, in_graphs, bool(graphs.variable))
            sources.append(f"LATERAL ({claims}) {alias} (s, v, o, w, g)")
            is_spelt = any(map(self._spellings.is_spelt, self._predicates(triple)))
            object = TermColumn(f"{alias}.o", f"{alias}.w" if is_spelt else None)
            found = (
                TermColumn(f"{alias}.s", is_key=True),
                TermColumn(f"{alias}.v", is_key=True),
                object,
            )
            for slot, column in zip(triple, found, strict=True):
                if isinstance(slot, str):
                    where += self._bind(columns, slot, column)
                elif isinstance(slot, RdfTerm) and slot.datatype != NODE and column.spelling:
                    where.append(self.is_written(column, slot))
            where += [f"{alias}.g = {graph}"] * bool(graph)
            graph = f"{alias}.g"
        source = " CROSS JOIN\n".join(sources)
        if graphs.variable:
            alias = session.alias()
            page = [f"page.id = {PAGE_IDS} - {graph} OFFSET 0"] * is_anchored
            named = select(
                [f"{PAGE_IDS} - page.id", f"(SELECT id FROM {key_with_text('url')} k)"],
                "page",
                page,
            )
            source += f"\nLEFT JOIN LATERAL ({named}) {alias} (g, id) ON {alias}.g = {graph}"
            name = TermColumn(f"coalesce({alias}.id, {graph})", is_key=True)
            where += self._bind(columns, graphs.variable, name)
        return session.table(columns, source, where)

    def _bind(self, columns: dict[str, TermColumn], name: str, column: TermColumn) -> list[str]:
        """Give a variable a column. Returns the conditions for it to equal any earlier one."""
        earlier = columns.setdefault(name, column)
        if earlier is column:
            return []
        where = [f"{earlier.id} = {column.id}"]
        if column.is_key or earlier.is_key:
            columns[name] = TermColumn(earlier.id, is_key=True)
        elif earlier.spelling or column.spelling:
            where.append(
                " IS NOT DISTINCT FROM ".join(c.spelling or "NULL" for c in (earlier, column))
            )
        return where

    def _claims(
        self,
        triple: TriplePattern,
        bound: Mapping[str, TermColumn],
        hints: Hints,
        in_graphs: list[str],
        by_graph: bool,
    ) -> str:
        """A SELECT of the subject, verb, object, spelling and graph of each possible match."""
        session, spellings = self._session, self._spellings
        predicates = self._predicates(triple)
        has_classes = any(len(predicate.kinds) == 1 for predicate in predicates)
        where = [f"p = ANY {session.id_array(p.id for p in predicates)}", *spellings.trusted]
        where.append("spellings -> 1 ->> 1 IS DISTINCT FROM '@none'")
        subject, _, object = triple
        if isinstance(subject, RdfTerm) or subject in bound:
            id = self.id(subject) if isinstance(subject, RdfTerm) else bound[subject].id
            where.append(spellings.is_alias("a", id))
        elif subject in hints:
            ids = session.id_array(session.known_ids(list(map(reading_of, hints[subject]))))
            where.append(f"{spellings.representative('a')} = ANY {ids}")
        if isinstance(object, RdfTerm):
            feeders = {p.term: [p] for p in predicates if spellings.is_spelt(p)}
            if object.datatype == NODE:
                test = spellings.is_alias("b", self.id(object))
            else:
                readings = session.known_ids(spellings.readings(feeders, [object]))
                test = f"b = ANY {session.id_array(readings)}"
            where.append(f"(b = 0 OR {test})" if has_classes else test)
        elif object in bound and not has_classes:
            where.append(spellings.is_alias("b", bound[object].id))
        if not (isinstance(subject, str) and subject in bound):
            where += in_graphs
        else:  # or its index would be used for each subject
            where += (f"({test}) IS TRUE" for test in in_graphs)
        verbs, classes = self._labels
        graph = f"CASE WHEN {self._is_in_graph} THEN claimant ELSE {PAGE_IDS} - page END"
        selected = (
            f"DISTINCT {spellings.representative('a')}",
            f"{verbs}[p]",
            f"coalesce({classes}[p], {spellings.representative('b')})",
            f"CASE WHEN {self._is_rdf} THEN {SPELLING} END",
            graph if by_graph else "0",
        )
        return select(selected, "claim", where)

    def _predicates(self, triple: TriplePattern) -> list[StoredPredicate]:
        _, verb, object = triple
        return [
            predicate
            for predicate, (own_verb, own_class) in self._stated.items()
            if (isinstance(verb, str) or verb == own_verb)
            and (isinstance(object, str) or own_class in (None, object))
        ]

    @cached_property
    def _stated(self) -> dict[StoredPredicate, tuple[RdfTerm, RdfTerm | None]]:
        """The verb of each stored predicate that makes triples, and its class if it has one."""
        return {
            p: (TYPE, iri(p.term.iri)) if len(p.kinds) == 1 else (iri(p.term.iri), None)
            for _, p in self._perspective.admitted()
            if len(p.kinds) in (1, 2)
        }

    @cached_property
    def _labels(self) -> tuple[str, str]:
        """Arrays of the ids of the verbs and of the classes, by predicate."""
        terms = {term for pair in self._stated.values() for term in pair if term}
        ids = dict(zip(terms, self._session.ids(list(map(reading_of, terms))), strict=True))
        by_id = {predicate.id: pair for predicate, pair in self._stated.items()}
        pairs = [by_id.get(p, (None, None)) for p in range(1, max(by_id, default=0) + 1)]
        verbs, classes = ([term and ids[term] for term in (p[n] for p in pairs)] for n in (0, 1))
        return self._session.id_array(verbs), self._session.id_array(classes)

    @cached_property
    def _is_rdf(self) -> str:
        stored = self._snapshot.catalog_snapshot.predicates
        return f"p <> ALL {self._session.id_array(p.id for p in stored if not p.term.is_rdf)}"

    @property
    def _is_in_graph(self) -> str:
        """A test that a claim's claimant is a named graph. In SHOE it is an instance."""
        return f"claimant IS NOT NULL AND {self._is_rdf}"

    def _is_among(self, names: Collection[RdfTerm]) -> str:
        on_page = f"page = ANY {self._page_ids(names)} AND NOT ({self._is_in_graph})"
        return f"({on_page} OR claimant = ANY {self._claimant_ids(names)} AND {self._is_rdf})"

    def _page_ids(self, names: Collection[RdfTerm]) -> str:
        with self._session.budget.enforced():
            pages = find_pages(self._snapshot.connection, [name.text for name in names])
        return self._session.id_array(pages.values())

    def _claimant_ids(self, names: Collection[RdfTerm]) -> str:
        keys: list[Value] = [values.key(name.text) for name in names]
        return self._session.id_array(self._session.known_ids(keys))


def _boundness(triple: TriplePattern, bound: Set[str]) -> tuple[bool, ...]:
    subject, verb, object = (not isinstance(slot, str) or slot in bound for slot in triple)
    is_linked = not bound.isdisjoint(triple.variables)
    return subject, is_linked, object and verb and triple.verb != TYPE, object, verb
