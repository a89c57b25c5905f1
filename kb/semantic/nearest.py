"""The things that are nearest to a request in meaning, as far as a scope's claims show.

Vectors that point the same way agree in the signs of most of their numbers. So PostgreSQL picks
candidates by counting the signs that differ, and only their vectors are read and compared. That
needs no extension: the embedded server's build of pgvector crashes on a processor without AVX-512.
"""

from collections.abc import Collection
from heapq import nlargest

from kb.engine import Snapshot
from kb.semantic.model import MeaningUnavailable
from kb.semantic.vectors import HALF, chosen_model, count_pending, packed
from kb.things.fusion import NEAR, POOL, Similarity
from kb.things.matching import WordSearch
from kb.things.request import without_exclusions
from ontologies.model.wording import counted

_CANDIDATES = 10 * POOL


class MeaningSearch:
    """The part of one search that goes by meaning. It only reads."""

    def __init__(self, snapshot: Snapshot, words: str) -> None:
        self._connection, self._words = snapshot.connection, words
        self._chosen = chosen_model(snapshot.connection)
        self.is_on = self._chosen is not None
        self.notes: list[str] = []

    def similarities(
        self, search: WordSearch, unknown: Collection[str], keys: Collection[int]
    ) -> dict[int, Similarity]:
        """The similarity of each of these keys, and of the nearest things."""
        assert self._chosen
        try:
            model = self._chosen.open()
        except MeaningUnavailable as error:
            self.notes = [f"searched by words only, as {error}"]
            return {}
        import numpy as np

        # The model finds gibberish near to other strange words.
        if not any(word not in unknown or model.knows(word) for word in search.request.sought):
            return {}
        if pending := count_pending(self._connection):
            late = counted(pending, "thing")
            self.notes = [f"{late} can be found only by words, until `shoehorn embed` has run"]
        sought = model.embed(without_exclusions(self._words))
        signs, _ = packed(sought)
        rows = search.index.fetch(_candidates(search), [*search.params, signs, list(keys)])
        vectors = np.frombuffer(b"".join(vector for _, _, vector in rows), HALF)
        cosines = vectors.reshape(len(rows), len(sought)).astype(np.float32) @ sought
        scaled = (cosines - model.baseline) / (1 - model.baseline)
        # A key's nearest passage comes last, and so stays.
        best = {rows[n][0]: Similarity(float(scaled[n]), rows[n][1]) for n in scaled.argsort()}
        # A site's frame never gets a vector. A thing that waits for one counts as barely near.
        lacking = Similarity(NEAR if pending else 0)
        wanted = (*nlargest(POOL, best, key=best.__getitem__), *keys)
        return {key: best.get(key, lacking) for key in wanted}


def _candidates(search: WordSearch) -> str:
    """SQL for keys, prominences and vectors. It takes signs, and keys to give in any case."""
    index, n = search.index, len(search.params)
    columns = f"entry, number, bit_count(signs # ${n + 1}::varbit) AS distance"
    counts = f"signs IS NOT NULL AND {index.sees_all('embedding.fields')}"
    with_entry = "embedding JOIN entry claim ON id = entry"
    if search.selected:
        # A query may select a thing by a twin's key, or by the representative of its key.
        passages = f"""
            SELECT DISTINCT ON (entry, number) c0 AS key, {columns}
            FROM {with_entry} CROSS JOIN unnest(claim.thing || twins) written
            LEFT JOIN {search.aliases} ON alias = written
            JOIN ({search.selected}) ids ON c0 = coalesce(representative, written)
            WHERE {counts} AND {index.trusted} ORDER BY entry, number, written <> claim.thing, c0
        """
    else:
        passages = f"""
            SELECT embedding.thing AS key, {columns}
            FROM {"embedding" if index.trusted == "true" else with_entry}
            WHERE {counts} AND {index.trusted}
        """
    return f"""
        WITH passage AS MATERIALIZED ({passages})
        SELECT key, (SELECT prominence FROM entry WHERE id = chosen.entry), (
            SELECT vector FROM embedding WHERE entry = chosen.entry AND number = chosen.number
        ) FROM (
            (TABLE passage ORDER BY distance, entry, number LIMIT {_CANDIDATES})
            UNION SELECT * FROM passage WHERE key = ANY (${n + 2}::bigint[])
        ) chosen ORDER BY key
    """
