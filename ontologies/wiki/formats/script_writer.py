"""Writing wiki pages for an imported ontology: naming its terms, and spelling its axioms."""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import count

from ontologies.catalog import Catalog
from ontologies.model import (
    BASE_ONTOLOGY,
    Atom,
    Comparison,
    Kind,
    Operand,
    Premise,
    Term,
    Use,
    Variable,
    term_for,
)
from ontologies.model import axioms as dl
from ontologies.rdf.namespaces import XSD
from ontologies.shoe.writing.markup import prefix_for, unused
from ontologies.wiki.entities import BASE_PREFIX, BUILT_IN, LITERAL, NAMESPACES, entities_of
from ontologies.wiki.model import HEADER, TERM_NAME, PageId, Sort
from ontologies.wiki.script import KEYWORDS, TRAITS, quoted, tidied
from ontologies.wiki.statements import FACETS

_BARE = {
    XSD + "integer": re.compile(r"[+-]?[0-9]+"),
    XSD + "decimal": re.compile(r"[+-]?[0-9]+\.[0-9]+"),
    XSD + "boolean": re.compile("true|false"),
}
_BUILT_IN_NAMES = {iri: name for name, iri in BUILT_IN.items()}
_FACET_SIGNS = {name: sign for sign, name in FACETS.items()}

_TRAIT_VERBS = {trait: verb for verb, trait in TRAITS.items()}
_OF_THE_INVERSE = {
    dl.Trait.FUNCTIONAL: dl.Trait.INVERSE_FUNCTIONAL,
    dl.Trait.INVERSE_FUNCTIONAL: dl.Trait.FUNCTIONAL,
}


