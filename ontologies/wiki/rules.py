"""From a `rule` statement to Horn rules."""

from itertools import count

from lark import Token

from ontologies.common.problems import did_you_mean
from ontologies.literals import read_object
from ontologies.model import (
    Argument,
    Atom,
    Comparison,
    Kind,
    Ontology,
    Operand,
    Operator,
    Origin,
    Relation,
    Rule,
    Source,
    Spelling,
    Term,
    Value,
    Variable,
    term_for,
    values,
    variables_of,
)
from ontologies.model import axioms as dl
from ontologies.owl.shoe import read_shoe
from ontologies.rdf.namespaces import XSD
from ontologies.wiki.expressions import Reader
from ontologies.wiki.model import Fault, Sort
from ontologies.wiki.script import Node


class RuleReader:
    """Reads one rule, and sees that each variable stands for one kind of value."""

    def __init__(self, reader: Reader) -> None:
        self._reader, self._blanks = reader, count(1)
        self._kinds: dict[Variable, Kind] = {}
        self._to_values: set[Term] = set()

    def read(self, heads: Node, body: Node, origin: Origin) -> list[Rule]:
        """One rule for each conclusion."""
        premises = tuple(
            self._atom(node) if node.data == "atom" else self._comparison(node)
            for node in body.children
        )
        conclusions = [self._atom(node) for node in heads.children]
        bound = variables_of(premise for premise in premises if isinstance(premise, Atom))
        for variable in variables_of((*conclusions, *premises)):
            if variable not in bound:
                message = f"{variable} is in no category or relation after “:-”"
                raise Fault("unsafe-rule", message, did_you_mean(str(variable), map(str, bound)))
        return [Rule(head, premises, origin) for head in conclusions]

    def as_axiom(self, rule: Rule) -> dl.Axiom | None:
        args = (Argument(kind=Kind.KEY), Argument(kind=Kind.TEXT))
        relations = {term: Relation(term, args) for term in self._to_values}
        alone = Ontology("", "", "shoe", Source("", b""), relations=relations, inferences=(rule,))
        return next(iter(read_shoe(alone, [alone]).axioms), None)

    def _atom(self, node: Node) -> Atom:
        name, *operands = node.children
        entity = self._reader.entity(name, Sort.CATEGORY, Sort.RELATION)
        kinds = (Kind.KEY,) if entity.sort is Sort.CATEGORY else entity.kinds
        if kinds is not None and len(kinds) != len(operands):
            plural = "s" * (len(kinds) != 1)
            message = f"{name} takes {len(kinds)} argument{plural}, not {len(operands)}"
            raise Fault("wrong-arity", message)
        args = tuple(map(self._operand, operands))
        for arg, kind in zip(args, kinds or (), strict=False):
            if kind is not None:
                known = self._kinds.setdefault(arg, kind) if isinstance(arg, Variable) else arg.kind
                if known is not kind:
                    raise Fault("wrong-type", f"{name} takes a {kind} where {arg} is a {known}")
        if entity.data:
            self._to_values.add(term_for(entity.iri))
        return Atom(term_for(entity.iri), args)

    def _comparison(self, node: Node) -> Comparison:
        left, operator, right = node.children
        return Comparison(self._operand(left), Operator(operator), self._operand(right))

    def _operand(self, node: Node) -> Operand:
        if not isinstance(node, Token):
            return _value(self._reader.literal(node))
        if node == "_":
            return Variable(f"_{next(self._blanks)}")
        if node.type == "VARIABLE":
            return Variable(node[1:])
        return values.key(self._reader.individual(node))


def _value(literal: dl.Literal) -> Value:
    if literal.language or literal.datatype == XSD + "string":
        return values.text(literal.text)
    reading = read_object(Term("", "value"), Spelling(literal.text, literal.datatype))
    if reading.warning:
        raise Fault("bad-value", f"{literal} is not a value of its type")
    return reading.value
