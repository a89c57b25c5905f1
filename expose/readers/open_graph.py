"""Open Graph, which is RDFa written without regard for RDFa.

Pages leave its prefixes undeclared, spell its namespace several ways and write `name` for
`property`. The standard graph keeps all that as it stands; the claims use one set of terms.
"""

import re

from expose.readers.graph import TYPE, PageGraph, Standing
from expose.readers.html import Html

_OG = "http://ogp.me/ns"
_TYPES = "article|book|books|business|fb|music|place|product|profile|restaurant|video"
_SPELLINGS = re.compile(
    rf"(?:og:|https?://(?:www\.)?(?:ogp\.me/ns#|opengraphprotocol\.org/schema/))(?P<plain>.+)"
    rf"|(?:https?://ogp\.me/ns/)?(?P<type>{_TYPES})[:#](?P<name>.+)"
)
_REAL_SCHEMES = ("http:", "https:", "urn:", "tag:", "file:", "_:")
_NOT_A_PROPERTY = ("https://api.w.org/",)  # WordPress links every page to its API with this


def read_open_graph(html: Html, graph: PageGraph, start: int) -> None:
    """Settle what is claimed of the RDFa statements in `graph`, which begin at `start`."""
    undeclared: dict[str, None] = {}
    for position in range(start, len(graph.statements)):
        statement = graph.statements[position]
        predicate = statement.predicate
        if predicate == TYPE and isinstance(statement.object, str):
            predicate = statement.object
        meant = _term(predicate)
        if meant == predicate or not statement.standing & Standing.CLAIMED:
            continue
        if meant and statement.predicate != TYPE:
            graph.add(statement.subject, meant, statement.object, Standing.CLAIMED)
        elif not predicate.startswith(_REAL_SCHEMES):
            undeclared[predicate.partition(":")[0]] = None
        elif predicate not in _NOT_A_PROPERTY:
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
        if name.startswith("og:") and "property" not in attributes and "content" in attributes:
            page, predicate = graph.iri(""), graph.iri(_term(name) or name)
            if page and predicate:
                graph.report("note", "repaired-rdfa", 'read <meta name="og:…"> as a property')
                graph.add(page, predicate, graph.text(attributes["content"]), Standing.CLAIMED)


def _term(predicate: str) -> str | None:
    spelling = _SPELLINGS.fullmatch(predicate)
    if spelling is None:
        return None
    if spelling["plain"]:
        return f"{_OG}#{spelling['plain'].replace('#', '%23')}"
    return f"{_OG}/{spelling['type']}#{spelling['name'].replace('#', '%23')}"
