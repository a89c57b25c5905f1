"""The endpoint's SPARQL 1.1 Service Description."""

from ontologies.rdf.parsing import valid_iri

_FORMATS = (
    *(f"SPARQL_Results_{name}" for name in ("JSON", "XML", "CSV", "TSV")),
    *("Turtle", "N-Triples", "RDF_XML", "JSON-LD"),
)


def describing_query(endpoint: str) -> str:
    """A query that constructs the description, which so comes in every syntax that answers do."""
    return f"""
        PREFIX sd: <http://www.w3.org/ns/sparql-service-description#>
        PREFIX format: <http://www.w3.org/ns/formats/>
        CONSTRUCT {{
            [] a sd:Service ;
                sd:endpoint <{valid_iri(endpoint)}> ;
                sd:supportedLanguage sd:SPARQL11Query ;
                sd:resultFormat {", ".join(f"format:{name}" for name in _FORMATS)} ;
                sd:feature sd:UnionDefaultGraph ;
                sd:defaultDataset [ a sd:Dataset ; sd:defaultGraph [ a sd:Graph ] ] .
        }} WHERE {{}}
    """
