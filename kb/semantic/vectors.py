"""The stored vectors: choosing their model, and embedding the entries that have none yet.

A vector is deleted with its entry, by a foreign key, so none outlives the claims that it was made
from.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from kb.database import Connection, Database, scalar
from kb.indexing.outline import Prominence
from kb.indexing.words import without_markup
from kb.semantic.model import EmbeddingModel, MeaningUnavailable, Vector, open_model

HALF = "<f2"
"""The type of a stored vector's numbers, as NumPy writes it."""

_AT_A_TIME = 32
_MOST_TEXTS = 200  # of one entry
_LONGEST_TEXT = 300  # in characters, so that one text leaves room for the others
_LONGEST_PASSAGE = 1500
_SHORTEST_PASSAGE = 30
_PENDING = f"""
    SELECT id, xmin::text, ARRAY(
        SELECT ARRAY[p::text, concat(ontology, commits_to),
                     (SELECT left(text, {4 * _LONGEST_TEXT}) FROM value WHERE id = text_id)]
        FROM unnest(texts, text_fields) WITH ORDINALITY t (text_id, p, n)
        JOIN predicate ON predicate.id = p
        WHERE prominence > {Prominence.BACKGROUND.value}::real AND n <= {_MOST_TEXTS} ORDER BY n
    )
    FROM entry WHERE id > %s AND NOT EXISTS (SELECT FROM embedding WHERE entry = entry.id)
    ORDER BY id LIMIT {_AT_A_TIME}
"""
# The id of a replaced entry may be used again, but never its xmin. A locked one is being replaced.
_INSERT = """
    INSERT INTO embedding SELECT id, %s, thing, %s::integer[], %s::varbit, %s::bytea FROM entry
    WHERE id = %s AND xmin::text = %s FOR KEY SHARE SKIP LOCKED ON CONFLICT DO NOTHING
"""


class ChosenModel(NamedTuple):
    name: str
    probe: list[float]

    def open(self) -> EmbeddingModel:
        if not (model := open_model(self.name)).has_probe(self.probe):
            raise MeaningUnavailable("the model has changed: run `shoehorn embed`")
        return model


class Passage(NamedTuple):
    """What the model reads of one entry in one vocabulary, and the predicates that say it."""

    fields: list[int]
    text: str


def chosen_model(connection: Connection) -> ChosenModel | None:
    """The model of the stored vectors, or None if search by meaning is switched off."""
    row = connection.execute("SELECT name, probe FROM embedding_model").fetchone()
    return ChosenModel(*row) if row else None


def count_pending(connection: Connection) -> int:
    """How many entries have yet to be embedded."""
    done = "SELECT count(*) FROM embedding WHERE number = 0"
    return int(scalar(connection, f"SELECT entries - ({done}) FROM index_state"))


def choose_model(database: Database, name: str, model: EmbeddingModel) -> None:
    """Switch search by meaning on. Vectors that another model made are deleted."""
    with database.reading() as connection:
        chosen = chosen_model(connection)
    is_same = chosen and model.has_probe(chosen.probe)
    if not (chosen and is_same and chosen.name == name):
        with database.writing() as connection:
            connection.execute("DELETE FROM embedding_model")
            if not is_same:
                connection.execute("DELETE FROM embedding")
            connection.execute("INSERT INTO embedding_model VALUES (%s, %s)", [name, model.probe])


def switch_off(database: Database) -> None:
    with database.writing() as connection:
        connection.execute("DELETE FROM embedding_model; DELETE FROM embedding")


def embed_pending(database: Database, model: EmbeddingModel) -> Iterator[int]:
    """Embed the entries that have no vector, and yield their number after each small batch.

    No transaction is open while the model runs, and this takes no turn among the writers.
    """
    last = 0
    while True:
        with database.reading() as connection:
            entries = connection.execute(_PENDING, [last]).fetchall()
        if not entries:
            return
        rows = [
            (number, fields, *(packed(model.embed(text)) if text else (None, None)), id, version)
            for id, version, texts in entries
            for number, (fields, text) in enumerate(passages_of(texts) or [Passage([], "")])
        ]
        with database.writing(in_turn=False) as connection:
            probe = scalar(connection, "SELECT probe FROM embedding_model FOR SHARE")
            if not (probe and model.has_probe(probe)):
                return  # it was switched off, or to another model, meanwhile
            connection.cursor().executemany(_INSERT, rows)
        last = entries[-1][0]
        yield len(entries)


def packed(vector: Vector) -> tuple[str, bytes]:
    """A vector's columns: its signs as a bit string, and its numbers at half precision."""
    return "".join("01"[bit] for bit in (vector > 0).tolist()), vector.astype(HALF).tobytes()


def passages_of(texts: Iterable[tuple[str, str, str]]) -> list[Passage]:
    """An entry's passages, from the predicate, vocabulary and words of each text, names first.

    A vector counts only under a perspective that sees every claim in it. So each vocabulary has a
    passage of its own, unless it says too little beside the others to mean anything.

    >>> passages_of([("1", "a", "Pie"), ("2", "b", "article"), ("3", "a", "<p>Sweet and warm</p>")])
    [Passage(fields=[1, 3], text='Pie. Sweet and warm')]
    """
    said: dict[str, dict[str, int]] = defaultdict(dict)
    for predicate, vocabulary, text in texts:
        words = (word for word in without_markup(text).split() if "://" not in word)
        plain = " ".join(words)[:_LONGEST_TEXT]
        if any(map(str.isalpha, plain)) and sum(map(len, said[vocabulary])) < _LONGEST_PASSAGE:
            said[vocabulary].setdefault(plain, int(predicate))
    passages = [Passage(sorted(set(each.values())), ". ".join(each)) for each in said.values()]
    passages.sort(key=lambda passage: -len(passage.text))
    return passages[:1] + [each for each in passages[1:] if len(each.text) >= _SHORTEST_PASSAGE]
