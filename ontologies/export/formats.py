"""Writing a stream of claims as N-Quads, Turtle, JSON-LD or SHOE."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from enum import StrEnum
from itertools import chain, groupby, islice
from operator import attrgetter
from typing import IO, Any, TypeVar

import pyoxigraph as ox

from ontologies.catalog import Catalog
from ontologies.export.syntaxes import parse_lines
from ontologies.export.triples import PageClaim, nquads
from ontologies.literals import XSD
from ontologies.model import SCHEMA_ORG
from ontologies.model.lists import in_order
from ontologies.rdf.namespaces import RDF, TYPE
from ontologies.shoe import shoe_page, write_claims

_T = TypeVar("_T")
_AT_A_TIME = 5000
_PREFIXES = {
    "rdf": RDF,
    "xsd": XSD,
    "schema": SCHEMA_ORG,
    "sdo": "http://schema.org/",
    "og": "http://ogp.me/ns#",
}


class ExportFormat(StrEnum):
    NQUADS = "nquads"
    TURTLE = "turtle"
    JSON_LD = "jsonld"
    SHOE = "shoe"


def write(
    claims: Iterable[PageClaim], format: ExportFormat, output: IO[bytes], catalog: Catalog
) -> list[str]:
    """Write claims that come page by page. Returns what the format could not hold as it is."""
    if format is ExportFormat.SHOE:
        return _write_shoe(claims, output, catalog)
    losses: Counter[str] = Counter()
    if format is ExportFormat.JSON_LD:
        claims = _with_repeats(claims)
    lines = nquads(claims, losses, graphs=format is ExportFormat.NQUADS)
    chunks = ("".join(chunk).encode() for chunk in _chunks(lines))
    if format is ExportFormat.NQUADS:
        output.writelines(chunks)
    else:
        quads = chain.from_iterable(map(parse_lines, chunks))
        if format is ExportFormat.TURTLE:
            ox.serialize(quads, output, ox.RdfFormat.TURTLE, prefixes=_PREFIXES)
        else:
            _write_json_ld(quads, output)
    return [f"{loss}: {count:,}" for loss, count in losses.items()]


def _with_repeats(claims: Iterable[PageClaim]) -> Iterator[PageClaim]:
    """Each list as its page gave it. A graph has no repeats, but an array of JSON-LD may."""
    for _, own in groupby(claims, lambda each: (each.page, each.claim.term, each.claim.args[:1])):
        yield from in_order((each, each.claim.places) for each in own)


def _write_json_ld(quads: Iterable[ox.Quad], output: IO[bytes]) -> None:
    """Expanded form, a node to a line. pyoxigraph's has one line in all, and no @type."""

    def identifier(node: Any) -> str:
        return node.value if isinstance(node, ox.NamedNode) else str(node)

    output.write(b"[")
    for number, (subject, own) in enumerate(groupby(quads, attrgetter("subject"))):
        said: dict[str, list[object]] = {}
        for quad in own:
            name, value = quad.predicate.value, quad.object
            if isinstance(value, ox.Literal):
                said.setdefault(name, []).append(_value_object(value))
            elif name == TYPE:
                said.setdefault("@type", []).append(identifier(value))
            else:
                said.setdefault(name, []).append({"@id": identifier(value)})
        node = json.dumps({"@id": identifier(subject), **said}, ensure_ascii=False)
        output.write(f"{',' if number else ''}\n{node}".encode())
    output.write(b"\n]\n")


def _value_object(literal: ox.Literal) -> dict[str, str]:
    if literal.language:
        return {"@value": literal.value, "@language": literal.language}
    datatype = literal.datatype.value
    return {"@value": literal.value} | ({} if datatype == XSD + "string" else {"@type": datatype})


def _write_shoe(claims: Iterable[PageClaim], output: IO[bytes], catalog: Catalog) -> list[str]:
    head, tail = shoe_page("Exported claims", "\0").split("\0")
    output.write(head.encode())
    omitted: dict[str, None] = {}
    for page, own in groupby(claims, attrgetter("page")):
        for chunk in _chunks(each.claim for each in own):
            markup = write_claims(chunk, catalog, page)
            output.write(markup.text.encode())
            omitted |= dict.fromkeys(f"left out {what}" for what in markup.omitted)
    output.write(tail.encode())
    return list(omitted)


def _chunks(items: Iterator[_T]) -> Iterator[list[_T]]:
    return iter(lambda: list(islice(items, _AT_A_TIME)), [])
