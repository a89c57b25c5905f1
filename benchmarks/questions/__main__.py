"""How many plain questions give the answer of the query that was written for them.

    python -m benchmarks.questions [FILE...] [--db FOLDER] [--verbose]

The questions are asked with no perspective, of four stores: the real pages, LUBM, the demo and
the made-up `vocabularies`. The baseline is the same text as keywords.
A file of questions has sections like this:

    [STORE PERSPECTIVE]
    a rule that the section's queries share.
    a question => a goal whose ?x is the answer | another such goal
    a superlative => highest a goal that gives each ?x a value ?by

An answer is right if it has exactly the query's things. A superlative's first hit must have the
highest or lowest value. Its answer must have every thing that has a value, or only the winners.
"""

import argparse
import tarfile
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from benchmarks.real_pages import REAL_PAGES
from expose.demo.harvesting import harvest, host_demo_web
from expose.loading import load_paths
from kb.database import Database
from kb.engine import Engine, Snapshot
from kb.finding import FoundThings, find
from kb.perspective import scope_of
from kb.search.overview import totals
from ontologies.model import Value
from search_ui.keywords.readings import found_json

SCOPE = scope_of(identity="merged")
EVERY = 100_000


class LabelledQuestion(NamedTuple):
    store: str
    perspective: str
    text: str
    query: str
    extreme: str
    """For a superlative, "highest" or "lowest"."""


def questions_in(path: Path) -> Iterator[LabelledQuestion]:
    store = perspective = rules = ""
    for line in path.read_text().splitlines():
        if line.startswith("["):
            (store, perspective), rules = line.strip("[]").split(), ""
        elif " => " in line:
            text, goals = line.split(" => ")
            extreme = next((word for word in ("highest", "lowest") if goals.startswith(word)), "")
            head = "wanted(?x, ?by)" if extreme else "wanted(?x)"
            own = (f"{head} :- {goal}.\n" for goal in goals.removeprefix(extreme).split(" | "))
            query = f"{rules}{''.join(own)}?- {head}"
            yield LabelledQuestion(store, perspective, text, query, extreme)
        elif not line.startswith("#"):
            rules += line + "\n"


def fill(database: Database, store: str) -> None:
    data = REAL_PAGES.parent
    if store == "demo":
        with host_demo_web(database) as hosted:
            harvest(database, hosted.web)
    elif store == "vocabularies":
        load_paths(database, [Path(__file__).parent / store])
    elif store == "lubm":
        load_paths(database, [data / "lubm/univ-bench.owl", data / "lubm/data"])
    else:
        folders = ("recipes", "more-recipes", "products", "articles")
        pages = sorted(path for name in folders for path in (REAL_PAGES / name).rglob("*.html*"))
        with tempfile.TemporaryDirectory() as records:
            with tarfile.open(REAL_PAGES / "datasets/obis.tar.gz") as archive:
                archive.extractall(records, filter="data")
            ontology = data / "schemaorg/30.0/schemaorg-current-https.ttl"
            load_paths(database, [ontology, *pages, Path(records)])


def expected(snapshot: Snapshot, question: LabelledQuestion) -> list[tuple[Value, ...]]:
    prepared = snapshot.read(question.query, replace(SCOPE, ontologies=(question.perspective,)))
    if not (rows := snapshot.fetch(prepared.query, prepared.perspective)):
        print(f"the query of “{question.text}” has no answer, which counts as wrong")
    return rows


def is_right(found: FoundThings, question: LabelledQuestion, rows: list[tuple[Value, ...]]) -> bool:
    things, wanted = [hit.thing for hit in found.hits], {row[0] for row in rows}
    if not (question.extreme and wanted and things):
        return bool(wanted) and set(things) == wanted
    amounts = [(value.magnitude, thing) for thing, value in rows if value.magnitude is not None]
    best, _ = (max if question.extreme == "highest" else min)(amounts)
    winners = {thing for amount, thing in amounts if amount == best}
    return set(things) == winners or (wanted <= set(things) and things[0] in winners)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument(
        "files", nargs="*", type=Path, default=sorted(Path(__file__).parent.glob("*.txt"))
    )
    parser.add_argument("--db", type=Path, help="a folder in which to keep the stores")
    parser.add_argument("--verbose", action="store_true", help="show the right readings too")
    parser.add_argument("--no-baseline", action="store_true")
    options = parser.parse_args()
    with ExitStack() as stack:
        folder = options.db or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        engines = {}
        for store in ("pages", "lubm", "demo", "vocabularies"):
            database = stack.enter_context(Database(folder / store))
            with database.reading() as connection:
                is_empty = not totals(connection).pages
            if is_empty:
                fill(database, store)
            engines[store] = Engine(database)
        for path in options.files:
            score: Counter[str] = Counter()
            for question in questions_in(path):
                with engines[question.store].snapshot() as snapshot:
                    rows, found = (
                        expected(snapshot, question),
                        find(snapshot, SCOPE, question.text, EVERY),
                    )
                    if not options.no_baseline:
                        plain = find(snapshot, SCOPE, question.text, EVERY, as_words=True)
                        score["baseline"] += is_right(plain, question, rows)
                score.update(asked=1, right=(right := is_right(found, question, rows)))
                if options.verbose or not right:
                    reading = found_json(found)["reading"] or {"text": "keywords"}
                    counts = f"{len(found.hits)} for {len({row[0] for row in rows})}"
                    print(f"{'right' if right else 'WRONG'} ({counts}): {question.text}")
                    print(f"    {reading['text']}", *found.notes, sep="; ", flush=True)
            baseline = "" if options.no_baseline else f"; as keywords, {score['baseline']}"
            print(f"{path.name}: {score['right']} of {score['asked']} are right{baseline}")


if __name__ == "__main__":
    main()
