"""Identity: which keys name one thing, under a perspective and its trust.

`criteria` says what counts as evidence, and `region` which keys a query can meet. `evidence` reads
the store for those keys, and `merging` makes a `partition` of them. `resolver` joins these steps,
and `planning` gives a query's plan under the result.
"""

from kb.identity.partition import MOST_KEYS, UNMERGED, Partition

__all__ = ["MOST_KEYS", "UNMERGED", "Partition"]
