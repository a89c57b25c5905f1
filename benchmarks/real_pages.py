"""The real pages in ../shared/data, and a web of any size that is cloned from their JSON-LD.

python -m benchmarks.real_pages FILE.warc [--pages N]

A clone has its original's JSON-LD under a new host. A made-up word is added to each name and each
long text, so that clones share no more values than different pages would.
"""

import argparse
import gzip
import html
import io
import json
import re
import tarfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import count, islice
from pathlib import Path
from typing import Any, NamedTuple

from selectolax.lexbor import LexborHTMLParser
from warcio.statusandheaders import StatusAndHeaders
from warcio.warcwriter import WARCWriter

from benchmarks.pages import word

REAL_PAGES = Path(__file__).parents[2] / "shared/data/real-pages"

_DATA_SETS = 450
_LONG_TEXT = 40
_HOST = re.compile(r"^((?:https?:)?//)(?!(?:www\.)?(?:schema\.org|w3\.org|purl\.org))")


class WebPage(NamedTuple):
    url: str
    title: str
    language: str
    blocks: list[Any]
    """The page's JSON-LD, parsed."""

    def as_html(self) -> bytes:
        scripts = (json.dumps(block, ensure_ascii=False) for block in self.blocks)
        return (
            f'<!doctype html><html lang="{html.escape(self.language)}"><meta charset="utf-8">'
            f"<title>{html.escape(self.title)}</title>"
            + "".join(_script(script.replace("</", "<\\/")) for script in scripts)
        ).encode(errors="replace")


def _script(content: str) -> str:
    return f'<script type="application/ld+json">{content}</script>'


def saved_pages(*folders: str) -> Iterator[tuple[Path, bytes]]:
    """The HTML files of these folders of real pages, each with its content."""
    for folder in folders:
        for path in sorted((REAL_PAGES / folder).rglob("*.html*")):
            content = path.read_bytes()
            yield path, gzip.decompress(content) if path.suffix == ".gz" else content


@cache
def originals() -> list[WebPage]:
    """The real pages that have well-formed JSON-LD: recipes, products, articles and data sets."""
    pages = []
    for path, content in saved_pages("recipes", "more-recipes", "products", "articles"):
        tree, blocks = LexborHTMLParser(content), []
        for script in tree.css('script[type="application/ld+json"]'):
            with suppress(ValueError):
                blocks.append(json.loads(script.text(), strict=False))
        title, link = tree.css_first("title"), tree.css_first('link[rel="canonical"][href^="http"]')
        url = link.attributes["href"] if link else None
        language = tree.root.attributes.get("lang") if tree.root else None
        if blocks:
            url = url or f"https://saved.example/{path.name}"
            pages.append(WebPage(url, title.text() if title else "", language or "", blocks))
    with tarfile.open(REAL_PAGES / "datasets/obis.tar.gz") as archive:
        files = (file for member in archive if (file := archive.extractfile(member)))
        records = {record["url"]: record for record in map(json.load, files) if "url" in record}
    for url, record in islice(records.items(), _DATA_SETS):
        pages.append(WebPage(url, record.get("name") or "", "en", [record]))
    return list({page.url: page for page in pages}.values())


def clones(pages: int) -> Iterator[WebPage]:
    """So many pages: a clone of every original, then another of each, and so on."""
    every = ((copy, page) for copy in count() for page in originals())
    for number, (copy, page) in enumerate(islice(every, pages)):
        host, name = rf"\1c{copy}.", word(number)
        blocks = _altered(page.blocks, "", host, name)
        yield WebPage(_HOST.sub(host, page.url), f"{page.title} {name}", page.language, blocks)


def _altered(item: Any, key: str, host: str, name: str) -> Any:
    if key in ("@context", "@type"):
        return item
    if isinstance(item, dict):
        return {key: _altered(value, key, host, name) for key, value in item.items()}
    if isinstance(item, list):
        return [_altered(each, key, host, name) for each in item]
    if not isinstance(item, str):
        return item
    if item.startswith(("http", "//")):
        return _HOST.sub(host, item)
    is_prose = len(item) > _LONG_TEXT and " " in item and re.search("[a-z]{3}", item)
    return f"{item} {name}" if is_prose or key in ("name", "headline") else item


def write_warc(path: Path, pages: Iterator[tuple[str, bytes]]) -> None:
    """Write a response for each URL and its HTML."""
    headers = [("Content-Type", "text/html; charset=utf-8")]
    with path.open("wb") as file:
        writer = WARCWriter(file, gzip=False)
        for url, content in pages:
            http = StatusAndHeaders("200 OK", headers, protocol="HTTP/1.1")
            body = io.BytesIO(content)
            writer.write_record(
                writer.create_warc_record(url, "response", body, len(content), http_headers=http)
            )


def write_clones(path: Path, pages: int) -> None:
    write_warc(path, ((page.url, page.as_html()) for page in clones(pages)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--pages", type=int, default=3000)
    options = parser.parse_args()
    write_clones(options.file, options.pages)
    print(f"{options.pages:,} pages, cloned from {len(originals())}")


if __name__ == "__main__":
    main()
