"""The audit's speed: beside the load of the same pages, and with shapes beside pySHACL.

python -m benchmarks.audit pages [--pages N]
python -m benchmarks.audit shapes [--records N]

Each command runs in a process of its own, on a new embedded database.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.real_pages import REAL_PAGES
from kb.database import Database
from tests.support import shacl

SHARED = REAL_PAGES.parents[1]
SCHEMA_ORG = SHARED / "data/schemaorg/30.0/schemaorg-current-https.ttl"


class Measured(NamedTuple):
    seconds: float
    cpu_seconds: float
    """Of the command alone, without PostgreSQL."""
    peak_mib: float

    def __str__(self) -> str:
        return "{:.1f} s ({:.1f} s of the command's own CPU), {:.0f} MiB".format(*self)


def run(database: Database, output: Path, *args: object) -> Measured:
    command = [sys.executable, "-m", "shoehorn", *map(str, args), "--db", database.url]
    with output.open("w") as out, tempfile.TemporaryFile("w+") as err:
        began = time.perf_counter()
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=out, stderr=err).pid, 0)
        if status:
            err.seek(0)
            sys.exit(err.read()[-2000:])
    cpu = usage.ru_utime + usage.ru_stime
    return Measured(time.perf_counter() - began, cpu, usage.ru_maxrss / 1024)


def beside_loading(database: Database, folder: Path, pages: int) -> None:
    archive, output = folder / "pages.warc", folder / "output"
    # A child's peak memory starts from its parent's, so the pages are made in another process.
    making = ["-m", "benchmarks.real_pages", str(archive), "--pages", str(pages)]
    subprocess.run([sys.executable, *making], check=True)
    print(f"load:  {run(database, output, 'load', archive)}")
    run(database, output, "ontology", "add", SCHEMA_ORG)
    print(f"audit: {run(database, output, 'audit', '--format', 'json')}")
    print(f"{len(json.loads(output.read_text())['findings']):,} findings")


def beside_pyshacl(database: Database, folder: Path, records: int | None) -> None:
    output, unpacked = folder / "output", folder / "records"
    unpacked.mkdir()
    paths = shacl.write_records(SHARED, unpacked, records)
    print(f"load of {len(paths):,} records: {run(database, output, 'load', unpacked)}")
    ours = run(database, output, "audit", "--shapes", SHARED / shacl.SHAPES, "--format", "json")
    found = shacl.ours(json.loads(output.read_text())["findings"])
    print(f"audit, with every other check too: {ours}, {found.total():,} results")
    began, cpu = time.perf_counter(), time.process_time()
    expected = shacl.oracle(SHARED, paths)
    seconds, cpu = time.perf_counter() - began, time.process_time() - cpu
    print(f"pySHACL: {seconds:.1f} s ({cpu:.1f} s of CPU), {expected.total():,} results")
    print(f"{seconds / ours.seconds:.1f} times as fast")
    if found != expected:
        sys.exit(f"only ours: {found - expected}\nonly pySHACL's: {expected - found}")
    print("The results are equal in page, focus node, path and severity.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["pages", "shapes"])
    parser.add_argument("--pages", type=int, default=30_000)
    parser.add_argument("--records", type=int, help="Default: all 1,889.")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name, Database(Path(name, "db")) as database:
        if options.what == "pages":
            beside_loading(database, Path(name), options.pages)
        else:
            beside_pyshacl(database, Path(name), options.records)


if __name__ == "__main__":
    main()
