"""Loading a WARC of pages cloned from the real ones, against only parsing their JSON-LD.

python -m benchmarks.loading [--pages N...]

The load is `shoehorn load` into an empty store, from start to exit, with all its indexes. The
baseline is `json.loads` and pyoxigraph's parse of the same blocks, in CPU seconds on one core.
CPU time and memory are read from /proc, so this runs on Linux only.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import pyoxigraph as ox

from benchmarks.real_pages import clones, write_clones
from kb.database import Database, scalar

_SAMPLE_SECONDS = 0.25
_VOCABULARY = {"@vocab": "http://schema.org/"}


class LoadCost(NamedTuple):
    seconds: float
    cpu_seconds: float
    server_cpu_seconds: float
    peak_mib: float
    """Of the command and its workers together, with shared memory counted once."""


def parsing_seconds(pages: int) -> float:
    spent = 0.0
    for page in clones(pages):
        texts = [json.dumps(_offline(block), ensure_ascii=False) for block in page.blocks]
        began = time.process_time()
        for text in texts:
            json.loads(text)
            with suppress(SyntaxError, ValueError):
                list(ox.parse(text, ox.RdfFormat.JSON_LD, base_iri=page.url, lenient=True))
        spent += time.process_time() - began
    return spent


def _offline(item: Any) -> Any:
    """The JSON with schema.org's vocabulary for each remote context, which pyoxigraph refuses."""
    if isinstance(item, list):
        return list(map(_offline, item))
    if not isinstance(item, dict):
        return item
    return {
        key: _VOCABULARY if key == "@context" and not isinstance(value, dict) else _offline(value)
        for key, value in item.items()
    }


def load_cost(file: Path, database: Database) -> LoadCost:
    with database.reading() as connection:
        backend = scalar(connection, "SELECT pg_backend_pid()")
        server = int(_status(backend)[1])
    command = [sys.executable, "-m", "shoehorn", "load", str(file), "--db", database.url]
    server_before, began, peak = _cpu_seconds(server), time.perf_counter(), 0.0
    with tempfile.TemporaryFile("w+") as output:
        child = subprocess.Popen(command, stdout=output, stderr=output)
        before = os.times()
        while child.poll() is None:
            peak = max(peak, sum(map(_mebibytes, _family(child.pid))))
            with suppress(subprocess.TimeoutExpired):
                child.wait(_SAMPLE_SECONDS)
        seconds, after = time.perf_counter() - began, os.times()
        if child.returncode:
            output.seek(0)
            raise SystemExit(output.read()[-2000:])
    cpu = sum(after[2:4]) - sum(before[2:4])
    return LoadCost(seconds, cpu, _cpu_seconds(server) - server_before, peak)


def _family(process: int) -> Iterator[int]:
    """A process and its descendants."""
    yield process
    with suppress(OSError):
        for thread in Path(f"/proc/{process}/task").iterdir():
            for child in (thread / "children").read_text().split():
                yield from _family(int(child))


def _status(process: int) -> list[str]:
    """The fields of /proc/PID/stat that follow the command's name."""
    return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()


def _cpu_seconds(process: int) -> float:
    """The CPU time of a process and its descendants, living or ended."""
    ticks = 0
    for member in _family(process):
        with suppress(OSError):
            ticks += sum(map(int, _status(member)[11:15]))
    return ticks / os.sysconf("SC_CLK_TCK")


def _mebibytes(process: int) -> float:
    with suppress(OSError, IndexError):
        text = Path(f"/proc/{process}/smaps_rollup").read_text()
        return int(text.split("\nPss:")[1].split()[0]) / 1024
    return 0.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--pages", type=int, nargs="+", default=[3000])
    options = parser.parse_args()
    columns = ("pages", "claims", "parsing s", "load s", "times that", "CPU s", "PostgreSQL s")
    print(*(f"{name:>12}" for name in (*columns, "peak MiB")))
    for pages in options.pages:
        with tempfile.TemporaryDirectory() as folder, Database(f"{folder}/store") as database:
            write_clones(file := Path(folder, "pages.warc"), pages)
            parsing, cost = parsing_seconds(pages), load_cost(file, database)
            with database.reading() as connection:
                claims = scalar(connection, "SELECT count(*) FROM claim")
        figures = (parsing, cost.seconds, cost.seconds / parsing, *cost[1:])
        print(f"{pages:12,} {claims:12,}", *(f"{figure:12.1f}" for figure in figures))


if __name__ == "__main__":
    main()
