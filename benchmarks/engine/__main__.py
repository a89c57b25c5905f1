"""The query engine beside pyoxigraph, Nemo, clingo and SWI-Prolog, as Markdown tables.

    python -m benchmarks.engine [lubm] [recursion] [schema.org] [--universities 10 100]

Each system runs alone, in a process of its own. The run fails unless all give the same answers.
"""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from benchmarks.engine import ours, peers, workloads
from benchmarks.engine.datalog import Workload
from benchmarks.engine.isolation import System, alone
from benchmarks.engine.tables import OURS, Reports, show_growth, table

NO_MAGIC = "without magic sets"
IN_SPARQL = "in SPARQL"
PEERS: dict[str, System] = {  # pyoxigraph loads what Nemo derives
    "Nemo": peers.nemo,
    "pyoxigraph": peers.pyoxigraph,
    "clingo": peers.clingo_,
    "SWI-Prolog": peers.swi_prolog,
}
SUITES = ("lubm", "recursion", "schema.org")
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
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=list(PEERS))
    parser.add_argument("--patience", type=float, default=900, help="seconds for each system")
    options = parser.parse_args()
    suites = options.suites or SUITES
    wanted = {*options.peers, *(["Nemo"] if "pyoxigraph" in options.peers else [])}
    wanted -= set() if shutil.which("swipl") else {"SWI-Prolog"}
    systems = {OURS: ours.run} | {name: run for name, run in PEERS.items() if name in wanted}
    measure = partial(compare, patience=options.patience)

    if "lubm" in suites:
        make = partial(workloads.lubm, generated=options.generated)
        in_both = {OURS: ours.run, IN_SPARQL: ours.run_in_sparql} | systems
        sizes = [measure(partial(make, universities=n), in_both) for n in options.universities]
        if len(sizes) > 1:
            show_growth(sizes[0], sizes[-1], SELECTIVE)
    if "recursion" in suites:
        for graph, size in GRAPHS.items():
            with_and_without = {OURS: ours.run, NO_MAGIC: ours.run_without_magic} | systems
            small = measure(lambda folder: graph(folder, size), with_and_without)  # noqa: B023
            large = measure(lambda folder: graph(folder, size * 10), {OURS: ours.run}, quiet=True)  # noqa: B023
            show_growth(small, large)
    if "schema.org" in suites:
        measure(partial(workloads.schema_org, pages=options.pages), systems)


def compare(
    make: Callable[[Path], Workload | None],
    systems: Mapping[str, System],
    patience: float,
    quiet: bool = False,
) -> Reports:
    with tempfile.TemporaryDirectory() as temporary:
        workload = make(Path(temporary))
        if workload is None:
            print("\nSkipped a workload whose public data is not in ../shared.")
            return {}
        reports = {}
        for name, run in systems.items():
            print(f"{workload.name}, {workload.count:,} triples: {name}", file=sys.stderr)
            reports[name] = alone(run, workload, Path(temporary), patience)
    for query in workload.queries:
        answers = {name: r.queries[query][1:] for name, r in reports.items() if r}
        if len(set(answers.values())) > 1:
            sys.exit(f"{workload.name}, {query}: the answers differ: {answers}")
    if not quiet:
        print(
            f"\n### {workload.name}: {workload.count:,} triples\n",
            *table(workload, reports),
            sep="\n",
            flush=True,
        )
    return reports


if __name__ == "__main__":
    main()
