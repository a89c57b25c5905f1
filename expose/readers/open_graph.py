"""Open Graph, which is RDFa written without regard for RDFa.

Pages leave its prefixes undeclared, spell its namespace several ways and write `name` for
`property`. The standard graph keeps all that as it stands; the claims use one set of terms.
"""

import re
from functools import lru_cache

from expose.readers.graph import TYPE, PageGraph, Standing
from expose.readers.html import Html

_OG = "http://ogp.me/ns"
_TYPES = "article|book|books|business|fb|music|place|product|profile|restaurant|video"
_SPELLINGS = re.compile(
    rf"(?:https?://ogp\.me/ns/)?(?P<type>{_TYPES})[:#](?P<name>.+)"
    r"|https?://(?:www\.)?facebook\.com/2008/fbml[#/]?(?P<facebook>.+)"
    r"|(?:og:|https?://(?:www\.)?(?:ogp\.me/ns(?:/?#|/(?!.*#)|(?![/#]))"
    r"|opengraphprotocol\.org/schema[/#]?))"
    r"(?P<plain>.+)"
)
_REAL_SCHEMES = ("http:", "https:", "urn:", "tag:", "file:", "_:")
# Scripts keep addresses in `rel`: that of a site's API, or of a larger picture.
_NOT_A_PROPERTY = re.compile(
    r"https?://[^#]*(?:/|\.(?:jpe?g|png|gif|webp|html?|php)(?:\?.*)?)", re.I
)


def read_open_graph(html: Html, graph: PageGraph, start: int) -> None:
    """Settle what is claimed of the RDFa statements in `graph`, which begin at `start`."""
    undeclared: dict[str, None] = {}
    for position in range(start, len(graph.statements)):
        statement = graph.statements[position]
        predicate = statement.predicate
        if predicate == TYPE and isinstance(statement.object, str):
            predicate = statement.object
        meant = _term(predicate)
        if meant == predicate or statement.standing is Standing.STANDARD:
            continue
        if meant and statement.predicate != TYPE:
            graph.add(*statement._replace(predicate=meant, standing=Standing.CLAIMED))
        elif not predicate.startswith(_REAL_SCHEMES):
            undeclared[predicate.partition(":")[0]] = None
        elif not _NOT_A_PROPERTY.fullmatch(predicate):
            continue
        graph.statements[position] = statement._replace(standing=Standing.STANDARD)
    if undeclared:
        prefixes = ", ".join(f"{prefix[:20]}:" for prefix in list(undeclared)[:10])
        message = f"RDFa terms with an undeclared prefix make no claims: {prefixes}"
        graph.report("note", "undeclared-prefix", message)
    _read_named(html, graph)


def _read_named(html: Html, graph: PageGraph) -> None:
    for _, _, attributes in html.tagged("meta"):
        name = attributes.get("name", "")
        is_named = ":" in name and "property" not in attributes and "content" in attributes
        if is_named and (term := _term(name)):
            page, predicate = graph.document, graph.iri(term)
            if page and predicate:
                graph.report(
                    "note",
                    "repaired-rdfa",
                    f'read <meta name="{name.partition(":")[0]}:…"> as a property',
                )
                graph.add(page, predicate, graph.text(attributes["content"]), Standing.CLAIMED)


@lru_cache(maxsize=1024)
def _term(predicate: str) -> str | None:
    spelling = _SPELLINGS.fullmatch(predicate)
    if spelling is None:
        return None
    if spelling["plain"]:
        return f"{_OG}#{spelling['plain'].replace('#', '%23')}"
    name = spelling["name"] or spelling["facebook"]
    return f"{_OG}/{spelling['type'] or 'fb'}#{name.replace('#', '%23')}"
