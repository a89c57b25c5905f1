"""Carrying packages to and from SHOE and OWL. Each way tells what it had to leave behind."""

from ontologies.wiki.formats.editions import Edition, Editions, Export
from ontologies.wiki.formats.importing import Imported, import_document

__all__ = ["Edition", "Editions", "Export", "Imported", "import_document"]
