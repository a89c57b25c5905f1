"""RDFa's short names: terms, prefixes and the initial context that predefines some of each."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from expose.readers.graph import RDF, Graph, Node, is_absolute, resolve

XHTML = "http://www.w3.org/1999/xhtml/vocab#"
RDFA = "http://www.w3.org/ns/rdfa#"
_W3 = "http://www.w3.org/"

INITIAL_TERMS = {
    "describedby": f"{_W3}2007/05/powder-s#describedby",
    "license": f"{XHTML}license",
    "role": f"{XHTML}role",
}
INITIAL_PREFIXES = {
    "as": "https://www.w3.org/ns/activitystreams#",
    "cc": "http://creativecommons.org/ns#",
    "ctag": "http://commontag.org/ns#",
    "dc": "http://purl.org/dc/terms/",
    "dc11": "http://purl.org/dc/elements/1.1/",
    "dcterms": "http://purl.org/dc/terms/",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "gr": "http://purl.org/goodrelations/v1#",
    "grddl": f"{_W3}2003/g/data-view#",
    "ical": f"{_W3}2002/12/cal/icaltzd#",
    "ma": f"{_W3}ns/ma-ont#",
    "odrl": f"{_W3}ns/odrl/2/",
    "og": "http://ogp.me/ns#",
    "owl": f"{_W3}2002/07/owl#",
    "qb": "http://purl.org/linked-data/cube#",
    "rdf": RDF,
    "rdfs": f"{_W3}2000/01/rdf-schema#",
    "rev": "http://purl.org/stuff/rev#",
    "rif": f"{_W3}2007/rif#",
    "rr": f"{_W3}ns/r2rml#",
    "schema": "http://schema.org/",
    "sd": f"{_W3}ns/sparql-service-description#",
    "sioc": "http://rdfs.org/sioc/ns#",
    "skos": f"{_W3}2004/02/skos/core#",
    "skosxl": f"{_W3}2008/05/skos-xl#",
    "time": f"{_W3}2006/time#",
    "v": "http://rdf.data-vocabulary.org/#",
    "vcard": f"{_W3}2006/vcard/ns#",
    "void": "http://rdfs.org/ns/void#",
    "wdr": f"{_W3}2007/05/powder#",
    "wdrs": f"{_W3}2007/05/powder-s#",
    "xhv": XHTML,
    "xml": f"{_W3}XML/1998/namespace",
    "xsd": f"{_W3}2001/XMLSchema#",
    **{name: f"{_W3}ns/{name}/" for name in ("sosa", "ssn")},
    **{
        name: f"{_W3}ns/{name}#"
        for name in ("csvw", "dcat", "dqv", "duv", "ldp", "oa", "org", "prov", "rdfa")
    },
    "jsonld": f"{_W3}ns/json-ld#",
}

_DECLARATION = re.compile(r"(?<!\S)([^\s:]+):\s+(\S+)")
_TERM = re.compile(r"[^\W\d][\w./-]*")


@dataclass(frozen=True, slots=True)
class Names:
    """The prefixes and the default vocabulary in force at an element."""

    graph: Graph
    prefixes: Mapping[str, str] = field(default_factory=lambda: INITIAL_PREFIXES)
    vocabulary: str = ""

    def within(self, attributes: dict[str, str]) -> "Names":
        names = self
        if "vocab" in attributes:
            stated = attributes["vocab"].strip()
            names = replace(names, vocabulary=(stated and self.graph.iri(stated)) or "")
        declared = [(n[6:], iri) for n, iri in attributes.items() if n.startswith("xmlns:")]
        if "prefix" in attributes:
            declared += _DECLARATION.findall(attributes["prefix"])
        if declared:
            self.graph.spend(50 * len(self.prefixes))
            added = {name.lower(): resolve(self.graph.url, iri) for name, iri in declared}
            names = replace(names, prefixes={**self.prefixes, **added})
        return names

    def resource(self, written: str | None) -> Node | None:
        """The value of `about` or `resource`: a safe CURIE, a CURIE or an IRI."""
        if written is None:
            return None
        written = written.strip()
        if written.startswith("[") and written.endswith("]"):
            return self._curie(written[1:-1])
        return self._curie(written) or self.graph.iri(written)

    def term(self, written: str) -> Node | None:
        """One word of `property`, `typeof`, `rel`, `rev` or `datatype`."""
        if ":" in written:
            return self._curie(written) or (
                self.graph.iri(written) if is_absolute(written) else None
            )
        if self.vocabulary and _TERM.fullmatch(written):
            return self.graph.iri(self.vocabulary + written)
        return INITIAL_TERMS.get(written.lower())

    def _curie(self, written: str) -> Node | None:
        prefix, colon, reference = written.partition(":")
        if not colon or reference.startswith("//"):
            return None
        if prefix == "_":
            return f"_:r{reference}"
        namespace = self.prefixes.get(prefix.lower()) if prefix else XHTML
        return None if namespace is None else self.graph.iri(namespace + reference)