class ScriptWriter:
    """Collects the statements of a new package's pages, and spells terms and concepts in them."""

    def __init__(self, package: str, namespace: str, catalog: Catalog) -> None:
        self.package, self.namespace, self._catalog = package, namespace, catalog
        self.outside: dict[str, str] = {}
        """By IRI, how to write each term of the ontologies that the package uses."""
        self._heads = {HEADER: f"package {package}"}
        self._lines: dict[str, dict[str, None]] = defaultdict(dict)
        self._names: dict[tuple[str, Sort], str] = {}
        self._unknown: dict[str, str] = {}
        self._prefixes = {package, BASE_PREFIX, *NAMESPACES}
        self._offer(Use(BASE_ONTOLOGY, "1.0"), BASE_PREFIX)

    def use(self, use: Use) -> None:
        prefix = re.sub(r"^[^A-Za-z]+|[^\w-]", "", use.prefix, flags=re.ASCII)
        prefix = unused(prefix, self._prefixes) if prefix else prefix_for(use.id, self._prefixes)
        self._prefixes.add(prefix)
        self._offer(use, prefix)
        name = f"<{use.id}>" if use.version is None else f"{use.id}@{use.version}"
        if use.version is not None and not re.fullmatch(r"\w[\w.@-]*", name):
            name = quoted(name)
        source = f" from <{use.url}>" if use.url.startswith("http") and use.url != use.id else ""
        self.say(HEADER, f"use {name} as {prefix}{source}")

    def define(self, terms: Iterable[tuple[str, Sort]]) -> None:
        """Give each term a page. Terms of the package's namespace choose their names first."""
        nameless = (f"nameless{number}" for number in count(1))
        for iri, sort in sorted(terms, key=lambda term: not self._is_at_home(term[0])):
            name = next(nameless) if iri.startswith("_:") else dl.short(iri)[:180]
            name = re.sub(r"[^\w-]+", "_", name)
            name = unused(name if TERM_NAME.fullmatch(name) else f"_{name}_", self._heads)
            self._names[iri, sort], self._heads[name] = name, f"{sort} {name}"
            if not (iri.startswith("_:") or (self._is_at_home(iri) and name == dl.short(iri))):
                self.say(name, f"iri <{iri}>")

    def page(self, iri: str, sort: Sort) -> str:
        """The name of a term's page, or "" if it has none."""
        return self._names.get((iri, sort), "")

    def sign(self, page: str, arguments: Iterable[str]) -> None:
        self._heads[page] += f"({', '.join(arguments)})"

    def say(self, page: str, statement: str) -> None:
        self._lines[page][statement] = None

    def scripts(self) -> dict[PageId, str]:
        return {
            PageId(self.package, page): tidied(
                "\n  ".join((head, *sorted(self._lines[page], key=_is_note)))
            )
            for page, head in self._heads.items()
        }

    def name(self, iri: str, *sorts: Sort) -> str:
        """How the package writes an IRI, as a term of one of the sorts or else of any sort."""
        if page := next(filter(None, (self.page(iri, sort) for sort in sorts or Sort)), ""):
            return f":{page}" if page in KEYWORDS else page
        if iri in _BUILT_IN_NAMES and _BUILT_IN_NAMES[iri] not in self._heads:
            return _BUILT_IN_NAMES[iri]
        term = term_for(iri)
        spaces = {space: prefix for prefix, space in NAMESPACES.items()} | self._unknown
        if iri not in self.outside and term.ontology in spaces and TERM_NAME.fullmatch(term.name):
            return f"{spaces[term.ontology]}:{term.name}"
        return self.outside.get(iri, f"<{iri}>")

    def concept(self, concept: dl.Concept, data: bool = False) -> str:
        match concept:
            case dl.And((dl.AtLeast(n, r, c), dl.AtMost() as most)) if most == dl.AtMost(n, r, c):
                return self._counted(r, f"exactly {n}", c)
            case dl.And((only,)) | dl.Or((only,)):
                return self.concept(only, data)
            case dl.And(()):
                return self.concept(dl.TOP, data)
            case dl.Or(()):
                return "{}"
            case dl.And(operands) | dl.Or(operands):
                word = " and " if isinstance(concept, dl.And) else " or "
                return word.join(self._nested(operand, data) for operand in operands)
            case dl.Not(operand):
                return f"not {self._nested(operand, data)}"
            case dl.All() | dl.AtLeast() | dl.AtMost() | dl.HasSelf():
                return self._restriction(concept)
        return self._atomic(concept, data)

    def role(self, role: dl.Role) -> str:
        return "inverse " * role.inverted + self.name(role.iri, Sort.RELATION)

    def value(self, value: str | dl.Literal) -> str:
        if isinstance(value, str):
            return self.name(value, Sort.INDIVIDUAL)
        if value.language:
            return f"{quoted(value.text)}@{value.language}"
        if value.datatype in _BARE and _BARE[value.datatype].fullmatch(value.text):
            return value.text
        plain = value.datatype == XSD + "string"
        return quoted(value.text) + ("" if plain else f"^^{self.name(value.datatype, Sort.TYPE)}")

    def premise(self, premise: Premise) -> str:
        args = [self._operand(arg) for arg in premise.args]
        if isinstance(premise, Comparison):
            return f" {premise.operator} ".join(args)
        assert isinstance(premise, Atom)  # an ontology has no negation
        return f"{self.name(premise.term.iri)}({', '.join(args)})"

    def _operand(self, operand: Operand) -> str:
        if isinstance(operand, Variable):
            return "?" + re.sub(r"\W", lambda found: f"_{ord(found[0]):x}_", operand.name)
        if operand.kind is Kind.KEY:
            return self.name(operand.text, Sort.INDIVIDUAL)
        if operand.kind is Kind.DURATION:
            return self.value(dl.Literal(operand.text, XSD + "duration"))
        return str(operand)

    def _atomic(self, concept: dl.Concept, data: bool) -> str:
        match concept:
            case dl.OneOf(members) | dl.Values(members):
                return f"{{{', '.join(map(self.value, members))}}}"
            case dl.Datatype(iri, facets):
                bounds = (f"{_FACET_SIGNS.get(n, n)} {self.value(bound)}" for n, bound in facets)
                return self.name(iri, Sort.TYPE) + f"[{', '.join(bounds)}]" * bool(facets)
        assert isinstance(concept, dl.Named)
        return self.name(LITERAL if data else concept.iri, Sort.CATEGORY)

    def _restriction(self, concept: dl.All | dl.AtLeast | dl.AtMost | dl.HasSelf) -> str:
        role = self.role(concept.role)
        match concept:
            case dl.HasSelf():
                return f"{role} self"
            case dl.AtLeast(1, _, dl.OneOf((only,)) | dl.Values((only,))):
                return f"{role} value {self.value(only)}"
            case dl.AtLeast(1, _, filler) | dl.All(_, filler):
                word = "only" if isinstance(concept, dl.All) else "some"
                return f"{role} {word} {self._nested(filler, concept.role.data)}"
        word = "min" if isinstance(concept, dl.AtLeast) else "max"
        return self._counted(concept.role, f"{word} {concept.count}", concept.filler)

    def _counted(self, role: dl.Role, bound: str, filler: dl.Concept) -> str:
        of_what = f" {self._nested(filler, role.data)}" * (role.data or filler != dl.TOP)
        return f"{self.role(role)} {bound}{of_what}"

    def _nested(self, concept: dl.Concept, data: bool) -> str:
        is_atomic = isinstance(concept, dl.Named | dl.OneOf | dl.Values | dl.Datatype)
        return self.concept(concept, data) if is_atomic else f"({self.concept(concept, data)})"

    def _is_at_home(self, iri: str) -> bool:
        term = term_for(iri)
        return Term(term.ontology, "").iri == self.namespace and bool(
            TERM_NAME.fullmatch(term.name)
        )

    def _offer(self, use: Use, prefix: str) -> None:
        if (known := self._catalog.used(use)) is None:
            if use.version is not None:
                self._unknown.setdefault(use.id, prefix)
            return
        for name, entity in entities_of(known, self._catalog).items():
            if TERM_NAME.fullmatch(name) and entity.sort:
                self.outside.setdefault(entity.iri, f"{prefix}:{name}")


