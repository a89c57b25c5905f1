"""The search box against SQLite FTS5's BM25: how well it ranks, and how fast.

    python -m benchmarks.search [known] [requests] [speed] [--semantic] [--pages N] [--db FOLDER]

known     Two words of a recipe's title and one of its ingredients, sought among all the real pages.
          FTS5 searches only the recipes, as clean records that a scraper made.
requests  Recipe-MPR's requests in whole sentences, and the recipe that its authors chose for each.
speed     /api/find on pages cloned from the real ones, against FTS5's top 20 with snippets.

--semantic adds search by meaning to the first two, and to `requests` the model alone as a baseline.
"""

import argparse
import html
import json
import random
import re
import sqlite3
import statistics
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from operator import truediv
from pathlib import Path
from typing import Any

import shoehorn
from benchmarks.forms import fill
from benchmarks.real_pages import (
    REAL_PAGES,
    WebPage,
    clones,
    originals,
    saved_pages,
    write_warc,
)
from benchmarks.report import milliseconds
from expose.embedding import catch_up, switch_on
from kb.database import Database
from kb.semantic.model import DEFAULT_MODEL, open_model
from kb.semantic.vectors import switch_off
from kb.things.request import parse_request
from search_ui import create_app
from search_ui.warming import warming
from tests.releases.installation import CHECKOUT, Installation

RECIPE = "https://schema.org/Recipe"
QUERIES = (
    "chicken",
    "chocolate cake",
    "tzatziki",
    "chicken garlic lemon",
    "marine species survey data",
    "olive oil salt pepper",
    "leather boots",
    "turtles",
)
QUERIES_EACH = 3
DRAWN = 200


class Fts5:
    """Records of a name and a body. Any word matches, and BM25 ranks. It skips our stop words."""

    def __init__(self, records: Iterable[tuple[str, str, str]]) -> None:
        self._db = sqlite3.connect(":memory:")
        self._db.execute(
            "CREATE VIRTUAL TABLE record USING fts5"
            "(url UNINDEXED, name, body, tokenize = 'porter unicode61 remove_diacritics 2')"
        )
        self._db.executemany("INSERT INTO record VALUES (?, ?, ?)", records)
        self._db.execute("INSERT INTO record (record) VALUES ('optimize')")

    def search(self, text: str) -> list[str]:
        rows = self._db.execute(
            "SELECT url, name, snippet(record, -1, '[', ']', '…', 32) FROM record "
            "WHERE record MATCH ? ORDER BY rank LIMIT 20",
            [" OR ".join(f'"{word}"' for word in parse_request(text).sought)],
        )
        return [url for url, _, _ in rows]


def model_alone(texts: dict[str, str]) -> Callable[[str], list[str]]:
    """A search that ranks every text by its cosine with the request."""
    import numpy as np

    model, urls = open_model(DEFAULT_MODEL), list(texts)
    vectors = np.array([model.embed(text) for text in texts.values()])
    return lambda request: [urls[n] for n in np.argsort(-vectors @ model.embed(request))[:20]]


@contextmanager
def by_meaning(store: Path) -> Iterator[None]:
    """Have search by meaning on for a while, so that a store that is reused starts without it."""
    with Database(store) as database:
        try:
            switch_on(database, DEFAULT_MODEL)
            list(catch_up(database))
            yield
        finally:
            switch_off(database)


def compare(cases: Sequence[tuple[str, str]], **searches: Callable[[str], list[str]]) -> None:
    """Print how each search ranks the URL that each query should find."""
    for name, search in searches.items():
        found = [(search(query), url) for query, url in cases]
        ranks = [urls.index(url) + 1 for urls, url in found if url in urls]
        print(
            f"  {name:9} MRR {sum(1 / rank for rank in ranks) / len(cases):.3f}, "
            f"in the top ten {sum(rank <= 10 for rank in ranks)} of {len(cases)}"
        )


def recipes_found(
    kb: shoehorn.KnowledgeBase, text: str, unmarked: frozenset[str] = frozenset()
) -> list[str]:
    """The page of each hit. One that is no recipe is wrong, unless its page marks up none."""
    hits = kb.search(text).hits
    return [h.pages[0] if RECIPE in h.categories or h.pages[0] in unmarked else "" for h in hits]


def texts_in(item: Any) -> Iterator[str]:
    if isinstance(item, dict):
        yield from texts_in([value for key, value in item.items() if not key.startswith("@")])
    elif isinstance(item, list):
        for each in item:
            yield from texts_in(each)
    elif isinstance(item, str) and not item.startswith("http"):
        yield item


def known(folder: Path, semantic: bool) -> None:
    saved = saved_pages("recipes", "more-recipes", "products", "articles")
    pages = {f"https://p{n}.example/": page for n, page in enumerate(saved)}
    write_warc(folder / "real.warc", ((url, content) for url, (_, content) in pages.items()))
    with shoehorn.open(folder / "known") as kb:
        kb.load([folder / "real.warc", REAL_PAGES / "datasets/others"])
        readings = {
            url: path.with_name(path.name.partition(".html")[0] + ".json")
            for url, (path, _) in pages.items()
        }
        records = {url: json.loads(p.read_bytes()) for url, p in readings.items() if p.exists()}
        fields = ("description", "ingredients", "instructions_list", "author", "category")
        baseline = Fts5(
            (url, record["title"], " ".join(texts_in([record.get(field) for field in fields])))
            for url, record in records.items()
        )
        marked = {url for url in records if has_recipe(kb, url)}
        search = partial(recipes_found, kb, unmarked=frozenset(records.keys() - marked))
        queries = [query for record in records.values() for query in queries_for(record)]
        searches = {"shoehorn": {query: search(query) for query in queries}.__getitem__}
        if semantic:
            with by_meaning(folder / "known"):
                searches["semantic"] = {query: search(query) for query in queries}.__getitem__
        for label, urls in (("all", records), ("those with ingredients in their markup", marked)):
            print(f"known recipes among {len(pages)} pages, {label}: {len(urls)}")
            cases = [(query, url) for url in sorted(urls) for query in queries_for(records[url])]
            compare(cases, **searches, FTS5=baseline.search)


