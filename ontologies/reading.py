"""Reading the ontologies in a document, whichever language it is in."""

import re

from ontologies.common.decoding import decode
from ontologies.common.limits import Limits
from ontologies.common.problems import InputError
from ontologies.model import Ontology, Source
from ontologies.rdf import read_rdf_ontology
from ontologies.rdf.documents import decompressed
from ontologies.shoe import mentions_shoe, read_shoe

_HTML = re.compile(r"\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype\s+html|html\b|shoe\b)", re.IGNORECASE)


def read_ontologies(source: Source, limits: Limits = Limits()) -> list[Ontology]:
    """The same source always gives the same ontologies. Raises InputError if it cannot be read."""
    text, _ = decode(decompressed(source, limits), source.url, source.media_type)
    is_shoe = mentions_shoe(text)
    if not _HTML.match(text):
        # RDF comes first, since the text of a comment may look like SHOE.
        try:
            if ontology := read_rdf_ontology(source, limits):
                return [ontology]
        except InputError:
            if not is_shoe:
                raise
    return read_shoe(text, source.url, source=source, limits=limits).ontologies if is_shoe else []
