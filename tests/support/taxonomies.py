"""Generated taxonomies with planted errors, by default of the size of MediConsult's."""

import random
from dataclasses import dataclass
from itertools import combinations

NAMESPACE = "http://example.org/diagnoses#"


@dataclass(frozen=True)
class Taxonomy:
    classes: int
    isa: list[tuple[int, int]]
    disjoint: list[tuple[int, int]]
    planted: set[int]
    """The classes that lie under two disjoint ones. No others do."""

    def rdf_xml(self) -> bytes:
        said: list[list[str]] = [[] for _ in range(self.classes)]
        for tag, pairs in (("rdfs:subClassOf", self.isa), ("owl:disjointWith", self.disjoint)):
            for subject, other in pairs:
                said[subject].append(f'<{tag} rdf:resource="{iri(other)}"/>')
        classes = (
            f'<owl:Class rdf:about="{iri(n)}">{"".join(about)}</owl:Class>\n'
            for n, about in enumerate(said)
        )
        return (
            '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"'
            ' xmlns:rdfs="http://www.w3.org/2000/01/rdf-schema#"'
            f' xmlns:owl="http://www.w3.org/2002/07/owl#">\n{"".join(classes)}</rdf:RDF>'
        ).encode()


def iri(number: int) -> str:
    return f"{NAMESPACE}c{number}"


def generate(
    classes: int = 1595, isa: int = 2003, disjoint: int = 13_577, errors: int = 22, seed: int = 0
) -> Taxonomy:
    """The defaults, a depth of 12 and at most 31 subclasses are the paper's figures."""
    rng = random.Random(seed)
    parents, depth = _tree(classes, rng)
    while sum(map(len, parents)) < isa - errors:
        child, parent = rng.randrange(classes), rng.randrange(classes)
        if depth[parent] < depth[child] and _count_children(parents, parent) < 31:
            parents[child].add(parent)
    below: list[set[int]] = [{n} for n in range(classes)]
    for child in sorted(range(classes), key=depth.__getitem__, reverse=True):
        for parent in parents[child]:
            below[parent] |= below[child]

    pairs = _disjoint_pairs(parents, below, disjoint, rng)
    planted: set[int] = set()
    new_parents: set[int] = set()
    for one, other in rng.sample(pairs, len(pairs)):
        leaves = [n for n in sorted(below[one] - planted - new_parents) if len(below[n]) == 1]
        has_room = depth[other] < 12 and _count_children(parents, other) < 31
        if leaves and has_room and other not in planted:
            parents[leaves[0]].add(other)
            planted.add(leaves[0])
            new_parents.add(other)
            if len(planted) == errors:
                break
    links = [(child, parent) for child in range(classes) for parent in sorted(parents[child])]
    return Taxonomy(classes, links, pairs, planted)


def _tree(classes: int, rng: random.Random) -> tuple[list[set[int]], list[int]]:
    """A spine of twelve, then classes that mostly join those which have subclasses already."""
    parents = [{n - 1} - {-1} for n in range(12)]
    depth, inner = list(range(1, 13)), list(range(11))
    children = [1] * 11 + [0]
    while len(parents) < classes:
        parent = rng.choice(inner) if rng.random() < 0.8 else rng.randrange(len(parents))
        if depth[parent] < 12 and children[parent] < 31 and rng.random() < 0.82 ** depth[parent]:
            children[parent] += 1
            inner.append(parent)
            parents.append({parent})
            depth.append(depth[parent] + 1)
            children.append(0)
    return parents, depth


def _count_children(parents: list[set[int]], parent: int) -> int:
    return sum(parent in own for own in parents)


def _disjoint_pairs(
    parents: list[set[int]], below: list[set[int]], wanted: int, rng: random.Random
) -> list[tuple[int, int]]:
    """Siblings first, and then any two; never two with a common subclass."""
    families: list[list[int]] = [[] for _ in parents]
    for child, own in enumerate(parents):
        for parent in own:
            families[parent].append(child)
    siblings = (pair for family in families for pair in combinations(family, 2))
    pairs: dict[tuple[int, int], None] = {}
    while len(pairs) < wanted:
        one, other = next(siblings, None) or sorted(rng.sample(range(len(parents)), 2))
        if below[one].isdisjoint(below[other]):
            pairs[one, other] = None
    return list(pairs)
