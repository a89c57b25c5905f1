"""Checking small ontologies, and reading the findings by their terms' names."""

from ontologies.checks import check
from ontologies.model import Source
from ontologies.model.axioms import short
from ontologies.reading import read_ontologies
from tests.support.turtle import owl


def shoe_text(definitions, id="zoo", version="1", attributes="", after=""):
    opening = f'<ONTOLOGY ID="{id}" VERSION="{version}" {attributes}>'
    return f"<html><body>{opening}\n{definitions}\n</ONTOLOGY>{after}</body></html>"


def shoe(definitions, id="zoo", **parts):
    text = shoe_text(definitions, id, **parts)
    [ontology] = read_ontologies(Source(f"http://example.org/{id}.html", text.encode()))
    return ontology


def declared(names, statements="", **where):
    """An OWL ontology. Names with a capital are declared as classes, and others as properties."""
    sorts = (
        f":{n} a owl:{'Class' if n[0].isupper() else 'ObjectProperty'} ." for n in names.split()
    )
    return owl(f"{' '.join(sorts)}\n{statements}", **where)


def found(report, name=None):
    """For one check its findings' terms, or else those of every check but missing-label."""
    by_check = {}
    for finding in report.findings:
        by_check.setdefault(finding.code, []).append(" ".join(map(short, finding.terms)))
    if name:
        return by_check.get(name, [])
    return {check: terms for check, terms in by_check.items() if check != "missing-label"}


def findings(*args, **options):
    return found(check(*args, **options))
