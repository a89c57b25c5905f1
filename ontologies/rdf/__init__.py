"""RDF documents, their triples, and the claims that the triples make."""

from typing import TYPE_CHECKING

from ontologies.common.lazy import lazy_exports

if TYPE_CHECKING:
    from ontologies.rdf.claims import claims_of
    from ontologies.rdf.graph import RdfGraph
    from ontologies.rdf.identity import home_namespace
    from ontologies.rdf.parsing import read_triples
else:
    __getattr__ = lazy_exports(
        __name__,
        claims=["claims_of"],
        graph=["RdfGraph"],
        identity=["home_namespace"],
        parsing=["read_triples"],
    )

__all__ = ["RdfGraph", "claims_of", "home_namespace", "read_triples"]
