"""Writing SHOE that `read_shoe` reads back, and saying what SHOE cannot hold."""

from ontologies.shoe.writing.claims import write_claims
from ontologies.shoe.writing.markup import Markup, shoe_page
from ontologies.shoe.writing.ontology import write_ontology

__all__ = ["Markup", "shoe_page", "write_claims", "write_ontology"]
