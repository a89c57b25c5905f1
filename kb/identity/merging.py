"""From evidence to a partition, by union-find. It reads no database."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product

from kb.compiler.checkpoints import checkpoint
from kb.identity.criteria import SAME_AS, Criteria, KeyAxiom, KeyRole, scheme_of, unambiguous
from kb.identity.evidence import Dossier
from kb.identity.partition import MOST_KEYS, Ground, Merge, Partition
from ontologies.identity.identifiers import is_placeholder
from ontologies.model import Kind, Term

Derived = Mapping[Term, set[tuple[int, ...]]]
"""The rows that the engine has found for the terms of `Criteria.derived`."""

_MOST_COMBINATIONS = 10_000  # of one thing's values for a key of several properties


def merge_keys(criteria: Criteria, evidence: Mapping[int, Dossier], derived: Derived) -> Partition:
    """The partition that the evidence shows. It does not depend on the order of loading."""
    merging = _Merging(criteria, evidence, derived)
    merging.by_same_as()
    merging.by_identifiers()
    while sum(map(merging.by_axiom, criteria.axioms)):
        checkpoint()
    return merging.partition()


class _Merging:
    def __init__(
        self, criteria: Criteria, evidence: Mapping[int, Dossier], derived: Derived
    ) -> None:
        self._criteria = criteria
        self._evidence = evidence
        self._sets = {id: [id] for id, each in evidence.items() if each.value.kind is Kind.KEY}
        """Each key's set. The keys of one set share one list."""
        self._merges: list[Merge] = []
        self._pairs: dict[Term, dict[tuple[int, int], Ground]] = defaultdict(dict)
        self._members: dict[Term, set[int]] = defaultdict(set)
        self._read_statements(derived)

    def by_same_as(self) -> None:
        for (left, right), ground in self._pairs[SAME_AS].items():
            if not self._is_placeholder(right):
                self._join(Merge(left, right, grounds=(ground,)))

    def by_identifiers(self) -> None:
        holders = defaultdict(list)
        for key in sorted(self._sets, key=lambda key: self._evidence[key].value):
            for identifier in unambiguous(self._evidence[key].identifiers):
                holders[identifier].append(key)
        for identifier, keys in sorted(holders.items()):
            checkpoint()
            for first, *others in self._compatible(identifier, keys) if keys[1:] else ():
                for other in others:
                    self._join(Merge(first, other, identifier))

    def by_axiom(self, axiom: KeyAxiom) -> int:
        """Merge the things that share their values. Returns how many merges that made."""
        before = len(self._merges)
        by_role = [self._values(role) for role in axiom.roles]
        things = set.intersection(*map(set, by_role))
        if axiom.category:
            things &= set(map(self._find, self._members[axiom.category]))
        firsts: dict[tuple[int, ...], list[tuple[int, int, Ground]]] = {}
        for thing in sorted(things):
            for shared in islice(product(*(each[thing] for each in by_role)), _MOST_COMBINATIONS):
                own = [each[thing][value] for each, value in zip(by_role, shared, strict=True)]
                if (first := firsts.setdefault(shared, own)) is not own:
                    pairs = ((a[1], b[1]) for a, b in zip(first, own, strict=True) if a[1] != b[1])
                    grounds = tuple(ground for _, _, ground in (*first, *own))
                    self._join(Merge(first[0][0], own[0][0], "", grounds, axiom, tuple(pairs)))
        return len(self._merges) - before

    def partition(self) -> Partition:
        sets = [sorted(s, key=self._rank) for key, s in self._sets.items() if s[0] == key and s[1:]]
        values = {id: each.value for id, each in self._evidence.items()}
        return Partition(
            [tuple(keys) for keys in sets if len(keys) <= MOST_KEYS],
            values,
            self._merges,
            sorted((values[keys[0]], len(keys)) for keys in sets if len(keys) > MOST_KEYS),
        )

    def _read_statements(self, derived: Derived) -> None:
        criteria = self._criteria
        for id, each in self._evidence.items() if criteria.links else ():
            for p, b in each.links:
                for term, (first, second) in criteria.links[p]:
                    ground = Ground(criteria.stored[p].term, id, b, p)
                    self._pairs[term][(id, b)[first], (id, b)[second]] = ground
            for column, predicates in enumerate((each.subject_of, each.object_of)):
                for term in (
                    t for p in predicates for t in criteria.memberships.get((p, column), ())
                ):
                    self._members[term].add(id)
        for term, rows in derived.items():
            self._members[term].update(row[0] for row in rows if len(row) == 1)
            self._pairs[term] |= {(r[0], r[1]): Ground(term, r[0], r[1]) for r in rows if r[1:]}

    def _values(self, role: KeyRole) -> dict[int, dict[int, tuple[int, int, Ground]]]:
        """Each thing's values, with the key and the value as one statement gives them."""
        found: dict[int, dict[int, tuple[int, int, Ground]]] = defaultdict(dict)
        for pair, ground in self._pairs[role.relation].items():
            key, value = reversed(pair) if role.inverted else pair
            if not self._is_placeholder(value):
                found[self._find(key)].setdefault(self._find(value), (key, value, ground))
        return found

    def _compatible(self, identifier: str, keys: Sequence[int]) -> Iterator[list[int]]:
        """Split the holders of an identifier into groups of compatible categories."""
        criteria = self._criteria
        alike: dict[frozenset[Term], list[int]] = defaultdict(list)
        of_set: dict[int, frozenset[Term]] = {}
        for key in keys:
            if (root := self._sets[key][0]) not in of_set:
                predicates = (self._evidence[member].subject_of for member in self._sets[key])
                of_set[root] = criteria.categories(frozenset().union(*predicates))
            alike[of_set[root]].append(key)
        for group in criteria.compatible(scheme_of(identifier), frozenset(alike)):
            yield [key for categories in group for key in alike[categories]]

    def _is_placeholder(self, id: int) -> bool:
        kind, text = self._evidence[id].value
        return kind is not Kind.DATE and is_placeholder(text)

    def _find(self, id: int) -> int:
        """The id that stands for a value's set. A set that is too large proves nothing further."""
        keys = self._sets.get(id, (id,))
        return keys[0] if len(keys) <= MOST_KEYS else id

    def _join(self, merge: Merge) -> None:
        larger, smaller = self._sets.get(merge.left), self._sets.get(merge.right)
        if larger and smaller and larger is not smaller:
            if len(larger) < len(smaller):
                larger, smaller = smaller, larger
            larger += smaller
            self._sets.update(dict.fromkeys(smaller, larger))
            self._merges.append(merge)

    def _rank(self, key: int) -> tuple[bool, bool, str]:
        """Lower is a better representative: one with a name, then one that is not blank."""
        value, subject_of, *_ = self._evidence[key]
        return self._criteria.naming.isdisjoint(subject_of), value.text[:2] == "_:", value.text
