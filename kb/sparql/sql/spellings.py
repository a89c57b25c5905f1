"""How pages wrote the objects of a triple pattern. The engine knows only their values."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

from kb.engine import Snapshot
from kb.perspective import CatalogSnapshot, Perspective
from kb.sparql.algebra import PropertyPath, Slot
from kb.sparql.patterns import properties, term_named
from kb.sparql.sql.statements import SqlSession
from kb.sparql.terms import NODE, RdfTerm, reading_of
from kb.sql.aliases import representative_of, represented_by
from kb.sql.claims import trust_condition
from kb.sql.text import select
from kb.store.predicates import StoredPredicate
from kb.store.values import id_array, values_with_text
from ontologies.model import Kind, RuleKind, Term, Value, values

_IS_SPELT = "spellings -> 1 ->> 1 <> '@id'"  # as the index claim_spelt has it
SPELLING = (
    f"CASE WHEN {_IS_SPELT} THEN ARRAY["
    "coalesce(spellings -> 1 ->> 0, (SELECT text FROM value WHERE id = claim.b)), "
    "spellings -> 1 ->> 1, lower(spellings -> 1 ->> 2)] END"
)
"""The spelling of the object of a row of `claim`."""
_WRITTEN_AS_TEXT = values.QUANTITIES | {Kind.INTERVAL}

Feeders = Mapping[Term, list[StoredPredicate]]

_SPELT: WeakKeyDictionary[CatalogSnapshot, tuple[str, set[int]]] = WeakKeyDictionary()
_BEHIND: WeakKeyDictionary[Perspective, dict[Term, list[StoredPredicate]]] = WeakKeyDictionary()


class TripleIds(NamedTuple):
    """The SQL for the ids of a triple. `verb` is empty unless it is a variable."""

    subject: str
    verb: str
    object: str


class SpellingFinder:
    def __init__(self, snapshot: Snapshot, perspective: Perspective, session: SqlSession) -> None:
        self._snapshot = snapshot
        self._perspective = perspective
        self._session = session
        self._feeders: dict[object, Feeders] = {}
        self.trusted = list(filter(None, [trust_condition(perspective.scope.trust)]))

    @cached_property
    def aliases(self) -> tuple[str, ...]:
        """The parameters with which `kb.sql.aliases` merges keys, if any are merged."""
        return self._snapshot.same_things(self._perspective).aliases.params

    def feeders(self, verb: Slot | PropertyPath) -> Feeders:
        """The stored predicates behind each of a verb's properties whose values hide a spelling."""
        if verb not in self._feeders:
            if isinstance(verb, RdfTerm):
                terms = [term_named(verb, self._perspective)]
            elif isinstance(verb, str) or verb.operator == "!":
                terms = list(properties(self._perspective))
            else:
                terms = [term for part in verb.parts for term in self.feeders(part)]
            behind = {term: self._behind(term) for term in terms}
            self._feeders[verb] = {t: ps for t, ps in behind.items() if any(map(self.is_spelt, ps))}
        return self._feeders[verb]

    def is_spelt(self, predicate: StoredPredicate) -> bool:
        """SHOE has no datatypes and no languages, so its values are all that there is to know."""
        if len(predicate.kinds) != 2 or not predicate.term.is_rdf:
            return False
        return predicate.kinds[1] in _WRITTEN_AS_TEXT or predicate.id in self._spelt

    def readings(self, feeders: Feeders, terms: Collection[RdfTerm]) -> set[Value]:
        """The values that these terms may have been read as, and perhaps others."""
        literals = [term for term in terms if term.datatype != NODE]
        found = set(map(reading_of, terms))
        if not (literals and feeders):
            return found
        stored = [predicate for each in feeders.values() for predicate in each]
        relations = {predicate.term for predicate in stored}
        found.update(reading_of(term, relation) for term in literals for relation in relations)
        # What a text means can depend on its page, as "1.299" does on the page's language.
        read = self._session.id_array(p.id for p in stored if p.kinds[1] is not Kind.TEXT)
        texts = self._session.parameter([term.text for term in literals], "text[]")
        rows = self._session.fetch(
            f"""
            SELECT kind, text FROM unnest({texts}) wanted, LATERAL {values_with_text("wanted")} v
            UNION ALL
            SELECT kind, text FROM value WHERE id = ANY (ARRAY(
                SELECT b FROM claim
                WHERE p = ANY ({read}) AND {_IS_SPELT} AND spellings -> 1 ->> 0 = ANY ({texts})
            ))
            """
        )
        return found | {Value(Kind(kind), text) for kind, text in rows}

    def joined(self, feeders: Feeders, ids: TripleIds, *, probe: bool) -> tuple[str, str]:
        """A join that repeats a triple for each of its spellings, and the SQL for that spelling.

        With `probe` it looks each triple up, and otherwise it reads all the feeders' claims.
        """
        session, alias = self._session, self._session.alias()
        labels = session.ids([values.key(term.iri) for term in feeders]) if ids.verb else [0]
        listed = {
            label: [p.id for p in ps] for label, ps in zip(labels, feeders.values(), strict=True)
        }
        is_derived = not ids.verb and self._has_rules(*feeders)
        if probe or is_derived:
            lookup = self._lookup(listed, ids, is_derived)
            return f"\nLEFT JOIN LATERAL ({lookup}) {alias} (w) ON true", f"{alias}.w"
        pairs = ", ".join(f"({p}, {label})" for label, ps in listed.items() for p in ps)
        among = ", ".join(sorted({str(p) for ps in listed.values() for p in ps}))
        claims = select(
            [f"DISTINCT {self.representative('a')}", "b", "label", SPELLING],
            f"claim JOIN (VALUES {pairs}) feed (p, label) USING (p)",
            [f"p IN ({among})", *self.trusted],
        )
        on = f"({alias}.a, {alias}.b, {alias}.v) = ({ids.subject}, {ids.object}, {ids.verb or 0})"
        return f"\nLEFT JOIN ({claims}) {alias} (a, b, v, w) ON {on}", f"{alias}.w"

    def representative(self, column: str) -> str:
        """SQL for the id that represents the key in a column of `claim`."""
        if not self.aliases:
            return column
        return self._session.embedded(representative_of(column), self.aliases)

    def is_alias(self, column: str, id: str) -> str:
        """A test that a column of `claim` has a key of the thing that an id represents."""
        if not self.aliases:
            return f"{column} = {id}"
        keys = self._session.embedded(represented_by("{0}"), self.aliases).format(id)
        return f"{column} = ANY ({keys})"

    def _lookup(self, listed: Mapping[int, list[int]], ids: TripleIds, is_derived: bool) -> str:
        arrays = {label: f"'{id_array(ps)}'::integer[]" for label, ps in listed.items()}
        cases = " ".join(f"WHEN {label} THEN {array}" for label, array in arrays.items())
        among = f"CASE {ids.verb} {cases} END" if ids.verb else arrays[0]
        anywhere = [f"p = ANY ({among})", f"b = {ids.object}", *self.trusted]
        here = [self.is_alias("a", ids.subject), *anywhere]
        stated = select([f"DISTINCT {SPELLING}"], "claim", here)
        if not is_derived:
            return stated
        # A rule took the value from another subject's claim.
        elsewhere = [*anywhere, f"NOT EXISTS ({select([], 'claim', here)})"]
        return f"{stated} UNION ALL ({select([SPELLING], 'claim', elsewhere)} LIMIT 1)"

    def _has_rules(self, term: Term) -> bool:
        """Whether a rule can give the property's object another subject."""
        rules = (
            r
            for t in self._perspective.reached_from([term])
            for r in self._perspective.rules_for(t)
        )
        return any(len(rule.body) > 1 and rule.origin.kind is not RuleKind.IS_A for rule in rules)

    def _behind(self, term: Term) -> list[StoredPredicate]:
        known = _BEHIND.setdefault(self._perspective, {})
        if term not in known:
            known[term] = [p for p in self._perspective.claims_behind([term]) if len(p.kinds) == 2]
        return known[term]

    @cached_property
    def _spelt(self) -> set[int]:
        """The stored predicates that have a claim whose object has a spelling."""
        snapshot = self._snapshot
        moment, found = _SPELT.get(snapshot.catalog_snapshot, ("", set()))
        if moment != snapshot.moment:
            first = f"SELECT min(p) FROM claim WHERE {_IS_SPELT} AND p >= predicate.id"
            rows = snapshot.budget.fetch(f"SELECT id FROM predicate WHERE id = ({first})")
            found = {id for (id,) in rows}
            _SPELT[snapshot.catalog_snapshot] = snapshot.moment, found
        return found
