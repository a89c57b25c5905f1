"""`ontology check` on a taxonomy of MediConsult's size, against two peers; then on real ontologies.

python -m benchmarks.checks [FILE...] [--scale N] [--rounds N]

Times are CPU seconds, with child processes. Shoehorn reads the RDF/XML and runs every check.
Konclude reads the same file and classifies it. SWI-Prolog is handed ready facts, and runs only the
paper's query for class partition errors. All three must find just the planted errors.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import tempfile
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

from ontologies.checks import CheckReport, check
from ontologies.model import Source
from ontologies.reading import read_ontologies
from tests.support import konclude
from tests.support.taxonomies import Taxonomy, generate, iri

T = TypeVar("T")

DATA = Path(__file__).parents[2] / "shared/data"
REAL = (
    "schemaorg/30.0/schemaorg-current-https.ttl",
    "oaei/anatomy/mouse.owl",
    "oaei/anatomy/human.owl",
)
PROLOG = """
:- table subClassOf/2.
subClassOf(C, D) :- isa(C, D).
subClassOf(C, D) :- isa(C, M), subClassOf(M, D).
below(C, D) :- C = D ; subClassOf(C, D).
broken(C) :- isa(C, _), below(C, A), disjointWith(A, B), below(C, B).
main :- forall(distinct(C, broken(C)), (print(C), nl)).
"""


def checked(path: Path) -> CheckReport:
    [ontology] = read_ontologies(Source(path.resolve().as_uri(), path.read_bytes()))
    return check(ontology, seconds=3600)


def with_shoehorn(path: Path) -> set[str]:
    return {f.terms[0] for f in checked(path).findings if f.code == "class-partition"}


def with_konclude(path: Path, taxonomy: Taxonomy) -> set[str]:
    classes = frozenset(map(iri, range(taxonomy.classes)))
    return set(konclude.classify_file(path, classes, 3600).unsatisfiable)


def with_prolog(program: Path) -> set[str]:
    command = ["swipl", "-g", "main", "-t", "halt", str(program)]
    return {iri(int(line)) for line in subprocess.check_output(command).split()}


def timed(run: Callable[[], T], rounds: int) -> tuple[float, T]:
    spent = []
    for _ in range(rounds):
        start = sum(os.times()[:4])
        result = run()
        spent.append(sum(os.times()[:4]) - start)
    return statistics.median(spent), result


def planted(scale: float, rounds: int, folder: Path) -> None:
    taxonomy = generate(*(round(size * scale) for size in (1595, 2003, 13_577, 22)))
    path, program = folder / "taxonomy.owl", folder / "taxonomy.pl"
    path.write_bytes(taxonomy.rdf_xml())
    facts = (("isa", taxonomy.isa), ("disjointWith", taxonomy.disjoint))
    program.write_text(PROLOG + "".join(f"{n}{pair}.\n" for n, pairs in facts for pair in pairs))
    print(", ".join(f"{name} {value:,}" for name, value in checked(path).measures.items()))
    contenders = {
        "shoehorn": partial(with_shoehorn, path),
        "Konclude": partial(with_konclude, path, taxonomy),
        "swipl": partial(with_prolog, program),
    }
    ours = 0.0
    for name, run in contenders.items():
        if name != "shoehorn" and not shutil.which(name):
            print(f"{name:10} is not on PATH")
            continue
        seconds, found = timed(run, rounds)
        if found != set(map(iri, taxonomy.planted)):
            raise SystemExit(f"{name} found {len(found)} errors, which are not the planted ones")
        ours = ours or seconds
        ratio = f"shoehorn takes {ours / max(seconds, 0.01):.1f} times that"
        print(f"{name:10}{seconds:7.2f} s   all {len(found)} errors   {ratio}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="instead of the public ontologies")
    parser.add_argument("--scale", type=float, default=1, help="times the size of MediConsult")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        planted(options.scale, options.rounds, Path(folder))
    for path in options.files or filter(Path.exists, (DATA / name for name in REAL)):
        seconds, report = timed(partial(checked, path), options.rounds)
        found = Counter(finding.code for finding in report.findings)
        print(f"\n{path.name}: {report.measures['classes']:,} classes, {seconds:.2f} s")
        print("  " + ", ".join(f"{name} {count:,}" for name, count in found.items()))


if __name__ == "__main__":
    main()
