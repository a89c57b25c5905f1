"""Writing any number of claims, as a stream."""

from ontologies.export.formats import Format, write
from ontologies.export.triples import PageClaim

__all__ = ["Format", "PageClaim", "write"]
