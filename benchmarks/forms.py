"""The form, the category tree and the command on cloned real pages, against the first release.

    python -m benchmarks.forms [--pages N] [--db FOLDER] [--pause SECONDS] [--cpu]

Each release loads and serves its own store, and the two take turns. Each request asks about another
word. The first requests come a pause after the server's start, and again after a page is loaded.
Stores named first-N and today-N in the --db folder are used as they are.
"""

import argparse
import os
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

from benchmarks.real_pages import REAL_PAGES, clones, write_clones
from tests.releases.installation import CHECKOUT, Installation, Server, unpack

FIRST_RELEASE = "124910c"
SCHEMA_ORG = REAL_PAGES.parent / "schemaorg/30.0/schemaorg-current-https.ttl"
RARE = ("saffron", "cardamom", "anchov", "fennel", "sherry", "caper", "pecan", "rhubarb", "miso")
COMMON = ("garlic", "onion", "butter", "flour", "lemon", "milk", "tomato", "cream", "cheese")

INGREDIENT = {"category": "Recipe", "c1": "recipeIngredient"}
RATING = {
    "c2": "aggregateRating",
    "c2.c1": "ratingValue",
    "c2.c1.min": "4.5",
    "sort": "-aggregateRating/ratingValue",
}
# Each gives the parameters of the nth request, and a text that only a page with results has.
PAGES: dict[str, Callable[[int], tuple[dict[str, str], str]]] = {
    "form: an ingredient contains a rare word": lambda n: (
        INGREDIENT | {"c1.text": RARE[n]},
        "/why?",
    ),
    "form: an ingredient and a rating, sorted": lambda n: (
        INGREDIENT | RATING | {"c1.text": COMMON[n]},
        "/why?",
    ),
    "the category tree": lambda n: ({}, "category=Recipe"),
}


def request(page: str, n: int, server: Server) -> None:
    parameters, sign = PAGES[page](n)
    response = server.get("/search", **parameters)
    if response.status != 200 or sign not in response.text:
        raise SystemExit(f"{page} gave no results for {parameters} (status {response.status})")


def command(n: int, release: Installation) -> None:
    query = f'Recipe(?r), recipeIngredient(?r, ?i), ?i contains "{RARE[n]}"'
    if RARE[n] not in release.run("query", query).lower():
        raise SystemExit(f"{query} gave no answer")


def fill(release: Installation, pages: int) -> None:
    """Give the release a store of cloned pages and schema.org, unless it has one."""
    if not release.db.exists():
        if not (warc := release.db.with_name(f"clones-{pages}.warc")).exists():
            write_clones(warc, pages)
        release.run("ontology", "add", SCHEMA_ORG, "--id", "schema.org", "--version", "30.0")
        if release.python("-m", "shoehorn", "load", warc, timeout=None).returncode:
            raise SystemExit(f"{release.source} could not load {warc}")


def cpu_seconds(stores: Sequence[Path]) -> float:
    """The CPU time so far of this process, the stores' servers and all their children, on Linux."""
    pids = [str(os.getpid())]
    pids += ((store / "postgres/postmaster.pid").read_text().split()[0] for store in stores)
    total = 0.0
    for pid in pids:
        with suppress(OSError):  # it has just ended
            ended = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[13:15]
            total += sum(map(int, ended)) / os.sysconf("SC_CLK_TCK")
            for thread in Path(f"/proc/{pid}/task").iterdir():
                total += int((thread / "schedstat").read_text().split()[0]) / 1e9
                pids += set((thread / "children").read_text().split()).difference(pids)
    return total


def timings(
    releases: Sequence[Installation],
    servers: Sequence[Server],
    clock: Callable[[], float],
    pause: float,
) -> Iterator[tuple[str, list[float]]]:
    """What was timed, with each release's seconds."""

    def seconds(run: Callable[..., None], targets: Sequence[object]) -> list[float]:
        taken = []
        for target in targets:
            started = clock()
            run(target)
            taken.append(clock() - started)
        return taken

    def medians(run: Callable[..., None], targets: Sequence[object]) -> list[float]:
        rounds = (seconds(partial(run, n), targets) for n in range(2, len(RARE)))
        return list(map(statistics.median, zip(*rounds, strict=True)))

    time.sleep(pause)
    for page in PAGES:
        yield f"{page}, first after the start", seconds(partial(request, page, 0), servers)
    for page in PAGES:
        yield page, medians(partial(request, page), servers)
    yield "one `shoehorn query`, start to end", medians(command, releases)
    changed = releases[0].db.with_name("changed.html")
    changed.write_bytes(next(clones(1))._replace(title=str(time.time())).as_html())
    for release in releases:
        release.run("load", changed)
    time.sleep(pause)
    for page in PAGES:
        yield f"{page}, first after a load", seconds(partial(request, page, 1), servers)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--pages", type=int, default=30_000)
    parser.add_argument("--db", type=Path, help="a folder in which to keep the stores for reuse")
    parser.add_argument("--pause", type=float, default=30, help="0 finds every cache empty")
    parser.add_argument("--cpu", action="store_true", help="count CPU time, on a busy machine")
    options = parser.parse_args()
    with ExitStack() as stack:
        temporary = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        temporary.chmod(0o755)  # PostgreSQL may run as another user
        (folder := (options.db or temporary).resolve()).mkdir(exist_ok=True)
        if not unpack(FIRST_RELEASE, temporary / "source"):
            raise SystemExit(f"this clone lacks the first release, {FIRST_RELEASE}")
        releases = [
            Installation(temporary / "source", folder / f"first-{options.pages}"),
            Installation(CHECKOUT, folder / f"today-{options.pages}"),
        ]
        for release in releases:
            fill(release, options.pages)
        servers = [stack.enter_context(release.serving()) for release in releases]
        clock = partial(cpu_seconds, [r.db for r in releases]) if options.cpu else time.perf_counter
        print(f"{options.pages:,} pages, {'CPU time, ' * options.cpu}pauses of {options.pause:g} s")
        print("| | first release | today | times faster |\n|---|---|---|---|")
        for name, (first, today) in timings(releases, servers, clock, options.pause):
            cells = f"{1000 * first:,.0f} ms | {1000 * today:,.0f} ms | {first / today:.1f}"
            print(f"| {name} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
