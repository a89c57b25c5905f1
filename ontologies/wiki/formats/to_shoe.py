"""A package as SHOE: its terms, its rules, and what its axioms say in Horn logic."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from ontologies.horn import HornRules, horn_rules
from ontologies.model import (
    Argument,
    Atom,
    Category,
    Constant,
    Kind,
    Ontology,
    Operand,
    Origin,
    Premise,
    Relation,
    Rule,
    RuleKind,
    Source,
    Term,
    Value,
    Variable,
    term_for,
    values,
)
from ontologies.model import axioms as dl
from ontologies.model.wording import counted
from ontologies.rdf.namespaces import RDFS
from ontologies.wiki.entities import ANY, Entity
from ontologies.wiki.model import PageId, Sort
from ontologies.wiki.modules import StatedAxiom
from ontologies.wiki.packages import Wiki
from ontologies.wiki.script import text_of

_X, _Y = Variable("x"), Variable("y")


def shoe_of(wiki: Wiki, package: str) -> tuple[Ontology, list[str]]:
    """A linked ontology that has no version and uses nothing yet, and what it lacks."""
    builder = _Builder(wiki, package)
    for stated in wiki.module(package).axioms:
        builder.add(stated)
    return builder.ontology(), [*builder.omitted, *builder.other_omissions()]


class _Builder:
    def __init__(self, wiki: Wiki, package: str) -> None:
        self._names, self._module, self._package = wiki.names, wiki.module(package), package
        # A page that only adds to another ontology's term leaves the term with that ontology.
        tables = (self._names.table(use) or {} for use in self._module.header.uses)
        foreign = {entity.iri for table in tables for entity in table.values()}
        imported = map(wiki.module, self._names.closure(package)[1:])
        foreign |= {entity.iri for module in imported for entity in module.entities.values()}
        self._own = {
            id: term if (term := term_for(e.iri)).ontology == package else Term(package, id.name)
            for id, e in self._module.entities.items()
            if e.iri not in foreign or not self._module.pages[id].one("iri")
        }
        self._renamed = {
            (self._module.entities[id].iri, self._module.entities[id].sort): term
            for id, term in self._own.items()
        }
        self._categories = {self._own[id] for id in self._of_sort(Sort.CATEGORY)}
        self._constants = {self._own[id] for id in self._of_sort(Sort.INDIVIDUAL)}
        self._above: dict[Term, dict[Term, None]] = defaultdict(dict)
        """The parents of a category, and the categories of a constant."""
        self._rules = [self._rule(stated.rule) for stated in self._module.rules]
        self.omitted: dict[str, None] = {}

    def add(self, stated: StatedAxiom) -> None:
        axiom, place = stated
        head = self._module.pages[place.page].head
        if place.line == head.line.number and place.page in self._own:
            return  # a relation's definition has its signature
        if isinstance(axiom, dl.Instance) and isinstance(axiom.concept, dl.Named):
            constant = self._term(axiom.individual, Sort.INDIVIDUAL)
            if constant in self._constants:
                if axiom.concept != dl.TOP:
                    self._above[constant][self._term(axiom.concept.iri, Sort.CATEGORY)] = None
                return
        horn = horn_rules([axiom])
        rules = [self._rule(rule) for rule in _rules_in(horn, self._package) if rule.body]
        for rule in rules:
            match rule.body:
                case (Atom(sub, args),) if sub in self._categories and args == rule.head.args:
                    self._above[sub][rule.head.term] = None
                case _:
                    self._rules.append(rule)
        is_trivial = isinstance(axiom, dl.SubClass) and axiom.sup == dl.TOP
        if horn.unsupported or not (rules or is_trivial):
            self.omitted[f"{'part of ' * bool(rules)}“{place.text}”: no SHOE rule says it"] = None

    def ontology(self) -> Ontology:
        own, pages, module = self._own, self._module.pages, self._module
        header = pages[PageId(self._package)]

        def prose(id: PageId) -> tuple[str, str]:
            return pages[id].prose("label"), pages[id].prose("description")

        return Ontology(
            self._package,
            "",
            "shoe",
            Source("", b""),
            header.prose("label"),
            header.prose("description"),
            categories={
                own[id]: Category(own[id], tuple(self._above[own[id]]), *prose(id))
                for id in self._of_sort(Sort.CATEGORY)
            },
            relations={
                own[id]: Relation(own[id], tuple(self._arguments(id)), (), *prose(id))
                for id in self._of_sort(Sort.RELATION)
            },
            constants={
                own[id]: Constant(own[id], tuple(self._above[own[id]]))
                for id in self._of_sort(Sort.INDIVIDUAL)
            },
            types={own[id]: prose(id)[1] for id in self._of_sort(Sort.TYPE)},
            renames={
                own[id]: self._term(target.iri, target.sort)
                for id, target in module.aliases.items()
                if id in own
            },
            inferences=tuple(dict.fromkeys(self._rules)),
        )

    def other_omissions(self) -> Iterator[str]:
        module = self._module
        if moved := sum(term.iri != module.entities[id].iri for id, term in self._own.items()):
            yield f"the IRIs of {counted(moved, 'term')}: in SHOE they are terms of {self._package}"
        kept = {
            (id, page.prose(verb))
            for id, page in module.pages.items()
            for verb in ("label", "description")
            if page.sort in (Sort.CATEGORY, Sort.RELATION)
            or (verb == "description" and page.sort in (Sort.TYPE, Sort.PACKAGE))
        }
        prose = (RDFS + "label", RDFS + "comment")
        lost = sum(
            note.property not in prose
            or (note.place.page, getattr(note.value, "text", "")) not in kept
            for note in module.notes
        )
        if lost:
            what = "SHOE has one label and one description, for a category or a relation"
            yield f"{counted(lost, 'note or label', 'notes and labels')}: {what}"

    def _arguments(self, id: PageId) -> Iterator[Argument]:
        written = self._module.pages[id].head.parts
        labels = [text_of(node.children[1] or '""') for node in written] or ["", ""]
        for type, label in zip(self._names.argument_types(id), labels, strict=False):
            yield replace(self._argument(type), label=label)

    def _argument(self, type: Entity) -> Argument:
        if type.iri in (ANY, dl.TOP.iri):
            return Argument(kind=type.kind)
        if type.sort is not Sort.TYPE:
            return Argument((self._term(type.iri, Sort.CATEGORY),), Kind.KEY)
        term = self._term(type.iri, Sort.TYPE)
        return Argument(kind=type.kind, hints=() if term.is_rdf else (term,))

    def _of_sort(self, sort: Sort) -> Iterable[PageId]:
        return (id for id in self._own if self._module.entities[id].sort is sort)

    def _term(self, iri: str, sort: Sort | None) -> Term:
        return self._renamed.get((iri, sort)) or term_for(iri)

    def _rule(self, rule: Rule) -> Rule:
        return Rule(self._atom(rule.head), tuple(map(self._premise, rule.body)), rule.origin)

    def _premise(self, premise: Premise) -> Premise:
        return self._atom(premise) if isinstance(premise, Atom) else premise

    def _atom(self, atom: Atom) -> Atom:
        is_category = len(atom.args) == 1 and (atom.term.iri, Sort.CATEGORY) in self._renamed
        term = self._term(atom.term.iri, Sort.CATEGORY if is_category else Sort.RELATION)
        return Atom(term, tuple(map(self._operand, atom.args)))

    def _operand(self, operand: Operand) -> Operand:
        if isinstance(operand, Value) and (operand.text, Sort.INDIVIDUAL) in self._renamed:
            return values.key(self._renamed[operand.text, Sort.INDIVIDUAL].iri)
        return operand


def _rules_in(horn: HornRules, package: str) -> Iterator[Rule]:
    origin = Origin(RuleKind.INFERENCE, package)
    for (term, arity), parents in horn.parents.items():
        args = (_X, _Y)[:arity]
        yield from (Rule(Atom(parent, args), (Atom(term, args),), origin) for parent in parents)
    for (term, position), categories in horn.argument_types.items():
        body = (Atom(term, (_X, _Y)),)
        yield from (Rule(Atom(c, ((_X, _Y)[position],)), body, origin) for c in categories)
    yield from (Rule(head, body, origin) for head, body in horn.rules)
