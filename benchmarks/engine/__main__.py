"""The query engine beside pyoxigraph, Nemo, clingo and SWI-Prolog, as Markdown tables.

    python -m benchmarks.engine [lubm] [loading] [recursion] [schema.org] [--universities 10 100]

The run fails unless all give the same answers.
"""

import argparse
import shutil
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from benchmarks.engine import ours, workloads
from benchmarks.engine.contest import NEMO, PEERS, PYOXIGRAPH, SWI_PROLOG, Contest
from benchmarks.engine.datalog import Workload

SUITES = ("lubm", "loading", "recursion", "schema.org")
GRAPHS = {
    workloads.deep: 10,
    workloads.wide: 100,
    workloads.same_generation: 30,
    workloads.non_linear: 100,
    workloads.mutual: 50,
}
SELECTIVE = ("Q1", "Q3", "Q4", "Q7", "Q10")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(SUITES)}; default: all")
    parser.add_argument("--universities", type=int, nargs="+", default=[10, 100])
    parser.add_argument("--generated", action="store_true", help="even where LUBM is at hand")
    parser.add_argument("--pages", type=int, default=100_000)
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=PEERS)
    parser.add_argument("--patience", type=float, default=1200, help="seconds for each step")
    options = parser.parse_args()
    suites = options.suites or SUITES
    if unknown := set(suites) - set(SUITES):
        parser.error(f"there is no suite {', '.join(sorted(unknown))}")
    wanted = {*options.peers, *([NEMO] if PYOXIGRAPH in options.peers else [])}  # for its closure
    wanted -= set() if shutil.which("swipl") else {SWI_PROLOG}
    contest = Contest([peer for peer in PEERS if peer in wanted], options.patience)
    sizes = [
        partial(workloads.lubm, universities=count, generated=options.generated)
        for count in options.universities
    ]

    if "lubm" in suites:
        lubm(contest, sizes)
    if "loading" in suites:
        loading(contest, sizes)
    if "recursion" in suites:
        for graph, size in GRAPHS.items():
            recursion(contest, graph, size)
    if "schema.org" in suites:
        schema_org(contest, options.pages)


def lubm(contest: Contest, sizes: Sequence[Callable[[Path], Workload]]) -> None:
    with ExitStack() as stack:
        stores = []
        for make in sizes:
            stores.append(stack.enter_context(contest.loaded(make)))
            contest.compare(stores[-1], {"in SPARQL": ours.asked_in_sparql})
        if len(stores) > 1:
            contest.compare_sizes(stores[0], stores[-1], SELECTIVE)


def loading(contest: Contest, sizes: Sequence[Callable[[Path], Workload]]) -> None:
    if NEMO not in contest.peers:
        print("\nSkipped loading, as Nemo is not among the peers.")
        return
    for make in sizes:
        contest.compare_loads(make)


def recursion(contest: Contest, graph: Callable[[Path, int], Workload], size: int) -> None:
    with contest.loaded(lambda folder: graph(folder, size)) as small:
        contest.compare(small, {"without magic sets": ours.asked_without_magic})
        with contest.loaded(lambda folder: graph(folder, size * 10)) as large:
            contest.compare_sizes(small, large, small.workload.queries)


def schema_org(contest: Contest, pages: int) -> None:
    if not workloads.SCHEMA_RELEASE.exists():
        print("\nSkipped schema.org, whose release is not in ../shared.")
        return
    with contest.loaded(partial(workloads.schema_org, pages=pages)) as store:
        contest.compare(store, {})


if __name__ == "__main__":
    main()
