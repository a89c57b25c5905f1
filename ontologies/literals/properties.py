"""What the properties of the web's common vocabularies take.

This is fixed knowledge, not read from stored ontologies, so a page gives the same values whenever
it is loaded.
"""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from ontologies.model import SCHEMA_ORG, Term, term_for


@dataclass(frozen=True, slots=True)
class Expectation:
    takes: frozenset[str] = frozenset()
    """Of schema.org's integer, number, quantity, date, duration, truth, url and text, and of the
    narrower sorts in `_NARROWER`."""
    members: Mapping[str, str] = field(default_factory=dict)
    """The names of the enumeration members that it takes, by their folded spelling."""
    unit: str = ""
    """The unit that is meant where a page or a user gives none."""


_OG = "http://ogp.me/ns"
_OG_PRICES = (
    "price:amount original_price:amount pretax_price:amount sale_price:amount shipping_cost:amount"
)
_BEYOND_THE_TABLE = {
    "date": {
        f"{_OG}#": "updated_time",
        f"{_OG}/article#": "published_time modified_time expiration_time",
        f"{_OG}/book#": "release_date",
        "http://purl.org/dc/elements/1.1/": "date",
        "http://purl.org/dc/terms/": "created date dateAccepted dateSubmitted issued modified",
    },
    "number": {
        f"{_OG}#": "image:width image:height video:width video:height price:amount",
        f"{_OG}/product#": _OG_PRICES,
        "http://www.w3.org/2003/01/geo/wgs84_pos#": "lat long alt",
    },
    "url": {
        f"{_OG}#": "url image image:url image:secure_url video video:url video:secure_url audio",
        SCHEMA_ORG: "item",
    },
}
_CUSTOMARY_UNITS = {
    "kcal": "calories",
    "mg": "cholesterolContent sodiumContent",
    "g": "carbohydrateContent fatContent fiberContent proteinContent saturatedFatContent "
    "sugarContent transFatContent unsaturatedFatContent",
}
# What schema.org says of these properties only in their descriptions.
_NARROWER = {
    "price": {
        SCHEMA_ORG: "price lowPrice highPrice minPrice maxPrice totalPrice baseSalary",
        f"{_OG}#": "price:amount",
        f"{_OG}/product#": _OG_PRICES,
    },
    "count": {
        SCHEMA_ORG: "recipeYield yield numberOfBedrooms numberOfBeds numberOfDoors "
        "numberOfEmployees numberOfPlayers numberOfRooms seatingCapacity vehicleSeatingCapacity"
    },
    "rating": {SCHEMA_ORG: "ratingValue"},
    "fractional": {
        SCHEMA_ORG: "latitude longitude bestRating worstRating",
        f"{_OG}#": "latitude longitude",
        f"{_OG}/place#": "location:latitude location:longitude",
        "http://www.w3.org/2003/01/geo/wgs84_pos#": "lat long",
    },
    "pixels": {
        SCHEMA_ORG: "width height",
        f"{_OG}#": "image:width image:height video:width video:height",
    },
    "mass": {SCHEMA_ORG: "payload roofLoad tongueWeight trailerWeight weight weightTotal"},
    "volume": {SCHEMA_ORG: "cargoVolume engineDisplacement fuelCapacity"},
    "length": {
        SCHEMA_ORG: "depth distance elevation flightDistance geoRadius height "
        "mileageFromOdometer wheelbase width"
    },
    "measure": {SCHEMA_ORG: "maxValue minValue recipeYield servingSize value yield"},
    "duration": {SCHEMA_ORG: "maxValue minValue"},
    "cooking time": {SCHEMA_ORG: "cookTime performTime prepTime totalTime"},
    "interval": {
        SCHEMA_ORG: "datasetTimeInterval temporal temporalCoverage",
        "http://purl.org/dc/terms/": "temporal",
    },
    "text": {SCHEMA_ORG: "servingSize", "http://purl.org/dc/terms/": "temporal"},
}
# schema.org allows numbers and members here, but version 1.10 is not 1.1, and a shop's category
# "Balance" is not the physical activity.
_ALWAYS_TEXT = ("version", "category")
_TEXT = Expectation()
_NOT_A_LETTER = re.compile(r"[\W_]+")


@lru_cache(maxsize=4096)
def expectation(term: Term) -> Expectation | None:
    """None for a property of a vocabulary that we know nothing about."""
    on_the_web = term.ontology == SCHEMA_ORG or term.ontology.startswith(_OG)
    return _expectations().get(term, _TEXT if on_the_web else None)


def customary_unit(term: Term) -> str:
    """The unit of a bare number, such as "g" for protein, if the property has one."""
    expected = expectation(term)
    return expected.unit if expected else ""


def folded(name: str) -> str:
    """
    >>> folded("In stock") == folded("IN_STOCK") == folded("InStock")
    True
    """
    return _NOT_A_LETTER.sub("", name).lower()


@cache
def schema_org_context() -> dict[str, Any]:
    """What schema.org's JSON-LD context defines beyond its default vocabulary."""
    definitions: dict[str, Any] = {"type": "@type", "id": "@id", **_facts()["prefixes"]}
    definitions["HTML"] = "http://www.w3.org/1999/02/22-rdf-syntax-ns#HTML"
    for coercion, names in _facts()["coerced"].items():
        definitions |= {name: {"@type": coercion} for name in names.split()}
    return definitions


@cache
def _facts() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("schema_org.toml").read_text("utf-8"))


@cache
def _expectations() -> dict[Term, Expectation]:
    takes: dict[Term, set[str]] = {}
    for kind, names in _facts()["takes"].items():
        for name in names.split():
            takes.setdefault(Term(SCHEMA_ORG, name), set()).add(kind)
    for kind, vocabularies in _BEYOND_THE_TABLE.items():
        for namespace, names in vocabularies.items():
            takes |= {term_for(namespace + name): {kind} for name in names.split()}
    for kind, vocabularies in _NARROWER.items():
        for namespace, names in vocabularies.items():
            for name in names.split():
                takes.setdefault(term_for(namespace + name), set()).add(kind)
    units = {
        Term(SCHEMA_ORG, name): unit
        for unit, names in _CUSTOMARY_UNITS.items()
        for name in names.split()
    }
    members = {
        Term(SCHEMA_ORG, name): {folded(member): member for member in group["members"].split()}
        for group in _facts()["enumerations"]
        for name in group["properties"].split()
    }
    return {
        term: Expectation(
            frozenset(takes.get(term, ())), members.get(term, {}), units.get(term, "")
        )
        for term in takes.keys() | members.keys()
        if term.name not in _ALWAYS_TEXT
    }
