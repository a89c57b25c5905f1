"""Wikis for tests, written as one script of many pages."""

from ontologies.catalog import Catalog
from ontologies.model import Source
from ontologies.wiki.formats.importing import import_document
from ontologies.wiki.packages import Wiki
from ontologies.wiki.pages import PageLoader

# The animal ontology of the Wiki@nt paper (section II), with its labels 1a to 2g.
ANIMALS = """
package animals
category Animal
category Pet
relation eats
category Dog
  [1b] is Carnivore
  [1c] is Pet
category Carnivore
  [1f] is Animal
  [1g] is eats only Animal
individual betty
  [1h] is Dog
"""
CLINIC = """
package clinic
  import animals
  rank TreatedDog.2f over SickDog.2d over Carnivore.1g
category Plant
  [2c] disjoint Animal
category SickDog
  [2d] is Dog and eats some Plant
category TreatedDog
  [2e] is SickDog
  [2f] is not eats some Plant
individual billy
  [2g] is SickDog
"""


def imported(content, *ontologies, name="file:///test", package=""):
    """A wiki in memory, and what the import reported."""
    wiki = Wiki(PageLoader(), Catalog(ontologies))
    content = content.encode() if isinstance(content, str) else content
    found = import_document(Source(name, content), wiki, package)
    return wiki.edited(found.scripts), found


def wiki_of(script, *ontologies):
    return imported(script, *ontologies)[0]
