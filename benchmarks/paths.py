"""The path analyzer on large supply chains, beside networkx.

    python -m benchmarks.paths [--steps 100000] [--limit 1000] [--patience 10] [--only TABLE]

Shoehorn starts from the database each time, and lists the shortest paths first. networkx has its
graph in memory already, and is timed both in any order (`all_simple_paths`) and shortest first
(`shortest_simple_paths`). Where the lists are whole, they must be equal.
"""

import argparse
import random
import signal
import statistics
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple, TypeVar

import networkx as nx  # type: ignore[import-untyped]

from expose.loading import load_paths
from kb.database import Database
from kb.engine import Engine
from kb.paths import Analysis, PathQueryText, analyze, read_path_query
from kb.perspective import Scope
from ontologies import library
from ontologies.model import Term
from ontologies.rdf.namespaces import RDF
from search_ui import create_app

T = TypeVar("T")
Step = tuple[str, str]
"""From and to. The name of a process starts with "p"."""

KEY = "http://supply.example/"
_REGION = 200  # steps


class Workload(NamedTuple):
    name: str
    steps: list[Step]
    source: str
    product: str


def regions(steps: int) -> Workload:
    """Many small chains, each with feedback loops. A question concerns one of them."""
    found = [s for n in range(steps // _REGION) for s in _web(f"r{n}-", _REGION, 5, seed=n)]
    return Workload("one region among many", found, "r0-0-0", "r0-5-0")


def web(steps: int) -> Workload:
    """One chain, in which nearly everything is connected."""
    return Workload("one connected web", _web("w", steps, steps // 160, seed=0), "w0-0", "w30-0")


def line(steps: int) -> Workload:
    found = [s for n in range(steps // 2) for s in ((f"m{n}", f"p{n}"), (f"p{n}", f"m{n + 1}"))]
    return Workload("one long line", found, "m0", f"m{steps // 2}")


def dead_end(steps: int) -> Workload:
    """One path, and exponentially many ways that lead only back to its source."""
    last = steps // 4
    ways = [(f"m{n}", f"p{n}{side}", f"m{n + 1}") for n in range(last) for side in "ab"]
    ways += [(f"m{last}", "p-back", "m0"), ("m0", "p-out", "end")]
    return Workload("a dead end", [s for a, p, b in ways for s in ((a, p), (p, b))], "m0", "end")


def _web(prefix: str, steps: int, width: int, seed: int) -> list[Step]:
    """Tiers of processes with two inputs and two outputs each. One output in twenty flows back."""
    rng, found = random.Random(seed), []
    for n in range(steps // 4):
        tier, place = divmod(n, width)
        process, (first, second) = f"p{prefix}{n}", rng.sample(range(1, width), 2)
        reached = rng.randrange(tier + 1) if rng.random() < 0.1 else tier + 1
        found += [
            (f"{prefix}{tier}-{place}", process),
            (f"{prefix}{tier}-{(place + first) % width}", process),
            (process, f"{prefix}{tier + 1}-{place}"),
            (process, f"{prefix}{reached}-{(place + second) % width}"),
        ]
    return found


def _triples(workload: Workload) -> Iterator[str]:
    has_input, has_output, name, meat = (
        f"<{Term(ontology, term).iri}>"
        for ontology, term in (
            *(("tse-ont", "hasInput"), ("tse-ont", "hasOutput")),
            *(("general-ont", "name"), ("tse-ont", "Meat")),
        )
    )
    for start, end in workload.steps:
        if start.startswith("p"):
            yield f"<{KEY}{start}> {has_output} <{KEY}{end}> .\n"
        else:
            yield f"<{KEY}{end}> {has_input} <{KEY}{start}> .\n"
    for node in dict.fromkeys(node for step in workload.steps for node in step):
        yield f'<{KEY}{node}> {name} "Lot {node}" .\n'
        if node.endswith("-5-0"):
            yield f"<{KEY}{node}> <{RDF}type> {meat} .\n"


@contextmanager
def _stored(workload: Workload) -> Iterator[Database]:
    with tempfile.TemporaryDirectory() as folder, Database(Path(folder, "db")) as database:
        data = Path(folder, "steps.nt")
        data.write_text("".join(_triples(workload)))
        ontologies = [library.path_of(id, "1.0") for id in ("general-ont", "tse-ont")]
        load_paths(database, [*ontologies, data])
        yield database


def _timed(run: Callable[[], T], runs: int) -> tuple[float, T]:
    """The median time, and the last result."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        result = run()
        times.append(time.perf_counter() - start)
    return statistics.median(times), result


def _page(database: Database) -> Callable[[dict[str, str]], None]:
    client = create_app(database).test_client()

    def get(parameters: dict[str, str]) -> None:
        if "<svg" not in client.get("/paths", query_string=parameters).text:
            raise AssertionError(f"{parameters} drew nothing")

    return get


def _peer(paths: Iterable[list[str]], limit: int, patience: int) -> tuple[float, list[str] | None]:
    def give_up(*_: object) -> None:
        raise TimeoutError

    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(patience)
    try:
        return _timed(lambda: [" ".join(path) for path in islice(paths, limit)], 1)
    except TimeoutError:
        return patience, None
    finally:
        signal.alarm(0)


def _ratio(ratio: float) -> str:
    return f"{ratio:,.1f}×" if ratio >= 0.1 else f"1/{1 / ratio:,.0f}"


def _compare(workload: Workload, limit: int, patience: int) -> str:
    source, product = KEY + workload.source, KEY + workload.product
    with _stored(workload) as database:
        engine = Engine(database)

        def trace() -> Analysis:
            with engine.snapshot() as snapshot:
                query = read_path_query(
                    snapshot.catalog_snapshot, PathQueryText(source, "", product), Scope()
                )
                return analyze(snapshot, query, limit)

        seconds, analysis = _timed(trace, 3)
        asked = {"from": source, "to": product, "limit": str(limit)}
        page, _ = _timed(partial(_page(database), asked), 3)
    ours = {" ".join(value.text.removeprefix(KEY) for value in path) for path in analysis.paths}
    building, graph = _timed(partial(nx.DiGraph, workload.steps), 1)
    cells = [workload.name, f"{len(ours):,}{'+' * analysis.truncated}"]
    cells += (f"{each * 1000:,.0f} ms" for each in (seconds, page, building))
    for search in (nx.all_simple_paths, nx.shortest_simple_paths):
        took, theirs = _peer(search(graph, workload.source, workload.product), limit, patience)
        if theirs is not None and not analysis.truncated and set(theirs) != ours:
            raise AssertionError(f"{workload.name}: the paths are not those of networkx")
        ratio = f"{took * 1000:,.1f} ms ({_ratio(took / seconds)})"
        cells.append(f"over {patience} s" if theirs is None else ratio)
    return f"| {' | '.join(cells)} |"


def _growth(steps: int) -> Iterator[str]:
    """The two stores take turns, and each request asks about a region not asked about before."""
    questions = {
        "from one material to another": {"from": "r{}-0-0", "to": "r{}-5-0"},
        "where does this end up": {"from": "r{}-0-0"},
        "what went into this": {"to": "r{}-5-0"},
        "through one process": {"via": "pr{}-12"},
        "from one material to a category": {"from": "r{}-0-0", "to": "Product"},
        "a few steps, so that the store's share is largest": {"from": "r{}-9-0"},
    }
    yield f"| selective page | {steps // 10:,} steps | {steps:,} steps | growth |"
    yield "|---|--:|--:|--:|"
    with _stored(regions(steps // 10)) as small, _stored(regions(steps)) as large:
        pages = [_page(small), _page(large)]
        for name, question in questions.items():
            times = []
            for region in range(min(15, steps // 10 // _REGION)):
                asked = {r: KEY * ("{}" in x) + x.format(region) for r, x in question.items()}
                times.append([_timed(partial(get, asked), 1)[0] * 1000 for get in pages])
            before, after = map(statistics.median, zip(*times, strict=True))
            yield f"| {name} | {before:.0f} ms | {after:.0f} ms | {after / before:.2f}× |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--steps", type=int, default=100_000, help="at least 2,000")
    parser.add_argument("--limit", type=int, default=1000, help="paths to list, up to 10,000")
    parser.add_argument("--patience", type=int, default=10, help="seconds for networkx")
    parser.add_argument("--only", choices=["peers", "growth"], help="one of the two tables")
    options = parser.parse_args()
    if options.only != "growth":
        print(
            f"| {options.steps:,} steps | paths | Shoehorn | its whole page | networkx: build "
            "| any order | shortest first |\n|---|--:|--:|--:|--:|--:|--:|"
        )
        for make in (regions, web, line, dead_end):
            print(_compare(make(options.steps), options.limit, options.patience), flush=True)
        print()
    if options.only != "peers":
        for row in _growth(options.steps):
            print(row, flush=True)


if __name__ == "__main__":
    main()
