import json

import pytest

import shoehorn
from ontologies.model import Source
from search_ui import create_app
from tests.support.perspectives import Web

SCHEMA_ORG = """
    schema:Thing a rdfs:Class . schema:name a rdf:Property . schema:color a rdf:Property .
    schema:price a rdf:Property . schema:offers a rdf:Property . schema:author a rdf:Property .
    schema:Product a rdfs:Class ; rdfs:subClassOf schema:Thing .
    schema:ProductModel a rdfs:Class ; rdfs:subClassOf schema:Product .
    schema:Offer a rdfs:Class ; rdfs:subClassOf schema:Thing .
    schema:Person a rdfs:Class ; rdfs:subClassOf schema:Thing .
    schema:Organization a rdfs:Class ; rdfs:subClassOf schema:Thing .
"""


class Shops(Web):
    """A store of schema.org pages, with a little of that vocabulary."""

    def __init__(self, database, kb):
        super().__init__(database)
        self.kb = kb
        self.rdf("schema", SCHEMA_ORG)

    def page(self, url, *things):
        """Publish JSON-LD, in which "id" and "type" stand for the keywords."""
        content = json.dumps({"@context": "https://schema.org", "@graph": things})
        self.publish(Source(url, content.encode(), "application/ld+json"))

    def merged(self, query, **options):
        return self.ask(query, "schema.org", identity="merged", **options)

    def get(self, path, **parameters):
        return create_app(self.database).test_client().get(path, query_string=parameters or None)


@pytest.fixture
def web(database, db_url):
    with shoehorn.open(db_url) as kb:
        yield Shops(database, kb)