def has_recipe(kb: shoehorn.KnowledgeBase, url: str) -> bool:
    rules = "has(?r) :- recipeIngredient(?r, _). has(?r) :- ingredients(?r, _)."
    return bool(kb.query(f"{rules} ?- Recipe(?r), has(?r)", sites=url).rows)


def words_of(text: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]{4,}", html.unescape(text).lower()))


def queries_for(record: dict[str, Any]) -> Iterator[str]:
    title = sorted(words_of(record["title"]))
    ingredients = sorted(words_of(" ".join(record.get("ingredients", ()))).difference(title))
    choice = random.Random(record["title"])
    for _ in range(QUERIES_EACH if title and ingredients else 0):
        yield " ".join([*choice.sample(title, min(2, len(title))), choice.choice(ingredients)])


def requests(folder: Path, semantic: bool) -> None:
    asked = json.loads((REAL_PAGES.parent / "recipe-mpr/500QA.json").read_bytes())
    site = "https://recipes.example/"
    texts = {site + id: text for each in asked for id, text in each["options"].items()}
    recipe = {"@context": "https://schema.org", "@type": "Recipe"}
    pages = (WebPage(url, "", "en", [recipe | {"description": t}]) for url, t in texts.items())
    write_warc(folder / "requests.warc", ((page.url, page.as_html()) for page in pages))
    with shoehorn.open(folder / "requests") as kb:
        kb.load(folder / "requests.warc")
        baseline = Fts5((url, "", text) for url, text in texts.items())
        print(f"Recipe-MPR: {len(texts):,} recipes")
        cases = [(each["query"], site + each["answer"]) for each in asked]
        compare(cases, shoehorn=partial(recipes_found, kb), FTS5=baseline.search)
        if semantic:
            with by_meaning(folder / "requests"):
                compare(cases, semantic=partial(recipes_found, kb), model=model_alone(texts))


def speed(folder: Path, pages: int, rounds: int) -> None:
    fill(Installation(CHECKOUT, store := folder.resolve() / f"today-{pages}"), pages)
    baseline = Fts5((p.url, p.title, " ".join(texts_in(p.blocks))) for p in clones(pages))
    print(f"{pages:,} pages\n| words | /api/find | FTS5 | ratio |\n|---|---|---|---|")
    with Database(store) as database:
        list(warming(app := create_app(database)))  # as `shoehorn serve` does

        def ours(query: str) -> None:
            if not app.test_client().get("/api/find", query_string={"q": query}).json["total"]:
                raise SystemExit(f"{query} found nothing")

        def timed(query: str, rounds: int) -> list[float]:
            return [milliseconds(partial(run, query), rounds) for run in (ours, baseline.search)]

        for query in QUERIES:
            print_times(query, *timed(query, rounds))
        # At first PostgreSQL reads the store from its files, while FTS5 has all in memory.
        for when in ("the first time", "again"):
            ours_each, theirs_each = zip(*(timed(q, 1) for q in drawn_queries()), strict=True)
            label = f"{len(ours_each)} drawn queries, {when}"
            typical = statistics.median(map(truediv, ours_each, theirs_each))
            print_times(
                f"{label}: median", *map(statistics.median, (ours_each, theirs_each)), typical
            )
            print_times(f"{label}: mean", *map(statistics.mean, (ours_each, theirs_each)))


def drawn_queries() -> Iterator[str]:
    """One to four words of a real page: one from its title, and the others from any text."""
    choice = random.Random(0)
    for number, page in enumerate(choice.sample(originals(), DRAWN)):
        title, body = words_of(page.title), words_of(" ".join(texts_in(page.blocks)))
        if (named := sorted(title & body)) and len(others := sorted(body - title)) > 3:
            yield " ".join([choice.choice(named), *choice.sample(others, number % 4)])


def print_times(label: str, ours: float, theirs: float, ratio: float = 0) -> None:
    print(f"| {label} | {ours:.1f} ms | {theirs:.1f} ms | {ratio or ours / theirs:.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", default=["known", "requests", "speed"])
    parser.add_argument("--semantic", action="store_true")
    parser.add_argument("--pages", type=int, default=30_000)
    parser.add_argument("--rounds", type=int, default=9)
    parser.add_argument("--db", type=Path, help="a folder in which to keep the stores for reuse")
    options = parser.parse_args()
    timed = partial(speed, pages=options.pages, rounds=options.rounds)
    parts: dict[str, Callable[[Path], None]] = {
        "known": partial(known, semantic=options.semantic),
        "requests": partial(requests, semantic=options.semantic),
        "speed": timed,
    }
    if strange := set(options.parts) - set(parts):
        parser.error(f"there is no part {min(strange)}")
    with tempfile.TemporaryDirectory() as temporary:
        folder = options.db or Path(temporary)
        folder.mkdir(exist_ok=True)
        for part in options.parts:
            parts[part](folder)


if __name__ == "__main__":
    main()
