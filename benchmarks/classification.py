"""Classification beside Konclude's, and the tally on the W3C's consistency cases.

    python -m benchmarks.classification [--only pizza koala] [--seconds 60] [--repeat 3]

Each time is that of a whole process, from its start to the last of its output.
"""

import argparse
import json
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

from ontologies.reasoner.budget import TimeBudget, Undecided
from ontologies.reasoner.classification import classify
from ontologies.reasoner.reasoner import Reasoner
from ontologies.reasoner.tableau.absorption import Terminology
from shoehorn.cli import terminal
from tests.support import konclude
from tests.support.owl_suites import Case, expected_hierarchy, source_at, theory_in, w3c_cases

SHARED = Path(__file__).resolve().parents[2] / "shared"
ONTOLOGIES = (
    "owl-dl/hermit/pizza.xml",
    "owl-dl/pellet/koala.owl",
    "owl-dl/pellet/miniTambis.owl",
    "oaei/conference/*.owl",
    "owl-dl/hermit/propreo.xml",
    "owl-dl/hermit/dolce_all.xml",
    "owl-dl/hermit/wine.xml",
    "oaei/anatomy/*.owl",
    "owl-dl/pellet/galen.owl",
    "owl-dl/hermit/galen-ians-full-undoctored.xml",
)

T = TypeVar("T")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=SHARED, help="where the test sets are")
    parser.add_argument("--only", nargs="+", default=[""], help="parts of file names, or w3c")
    parser.add_argument("--seconds", type=float, default=60, help="the budget for one ontology")
    parser.add_argument("--repeat", type=int, default=3, help="the fastest of so many runs counts")
    options = parser.parse_args()
    if not (options.shared / "data").is_dir():
        sys.exit(f"the public test sets are not in {options.shared}")
    if not konclude.INSTALLED:
        sys.exit(konclude.ABSENT)
    paths = [p for name in ONTOLOGIES for p in sorted((options.shared / "data").glob(name))]
    chosen = [path for path in paths if any(part in path.name for part in options.only)]
    columns = "ontology", "classes", "result", "reasoning s", "command s", "Konclude s", "ratio"
    terminal.show_table(columns, [compare(p, options.seconds, options.repeat) for p in chosen])
    if {"", "w3c"}.intersection(options.only):
        print("", *tally(w3c_cases(options.shared), options.seconds), sep="\n")


def compare(path: Path, seconds: float, repeat: int) -> list[object]:
    theory = theory_in(source_at(path))
    command = [sys.executable, "-m", "shoehorn", "ontology", "classify", str(path)]
    command += "--format", "json", "--timeout", str(seconds)
    output, ours = fastest(lambda: subprocess.run(command, capture_output=True, check=True), repeat)
    _, reasoning = fastest(
        lambda: classify(Reasoner(Terminology(theory)), TimeBudget(seconds)), repeat
    )
    oracle, theirs = fastest(lambda: konclude.classify_file(path, theory.classes, 600), repeat)
    expected = oracle if "oaei" in path.parts else expected_hierarchy(path, theory.classes)
    found = json.loads(output.stdout)
    pairs, right = set(map(tuple, found["subsumptions"])), set(expected.subsumptions())
    if pairs == right and set(found["unsatisfiable"]) == expected.unsatisfiable:
        result = "as expected" if found["complete"] else "as expected, but flagged incomplete"
    elif (
        not found["complete"]
        and pairs <= right
        and expected.unsatisfiable.issuperset(found["unsatisfiable"])
    ):
        result = f"incomplete: {len(pairs):,} of {len(right):,} pairs"
    else:
        result = "WRONG"
    figures = (f"{figure:.2f}" for figure in (reasoning, ours, theirs))
    return [path.name, len(theory.classes), result, *figures, f"{ours / theirs:.1f}"]


def fastest(task: Callable[[], T], repeat: int) -> tuple[T, float]:
    """A slow task is run only once."""
    times: list[float] = []
    while True:
        started = time.perf_counter()
        result = task()
        times.append(time.perf_counter() - started)
        if len(times) >= repeat or sum(times) > 20:
            return result, min(times)


def tally(cases: list[Case], seconds: float) -> Iterator[str]:
    outcomes, took = fastest(lambda: Counter(outcome(case, seconds) for case in cases), 1)
    yield f"W3C approved OWL 2 DL consistency cases: {len(cases)}, in {took:.1f} s"
    for name in dict.fromkeys(("right", "WRONG", *outcomes)):
        yield f"  {name}: {outcomes[name]} ({outcomes[name] / len(cases):.1%})"


def outcome(case: Case, seconds: float) -> str:
    if case.premise is None:
        return "undecided, not in an RDF syntax"
    terminology = Terminology(theory_in(case.premise, *case.imports))
    try:
        consistent = Reasoner(terminology).consistent(TimeBudget(seconds))
    except Undecided:
        return "undecided, out of time"
    if consistent and terminology.gaps:
        return "undecided, an axiom was left out"
    return "right" if consistent == case.consistent else "WRONG"


if __name__ == "__main__":
    main()
