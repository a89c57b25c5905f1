"""Minimal conflicts and minimal repairs of a set of items, under any monotone test."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

T = TypeVar("T")
Holds = Callable[[Sequence[T]], bool]


def minimal_conflict(items: Sequence[T], holds: Holds[T]) -> list[T]:
    """A part of `items` that fails, and would not without any one of them: Junker's QuickXplain."""

    def needed(given: list[T], grew: bool, candidates: Sequence[T]) -> list[T]:
        if grew and not holds(given):
            return []
        if len(candidates) <= 1:
            return list(candidates)
        first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        of_second = needed([*given, *first], True, second)
        return needed(given + of_second, bool(of_second), first) + of_second

    return needed([], True, items)


def diagnose(
    items: Sequence[T],
    holds: Holds[T],
    yielding: Callable[[list[T]], Iterable[T]],
    check: Callable[[], None],
) -> tuple[list[list[T]], list[frozenset[T]]]:
    """The conflicts met, and every minimal set without which the rest holds: Reiter's tree.

    `yielding` picks the members of a conflict that may be given up. `check` is called at each
    step, and raises if it is time to stop.
    """
    conflicts: list[list[T]] = []
    repairs: list[frozenset[T]] = []
    queue = deque([frozenset[T]()])
    seen = set(queue)
    while queue:
        check()
        removed = queue.popleft()
        if any(repair <= removed for repair in repairs):
            continue
        conflict = next((known for known in conflicts if removed.isdisjoint(known)), None)
        if conflict is None:
            if holds(rest := [item for item in items if item not in removed]):
                repairs.append(removed)
                continue
            conflicts.append(conflict := minimal_conflict(rest, holds))
        for larger in (removed | {item} for item in yielding(conflict)):
            if larger not in seen:
                seen.add(larger)
                queue.append(larger)
    return conflicts, repairs
