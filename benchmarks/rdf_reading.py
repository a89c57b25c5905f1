"""From an RDF file to claims: CPU time against bare parsers on the same file, and peak memory.

python -m benchmarks.rdf_reading [--triples N] [--rounds N] [--rdflib]

The data is LUBM(1,0), copied under other universities' names. The parsers only iterate over their
triples. Each reader runs in a process of its own.
"""

import argparse
import multiprocessing
import resource
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import count, islice
from pathlib import Path

from pyoxigraph import Quad, RdfFormat, parse, serialize

from ontologies.owl.pages import read_rdf_file

LUBM = Path(__file__).parents[2] / "shared/data/lubm/data"
SYNTAXES = (RdfFormat.N_TRIPLES, RdfFormat.TURTLE, RdfFormat.RDF_XML)


def with_rdflib(path: Path) -> Iterable[object]:
    import rdflib

    return rdflib.Graph().parse(path)


READERS: dict[str, Callable[[Path], Iterable[object]]] = {
    "shoehorn": lambda path: read_rdf_file(path, path.as_uri()).claims,
    "pyoxigraph": lambda path: parse(path=path),
    "rdflib": with_rdflib,
}


def universities() -> Iterator[Quad]:
    files = [path.read_bytes() for path in sorted(LUBM.iterdir())]
    for number in count():
        for content in files:
            renamed = content.replace(b"University0", b"University%d" % number)
            yield from parse(renamed, RdfFormat.RDF_XML, base_iri="http://example.org/")


def measure(reader: str, path: Path) -> tuple[float, int]:
    """CPU seconds, and peak megabytes."""
    start = time.process_time()
    for _ in READERS[reader](path):
        pass
    return time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--triples", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=3, help="the fastest one counts")
    parser.add_argument("--rdflib", action="store_true", help="also rdflib, which holds it all")
    options = parser.parse_args()
    if not LUBM.is_dir():
        parser.error(f"LUBM's data is not in {LUBM}")
    readers = [name for name in READERS if options.rdflib or name != "rdflib"]
    spawning = multiprocessing.get_context("spawn")
    print(f"{options.triples:,} triples")
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, spawning, max_tasks_per_child=1) as pool,
    ):
        for syntax in SYNTAXES:
            path = Path(folder, f"lubm.{syntax.file_extension}")
            serialize(islice(universities(), options.triples), path, syntax)
            results = {
                name: min(pool.submit(measure, name, path).result() for _ in range(options.rounds))
                for name in readers
            }
            path.unlink()
            for name, (seconds, megabytes) in results.items():
                ratio = results["shoehorn"][0] / seconds
                print(
                    f"{syntax.name:10}{name:11}{seconds:7.2f} s{megabytes:6} MB"
                    f"   shoehorn takes {ratio:5.2f} times that"
                )


if __name__ == "__main__":
    main()
