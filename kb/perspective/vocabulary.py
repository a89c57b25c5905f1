"""The terms of some ontologies and of all they extend, and the names that reach them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, lru_cache

from ontologies.catalog import Catalog
from ontologies.model import (
    BASE_ONTOLOGY,
    SCHEMA_ORG,
    Category,
    Constant,
    Ontology,
    Relation,
    Term,
    term_for,
)
from ontologies.problems import ShoehornError, did_you_mean

CUSTOMARY_PREFIXES = {
    "schema": SCHEMA_ORG,
    "og": "http://ogp.me/ns#",
    "dc": "http://purl.org/dc/elements/1.1/",
    "dcterms": "http://purl.org/dc/terms/",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "skos": "http://www.w3.org/2004/02/skos/core#",
}
_WRITABLE = re.compile(r"\w[\w.:@-]*")


class UnknownName(ShoehornError):
    """A name that stands for no term, or for several."""

    def __init__(self, name: str, code: str, message: str, suggestion: str = "") -> None:
        super().__init__(f"{message} ({suggestion})" if suggestion else message)
        self.name, self.code, self.message, self.suggestion = name, code, message, suggestion


class Vocabulary:
    def __init__(self, catalog: Catalog, chosen: Sequence[Ontology]) -> None:
        self.catalog = catalog
        self.chosen = tuple(chosen)
        extended = (other for ontology in chosen for other in catalog.extended(ontology))
        self.ontologies = tuple(dict.fromkeys((*chosen, *extended)))
        """Nearest first. Where two define one term, the nearer one's definition is shown."""
        self.categories: dict[Term, Category] = {}
        self.relations: dict[Term, Relation] = {}
        self.constants: dict[Term, Constant] = {}
        self.renames: dict[Term, Term] = {}
        for ontology in reversed(self.ontologies):
            self.categories.update(ontology.categories)
            self.relations.update(ontology.relations)
            self.constants.update(ontology.constants)
            self.renames.update(ontology.renames)

    def __str__(self) -> str:
        return " + ".join(map(str, self.chosen))

    def __contains__(self, term: Term) -> bool:
        return term in self.categories or term in self.relations

    def canonical(self, term: Term) -> Term:
        """The term that a name stands for, after renames."""
        passed = set()
        while term in self.renames and term not in passed:
            passed.add(term)
            term = self.renames[term]
        return term

    def arities(self, term: Term) -> set[int]:
        """RDF lets one IRI be both a category and a relation."""
        found = {1} if term in self.categories else set()
        return found | {len(self.relations[term].args)} if term in self.relations else found

    def look_up(self, name: str) -> Term:
        """The category or relation that `Name`, `prefix.Name` or `<IRI>` stands for."""
        return self._only(name, self.meanings(name), self._names, "category or relation")

    def look_up_constant(self, name: str) -> Term:
        named: dict[str, list[Term]] = defaultdict(list)
        for term in self.constants:
            named[term.name].append(term)
        found = named.get(name) or [t for t in self._qualified(name) if t in self.constants]
        return self._only(name, found, named, "constant")

    def meanings(self, name: str) -> list[Term]:
        found = self._names.get(name) or map(self.canonical, self._qualified(name))
        return [term for term in dict.fromkeys(found) if term in self]

    def name_of(self, term: Term) -> str:
        """The shortest name by which a query under this vocabulary reaches the term."""
        prefixes = [p for p, namespace in self._prefixes.items() if namespace == term.ontology]
        for name in (term.name, *(f"{prefix}.{term.name}" for prefix in prefixes)):
            if _WRITABLE.fullmatch(name) and self.meanings(name) == [term]:
                return name
        return f"<{term.iri}>"

    def _only(self, name: str, found: Sequence[Term], known: Iterable[str], what: str) -> Term:
        if len(found) == 1:
            return found[0]
        if found:
            candidates = ", ".join(sorted(map(self.name_of, found)))
            raise UnknownName(name, "ambiguous-name", f"{name} could be any of {candidates}")
        advice = did_you_mean(local_part(name), known)
        raise UnknownName(name, "unknown-name", f"{self} has no {what} {name}", advice)

    @cached_property
    def _names(self) -> Mapping[str, list[Term]]:
        """An ontology's own name hides that of any ontology it extends."""
        owners: dict[str, list[tuple[Ontology, Term]]] = defaultdict(list)
        for ontology in self.ontologies:
            for term in (*ontology.categories, *ontology.relations, *ontology.renames):
                owners[term.name].append((ontology, term))
        below = {ontology: set(self.catalog.extended(ontology)) for ontology in self.ontologies}
        return {
            name: _preferring_own(
                (ontology, self.canonical(term))
                for ontology, term in found
                if not any(ontology in below[o] and o not in below[ontology] for o, _ in found)
            )
            for name, found in owners.items()
        }

    @cached_property
    def _prefixes(self) -> Mapping[str, str]:
        """Each prefix's `Term.ontology`. Ids serve as prefixes too."""
        found: dict[str, str] = {}
        for ontology in self.ontologies:
            for use in ontology.uses:
                if use.prefix and (used := self.catalog.used(use)):
                    found.setdefault(use.prefix, namespace_of(used))
            for prefix, iri in ontology.prefixes.items():
                found.setdefault(prefix, term_for(iri + "x").ontology)
        for prefix, namespace in CUSTOMARY_PREFIXES.items():
            found.setdefault(prefix, namespace)
        for ontology in self.ontologies:
            found.setdefault(short_name(ontology.id), namespace_of(ontology))
            found.setdefault(ontology.id, namespace_of(ontology))
        found.pop("", None)
        return found

    def _qualified(self, name: str) -> list[Term]:
        if name.startswith("<"):
            return [term_for(name[1:-1])]
        if name.startswith("."):
            return [Term(BASE_ONTOLOGY, name[1:])]
        found = []
        for separator in re.finditer("[.:]", name):
            prefix, rest = name[: separator.start()], name[separator.end() :]
            if (namespace := self._prefixes.get(prefix)) is not None:
                found += [Term(namespace, rest), *self._through(namespace, rest)]
        return found

    def _through(self, id: str, chain: str) -> list[Term]:
        """What a chain of prefixes, such as g.Person, means within a SHOE ontology."""
        prefix, dot, rest = chain.partition(".")
        return [
            term
            for ontology in self.ontologies
            if dot and ontology.id == id
            for use in ontology.uses
            if use.prefix == prefix
            for term in (Term(use.id, rest), *self._through(use.id, rest))
        ]


def local_part(name: str) -> str:
    return term_for(name[1:-1]).name if name.startswith("<") else name.rpartition(".")[2]


def _preferring_own(found: Iterable[tuple[Ontology, Term]]) -> list[Term]:
    """An RDF ontology also declares the foreign terms that it mentions."""
    pairs = list(found)
    if len(pairs) > 1:
        own = [
            term for o, term in pairs if o.language == "shoe" or term.ontology == namespace_of(o)
        ]
        return own or [term for _, term in pairs]
    return [term for _, term in pairs]


@lru_cache(maxsize=1024)
def namespace_of(ontology: Ontology) -> str:
    """The `Term.ontology` of the terms that are its own."""
    counts = Counter(term.ontology for term in (*ontology.categories, *ontology.relations))
    return counts.most_common(1)[0][0] if counts else ontology.id


def short_name(id: str) -> str:
    return re.sub(r"\.(owl|rdfs?|ttl|xml)$", "", re.split("[/:]", id.rstrip("#/"))[-1])
