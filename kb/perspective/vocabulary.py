"""The terms of some ontologies and of all they extend, and the names that reach them."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from ontologies.catalog import Catalog
from ontologies.catalog.naming import CUSTOMARY_PREFIXES, customary_name, short_name
from ontologies.common.problems import ShoehornError, did_you_mean
from ontologies.model import (
    BASE_ONTOLOGY,
    Argument,
    Category,
    Ontology,
    Relation,
    Rule,
    Term,
    term_for,
    vocabulary,
)
from ontologies.model.rules import atoms_of
from ontologies.model.wording import is_opaque
from ontologies.rdf import home_namespace

_LISTED = 12
_WRITABLE = re.compile(r"\w[\w.:@-]*")


class UnknownName(ShoehornError):
    """A name that stands for no term, or for several."""

    def __init__(self, name: str, code: str, message: str, suggestion: str = "") -> None:
        super().__init__(f"{message} ({suggestion})" if suggestion else message)
        self.name, self.code, self.message, self.suggestion = name, code, message, suggestion


class QueryVocabulary(vocabulary.Vocabulary):
    """A vocabulary that resolves a query's names.

    `ontologies` has the chosen ones first, then those that they extend, nearest first.
    """

    def __init__(
        self,
        catalog: Catalog,
        chosen: Sequence[Ontology],
        annotations: Iterable[Term] = (),
        undefined: Iterable[Ontology] = (),
    ) -> None:
        """`annotations` are relations that every RDF vocabulary has without saying so.

        `undefined` are stand-ins for the terms that pages use and their ontologies lack.
        """
        extended = (other for ontology in chosen for other in catalog.extended(ontology))
        super().__init__((*chosen, *extended))
        self.catalog = catalog
        self.chosen = tuple(chosen)
        self._fallbacks: dict[str, list[Term]] = {}
        """What a name means if no ontology here has it."""
        if any(ontology.language == "owl" for ontology in self.ontologies):
            for term in annotations:
                self.relations.setdefault(term, Relation(term, (Argument(), Argument())))
                self._fallbacks[term.name] = [term]
        ids = {ontology.id for ontology in self.ontologies}
        self._stand_ins = [stand_in for stand_in in undefined if stand_in.id in ids]
        self.undefined: set[Term] = set()
        """The terms that are here only because pages use them."""
        for stand_in in self._stand_ins:
            self._add_undefined(stand_in)
        if any(map(catalog.missing, chosen)):
            self._add_mentioned()

    def __str__(self) -> str:
        return " + ".join(map(str, self.chosen))

    def owns(self, name: str) -> bool:
        """Whether the name is of a term that is defined here, and not merely mentioned."""
        defined = (term for term in self.meanings(name) if term not in self.undefined)
        return any(term.ontology in self._namespaces for term in defined)

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        return (*super().rules, *(rule for o in self._stand_ins for rule in o.rules()))

    def _add_undefined(self, stand_in: Ontology) -> None:
        for term in (*stand_in.categories, *stand_in.relations):
            if term not in self:
                self.undefined.add(term)
                self._fallbacks.setdefault(term.name, []).append(term)
        self.categories |= {t: c for t, c in stand_in.categories.items() if t in self.undefined}
        self.relations |= {t: r for t, r in stand_in.relations.items() if t in self.undefined}

    def _add_mentioned(self) -> None:
        """Add the terms of missing ontologies that rules mention, so that queries can name them."""
        for atom in (atom for rule in self.rules for atom in atoms_of(rule)):
            if atom.term not in self and len(atom.args) == 1:
                self.categories[atom.term] = Category(atom.term)
            elif atom.term not in self:
                self.relations[atom.term] = Relation(atom.term, (Argument(),) * len(atom.args))

    @cached_property
    def _namespaces(self) -> set[str]:
        """The namespaces that these ontologies own.

        One that is another ontology's id is not theirs.
        """
        named = {ontology.id.rstrip("#/") for ontology in self.catalog}
        named -= {ontology.id.rstrip("#/") for ontology in self.ontologies}
        homes = map(home_namespace, self.ontologies)
        return {home for home in homes if home.rstrip("#/") not in named}

    def look_up(self, name: str) -> Term:
        """The category or relation that `Name`, `prefix.Name`, `<IRI>` or `'label'` stands for."""

        def advise() -> str:
            return self._elsewhere(local_part(name)) or some_of(self._names)

        known = self._quoted_labels() if _is_quoted(name) else self._names
        return self._only(name, self.meanings(name), known, "category or relation", advise)

    def look_up_word(self, name: str) -> Term:
        """As `look_up`. A word that is no term's name may be the label of an opaque one."""
        if self.meanings(name) or not (label := self.label_spelt(name)):
            return self.look_up(name)
        return self._only(name, self.meanings(label), (), "category or relation")

    def label_spelt(self, word: str) -> str:
        """In quotes, the label of an opaque name that a word spells with _ for a space; or ""."""
        labels = (f"'{word}'", f"'{word.replace('_', ' ')}'")
        return next((x for x in labels if any(is_opaque(t.name) for t in self.meanings(x))), "")

    def look_up_constant(self, name: str) -> Term:
        named: dict[str, list[Term]] = defaultdict(list)
        for term in self.constants:
            named[term.name].append(term)
        found = named.get(name) or [t for t in self._qualified(name) if t in self.constants]
        return self._only(name, found, named, "constant")

    def meanings(self, name: str) -> list[Term]:
        found = self._names.get(name) or self._fallbacks.get(name) or self._qualified(name)
        return [term for term in dict.fromkeys(map(self.canonical, found)) if term in self]

    def name_of(self, term: Term) -> str:
        """The shortest name by which a query under this vocabulary reaches the term."""
        prefixes = [p for p, namespace in self._prefixes.items() if namespace == term.ontology]
        for name in (term.name, *(f"{prefix}.{term.name}" for prefix in prefixes)):
            if _WRITABLE.fullmatch(name) and self.meanings(name) == [term]:
                return name
        return f"<{term.iri}>"

    def _only(
        self,
        name: str,
        found: Sequence[Term],
        known: Iterable[str],
        what: str,
        advise: Callable[[], str] = str,
    ) -> Term:
        if len(found) == 1:
            return found[0]
        if found:
            candidates = ", ".join(sorted(map(self.name_of, found)))
            raise UnknownName(name, "ambiguous-name", f"{name} could be any of {candidates}")
        advice = did_you_mean(local_part(name), known) or advise()
        raise UnknownName(name, "unknown-name", f"{self} has no {what} {name}", advice)

    def _elsewhere(self, name: str) -> str:
        owners = [
            str(o)
            for o in self.catalog
            if o not in self.ontologies
            and any(term.name == name for term in (*o.categories, *o.relations, *o.renames))
        ]
        return f"it is in {', '.join(owners[-_LISTED:])}: see --perspective" if owners else ""

    @cached_property
    def _names(self) -> Mapping[str, list[Term]]:
        """The terms by local name. An ontology's own name hides that of any ontology it extends."""
        owners: dict[str, list[tuple[Ontology, Term]]] = defaultdict(list)
        for ontology in self.ontologies:
            for term in (*ontology.categories, *ontology.relations, *ontology.renames):
                owners[term.name].append((ontology, term))
        below = {ontology: set(self.catalog.extended(ontology)) for ontology in self.ontologies}

        def unhidden(found: list[tuple[Ontology, Term]]) -> list[Term]:
            return [
                term
                for ontology, term in found
                if not any(ontology in below[o] and o not in below[ontology] for o, _ in found)
            ]

        return {
            name: unhidden(_preferring_own(found)) if len(found) > 1 else [found[0][1]]
            for name, found in owners.items()
        }

    @cached_property
    def _labels(self) -> Mapping[str, list[tuple[str, Term]]]:
        """Each label with its term, by the label in lower case."""
        found = defaultdict(list)
        for ontology in self.ontologies:
            for terms in (ontology.categories, ontology.relations):
                for term, defined in terms.items():
                    if label := " ".join(defined.label.split()):
                        found[label.casefold()].append((label, term))
        return dict(found)

    def _with_label(self, label: str) -> list[Term]:
        """The terms with this very label, or else with it in another case."""
        found = self._labels.get(label.casefold(), ())
        return [term for own, term in found if own == label] or [term for _, term in found]

    def _quoted_labels(self) -> Iterator[str]:
        return (f"'{label}'" for found in self._labels.values() for label, _ in found)

    @cached_property
    def _prefixes(self) -> Mapping[str, str]:
        """Each prefix's `Term.ontology`. Ids serve as prefixes too."""
        found: dict[str, str] = {}
        for ontology in self.ontologies:
            for use in ontology.uses:
                used = self.catalog.used(use)
                found.setdefault(use.prefix, home_namespace(used) if used else use.id)
            for prefix, iri in ontology.prefixes.items():
                found.setdefault(prefix, term_for(iri + "x").ontology)
        for prefix, namespace in CUSTOMARY_PREFIXES.items():
            found.setdefault(prefix, namespace)
        for ontology in self.ontologies:
            found.setdefault(short_name(ontology.id), home_namespace(ontology))
            found.setdefault(ontology.id, home_namespace(ontology))
        for ontology in self.ontologies:
            found.setdefault(customary_name(ontology), home_namespace(ontology))
        found.pop("", None)
        return found

    def _qualified(self, name: str) -> list[Term]:
        if _is_quoted(name):
            return self._with_label(re.sub(r"\\(.)", r"\1", name[1:-1]))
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


def some_of(names: Iterable[str]) -> str:
    """A list of some known names, to show when an unknown name resembles none."""
    listed = sorted(names)
    more = f" and {len(listed) - _LISTED:,} more" if len(listed) > _LISTED else ""
    return f"known: {', '.join(listed[:_LISTED])}{more}" if listed else ""


def _is_quoted(name: str) -> bool:
    return name.startswith(("'", '"'))


def local_part(name: str) -> str:
    if _is_quoted(name):
        return name
    return term_for(name[1:-1]).name if name.startswith("<") else name.rpartition(".")[2]


def _preferring_own(found: list[tuple[Ontology, Term]]) -> list[tuple[Ontology, Term]]:
    """Prefer each ontology's own terms to the foreign ones that an RDF ontology also lists."""
    return [(o, term) for o, term in found if term.ontology == home_namespace(o)] or found
