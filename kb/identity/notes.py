"""What an answer says about identity."""

from collections.abc import Sequence

from kb.identity.partition import MOST_KEYS, Partition
from ontologies.model import Value

MOST_COMPARED = 10_000
"""The most answers that are compared, to tell whether merging would add any."""
UNDECIDED = (
    "pages give evidence that some keys name one thing, which may add answers: "
    "--identity merged counts it"
)
_SETS_NAMED = 3

Rows = Sequence[tuple[Value, ...]]


def left_apart(partition: Partition) -> list[str]:
    """Notes on the sets that are too large to merge."""
    sets = partition.left_apart
    notes = [
        f"{size:,} keys, {key} among them, are said to name one thing, and are left apart: "
        f"more than {MOST_KEYS:,} is a sign of an error"
        for key, size in sets[:_SETS_NAMED]
    ]
    if more := len(sets[_SETS_NAMED:]):
        notes.append(f"further sets of more than {MOST_KEYS:,} keys are left apart too: {more:,}")
    return notes


def gained_by_merging(apart: Rows, merged: Rows, partition: Partition) -> list[str]:
    """A note on the answers that only merging gives, if there are any."""
    if len(apart) > MOST_COMPARED:
        return [UNDECIDED]
    known = {tuple(map(partition.representative_key, row)) for row in apart}
    if not (gained := len(set(merged) - known)):
        return []
    answers = "1 answer" if gained == 1 else f"{gained:,} answers"
    at_least = "at least " * (len(merged) > MOST_COMPARED)
    return [f"some keys name one thing, and --identity merged would add {at_least}{answers}"]
