"""The crawl report's pages on a large store, against one pass over the table of pages.

python -m benchmarks.report [--pages N] [--rounds N]

Every page has three claims and uses a vocabulary that is missing; one in five has a problem.
"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial

from kb.database import Database
from kb.store import bulk_load, save_pages
from ontologies.common.problems import Diagnostic
from ontologies.model import Claim, Page, Term, Use, values
from search_ui import create_app

VOCABULARY = "http://example.org/vocabulary#"
VIEWS = (
    "/report",
    "/report/sites",
    "/report/pages",
    "/report/pages?order=problems",
    "/report/pages?page=1000",
    "/report/pages?q=page+777",
    "/report/pages?host=site7.test&state=problems",
    "/report/problems",
    "/report/problems?code=fault-3",
    "/report/page?url=http://site5.test/5",
)
BATCH = 5000


def pages(numbers: range) -> Iterator[Page]:
    for n in numbers:
        url = f"http://site{n % 200}.test/{n}"
        key = values.key(url)
        claims = [
            Claim(Term(VOCABULARY, "Thing"), (key,)),
            Claim(Term(VOCABULARY, "name"), (key, values.text(f"thing {n}"))),
            Claim(Term(VOCABULARY, "size"), (key, values.number(n % 100))),
        ]
        problem = Diagnostic("warning", f"fault-{n % 7}", f"something is amiss at {n}", url, 1)
        problems = [problem] * (n % 5 == 0)
        yield Page(url, f"Page {n}", claims=claims, uses=[Use(VOCABULARY)], diagnostics=problems)


def milliseconds(run: Callable[[], object], rounds: int) -> float:
    spent = []
    for _ in range(rounds):
        start = time.perf_counter()
        run()
        spent.append(time.perf_counter() - start)
    return statistics.median(spent) * 1000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pages", type=int, default=100_000)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, Database(folder) as database:
        with bulk_load(database, 3 * options.pages):
            for start in range(0, options.pages, BATCH):
                with database.writing() as connection:
                    save_pages(connection, pages(range(start, min(start + BATCH, options.pages))))
        with database.reading() as connection:
            one_pass = partial(connection.execute, "SELECT site, count(*) FROM page GROUP BY site")
            baseline = milliseconds(one_pass, options.rounds)
        print(f"{options.pages:,} pages; counting them by site takes {baseline:.0f} ms")
        client = create_app(database).test_client()
        for view in VIEWS:
            if (status := client.get(view).status_code) != 200:
                raise SystemExit(f"{view} gave {status}")
            spent = milliseconds(partial(client.get, view), options.rounds)
            print(f"{view:48}{spent:6.0f} ms {spent / baseline:6.1f} times that")


if __name__ == "__main__":
    main()
