"""What there is to fetch, and what it costs to get there."""

from enum import IntEnum
from typing import NamedTuple

LINK_COST = 1.0
ANNOTATED_LINK_COST = 0.1
"""Annotated pages keep company, so what they point to is tried first and followed further."""


class Role(IntEnum):
    """Why a URL is wanted. At equal cost, the lower goes first."""

    ROBOTS = 0
    ONTOLOGY = 1
    PAGE = 2
    SITEMAP = 3


class Target(NamedTuple):
    url: str
    role: Role = Role.PAGE
    cost: float = 0
    source: str = ""
    """The document that led here. Empty for a start URL, a page from the past, or a guess."""
    depth: int = 0
    """How many ontologies or sitemaps in a row led here."""
    via: tuple[str, ...] = ()
    """The URLs that redirected here."""

    @property
    def rank(self) -> tuple[bool, float, Role]:
        """Lowest first. Claims wait for their ontologies, so those go before any page."""
        return self.role >= Role.PAGE, self.cost, self.role
