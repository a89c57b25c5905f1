"""A worker's part of a load: reading one document, and encoding its claims for the store."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple, cast

from expose.readers import read_document
from expose.readers.syntaxes import Syntax, syntax_of
from kb.store.encoding import (
    CHUNK_CLAIMS,
    EncodedChunk,
    EncodedPage,
    encode_chunk,
    encode_page,
    heading_of,
)
from ontologies.common.limits import Limits
from ontologies.model import Page, Source
from ontologies.owl.pages import read_rdf_file

_UNLIMITED = 2**62


class ReadEntry(NamedTuple):
    page: EncodedPage
    missing_contexts: list[str]


def read_entry(
    content: Source | Path, url: str, contexts: Mapping[str, bytes], limits: Limits
) -> ReadEntry:
    if isinstance(content, Path):
        return ReadEntry(encode_page(read_rdf_file(content, url, limits)), [])
    source = content._replace(url=url)
    if syntax_of(source) in (Syntax.JSON_LD, Syntax.RDF):
        limits = replace(limits, claims_per_page=_UNLIMITED)
    document = read_document(source, contexts=contexts, limits=limits)
    return ReadEntry(encode_page(document.page), document.missing_contexts)


def read_in_chunks(path: Path, url: str, limits: Limits) -> Iterator[Page | EncodedChunk]:
    """An RDF file of any size: its bare page, the chunks of its claims, and the complete page."""
    page = read_rdf_file(path, url, limits)
    claims, page.claims = iter(page.claims), ()
    yield Page(url, page.title)
    while some := list(islice(claims, CHUNK_CLAIMS)):
        yield encode_chunk(some, heading_of(page))
    yield page


def streamed_page(parts: Iterator[Page | EncodedChunk]) -> EncodedPage:
    """The page that `read_in_chunks` gives. It is complete once its chunks have been consumed."""

    def chunks() -> Iterator[EncodedChunk]:
        for part in parts:
            if isinstance(part, Page):
                page.title, page.ontologies = part.title, part.ontologies
                page.uses, page.diagnostics = part.uses, part.diagnostics
            else:
                yield part

    start = cast(Page, next(parts))
    # An iterator of claims tells the store that the page can be read only once.
    page = EncodedPage(start.url, start.title, claims=iter(()), chunks=chunks())
    return page
