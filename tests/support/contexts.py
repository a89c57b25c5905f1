"""Small ontologies and mappings, written in a line or two. Ontology `a` has the prefix `a:`."""

import re

from ontologies.catalog import Catalog
from ontologies.mappings import Bridge, BridgeRule, Mapping, write_cowl
from ontologies.mappings.locate import located
from ontologies.model import Source, Term
from ontologies.model.axioms import short
from ontologies.reading import ontologies_in
from ontologies.reasoner.distributed.space import Space
from tests.support.turtle import turtle


def iri(name):
    return f"http://example.org/{name}"


def document(name, statements):
    """In Turtle, where `A < B` is short for a subclass and `A # B` for disjointness."""
    statements = re.sub(r"(\w+) < (\w+)", r":\1 rdfs:subClassOf :\2", statements)
    statements = re.sub(r"(\w+) # (\w+)", r":\1 owl:disjointWith :\2", statements)
    header = f"<{iri(name)}> a owl:Ontology .\n"
    return turtle(header + statements, iri(name) + "#", iri(name) + ".ttl")


def classes(names):
    return "".join(f":{name} a owl:Class . " for name in names.split())


def mapping(source, target, rules):
    """Rules such as "A into B|C; D onto E"."""

    def end(ontology, names):
        return tuple(Term(iri(ontology) + "#", name) for name in names.split("|"))

    stated = (rule.split() for rule in rules.split(";"))
    bridges = (BridgeRule(Bridge(b), end(source, s), end(target, t)) for s, b, t in stated)
    return Mapping(iri(source), iri(target), tuple(bridges), iri(f"{source}-{target}.cowl"))


def cowl(source, target, rules):
    written = mapping(source, target, rules)
    return Source(written.url, write_cowl(written).encode())


def saved(folder, source):
    path = folder / source.url.rpartition("/")[2]
    path.write_bytes(source.content)
    return path


def space_of(*mappings, **ontologies):
    documents = (document(name, statements) for name, statements in ontologies.items())
    catalog = Catalog(found for source in documents for found in ontologies_in(source))
    return Space(catalog, [located(each, catalog) for each in mappings])


def pairs(classification):
    return {f"{short(sub)} < {short(sup)}" for sub, sup in classification.subsumptions()}


def names(iris):
    return set(map(short, iris))
