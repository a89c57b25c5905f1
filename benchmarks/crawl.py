"""A loopback crawl with storage, against a Scrapy spider that only follows the same links.

    python -m benchmarks.crawl                           the ratio, on 3,000 pages
    python -m benchmarks.crawl --pages 10000 100000      time and peak memory as the site grows

Each crawler runs as a process of its own and is timed from start to exit. The site has its own
process too, and PostgreSQL is already running. "vs bare" is speed relative to the faster Scrapy.
"""

import argparse
import asyncio
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing import Pipe, Process
from multiprocessing.connection import Connection
from typing import NamedTuple

from kb.database import Database, scalar

_FAN_OUT = 4
_CLAIMS_A_PAGE = 11
# The second has the one Scrapy setting that makes Shoehorn's own crawls quicker.
_PEERS = {"bare Scrapy": [], "bare Scrapy, tuned": ["CONCURRENT_ITEMS=1"]}
# The seen-set spares Scrapy from building and fingerprinting a request for each repeated link.
_BARE_SPIDER = """
import sys, scrapy, scrapy.crawler

class Bare(scrapy.Spider):
    name = "bare"
    start_urls = sys.argv[1:2]
    seen = set(start_urls)
    fetched = 0

    def parse(self, response):
        Bare.fetched += 1
        for href in response.xpath("//a/@href").getall():
            if (url := response.urljoin(href)) not in self.seen:
                self.seen.add(url)
                yield scrapy.Request(url, dont_filter=True)

process = scrapy.crawler.AsyncCrawlerProcess(
    dict(LOG_ENABLED=False, TELNETCONSOLE_ENABLED=False, REMOTE_CONTROL_ENABLED=False,
         HTTPPROXY_ENABLED=False, **dict(setting.split("=") for setting in sys.argv[2:]))
)
process.crawl(Bare)
process.start()
print(Bare.fetched)
"""


class Site(NamedTuple):
    """A tree of product pages, each with more links to pages chosen at random."""

    pages: int
    links: int
    paragraphs: int

    def page(self, number: int) -> bytes:
        rng = random.Random(number)
        children = range(number * _FAN_OUT + 1, min((number + 1) * _FAN_OUT + 1, self.pages))
        linked = [
            *children,
            *(rng.randrange(self.pages) for _ in range(self.links - len(children))),
        ]
        product = {
            "@context": "https://schema.org",
            "@type": "Product",
            "@id": "#product",
            "name": f"Product {number}",
            "description": f"All about product {number}, which is made in batch {rng.random()}.",
            "sku": f"P-{number}",
            "releaseDate": f"20{rng.randint(10, 25)}-0{rng.randint(1, 9)}-1{rng.randint(0, 9)}",
            "offers": {
                "@type": "Offer",
                "price": f"{rng.uniform(1, 99):.2f}",
                "priceCurrency": "EUR",
            },
            "category": f"Category {number % 50}",
            "color": rng.choice(["red", "green", "blue"]),
        }
        anchors = "".join(f'<li><a href="/item/{n}">Product {n}</a></li>' for n in linked)
        text = (
            f"<p>{'Some words about the <b>product</b> and its uses. ' * 8}</p>" * self.paragraphs
        )
        return (
            f"<!doctype html><html><head><title>Product {number}</title>"
            f'<script type="application/ld+json">{json.dumps(product)}</script></head>'
            f"<body><ul>{anchors}</ul>{text}</body></html>"
        ).encode()

    def response(self, request: bytes) -> bytes:
        path = request.split(b" ", 2)[1]
        if not path.startswith(b"/item/"):
            return b"HTTP/1.1 404 Not Found\r\nContent-Length: 0\r\n\r\n"
        if b"If-None-Match" in request:
            return b"HTTP/1.1 304 Not Modified\r\n\r\n"
        body = self.page(int(path.removeprefix(b"/item/")))
        head = b'HTTP/1.1 200 OK\r\nContent-Type: text/html; charset=utf-8\r\nETag: "1"\r\n'
        return b"%bContent-Length: %d\r\n\r\n%b" % (head, len(body), body)


class Measure(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_mib: float
    output: str


def _serve(site: Site, parent: Connection) -> None:
    async def answer(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        try:
            while True:
                writer.write(site.response(await reader.readuntil(b"\r\n\r\n")))
        except (asyncio.IncompleteReadError, ConnectionError):
            writer.close()

    async def serve() -> None:
        server = await asyncio.start_server(answer, "127.0.0.1", 0)
        parent.send(server.sockets[0].getsockname()[1])
        await server.serve_forever()

    asyncio.run(serve())


@contextmanager
def served(site: Site) -> Iterator[str]:
    ours, theirs = Pipe()
    server = Process(target=_serve, args=(site, theirs), daemon=True)
    server.start()
    try:
        yield f"http://127.0.0.1:{ours.recv()}/item/0"
    finally:
        server.kill()


def measure(*arguments: str) -> Measure:
    began = time.perf_counter()
    with tempfile.TemporaryDirectory() as empty, tempfile.TemporaryFile("w+") as output:
        child = subprocess.Popen(
            [sys.executable, *arguments],
            stdout=output,
            stderr=output,
            cwd=empty,
            env=os.environ | {"SHOEHORN_OFFLINE": "1"},
        )
        _, child.returncode, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - began
        output.seek(0)
        if child.returncode:
            raise SystemExit(output.read())
        peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Measure(seconds, usage.ru_utime + usage.ru_stime, peak, output.read())


def compare(site: Site, with_bare: bool) -> None:
    measures = {}
    with served(site) as url, tempfile.TemporaryDirectory() as folder, Database(folder) as database:
        for name, settings in _PEERS.items() if with_bare else ():
            measures[name] = measure("-c", _BARE_SPIDER, url, *settings)
            _expect("pages that Scrapy saw", int(measures[name].output.split()[-1]), site.pages)
        for name in ("shoehorn crawl", "recrawl, unchanged"):
            measures[name] = measure("-m", "shoehorn", "crawl", url, "--db", database.url)
            with database.reading() as connection:
                stored = scalar(connection, "SELECT count(*) FROM claim")
                _expect("claims stored", stored, site.pages * _CLAIMS_A_PAGE)
    print(f"\n{site.pages:,} pages of {len(site.page(0)):,} bytes and {site.links} links")
    print(f"{'':20}{'seconds':>9}{'CPU':>9}{'pages/s':>9}{'peak MiB':>10}{'vs bare':>9}")
    best_peer = min((measures[name].seconds for name in _PEERS if with_bare), default=None)
    for name, (seconds, cpu, peak, _) in measures.items():
        ratio = f"{best_peer / seconds:9.2f}" if best_peer else ""
        print(f"{name:20}{seconds:9.1f}{cpu:9.1f}{site.pages / seconds:9.0f}{peak:10.0f}{ratio}")


def _expect(what: str, found: int, expected: int) -> None:
    if found != expected:
        raise SystemExit(f"{what}: {found:,}, not {expected:,}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--pages", type=int, nargs="+", default=[3000])
    parser.add_argument("--links", type=int, default=20, help="on each page; at least 4")
    parser.add_argument("--paragraphs", type=int, default=20, help="of 400 bytes, on each page")
    parser.add_argument("--no-bare", action="store_true", help="leave out the Scrapy spider")
    options = parser.parse_args()
    for pages in options.pages:
        compare(Site(pages, options.links, options.paragraphs), not options.no_bare)


if __name__ == "__main__":
    main()
