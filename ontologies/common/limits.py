"""The limits on documents, requests and queries: the `[limits]` table of shoehorn.toml."""

from dataclasses import dataclass

MIB = 1024 * 1024


@dataclass(frozen=True, slots=True)
class Limits:
    page_bytes: int = 32 * MIB
    """A fetched document, after decompression."""
    nesting_depth: int = 512
    """Elements, JSON values or instances inside one another."""
    claims_per_page: int = 500_000
    """Claims of a web page. RDF data files that the user loads have no limit."""
    rules_per_ontology: int = 200_000
    import_depth: int = 32
    """The longest chain of ontologies, or of JSON-LD contexts, in which each uses the next."""
    redirects: int = 10
    response_seconds: float = 60
    """From sending a request to the last byte of its response."""
    url_length: int = 2048
    request_bytes: int = 16 * MIB
    """A request to our own server."""
    query_length: int = 200_000
    query_seconds: float = 60
    query_memory_bytes: int = 1024 * MIB
