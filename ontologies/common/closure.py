"""The transitive closure of some nodes in a graph."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

N = TypeVar("N", bound=Hashable)


def closure(starts: Iterable[N], successors: Callable[[N], Iterable[N]]) -> list[N]:
    """The starts and every node that they lead to, each once, in breadth-first order.

    >>> closure([1], lambda n: [n * 2 % 10, n * 6 % 10])
    [1, 2, 6, 4, 8]
    """
    found = list(dict.fromkeys(starts))
    seen = set(found)
    for node in found:
        for successor in successors(node):
            if successor not in seen:
                seen.add(successor)
                found.append(successor)
    return found
