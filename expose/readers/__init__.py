"""From a document's bytes to what it claims, without the network.

`document` picks the reader. For HTML, `json_ld`, `microdata` and `rdfa` add to one `graph` from one
parse. That graph gives both the triples that the standards define and the page's claims.
"""

from expose.readers.document import ParsedDocument, read_document, read_with_contexts

__all__ = ["ParsedDocument", "read_document", "read_with_contexts"]
