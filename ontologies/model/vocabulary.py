"""What several ontologies say together: the paper's <V, A> for an ontology and all it extends."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from ontologies.model import (
    Argument,
    Category,
    Constant,
    Kind,
    Ontology,
    Relation,
    Rule,
    Term,
)
from ontologies.model.rules import atoms_of
from ontologies.model.versions import version_key

Signature = tuple[Kind | None, ...]
"""The kind of value that each argument takes. None takes any."""


class Vocabulary:
    """The union of linked ontologies, which may include two versions of one.

    Both versions then give their terms and their rules. Where they disagree on what a name is (an
    alias or a term of its own, its arity, its basic types), the newer one holds.
    """

    def __init__(self, ontologies: Iterable[Ontology]) -> None:
        self.ontologies = tuple(dict.fromkeys(ontologies))
        self.categories: dict[Term, Category] = {}
        self.relations: dict[Term, Relation] = {}
        self.constants: dict[Term, Constant] = {}
        self._aliases: dict[Term, Term] = {}
        for ontology in self._oldest_first():
            self._add(ontology)
        self.renames = {alias: self.canonical(alias) for alias in self._aliases}
        """Each alias, and the term that it leads to."""

    def __contains__(self, term: Term) -> bool:
        """Whether it is a category or a relation here, or an alias of one."""
        return bool(self.signatures(term))

    def canonical(self, term: Term) -> Term:
        passed = set()
        while term in self._aliases and term not in passed:
            passed.add(term)
            term = self._aliases[term]
        return term

    def signatures(self, term: Term) -> list[Signature]:
        """None for an unknown term, and two for an IRI that is both a class and a property."""
        term = self.canonical(term)
        found: list[Signature] = [(None,)] if term in self.categories else []
        if relation := self.relations.get(term):
            found.append(_signature(relation))
        return found

    def arities(self, term: Term) -> set[int]:
        return set(map(len, self.signatures(term)))

    def accepts(self, term: Term, kinds: Sequence[Kind | None]) -> bool:
        """Whether a claim with values of these kinds is well formed here."""
        return any(_agree(signature, kinds) for signature in self.signatures(term))

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        """Each once, about final terms."""
        rules = (rule for ontology in self.ontologies for rule in ontology.rules())
        if self.diamonds():
            rules = (rule for rule in map(self.renamed, rules) if self._is_well_formed(rule))
        return tuple(dict.fromkeys(rules))

    def diamonds(self) -> list[list[Ontology]]:
        """The versions, oldest first, of each ontology that is here in more than one."""
        by_id: dict[str, list[Ontology]] = {}
        for ontology in self._oldest_first():
            by_id.setdefault(ontology.id, []).append(ontology)
        return [versions for versions in by_id.values() if len(versions) > 1]

    def renamed(self, rule: Rule) -> Rule:
        return rule.renamed(self.canonical)

    def _oldest_first(self) -> list[Ontology]:
        return sorted(self.ontologies, key=lambda ontology: version_key(ontology.version))

    def _is_well_formed(self, rule: Rule) -> bool:
        atoms = (atom for atom in atoms_of(rule) if atom.term in self)
        return all(len(atom.args) in self.arities(atom.term) for atom in atoms)

    def _add(self, ontology: Ontology) -> None:
        is_shoe = ontology.language == "shoe"
        for term, category in ontology.categories.items():
            if is_shoe:
                self._aliases.pop(term, None)
                self.relations.pop(term, None)
            earlier = self.categories.get(term)
            self.categories[term] = _both_categories(earlier, category) if earlier else category
        for term, relation in ontology.relations.items():
            if is_shoe:
                self._aliases.pop(term, None)
                self.categories.pop(term, None)
            before = self.relations.get(term)
            self.relations[term] = _both_relations(before, relation) if before else relation
        self.constants |= ontology.constants
        for alias, term in ontology.renames.items():
            self._aliases[alias] = term
            for definitions in (self.categories, self.relations, self.constants):
                definitions.pop(alias, None)


def _signature(relation: Relation) -> Signature:
    return tuple(argument.kind for argument in relation.args)


def _agree(signature: Signature, kinds: Sequence[Kind | None]) -> bool:
    pairs = zip(signature, kinds, strict=False)
    return len(signature) == len(kinds) and all(wanted in (None, kind) for wanted, kind in pairs)


def _both_categories(older: Category, newer: Category) -> Category:
    return replace(
        newer,
        parents=tuple(dict.fromkeys(newer.parents + older.parents)),
        label=newer.label or older.label,
        description=newer.description or older.description,
    )


def _both_relations(older: Relation, newer: Relation) -> Relation:
    if _signature(older) != _signature(newer):
        # An RDF ontology that mentions a SHOE relation does not know its signature.
        is_mention = not newer.term.is_rdf and not any(_signature(newer)) and any(_signature(older))
        return older if is_mention else newer
    args = (
        Argument(
            tuple(dict.fromkeys(new.categories + old.categories)),
            new.kind,
            tuple(dict.fromkeys(new.hints + old.hints)),
            new.label or old.label,
        )
        for old, new in zip(older.args, newer.args, strict=True)
    )
    return replace(
        newer,
        args=tuple(args),
        parents=tuple(dict.fromkeys(newer.parents + older.parents)),
        label=newer.label or older.label,
        description=newer.description or older.description,
    )
