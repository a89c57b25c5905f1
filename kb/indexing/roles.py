"""What a vocabulary tells of a node's place on its page: its role, and which relations name it.

This is fixed knowledge, not read from stored ontologies, so that a page is indexed alike whenever
it is loaded. Of other vocabularies only the names of relations are used, and the graph decides.
"""

import re
import tomllib
from enum import IntEnum
from functools import cache, lru_cache
from importlib.resources import files

from ontologies.model import SCHEMA_ORG, Term

TITLES = ("name", "label", "prefLabel", "title", "headline", "legalName", "alternateName")
"""The local names of the relations that name a thing in any vocabulary, the best first."""

_ENDS_AS_A_TITLE = re.compile(r"(?:^|[_.-])(?i:name|title|label)$|[a-z](?:Name|Title|Label)$")
OPEN_GRAPH = "http://ogp.me/"


class NodeRole(IntEnum):
    """Of two nodes that a page may be about, the one with the higher role is chosen."""

    UNTYPED = 0
    SITE = 1
    """The web site, or an element of its layout."""
    PAGE = 2
    AGENT = 3
    DETAIL = 4
    """What describes something else: a list or its item, a structured value, an offer, a review."""
    ARTICLE = 5
    """The page's text, which may be the frame of something more specific."""
    OTHER = 6


ROOTS = {
    NodeRole.SITE: "WebSite WebPageElement",
    NodeRole.PAGE: "WebPage",
    NodeRole.AGENT: "Person Organization",
    NodeRole.DETAIL: "ItemList ListItem StructuredValue Offer Rating Review Comment MediaObject"
    " Action EntryPoint PropertyValueSpecification SpeakableSpecification Audience",
    NodeRole.ARTICLE: "Article",
}
"""The categories of schema.org that have each role. schema_org.toml lists all that are below."""


@lru_cache(maxsize=4096)
def role_of(category: Term) -> NodeRole:
    if category.ontology != SCHEMA_ORG:
        return NodeRole.OTHER
    return _schema_org_roles().get(category.name, NodeRole.OTHER)


@lru_cache(maxsize=4096)
def is_naming(relation: Term) -> bool:
    """Whether the relation gives its subject's name.

    >>> is_naming(Term("shop-ont", "productName")), is_naming(Term(SCHEMA_ORG, "jobTitle"))
    (True, False)
    """
    if relation.ontology.startswith((SCHEMA_ORG, OPEN_GRAPH)):
        return relation.name in TITLES
    return _ENDS_AS_A_TITLE.search(relation.name) is not None or relation.name in TITLES


@cache
def _schema_org_roles() -> dict[str, NodeRole]:
    listed = tomllib.loads(files(__package__).joinpath("schema_org.toml").read_text("utf-8"))
    roles = {name: NodeRole[role] for role, names in listed.items() for name in names.split()}
    return roles | {"Thing": NodeRole.UNTYPED, "CreativeWork": NodeRole.ARTICLE}
