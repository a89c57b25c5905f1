"""Linking an ontology: replacing the names that its author wrote by the terms they stand for.

A name from an ontology that is not known yet is taken at its word, so nothing that mentions it is
lost. A name that is known to be wrong costs the parent, type, alias or rule that has it.
Linking an ontology that is already linked changes nothing.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from ontologies.common.problems import Diagnostic
from ontologies.model import (
    Argument,
    Atom,
    Comparison,
    Kind,
    Ontology,
    Operand,
    Premise,
    Relation,
    Rule,
    Term,
    Variable,
    values,
)
from ontologies.shoe.basic_types import by_form, is_constant, read_value
from ontologies.shoe.definitions import ShoeOntology
from ontologies.shoe.names import NameResolver
from ontologies.shoe.report import Flaw, WarningLog, quoted


def link(ontology: Ontology, names: NameResolver) -> tuple[Ontology, list[Diagnostic]]:
    linker = _Linker(ontology, names)
    linked = replace(
        ontology,
        categories={
            term: replace(category, parents=linker.categories(category.parents, term))
            for term, category in ontology.categories.items()
        },
        relations={
            term: replace(relation, args=tuple(linker.arguments(relation)))
            for term, relation in ontology.relations.items()
        },
        constants={
            term: replace(constant, categories=linker.categories(constant.categories, term))
            for term, constant in ontology.constants.items()
        },
        renames=dict(linker.renames()),
        inferences=tuple(linker.rules()),
    )
    return linked, linker.report.diagnostics()


class _Linker:
    def __init__(self, ontology: Ontology, names: NameResolver) -> None:
        self._ontology, self._names = ontology, names
        self._lines = ontology.lines if isinstance(ontology, ShoeOntology) else {}
        self.report = WarningLog(ontology.source.url)

    def categories(self, written: Sequence[Term], of: Term) -> tuple[Term, ...]:
        found = []
        for category in written:
            with self.report.leaving_out(f"that parent of {of}", self._lines.get(of)):
                found.append(self._names.resolve(self._ontology, category, "category").term)
        return tuple(dict.fromkeys(found))

    def arguments(self, relation: Relation) -> Iterator[Argument]:
        for position, written in enumerate(relation.args, 1):
            argument = Argument(label=written.label)
            what = f"the type of argument {position} of {relation.term}"
            with self.report.leaving_out(what, relation.line):
                argument = self._names.argument(self._ontology, written)
            yield argument

    def renames(self) -> Iterator[tuple[Term, Term]]:
        for alias in self._ontology.renames:
            with self.report.leaving_out(f"the alias {alias}", self._lines.get(alias)):
                term = self._names.resolve(self._ontology, alias).term
                if term != alias:  # they are equal when a version takes a term from an earlier one
                    yield alias, term

    def rules(self) -> Iterator[Rule]:
        # The consequents of one DEF-INFERENCE share their body, which is linked only once.
        for _, group in groupby(self._ontology.inferences, key=lambda rule: id(rule.body)):
            rules = list(group)
            line = rules[0].origin.line
            with self.report.leaving_out("the rule", line):
                kinds: dict[Variable, Kind] = {}
                body = self._body(rules[0].body, kinds)
                for rule in rules:
                    with self.report.leaving_out("that consequent", line):
                        yield Rule(self._atom(rule.head, kinds), body, rule.origin)

    def _body(self, written: Sequence[Premise], kinds: dict[Variable, Kind]) -> tuple[Premise, ...]:
        """Atoms go first, since they tell the type of what a variable is compared with."""
        atoms = {p: self._atom(p, kinds) for p in written if isinstance(p, Atom)}
        return tuple(
            self._comparison(premise, kinds) if isinstance(premise, Comparison) else atoms[premise]
            for premise in written
            if isinstance(premise, Atom | Comparison)
        )

    def _atom(self, written: Atom, kinds: dict[Variable, Kind]) -> Atom:
        name = written.term.name
        meaning = self._names.resolve(self._ontology, written.term, "category", "relation")
        expected = self._names.kinds(meaning)
        if expected is None:
            expected = (None,) * len(written.args)
        if len(expected) != len(written.args):
            message = f"{quoted(name)} takes {len(expected)} arguments, not {len(written.args)}"
            raise Flaw("wrong-arity", message)
        pairs = zip(written.args, expected, strict=True)
        return Atom(meaning.term, tuple(self._operand(arg, kind, kinds) for arg, kind in pairs))

    def _comparison(self, written: Comparison, kinds: dict[Variable, Kind]) -> Comparison:
        known = (kinds.get(arg) for arg in written.args if isinstance(arg, Variable))
        kind = next(filter(None, known), None)
        left, right = (
            arg if isinstance(arg, Variable) else self._operand(arg, kind, kinds)
            for arg in written.args
        )
        return Comparison(left, written.operator, right)

    def _operand(self, written: Operand, kind: Kind | None, kinds: dict[Variable, Kind]) -> Operand:
        if isinstance(written, Variable):
            if kind and kinds.setdefault(written, kind) != kind:
                message = f"the variable {quoted(written.name)} is both {kinds[written]} and {kind}"
                raise Flaw("wrong-type", message)
            return written
        if written.kind is not Kind.TEXT:
            return written
        if is_constant(written.text, kind):
            constant = self._names.resolve(self._ontology, written.text.strip()[1:], "constant")
            return values.key(constant.term.iri)
        return (
            read_value(written.text, kind, self._ontology.source.url)
            if kind
            else by_form(written.text)
        )
