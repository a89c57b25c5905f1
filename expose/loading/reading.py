"""A worker's part of a load: reading one document, and encoding its claims for the store."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from expose.readers import read_document
from expose.readers.syntaxes import Syntax, syntax_of
from kb.store.encoding import EncodedPage, encode_page
from ontologies.common.limits import Limits
from ontologies.model import Source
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
