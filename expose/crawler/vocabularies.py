"""Where the ontologies that pages use are to be had."""

from collections.abc import Iterable, Iterator

from expose.web.urls import normal
from ontologies.catalog import Catalog
from ontologies.common.problems import Diagnostic
from ontologies.model import SCHEMA_ORG, Ontology, Use, canonical_iri

SCHEMA_ORG_RELEASE = "https://schema.org/version/latest/schemaorg-current-https.ttl"
"""Its namespace serves only a home page."""


class Vocabularies:
    """Tells which uses need a fetch. Set `catalog` as ontologies arrive."""

    def __init__(self, catalog: Catalog) -> None:
        self.catalog = catalog
        self._checked: set[Ontology] = set()

    def unknown(self, uses: Iterable[Use]) -> Iterator[str]:
        """The URLs of those that the catalog lacks, and of what the others extend and it lacks."""
        for use in uses:
            known = self.catalog.used(use)
            if known is None:
                yield from filter(None, [location(use)])
            elif known not in self._checked:
                self._checked.add(known)
                yield from filter(None, map(location, self.catalog.missing(known)))


def location(use: Use) -> str | None:
    """
    >>> location(Use("http://example.org/terms#")), location(Use("university-ont", "1.0"))
    ('http://example.org/terms', None)
    """
    written = use.url or use.id
    if written == "schema.org" or canonical_iri(written) == SCHEMA_ORG:
        return SCHEMA_ORG_RELEASE
    return normal(written)


def unavailable(cause: Diagnostic, url: str) -> Diagnostic:
    message = f"this vocabulary could not be had: {cause.message}"
    advice = "add a copy with `shoehorn ontology add FILE`; until then, nothing is inferred from it"
    if cause.code == "private-address":
        advice = f"{cause.suggestion}, or {advice}"
    return Diagnostic("note", "vocabulary-unavailable", message, url, None, advice)