def _is_note(statement: str) -> bool:
    return statement.startswith("note ")


def normalised(axiom: dl.Axiom) -> dl.Axiom:
    """The same axiom with a name for its subject, if it can have one."""
    match axiom:
        case dl.Equivalent(left, dl.Named() as right) if not _is_name(left):
            return dl.Equivalent(right, left)
        case dl.Disjoint(concepts):
            return dl.Disjoint(tuple(sorted(concepts, key=lambda each: not _is_name(each))))
        case dl.SubRole(chain, sup) if (chain[0] if len(chain) == 1 else sup).inverted:
            return dl.SubRole(_inverses(reversed(chain)), sup.inverse)
        case dl.EquivalentRoles(left, right) if left.inverted:
            return dl.EquivalentRoles(left.inverse, right.inverse)
        case dl.DisjointRoles((first, *_) as roles) if first.inverted:
            return dl.DisjointRoles(_inverses(roles))
        case dl.Domain(role, concept) | dl.Range(role, concept) if role.inverted:
            return (dl.Range if isinstance(axiom, dl.Domain) else dl.Domain)(role.inverse, concept)
        case dl.Characteristic(role, trait) if role.inverted:
            return dl.Characteristic(role.inverse, _OF_THE_INVERSE.get(trait, trait))
    return axiom


def subject_of(axiom: dl.Axiom) -> tuple[str, Sort] | None:
    match axiom:
        case (
            dl.SubClass(dl.Named(iri), _)
            | dl.Equivalent(dl.Named(iri), _)
            | dl.Disjoint((dl.Named(iri), *_))
            | dl.HasKey(dl.Named(iri), _)
        ):
            return iri, Sort.CATEGORY
        case (
            dl.SubRole((role,), _)
            | dl.SubRole(_, role)
            | dl.EquivalentRoles(role, _)
            | dl.DisjointRoles((role, *_))
            | dl.Domain(role, _)
            | dl.Range(role, _)
            | dl.Characteristic(role, _)
        ):
            return role.iri, Sort.RELATION
        case (
            dl.Instance(iri, _) | dl.Related(iri, _, _) | dl.Same(iri, _) | dl.Different((iri, *_))
        ):
            return iri, Sort.INDIVIDUAL
    return None


def statement_of(writer: ScriptWriter, axiom: dl.Axiom, *, general: bool) -> str:
    """The statement for an axiom, or "". With `general`, for a page other than its subject's."""
    match axiom:
        case dl.SubClass(subject, other) | dl.Equivalent(subject, other):
            verb = "is" if isinstance(axiom, dl.SubClass) else "equals"
            said = f"{verb} {writer.concept(other)}"
        case dl.Disjoint((subject, *others)) if others:
            said = _pairwise("disjoint", [writer.concept(other) for other in others])
        case dl.HasKey(subject, roles):
            said = f"key {', '.join(map(writer.role, roles))}"
        case _:
            return "" if general else _of_a_role(writer, axiom) or _of_an_individual(writer, axiom)
    return f"axiom {writer.concept(subject)} {said}" if general else said


def _of_a_role(writer: ScriptWriter, axiom: dl.Axiom) -> str:
    match axiom:
        case dl.SubRole((_,), sup):
            return f"is {writer.role(sup)}"
        case dl.SubRole(chain, _):
            return f"chain {', '.join(map(writer.role, chain))}"
        case dl.EquivalentRoles(_, other):
            return writer.role(other) if other.inverted else f"equals {writer.role(other)}"
        case dl.DisjointRoles((_, *others)) if others:
            return _pairwise("disjoint", [writer.role(other) for other in others])
        case dl.Domain(_, concept):
            return f"domain {writer.concept(concept)}"
        case dl.Range(role, concept):
            return f"range {writer.concept(concept, role.data)}"
        case dl.Characteristic(_, trait):
            return _TRAIT_VERBS[trait]
    return ""


def _of_an_individual(writer: ScriptWriter, axiom: dl.Axiom) -> str:
    match axiom:
        case dl.Instance(_, dl.AtLeast(1, role, dl.Values((literal,)))):
            return f"has {writer.role(role)} {writer.value(literal)}"
        case dl.Instance(_, concept):
            return f"is {writer.concept(concept)}"
        case dl.Related(_, role, other):
            return f"has {writer.role(role)} {writer.value(other)}"
        case dl.Same(_, other):
            return f"same {writer.value(other)}"
        case dl.Different((_, *others)) if others:
            return _pairwise("different", [writer.value(other) for other in others])
    return ""


def _pairwise(verb: str, others: list[str]) -> str:
    return f"{'all ' * (len(others) > 1)}{verb} {', '.join(others)}"


def _inverses(roles: Iterable[dl.Role]) -> tuple[dl.Role, ...]:
    return tuple(role.inverse for role in roles)


def _is_name(concept: dl.Concept) -> bool:
    return isinstance(concept, dl.Named) and concept not in (dl.TOP, dl.BOTTOM)
