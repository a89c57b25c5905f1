"""Many clients search while the same site is recrawled, over and over, with new content.

    python -m benchmarks.concurrency [--clients 32] [--seconds 60] [--pages 500]

Every edition of a page gives its product a new `sku`, an equal `mpn` and an equal `gtin`. An answer
is torn if it lacks a product, has one twice, or mixes two editions of one. The run fails on any
torn answer or error.
"""

import argparse
import itertools
import json
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any, NamedTuple
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

from kb.database import Database

_COMMAND = (sys.executable, "-m", "shoehorn")
_EVERYTHING = "Product(?x), sku(?x, ?a), mpn(?x, ?b), gtin(?x, ?c)"


class Outcome(NamedTuple):
    verdict: str
    seconds: float


@contextmanager
def changing_site(pages: int) -> Iterator[str]:
    editions = itertools.count()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            if not (found := re.fullmatch(r"/(\d+)", self.path)):
                self.send_error(404)
                return
            number, code = int(found[1]), f"edition-{next(editions)}"
            product = {"@context": "https://schema.org", "@type": "Product", "@id": self.path}
            product |= {"name": f"Product {number}", "sku": code, "mpn": code, "gtin": code}
            children = range(number * 8 + 1, min(number * 8 + 9, pages))
            links = "".join(f'<a href="/{child}">{child}</a>' for child in children)
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            script = f'<script type="application/ld+json">{json.dumps(product)}</script>'
            self.wfile.write((script + links).encode())

        def log_message(self, *_: Any) -> None:
            pass

    ThreadingHTTPServer.request_queue_size = 64
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@contextmanager
def search_server(db: str) -> Iterator[str]:
    command = [*_COMMAND, "serve", "--db", db, "--port", "0"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as server:
        assert server.stdout
        try:
            yield next(m[0] for line in server.stdout if (m := re.search(r"http://[\d.:]+", line)))
        finally:
            server.terminate()


def client(search: str, site: str, pages: int, until: float, seed: int) -> list[Outcome]:
    rng, opener = random.Random(seed), build_opener(ProxyHandler({}))

    def get(route: str, **parameters: object) -> str:
        with opener.open(f"{search}{route}?{urlencode(parameters)}", timeout=60) as response:
            return str(response.read().decode())

    def whole_site() -> bool:
        rows = json.loads(get("/api/query.json", q=_EVERYTHING))["rows"]
        return len({x for x, *_ in rows}) == len(rows) == pages and all(
            a == b == c for _, a, b, c in rows
        )

    def one_product() -> bool:
        page = get("/entity", key=f"{site}/{rng.randrange(pages)}")
        return len(set(re.findall(r"edition-\d+", page))) == 1

    def search_form() -> bool:
        return bool(json.loads(get("/api/search", category="Product"))["total"] == pages)

    checks: list[Callable[[], bool]] = [whole_site, one_product, search_form]
    outcomes = []
    while (start := time.monotonic()) < until:
        try:
            verdict = "whole" if rng.choice(checks)() else "torn"
        except (OSError, ValueError) as error:
            verdict = f"error: {error}"
        outcomes.append(Outcome(verdict, time.monotonic() - start))
    return outcomes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clients", type=int, default=32)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--pages", type=int, default=500)
    options = parser.parse_args()
    os.environ["SHOEHORN_OFFLINE"] = "1"
    with tempfile.TemporaryDirectory() as db, Database(db), changing_site(options.pages) as site:
        crawl = [*_COMMAND, "crawl", f"{site}/0", "--db", db]
        subprocess.run(crawl, check=True, capture_output=True)
        with search_server(db) as search, ThreadPoolExecutor(options.clients) as pool:
            until, recrawls = time.monotonic() + options.seconds, 0
            clients = [
                pool.submit(client, search, site, options.pages, until, seed)
                for seed in range(options.clients)
            ]
            while time.monotonic() < until:
                subprocess.run(crawl, check=True, capture_output=True)
                recrawls += 1
            outcomes = [outcome for each in clients for outcome in each.result()]
    verdicts = Counter(outcome.verdict for outcome in outcomes)
    percentiles = statistics.quantiles((outcome.seconds for outcome in outcomes), n=100)
    print(
        f"{options.clients} clients, {options.seconds:g} s, {recrawls} recrawls of {options.pages} "
        f"pages: {dict(verdicts)}; median {percentiles[49]:.2f} s, 99% {percentiles[98]:.2f} s"
    )
    sys.exit(verdicts.keys() != {"whole"})


if __name__ == "__main__":
    main()
