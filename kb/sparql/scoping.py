"""Choosing the perspective of a SPARQL query, and saying what that leaves out."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

from kb.engine import Snapshot
from kb.perspective import CatalogSnapshot, Perspective, Scope, UnknownName
from kb.query import Query
from kb.sparql.algebra import Bgp, InGraph, PropertyPath, SparqlQuery, TriplePattern, parts_of
from kb.sparql.ontology_triples import OntologyTriples
from kb.sparql.patterns import pattern_query
from kb.sparql.syntax import parse
from kb.sparql.terms import TYPE, RdfTerm, iri
from ontologies.common.cache import LruCache
from ontologies.common.problems import ShoehornError
from ontologies.model import term_for
from ontologies.model.wording import counted
from ontologies.rdf.namespaces import BUILT_IN, RDF, RDFS

_ALWAYS_KNOWN = {TYPE, *map(iri, (RDFS + "subClassOf", RDFS + "subPropertyOf", RDF + "nil"))}
_NAMED = 3

_SCOPED = LruCache[LruCache["ScopedQuery"]](2)  # by catalog snapshot, which they keep alive
_TRIPLES: WeakKeyDictionary[Perspective, OntologyTriples] = WeakKeyDictionary()


class DirectPlan(NamedTuple):
    """A SELECT whose answer is the rows of one engine query."""

    pattern: Query
    """The query for its one pattern, with every variable and in no order."""
    whole: Query


class ScopedQuery:
    """A query with its perspective. It lasts a generation, and threads can share it."""

    def __init__(self, query: SparqlQuery, scope: Scope, catalog_snapshot: CatalogSnapshot) -> None:
        self.query = query
        self._is_chosen = bool(scope.ontologies)
        self._triples = [p for p in parts_of(query.pattern) if isinstance(p, TriplePattern)]
        self._triples += [TriplePattern("s", "p", "o")] * (query.form == "describe")
        named = dict.fromkeys(name for triple in self._triples for name in _names_in(triple))
        self._names = [name for name in named if name and name not in _ALWAYS_KNOWN]
        self._is_open = None in named
        self.names_graphs = any(isinstance(part, InGraph) for part in parts_of(query.pattern))
        self.perspective = self._choose(scope, catalog_snapshot)
        self.direct_plans = LruCache[DirectPlan](4)

    @cached_property
    def ontology_triples(self) -> OntologyTriples:
        if self.perspective not in _TRIPLES:
            _TRIPLES[self.perspective] = OntologyTriples(self.perspective)
        return _TRIPLES[self.perspective]

    def notes(self, snapshot: Snapshot, patterns: Iterable[Query]) -> tuple[str, ...]:
        """The notes on the answer, given the engine's queries for its patterns."""
        left_out = snapshot.left_out(self._reads, self.perspective)
        notes = [*self._lasting_notes, *map(str, left_out), *self._outside(snapshot)]
        for pattern in patterns:
            notes += snapshot.identity_notes(pattern, self.perspective, is_part=True)
        return tuple(dict.fromkeys(notes))

    def _choose(self, scope: Scope, catalog_snapshot: CatalogSnapshot) -> Perspective:
        """Choose by the known names alone: an unknown term just matches nothing."""
        if scope.ontologies:
            return catalog_snapshot.perspective(scope)
        # Every ontology uses the terms of RDFS and OWL, so those single out none.
        needed = [f"<{n.text}>" for n in self._names if term_for(n.text).ontology not in BUILT_IN]
        is_narrow = len(needed) == len(self._names) and not self._is_open
        chosen: dict[str, str] = {}
        while needed and not chosen:
            try:
                specific = catalog_snapshot.perspective(scope, needed)
            except UnknownName as unknown:
                needed.remove(unknown.name)
                is_narrow = False  # an ontology's own triples may use it
            except ShoehornError:  # several ontologies know the names equally well
                break
            else:
                if is_narrow:
                    return specific
                chosen = {o.id: str(o) for o in specific.vocabulary.ontologies}
        every = {ontology.id: ontology.id for ontology in catalog_snapshot.catalog} | chosen
        return catalog_snapshot.perspective(replace(scope, ontologies=tuple(every.values())))

    @cached_property
    def _reads(self) -> Query:
        """All the triple patterns as one query, to tell which terms they read."""
        queries = [
            pattern_query(Bgp((each,)), self.perspective) for each in dict.fromkeys(self._triples)
        ]
        goal = tuple(premise for query in queries for premise in query.goal)
        return Query(goal, tuple(dict.fromkeys(rule for query in queries for rule in query.rules)))

    @cached_property
    def _lasting_notes(self) -> list[str]:
        notes = [] if self._is_chosen else [f"perspective: {self.perspective}"]
        notes += self.perspective.notes()
        for name in self._names:
            try:
                self.perspective.vocabulary.look_up(f"<{name.text}>")
            except UnknownName as unknown:
                uses = (TriplePattern("s", name, "o"), TriplePattern("s", TYPE, name))
                if not any(self.ontology_triples.solutions(use, None) for use in uses):
                    notes.append(str(unknown))
        return notes

    def _outside(self, snapshot: Snapshot) -> Iterator[str]:
        """A note on the claims that a variable property or class cannot reach."""
        if not self._is_open:
            return
        admitted = {predicate.id for _, predicate in self.perspective.admitted()}
        outside = {
            p.id: p
            for p, ruling in self.perspective.refused
            if p.id not in admitted and not ruling.version
        }
        if not outside:
            return
        [(claims,)] = snapshot.budget.fetch(
            "SELECT sum(claims)::bigint FROM predicate WHERE id = ANY ($1)", [list(outside)]
        )
        names = sorted({predicate.term.ontology for predicate in outside.values()})
        listed = ", ".join(names[:_NAMED]) + f" and {len(names) - _NAMED} more" * (
            len(names) > _NAMED
        )
        remedy = (
            "give no --perspective"
            if self._is_chosen
            else "choose their version with --perspective"
        )
        if claims:
            yield (
                f"variable properties and classes do not reach {counted(claims, 'claim')} outside "
                f"the perspective, in {listed}. To count them: {remedy}"
            )


def scoped(text: str, scope: Scope, snapshot: Snapshot) -> ScopedQuery:
    snapshot.budget.admit(text)
    stored = snapshot.catalog_snapshot
    known = _SCOPED.get_or_compute(stored, lambda: LruCache(256))
    return known.get_or_compute((text, scope), lambda: ScopedQuery(parse(text), scope, stored))


def _names_in(triple: TriplePattern) -> Sequence[RdfTerm | None]:
    """The properties and classes that a triple pattern names. None stands for any."""
    _, verb, object = triple
    if verb == TYPE and isinstance(object, RdfTerm):
        return [object] * object.is_iri
    return [
        part if isinstance(part, RdfTerm) and part != TYPE else None
        for part in parts_of(verb)
        if not isinstance(part, PropertyPath) or part.operator == "!"
    ]
