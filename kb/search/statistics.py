"""Term statistics, estimated without reading claims, and the cache for counts that do read them."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cache, cached_property, lru_cache
from typing import Any, NamedTuple, TypeVar, cast

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.query.called import naming_relations
from kb.query.constants import ValueDomain
from kb.search.form import ANYTHING, Condition, Path, Pattern
from ontologies.common.cache import LruCache
from ontologies.common.closure import closure
from ontologies.literals import customary_unit
from ontologies.model import BASE_ONTOLOGY, Atom, Kind, Rule, RuleKind, Term
from ontologies.rdf import home_namespace

T = TypeVar("T")

_MOST_ENTRIES = 8192
_CHEAP_SECONDS = 0.25
_THRIFT = 20


class TermStatistics:
    def __init__(self, perspective: Perspective) -> None:
        self._perspective = perspective
        self._vocabulary = vocabulary = perspective.vocabulary
        known = {*vocabulary.categories, *vocabulary.relations}
        self.rules_using: dict[Term, list[Rule]] = defaultdict(list)
        for rules in perspective.rules.values():
            for rule in rules:
                for atom in body_atoms(rule):
                    self.rules_using[atom.term].append(rule)
        stated = {term for term in known.union(self.rules_using) if perspective.claims_of(term)}
        self.terms_of: dict[int, list[Term]] = defaultdict(list)
        """What each stored predicate that the perspective sees counts as, in any context."""
        for term in sorted(stated):
            for predicate in perspective.claims_of(term):
                self.terms_of[predicate.id].append(term)
        self.inhabited = self._derivable(stated)
        """The terms that may have answers."""
        # An RDF ontology also declares the foreign terms that it mentions.
        homes = set(map(home_namespace, vocabulary.ontologies))
        self.own = {term for term in known if not term.is_rdf or term.ontology in homes}
        offered = self.own | (known & stated)
        # SHOE's own two categories are above all others, and say nothing.
        self.categories = sorted(
            term
            for term in offered.intersection(vocabulary.categories)
            if term.ontology != BASE_ONTOLOGY or term in stated
        )
        self.relations = sorted(offered.intersection(vocabulary.relations))
        self._kinds: dict[tuple[Term, int], Counter[Kind]] = {}
        self._weights: dict[Term, int] = {}
        self.expected = cache(self._expected)

    def stated(self, term: Term) -> int:
        """Roughly how many claims use the term itself."""
        return sum(predicate.claims for predicate in self._perspective.claims_of(term))

    def weight(self, term: Term) -> int:
        """Roughly how many claims bear on the term: what it costs to ask for all of it."""
        if term not in self._weights:
            self._weights[term] = sum(map(self.stated, self._perspective.reached_from([term])))
        return self._weights[term]

    def arity(self, relation: Term) -> int:
        """How many arguments a relation has. A category has one."""
        definition = self._vocabulary.relations.get(relation)
        return len(definition.args) if definition else 1

    def condition(self, path: Path, end: Pattern = ANYTHING, absent: bool = False) -> Condition:
        """The condition that `path` leads to something that matches `end`."""
        step, *rest = path
        args = [ANYTHING] * self.arity(step.relation)
        args[step.end] = Pattern(conditions=(self.condition(tuple(rest), end),)) if rest else end
        return Condition(step.relation, step.start, tuple(args), absent)

    def kinds(self, relation: Term, position: int) -> Counter[Kind]:
        """How many claims put each kind of value at an argument, or else the declared kinds."""
        if (relation, position) not in self._kinds:
            argument = self._vocabulary.relations[relation].args[position]
            expected = (h if isinstance(h, Kind) else Kind.KEY for h in argument.hints)
            declared = Counter([argument.kind] if argument.kind else set(expected))
            found = self._claimed_kinds(relation, position)
            self._kinds[relation, position] = found or declared or Counter([Kind.KEY])
        return self._kinds[relation, position]

    def domain(self, relation: Term, position: int) -> ValueDomain:
        """The kinds at an argument, commonest first, and the unit of a bare number there."""
        kinds = [kind for kind, _ in self.kinds(relation, position).most_common()]
        return ValueDomain(kinds, customary_unit(relation) if position == 1 else "")

    def _expected(self, relation: Term, position: int) -> set[Term]:
        """The categories declared for an argument, here or in a parent. If empty, any will do."""
        pending = [relation]
        for term in pending:
            definition = self._vocabulary.relations.get(term)
            if definition and position < len(definition.args):
                argument = definition.args[position]
                hinted = (hint for hint in argument.hints if isinstance(hint, Term))
                if declared := {*argument.categories, *hinted}:
                    final = map(self._vocabulary.canonical, declared)
                    return {term for term in final if term.ontology != BASE_ONTOLOGY}
                pending += (parent for parent in definition.parents if parent not in pending)
        return set()

    @cached_property
    def naming(self) -> list[Term]:
        """The relations by which pages name things."""
        return naming_relations(self._perspective)

    @cached_property
    def parents(self) -> Mapping[Term, list[Term]]:
        """Each category's parents by is-a. Equivalent categories are not each other's parents."""
        edges = {
            (atom.term, rule.head.term): None
            for rule in self._vocabulary.rules
            if rule.origin.kind is RuleKind.IS_A and len(rule.head.args) == 1
            for atom in body_atoms(rule)
        }
        found: dict[Term, list[Term]] = {category: [] for category in self.categories}
        for child, parent in edges:
            if child in found and parent in found and (parent, child) not in edges:
                found[child].append(parent)
        return found

    @cached_property
    def children(self) -> Mapping[Term, list[Term]]:
        found: dict[Term, list[Term]] = {category: [] for category in self.categories}
        for child, parents in self.parents.items():
            for parent in parents:
                found[parent].append(child)
        return found

    def above(self, categories: Iterable[Term]) -> list[Term]:
        """These categories and their ancestors, nearest first."""
        return closure(categories, lambda category: self.parents.get(category, ()))

    def below(self, categories: Iterable[Term]) -> list[Term]:
        return closure(categories, lambda category: self.children.get(category, ()))

    def _derivable(self, stated: set[Term]) -> set[Term]:
        unconditional = (
            term
            for term, rules in self._perspective.rules.items()
            if not all(map(body_atoms, rules))
        )
        found = stated.union(unconditional)
        agenda = list(found)
        for term in agenda:
            for rule in self.rules_using.get(term, ()):
                if rule.head.term not in found and all(a.term in found for a in body_atoms(rule)):
                    found.add(rule.head.term)
                    agenda.append(rule.head.term)
        return found

    def _claimed_kinds(self, relation: Term, position: int) -> Counter[Kind]:
        found: Counter[Kind] = Counter()
        agenda = [(relation, position)]
        for term, at in agenda:
            for predicate in self._perspective.claims_of(term):
                if at < len(predicate.kinds):
                    found[predicate.kinds[at]] += predicate.claims
            for rule in self._perspective.rules_for(term):
                feeding = [
                    (atom.term, atom.args.index(arg))
                    for arg in rule.head.args[at : at + 1]
                    for atom in body_atoms(rule)
                    if arg in atom.args and len(atom.args) > 1
                ]
                agenda += (each for each in feeding[:1] if each not in agenda)
        return found


@lru_cache(maxsize=32)
def statistics_of(perspective: Perspective) -> TermStatistics:
    return TermStatistics(perspective)


def body_atoms(rule: Rule) -> list[Atom]:
    return [premise for premise in rule.body if isinstance(premise, Atom)]


class _Entry(NamedTuple):
    found: Any
    mark: str
    good_until: float


class StatisticsCache:
    """Counts and samples that shape the form, cached until any claim changes. Answers never are.

    While a crawl changes claims all the time, something that was slow to find is kept for twenty
    times as long as it took, so that finding it again takes a twentieth of the server's time.
    """

    def __init__(self, snapshot: Snapshot, perspective: Perspective) -> None:
        self._entries = _entries_under(perspective)
        # Every write of claims updates this row, and so changes its xmin.
        [(self._mark,)] = snapshot.budget.fetch("SELECT xmin::text FROM state")

    def __contains__(self, key: Hashable) -> bool:
        return self._usable(key) is not None

    def recall(self, key: Hashable, find: Callable[[], T]) -> T:
        if entry := self._usable(key):
            return cast(T, entry.found)
        started = time.monotonic()
        found = find()
        took = time.monotonic() - started
        good_until = started + took * _THRIFT if took > _CHEAP_SECONDS else 0
        self._entries.put(key, _Entry(found, self._mark, good_until))
        return found

    def _usable(self, key: Hashable) -> _Entry | None:
        entry = self._entries.get(key)
        is_good = entry and (entry.mark == self._mark or time.monotonic() < entry.good_until)
        return entry if is_good else None


@lru_cache(maxsize=32)
def _entries_under(perspective: Perspective) -> LruCache[_Entry]:
    return LruCache(_MOST_ENTRIES)
