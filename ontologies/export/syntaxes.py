"""Writing triples in an RDF syntax: for exports, SPARQL results and the wiki's OWL."""

from collections.abc import Iterable, Iterator
from xml.etree import ElementTree

import pyoxigraph as ox

from ontologies.common.problems import ShoehornError


def parse_lines(nquads: str | bytes) -> Iterator[ox.Quad]:
    """The quads in lines of N-Quads or N-Triples that Shoehorn wrote itself."""
    return ox.parse(nquads, ox.RdfFormat.N_QUADS, lenient=True)


def serialize(
    quads: Iterable[ox.Quad], syntax: ox.RdfFormat, prefixes: dict[str, str] | None = None
) -> str:
    r"""A whole RDF document. Raises ShoehornError for triples that RDF/XML cannot hold.

    >>> serialize(parse_lines('<o:a> <o:b> "1" .'), ox.RdfFormat.TURTLE, {"x": "o:"})
    '@prefix x: <o:> .\nx:a x:b "1" .\n'
    >>> serialize(parse_lines(r'<o:a> <o:b> "\u0007" .'), ox.RdfFormat.RDF_XML)
    Traceback (most recent call last):
    ontologies.common.problems.ShoehornError: RDF/XML cannot hold this, but Turtle can: ...
    """
    if syntax != ox.RdfFormat.RDF_XML:
        return (ox.serialize(quads, format=syntax, prefixes=prefixes) or b"").decode()
    try:
        written = ox.serialize(quads, format=syntax, prefixes=prefixes) or b""
        ElementTree.fromstring(written)  # pyoxigraph lets control characters through
    except (OSError, ElementTree.ParseError) as error:
        raise ShoehornError(f"RDF/XML cannot hold this, but Turtle can: {error}") from None
    return written.decode()
