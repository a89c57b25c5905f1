"""The namespaces of the languages themselves."""

from ontologies.model import SCHEMA_ORG, terms

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
OWL = terms.OWL
XSD = terms.XSD
SWRL = "http://www.w3.org/2003/11/swrl#"
SKOS = "http://www.w3.org/2004/02/skos/core#"
DC = "http://purl.org/dc/elements/1.1/"
DCTERMS = "http://purl.org/dc/terms/"
SCHEMA = SCHEMA_ORG
COWL = ("http://www.cowl.org/", "http://www.itc.it/cowl#")
"""The paper's, and that of its authors' tools."""
ALIGNMENT = "http://knowledgeweb.semanticweb.org/heterogeneity/alignment"
"""It occurs with and without a final #."""

BUILT_IN = frozenset({RDF, RDFS, OWL, XSD, SWRL})
"""Nobody needs to fetch these."""

TYPE = RDF + "type"


def names(namespace: str, local_names: str) -> frozenset[str]:
    return frozenset(namespace + name for name in local_names.split())


CLASS_TYPES = names(OWL, "Class DeprecatedClass") | {RDFS + "Class"}
PROPERTY_TYPES = {RDF + "Property"} | names(
    OWL,
    """ObjectProperty DatatypeProperty AnnotationProperty DeprecatedProperty TransitiveProperty
    SymmetricProperty AsymmetricProperty ReflexiveProperty IrreflexiveProperty FunctionalProperty
    InverseFunctionalProperty""",
)
MAPPING_TYPES = frozenset(
    {*(space + "Mapping" for space in COWL), ALIGNMENT + "#Alignment", ALIGNMENT + "Alignment"}
)
AXIOM_PROPERTIES = (
    names(RDFS, "subClassOf subPropertyOf domain range")
    | names(SCHEMA, "domainIncludes rangeIncludes")
    | names(
        OWL,
        """equivalentClass equivalentProperty inverseOf propertyChainAxiom intersectionOf unionOf
        complementOf oneOf disjointWith disjointUnionOf propertyDisjointWith hasKey onProperty
        members distinctMembers sourceIndividual""",
    )
    | {SWRL + "head"}
)
DEFINING = CLASS_TYPES | PROPERTY_TYPES | AXIOM_PROPERTIES
"""A document that uses none of these classes and properties is only data."""

STRUCTURAL = (
    DEFINING
    | {RDFS + "Datatype", RDF + "first", RDF + "rest"}
    | names(
        OWL,
        """Ontology Restriction DataRange Axiom Annotation annotatedSource onDatatype
        datatypeComplementOf""",
    )
    | names(XSD, "minInclusive minExclusive maxInclusive maxExclusive length minLength maxLength")
    | {XSD + "pattern"}
    | names(SWRL, "Variable argument1 arguments")
)
"""In an ontology, whatever has one of these classes or properties is not an individual."""
