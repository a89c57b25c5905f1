"""The model that every other part shares."""

from ontologies.model import values
from ontologies.model.claims import Claim, Page, UnresolvedClaim
from ontologies.model.ontology import Argument, Category, Constant, Ontology, Relation, Source, Use
from ontologies.model.rules import (
    Atom,
    Comparison,
    Negation,
    Operand,
    Operator,
    Origin,
    Premise,
    Rule,
    RuleKind,
    Variable,
    variables_of,
)
from ontologies.model.terms import BASE_ONTOLOGY, SCHEMA_ORG, Term, canonical_iri, term_for
from ontologies.model.values import Kind, Spelling, Value

__all__ = [
    "BASE_ONTOLOGY",
    "SCHEMA_ORG",
    "Argument",
    "Atom",
    "Category",
    "Claim",
    "Comparison",
    "Constant",
    "Kind",
    "Negation",
    "Ontology",
    "Operand",
    "Operator",
    "Origin",
    "Page",
    "Premise",
    "Relation",
    "Rule",
    "RuleKind",
    "Source",
    "Spelling",
    "Term",
    "UnresolvedClaim",
    "Use",
    "Value",
    "Variable",
    "canonical_iri",
    "term_for",
    "values",
    "variables_of",
]  # fmt: skip
