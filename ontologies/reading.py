"""Reading the ontologies in a document, whichever language it is in."""

import re

from ontologies.decoding import decode
from ontologies.limits import Limits
from ontologies.model import Ontology, Source
from ontologies.rdf import read_rdf_ontology
from ontologies.rdf.documents import decompressed
from ontologies.shoe import mentions_shoe, read_shoe

_HTML = re.compile(r"\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype\s+html|html\b|shoe\b)", re.IGNORECASE)


def read_ontologies(source: Source, limits: Limits = Limits()) -> list[Ontology]:
    """The same source always gives the same ontologies. Raises InputError if it cannot be read."""
    text, _ = decode(decompressed(source, limits), source.url, source.media_type)
    if mentions_shoe(text):
        page = read_shoe(text, source.url, source=source, limits=limits)
        if page.ontologies or page.drafts:
            return page.ontologies
    if _HTML.match(text):
        return []
    ontology = read_rdf_ontology(source, limits)
    return [ontology] if ontology else []
