"""Pages and files as SHACL gets them: as they were written, but with one spelling of schema.org."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from ontologies.export.triples import PageClaim, nquads
from ontologies.model import Claim, Source, Spelling, canonical_iri
from ontologies.rdf.claims import BlankLabels
from ontologies.rdf.parsing import read_triples


class DataGraph(NamedTuple):
    url: str
    lines: list[str]
    """Its triples, in N-Triples."""


def graph_of_claims(url: str, claims: Iterable[Claim]) -> DataGraph:
    folded = (PageClaim(url, _folded_claim(claim)) for claim in claims)
    return DataGraph(url, list(nquads(folded, Counter(), graphs=False)))


def graph_of_source(source: Source) -> DataGraph:
    """The graph of an RDF document. Raises InputError."""
    labels = BlankLabels()
    triples = (
        folded_triple(quad.triple, lambda node: BlankNode(labels.stable(node)))
        for quad in read_triples(source, [])
    )
    return DataGraph(source.url, [f"{triple} .\n" for triple in triples])


def folded_triple(triple: Triple, renamed: Callable[[BlankNode], BlankNode | NamedNode]) -> Triple:
    def folded(node: object) -> object:
        if isinstance(node, BlankNode):
            return renamed(node)
        if isinstance(node, NamedNode) and (iri := canonical_iri(node.value)) != node.value:
            return NamedNode(iri)
        if isinstance(node, Literal) and (datatype := folded(node.datatype)) != node.datatype:
            return Literal(node.value, datatype=datatype)  # type: ignore[arg-type]
        return node

    return Triple(*map(folded, triple))  # type: ignore[arg-type]


def _folded_claim(claim: Claim) -> Claim:
    if not (claim.spellings or claim.written_as):
        return claim
    return claim._replace(spellings=tuple(map(_folded_spelling, claim.spellings)), written_as="")


def _folded_spelling(written: Spelling | None) -> Spelling | None:
    if written is None:
        return None
    if written.datatype == "@id":
        return written._replace(text=canonical_iri(written.text))
    return written._replace(datatype=canonical_iri(written.datatype))
