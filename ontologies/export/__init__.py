"""Writing RDF: `triples` makes it from claims, `axioms` from axioms, and `syntaxes` spells it."""

from ontologies.export.formats import ExportFormat, write
from ontologies.export.triples import PageClaim

__all__ = ["ExportFormat", "PageClaim", "write"]
