"""A taxonomy, which may have diamonds and cycles, as a tree of bounded size."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ontologies.model import Term

Parents = Mapping[Term, Collection[Term]]

_DEEPEST = 40  # templates draw a tree by recursion


@dataclass(slots=True)
class TreeNode:
    term: Term
    subcategories: int
    children: list["TreeNode"] = field(default_factory=list)
    """Fewer than `subcategories` where they are drawn under another parent, or did not fit."""


def with_ancestors(terms: Iterable[Term], parents: Parents) -> list[Term]:
    """The terms, and then their ancestors, nearest first."""
    found = list(dict.fromkeys(terms))
    seen = set(found)
    for term in found:
        found += (above := [p for p in dict.fromkeys(parents.get(term, ())) if p not in seen])
        seen.update(above)
    return found


def tree(parents: Parents, order: Callable[[Term], Any], most: int) -> tuple[list[TreeNode], bool]:
    """The roots, and whether every term is in the tree. Upper levels are filled first.

    >>> a, b, c = (Term("o", name) for name in "abc")
    >>> [root], whole = tree({a: [b], b: [a], c: [b]}, str, 10)
    >>> root.term.name, [child.term.name for child in root.children[0].children], whole
    ('a', ['a', 'c'], True)
    """
    children: dict[Term, list[Term]] = defaultdict(list)
    terms = sorted(parents, key=order)
    for term in terms:
        for parent in parents[term]:
            children[parent].append(term)
    roots = [
        TreeNode(term, len(children[term])) for term in _roots(terms, parents, children)[:most]
    ]
    queue, opened = [(root, 1) for root in roots], set()
    for node, depth in queue:
        if node.term not in opened and depth < _DEEPEST:
            opened.add(node.term)
            fitting = children[node.term][: max(most - len(queue), 0)]
            node.children = [TreeNode(child, len(children[child])) for child in fitting]
            queue += ((child, depth + 1) for child in node.children)
    return roots, len({node.term for node, _ in queue}) == len(terms)


def _roots(terms: list[Term], parents: Parents, children: Parents) -> list[Term]:
    """The terms without a parent, and one term of each cycle that lies under none of them."""
    roots = [term for term in terms if not parents[term]]
    covered = set(with_ancestors(roots, children))
    for term in terms:
        if term not in covered:
            passed = set()
            while term not in passed:
                passed.add(term)
                term = next(iter(parents[term]))
            roots.append(term)
            covered.update(with_ancestors([term], children))
    return roots
