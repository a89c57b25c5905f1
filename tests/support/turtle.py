"""Small RDF documents, written in Turtle with the usual prefixes."""

from ontologies.model import Source, Term
from ontologies.reading import read_ontologies

ZOO = "http://example.org/zoo#"
PREFIXES = """
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
@prefix schema: <http://schema.org/> .
@prefix cowl: <http://www.cowl.org/> .
"""


def turtle(statements, namespace=ZOO, url="http://example.org/zoo.ttl"):
    return Source(url, f"{PREFIXES}@prefix : <{namespace}> .\n{statements}".encode(), "text/turtle")


def owl(statements, namespace=ZOO, url="http://example.org/zoo.ttl"):
    [ontology] = read_ontologies(turtle(statements, namespace, url))
    return ontology


def zoo(name):
    return Term(ZOO, name)
