"""Pages a second for JSON-LD, Microdata and RDFa together, against extruct on the same pages.

python -m benchmarks.extraction [FOLDER] [--rounds N] [--pages N]

Both start from bytes in memory, and are timed in CPU seconds. Shoehorn goes
on to claims with typed values; extruct stops at its dictionaries.
"""

import argparse
import gc
import logging
import statistics
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import extruct  # type: ignore[import-untyped]

from expose.readers import read_document
from ontologies.model import Source

RECIPES = Path(__file__).parents[2] / "shared/data/real-pages/recipes"


def with_extruct(*syntaxes: str) -> Callable[[Source], object]:
    return lambda page: extruct.extract(
        page.content, page.url, syntaxes=list(syntaxes), errors="ignore"
    )


READERS: dict[str, Callable[[Source], object]] = {
    "shoehorn": read_document,
    "extruct": with_extruct("json-ld", "microdata", "rdfa"),
    "extruct without RDFa": with_extruct("json-ld", "microdata"),
}


def one_round(pages: list[Source]) -> dict[str, list[float]]:
    """The seconds that each reader takes over each page."""
    seconds: dict[str, list[float]] = {name: [] for name in READERS}
    for name, read in READERS.items():
        gc.collect()  # so that none pays for another's garbage
        for page in pages:
            start = time.process_time()
            read(page)
            seconds[name].append(time.process_time() - start)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=RECIPES)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--pages", type=int, help="read only this many")
    options = parser.parse_args()
    paths = sorted(options.folder.rglob("*.html"))[: options.pages]
    if not paths:
        parser.error(f"there are no pages in {options.folder}")
    logging.disable()
    warnings.simplefilter("ignore")
    pages = [Source(f"https://example.org/{path.name}", path.read_bytes()) for path in paths]
    one_round(pages[:3])  # lazy imports and tables
    rounds = [one_round(pages) for _ in range(options.rounds)]
    megabytes = sum(len(page.content) for page in pages) / 1e6
    print(f"{len(pages)} pages, {megabytes:.1f} MB, median of {options.rounds} rounds")
    print(f"{'':22}{'pages/s':>8}   shoehorn's speed over that: in all, on the median page")
    for name in READERS:
        rate = statistics.median(len(pages) / sum(each[name]) for each in rounds)
        ours = statistics.median(len(pages) / sum(each["shoehorn"]) for each in rounds)
        typical = statistics.median(
            theirs / own
            for each in rounds
            for theirs, own in zip(each[name], each["shoehorn"], strict=True)
        )
        print(f"{name:22}{rate:8.1f}{ours / rate:37.2f}{typical:20.2f}")


if __name__ == "__main__":
    main()
