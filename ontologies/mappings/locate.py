"""Finding a mapping's ontologies. Files name them in many ways, or not at all."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ontologies.catalog import Catalog
from ontologies.common.problems import ShoehornError
from ontologies.mappings.model import BridgeRule, Mapping
from ontologies.model import Ontology, Term, Use, term_for
from ontologies.model import axioms as dl
from ontologies.rdf import home_namespace


class Located(NamedTuple):
    """A mapping, with None for an ontology that is not known."""

    mapping: Mapping
    source: Ontology | None
    target: Ontology | None
    is_pinned: bool
    """Whether it serves only that version of its target. Otherwise it serves every version."""

    def serves(self, ontology: Ontology) -> bool:
        target = self.target
        same_id = target is not None and target.id == ontology.id
        return same_id and (not self.is_pinned or target is ontology)


def located(mapping: Mapping, catalog: Catalog) -> Located:
    """SHOE terms that the file names by their ontology's URL get their own names back."""
    ends = (rule.mentioned(side) for rule in mapping.rules for side in (0, 1))
    known = {space: catalog.used(Use(space)) for space in {t.ontology for end in ends for t in end}}
    shoe_ids = {space: o.id for space, o in known.items() if o and o.language == "shoe"}

    def named(term: Term) -> Term:
        return Term(shoe_ids.get(term.ontology, term.ontology), term.name)

    def respelt(rule: BridgeRule) -> BridgeRule:
        start, end = (
            each and dl.renamed(each, lambda iri: named(term_for(iri)).iri)
            for each in rule.expressions
        )
        source, target = (tuple(map(named, terms)) for terms in (rule.source, rule.target))
        return BridgeRule(rule.bridge, source, target, rule.sort, (start, end))

    rules = tuple(map(respelt, mapping.rules))
    source = _ontology(mapping.source, (rule.mentioned(0) for rule in rules), catalog)
    target = _ontology(mapping.target, (rule.mentioned(1) for rule in rules), catalog)
    is_pinned = target is not None and _names_version(mapping.target, target)
    return Located(replace(mapping, rules=rules), source, target, is_pinned)


def ontology_named(reference: str, catalog: Catalog) -> Ontology | None:
    with suppress(ShoehornError):
        return catalog.find(reference)
    return None


def redirected(
    mappings: list[Mapping], source: str, target: str, catalog: Catalog
) -> list[Mapping]:
    """A file's mappings, between the ontologies that the user names, where they name any.

    If the file has mappings between those two, they are the ones meant. If it has them only the
    other way round, their converses are. Otherwise its own names for the ontologies are replaced.
    """

    if not (source or target):
        return mappings
    converses = [
        replace(m, source=m.target, target=m.source, rules=tuple(r.converse() for r in m.rules))
        for m in mappings
    ]
    chosen = joining(mappings, source, target, catalog) or joining(
        converses, source, target, catalog
    )
    source, target = (_in_full(name, catalog) for name in (source, target))
    return [
        replace(m, source=source or m.source, target=target or m.target) for m in chosen or mappings
    ]


def joining(mappings: list[Mapping], source: str, target: str, catalog: Catalog) -> list[Mapping]:
    """The mappings from `source` to `target`, in any versions. An empty name matches any."""

    def is_named(given: str, stated: str, found: Ontology | None) -> bool:
        wanted = ontology_named(given, catalog) if given else None
        if wanted and found:
            return wanted.id == found.id
        return given.rstrip("/#") in ("", stated.rstrip("/#"))

    return [
        mapping
        for mapping, found in ((each, located(each, catalog)) for each in mappings)
        if is_named(source, mapping.source, found.source)
        and is_named(target, mapping.target, found.target)
    ]


def _ontology(
    reference: str, ends: Iterable[tuple[Term, ...]], catalog: Catalog
) -> Ontology | None:
    names_version = re.search(r"@[^/]+$", reference)  # no other version may stand in for it
    return ontology_named(reference, catalog) or (None if names_version else _home(ends, catalog))


def _in_full(reference: str, catalog: Catalog) -> str:
    """A short name that is unique today may not be tomorrow."""
    found = ontology_named(reference, catalog) if reference else None
    if found is None:
        return reference
    return str(found) if _names_version(reference, found) else found.id


def _names_version(reference: str, ontology: Ontology) -> bool:
    return reference.endswith(f"@{ontology.version}") or reference == ontology.version_iri


def _home(ends: Iterable[tuple[Term, ...]], catalog: Catalog) -> Ontology | None:
    """The newest ontology that has most of these terms as its own, if one has half of them."""
    terms = {term for end in ends for term in end}
    best, most = None, max(len(terms) / 2, 1)
    for ontology in catalog:
        defined = [t for t in terms if t in ontology.categories or t in ontology.relations]
        if len(defined) >= most:
            home = home_namespace(ontology)
            if (own := sum(term.ontology == home for term in defined)) >= most:
                best, most = ontology, own
    return best
