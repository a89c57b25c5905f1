"""What `--identity merged` costs.

    python -m benchmarks.identity [--pages 30000] [--db FOLDER]

Half the pages are makers' and half are shops', and each pair shares a GTIN. Selective queries are
timed under both identities: asked again, and asked for the first time right after a page changes.
Then 1,000 pages describe one thing, under one key and under 1,000 keys.
"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from stdnum import ean

from kb.database import Database, scalar
from kb.engine import Engine
from kb.perspective import scope_of
from kb.store import refresh_statistics, save_pages
from ontologies.model import SCHEMA_ORG, Claim, Page, Term, Value, term_for, values

_RUNS = 21
_KEYS = 1000
_SAME_AS = term_for("http://www.w3.org/2002/07/owl#sameAs")
_SELECTIVE = {
    "one thing's offers": "offers(<http://shop.example/{n}>, ?o), price(?o, ?p)",
    "by name": 'name(?x, "Item {n}"), offers(?x, ?o), price(?o, ?p)',
    "one brand's 20 things": "brand(?x, <http://maker.example/brand/{brand}>), color(?x, ?c)",
}


def _claim(name: str, *args: Value) -> Claim:
    return Claim(Term(SCHEMA_ORG, name), args)


def _gtin(n: int) -> Value:
    body = f"952{n + 1:09d}"
    return values.text(body + ean.calc_check_digit(body))


def _offered(page: str, thing: Value, price: int, *more: Claim) -> Page:
    offer = values.key(f"{page}#offer")
    claims = [_claim("Product", thing), _claim("offers", thing, offer), _claim("Offer", offer)]
    return Page(page, claims=[*claims, _claim("price", offer, values.number(price)), *more])


def _shop(n: int, price: int) -> Page:
    thing = values.key(f"http://shop.example/{n}")
    named = _claim("name", thing, values.text(f"Item {n}"))
    return _offered(thing.text, thing, price, named, _claim("gtin13", thing, _gtin(n)))


def _maker(n: int) -> Page:
    thing = values.key(f"http://maker.example/{n}")
    said = {
        "name": values.text(f"Model {n}"),
        "color": values.text(f"color {n % 12}"),
        "brand": values.key(f"http://maker.example/brand/{n // 20}"),
        "gtin13": _gtin(n),
    }
    claims = [_claim(name, thing, value) for name, value in said.items()]
    return Page(thing.text, claims=[_claim("Product", thing), *claims])


def _one_thing(site: str) -> Iterator[Page]:
    """Pages that offer one thing: under one key, or under keys that a GTIN or a chain joins."""
    for n in range(_KEYS):
        thing = values.key(f"http://{site}.example/{0 if site == 'one' else n}")
        link = _claim("gtin13", thing, _gtin(10**8 + len(site)))
        if site == "chain":
            link = Claim(_SAME_AS, (thing, values.key(f"http://chain.example/{max(n - 1, 0)}")))
        yield _offered(f"http://{site}.example/{n}", thing, n, link)


def _save(database: Database, pages: Iterable[Page]) -> None:
    pending = iter(pages)
    while batch := list(islice(pending, 1000)):
        with database.writing() as connection:
            save_pages(connection, batch)


def _milliseconds(engine: Engine, text: str, identity: str) -> float:
    start = time.perf_counter()
    with engine.snapshot() as snapshot:
        question = snapshot.read(text, scope_of("schema.org", identity=identity))
        assert snapshot.fetch(question.query, question.perspective), text
    return (time.perf_counter() - start) * 1000


def _compare(title: str, plain: Callable[[int], float], merged: Callable[[int], float]) -> None:
    """Print the medians of runs that take turns, after one to warm up."""
    runs = [(plain(n), merged(n)) for n in range(_RUNS + 1)][1:]
    first, second = map(statistics.median, zip(*runs, strict=True))
    print(f"| {title} | {first:.1f} | {second:.1f} | {second / first:.2f} |", flush=True)


def measure(database: Database, pages: int) -> None:
    with database.reading() as connection:
        is_empty = not scalar(connection, "SELECT count(*) FROM page")
    if is_empty:
        _save(database, (page for n in range(pages // 2) for page in (_maker(n), _shop(n, n % 90))))
        _save(database, (page for site in ("one", "gtin", "chain") for page in _one_thing(site)))
        refresh_statistics(database)
    engine = Engine(database)

    def timing(text: str, identity: str, *, changing: bool) -> Callable[[int], float]:
        def run(n: int) -> float:
            if changing:
                _save(database, [_shop(n, time.time_ns())])
            at = n * changing
            return _milliseconds(engine, text.format(n=at, brand=at), identity)

        return run

    states = {"again": False, "after a change": True}
    print("| query | keys, ms | merged, ms | ratio |\n|---|---|---|---|")
    for title, text in _SELECTIVE.items():
        for state, changing in states.items():
            plain, merged = (timing(text, each, changing=changing) for each in ("keys", "merged"))
            _compare(f"{title}, {state}", plain, merged)

    print(f"\n| {_KEYS:,} offers | one key, ms | {_KEYS:,} keys, ms | ratio |\n|---|---|---|---|")
    offers = "offers(<http://%s.example/0>, ?o), price(?o, ?p)"
    for site, title in (("gtin", "one GTIN"), ("chain", "a chain of owl:sameAs")):
        for state, changing in states.items():
            plain = timing(offers % "one", "keys", changing=changing)
            _compare(f"{title}, {state}", plain, timing(offers % site, "merged", changing=changing))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pages", type=int, default=30_000)
    parser.add_argument("--db", help="A folder in which to keep the store between runs.")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, Database(options.db or folder) as database:
        measure(database, options.pages)


if __name__ == "__main__":
    main()
