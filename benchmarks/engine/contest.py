"""Putting workloads to the systems, and checking that their answers agree."""

import sys
import tempfile
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple, NoReturn, TypeVar

from benchmarks.engine import ours, peers
from benchmarks.engine.datalog import Report, Workload
from benchmarks.engine.isolation import alone
from benchmarks.engine.tables import OURS, growth, loads, table
from benchmarks.engine.turns import Ready, in_turns

T = TypeVar("T")
Asker = Callable[[Workload, Path], AbstractContextManager[Ready]]

NEMO, PYOXIGRAPH, SWI_PROLOG = "Nemo", "pyoxigraph", "SWI-Prolog"
PEERS = (NEMO, PYOXIGRAPH, "clingo", SWI_PROLOG)
_LOADS = 3
_APART = {NEMO: peers.nemo, "clingo": peers.clingo_, SWI_PROLOG: peers.swi_prolog}


class Store(NamedTuple):
    workload: Workload
    folder: Path
    loading: Report


@dataclass(frozen=True)
class Contest:
    peers: Collection[str]
    patience: float
    """Seconds for each step."""

    @contextmanager
    def loaded(self, make: Callable[[Path], Workload]) -> Iterator[Store]:
        with tempfile.TemporaryDirectory() as temporary:
            workload = make(folder := Path(temporary))
            loading = self._run(workload, OURS, partial(ours.load, workload, folder))
            yield Store(workload, folder, loading or _unfinished(workload))

    def compare(self, store: Store, variants: Mapping[str, Asker]) -> None:
        """Shoehorn, its variants and pyoxigraph take turns. The other peers run apart."""
        workload, folder, loading = store
        reports = {
            name: self._run(workload, name, partial(run, workload, folder))
            for name, run in _APART.items()
            if name in self.peers
        }
        askers = {OURS: ours.asked, **variants}
        if PYOXIGRAPH in self.peers and reports[NEMO]:
            askers[PYOXIGRAPH] = peers.pyoxigraph
        contestants = {name: partial(ask, workload, folder) for name, ask in askers.items()}
        turns = partial(in_turns, contestants, workload.queries)
        timed = self._run(workload, ", ".join(askers), turns) or _unfinished(workload)
        reports |= timed | {
            OURS: Report(loading.ready_seconds, timed[OURS].queries, loading.extras)
        }
        for query in workload.queries:
            answers = {name: r.queries[query][1:] for name, r in reports.items() if r}
            if len(set(answers.values())) > 1:
                sys.exit(f"{workload.name}, {query}: the answers differ: {answers}")
        columns = {name: reports.get(name) for name in (OURS, *variants, *self.peers)}
        print(f"\n### {workload.name}: {workload.count:,} triples\n")
        print(*table(workload, columns), sep="\n", flush=True)

    def compare_sizes(self, small: Store, large: Store, queries: Collection[str]) -> None:
        stores = {"small": small, "large": large}
        contestants = {n: partial(ours.asked, s.workload, s.folder) for n, s in stores.items()}
        turns = partial(in_turns, contestants, queries)
        timed = self._run(large.workload, "both sizes", turns) or _unfinished(large.workload)
        before, after = (
            Report(s.loading.ready_seconds, timed[n].queries) for n, s in stores.items()
        )
        print(f"\n{growth(before, after)}", flush=True)

    def compare_loads(self, make: Callable[[Path], Workload]) -> None:
        """Shoehorn's load and Nemo's, in turns."""
        pairs: list[tuple[float, float]] = []
        while len(pairs) < _LOADS:
            with self.loaded(make) as (workload, _, loading):
                theirs = self._run(workload, NEMO, partial(peers.nemo_load, workload))
                pairs.append((loading.ready_seconds, theirs or _unfinished(workload)))
        print(f"\n{loads(workload, pairs)}", flush=True)

    def _run(self, workload: Workload, step: str, work: Callable[[], T]) -> T | None:
        print(f"{workload.name}, {workload.count:,} triples: {step}", file=sys.stderr)
        return alone(work, self.patience)


def _unfinished(workload: Workload) -> NoReturn:
    sys.exit(f"{workload.name} did not finish")
