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


def one_round(pages: list[Source]) -> dict[str, float]:
    """Pages a second, by reader."""
    seconds = dict.fromkeys(READERS, 0.0)
    for name, read in READERS.items():
        gc.collect()  # so that none pays for another's garbage
        start = time.process_time()
        for page in pages:
            read(page)
        seconds[name] = time.process_time() - start
    return {name: len(pages) / spent for name, spent in seconds.items()}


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
    rates = {name: statistics.median(each[name] for each in rounds) for name in READERS}
    megabytes = sum(len(page.content) for page in pages) / 1e6
    print(f"{len(pages)} pages, {megabytes:.1f} MB, median of {options.rounds} rounds")
    for name, rate in rates.items():
        print(
            f"{name:22}{rate:8.1f} pages/s   shoehorn is {rates['shoehorn'] / rate:5.1f} times that"
        )


if __name__ == "__main__":
    main()
