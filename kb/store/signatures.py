"""Signatures: what the claims of one stored predicate share."""

import json
from functools import lru_cache

from ontologies.model import Kind, Term
from ontologies.model.values import storable

Signature = str
"""The term, kinds, committed versions and name as written, in JSON: a text is quick to pickle."""

SignatureColumns = tuple[str, str, tuple[str, ...], tuple[str, ...], str]


@lru_cache(maxsize=4096)
def signature_of(
    term: Term, commits_to: tuple[str, ...], written_as: str, *kinds: Kind
) -> Signature:
    return json.dumps([term.ontology, term.name, kinds, commits_to, written_as])


@lru_cache(maxsize=4096)
def columns_of(signature: Signature) -> SignatureColumns:
    """The signature as the table `predicate` holds it."""
    ontology, name, kinds, commits_to, written_as = json.loads(signature)
    versions = tuple(map(storable, commits_to))
    return storable(ontology), storable(name), tuple(kinds), versions, storable(written_as)
