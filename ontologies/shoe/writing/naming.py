"""Choosing the names and prefixes by which an ontology writes its terms."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from ontologies.model import Argument, Atom, Kind, Ontology, Term, Use
from ontologies.model.rules import atoms_of
from ontologies.rdf import home_namespace
from ontologies.shoe.names import KnownOntologies
from ontologies.shoe.writing.markup import prefix_for, unused


def without_imported_terms(ontology: Ontology, catalog: KnownOntologies) -> Ontology:
    """OWL may declare an imported term again, and add to it. SHOE can do that only by rules."""
    if ontology.language == "shoe":
        return ontology
    namespaces = {use.id.rstrip("#/") for use in ontology.uses}
    namespaces |= {home_namespace(other).rstrip("#/") for other in catalog.extended(ontology)[1:]}
    namespaces.discard(home_namespace(ontology).rstrip("#/"))
    imported = {term for term in _defined(ontology) if term.ontology.rstrip("#/") in namespaces}
    added = replace(
        ontology,
        categories={t: c for t, c in ontology.categories.items() if t in imported},
        relations={t: r for t, r in ontology.relations.items() if t in imported},
        constants={},
    )
    return replace(
        ontology,
        categories={t: c for t, c in ontology.categories.items() if t not in imported},
        relations={t: r for t, r in ontology.relations.items() if t not in imported},
        inferences=tuple(added.rules()),
    )


class Naming:
    """How one ontology writes each term that it mentions, and the prefixes needed for that."""

    def __init__(self, ontology: Ontology, catalog: KnownOntologies) -> None:
        self.uses: dict[str, Use] = {}
        self.own: dict[Term, str] = {}
        self._names: dict[Term, str] = {}
        self._unary_relations = {
            term
            for extended in (ontology, *catalog.extended(ontology))
            for term, relation in extended.relations.items()
            if len(relation.args) == 1
        }
        taken: set[str] = set()
        for term in dict.fromkeys(_defined(ontology)):
            name = self.own[term] = unused(re.sub(r"[.,\s]", "_", term.name) or "term", taken)
            taken.add(name)
        self.constants = {term.iri: f"!{self.own[term]}" for term in ontology.constants}
        self._find_routes(ontology, catalog)

    def __call__(self, term: Term) -> str:
        return self.own.get(term) or self._names[term]

    def is_category(self, atom: Atom) -> bool:
        return len(atom.args) == 1 and atom.term not in self._unary_relations

    def _find_routes(self, ontology: Ontology, catalog: KnownOntologies) -> None:
        for use in ontology.uses:
            self._add(use, catalog)
        written = replace(ontology, uses=tuple(self.uses.values()))
        unknown: dict[str, str] = {}
        for route, other in catalog.names.routes(written):
            if other is not written:
                home = home_namespace(other)
                for term in _defined(other):
                    if term.ontology == home:
                        self._names.setdefault(term, route + term.name)
            for use in other.uses:
                if use.prefix and catalog.used(use) is None:
                    unknown.setdefault(use.id.rstrip("#/"), f"{route}{use.prefix}.")
        for term in _mentioned(ontology):
            if term not in self.own and term not in self._names:
                home = term.ontology.rstrip("#/")
                if home not in unknown:
                    unknown[home] = self._add(Use(term.ontology), catalog) + "."
                self._names[term] = unknown[home] + term.name

    def _add(self, use: Use, catalog: KnownOntologies) -> str:
        if use.version is None and (known := catalog.used(use)):
            url = known.source.url if known.source.url.startswith("http") else ""
            use = Use(known.id, known.version, use.prefix, use.url or url)
        prefix = unused(use.prefix, self.uses) if use.prefix else prefix_for(use.id, self.uses)
        self.uses[prefix] = replace(use, prefix=prefix, version=use.version or "")
        return prefix


def _defined(o: Ontology) -> Iterator[Term]:
    return chain(o.categories, o.relations, o.constants, o.types, o.renames)


def _mentioned(ontology: Ontology) -> Iterator[Term]:
    yield from ontology.renames.values()
    for relation in ontology.relations.values():
        yield from filter(None, map(own_type, relation.args))
    for rule in ontology.rules():
        yield from (atom.term for atom in atoms_of(rule))


def own_type(argument: Argument) -> Term | None:
    """The DEF-TYPE that an argument was declared with."""
    types = (hint for hint in argument.hints if isinstance(hint, Term) and not hint.is_rdf)
    return next(types, None) if argument.kind is Kind.TEXT else None
