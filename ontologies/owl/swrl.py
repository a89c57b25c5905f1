"""SWRL rules as Horn clauses, as far as they are Horn.

A rule with a premise that search cannot test is left out whole. A conclusion that search cannot
draw costs only itself.
"""

from itertools import product
from math import prod

import pyoxigraph

from ontologies.horn import HornRules
from ontologies.horn.clauses import MOST_ALTERNATIVES, Body, Clause, Clausifier, role_atom, value_of
from ontologies.model import Atom, Comparison, Operand, Operator, Variable, values
from ontologies.model import axioms as dl
from ontologies.owl.annotations import LABELS
from ontologies.owl.expressions import Expressions, Malformed, literal
from ontologies.rdf.graph import Node, RdfGraph, is_named
from ontologies.rdf.namespaces import SWRL

_BUILT_INS = "http://www.w3.org/2003/11/swrlb#"
_ENABLED = "http://swrl.stanford.edu/ontologies/3.3/swrla.owl#isRuleEnabled"
_COMPARISONS = {
    "equal": Operator.EQUAL,
    "notEqual": Operator.NOT_EQUAL,
    "lessThan": Operator.LESS,
    "lessThanOrEqual": Operator.LESS_OR_EQUAL,
    "greaterThan": Operator.GREATER,
    "greaterThanOrEqual": Operator.GREATER_OR_EQUAL,
}


class _NotHorn(Exception):
    """The message names the part of a rule that search cannot use."""


def add_swrl_rules(graph: RdfGraph, expressions: Expressions, horn: HornRules) -> None:
    """Add the clauses of each rule that is switched on, and count what they leave out."""
    variables = set(graph.instances(SWRL + "Variable"))
    for rule in graph.instances(SWRL + "Imp"):
        if graph.text(rule, _ENABLED) in ("false", "0"):
            horn.unsupported["SWRL rule that is switched off"] += 1
            continue
        reader = _RuleReader(graph, expressions, variables)
        for clause in reader.clauses(rule):
            horn.add(clause, graph.text(rule, *LABELS) or "SWRL rule")
        if reader.clausifier.lost:
            horn.unsupported[f"SWRL rule with {reader.clausifier.lost}"] += 1


class _RuleReader:
    def __init__(self, graph: RdfGraph, expressions: Expressions, variables: set[str]) -> None:
        self.clausifier = Clausifier(())
        self._graph, self._expressions, self._variables = graph, expressions, variables

    def clauses(self, rule: str) -> list[Clause]:
        try:
            body = sorted(self._atoms(rule, "body"), key=self._built_in)  # comparisons last
            ways = [self._premises(atom) for atom in body]
            if prod(map(len, ways)) > MOST_ALTERNATIVES:
                raise _NotHorn("too many alternatives")
            if not (conclusions := self._atoms(rule, "head")):
                raise _NotHorn("no conclusion")
            heads = [head for atom in conclusions for head in self._conclusions(atom)]
        except (_NotHorn, Malformed) as fault:
            self.clausifier.lose(str(fault) if isinstance(fault, _NotHorn) else "a malformed atom")
            return []
        return self.clausifier.clauses([sum(way, ()) for way in product(*ways)], heads)

    def _atoms(self, rule: str, side: str) -> list[str]:
        return list(map(str, self._expressions.items(self._one(rule, side))))

    def _premises(self, atom: str) -> list[Body]:
        """The ways to show that an atom holds."""
        if built_in := self._built_in(atom):
            arguments = self._arguments(atom)
            if built_in not in _COMPARISONS or len(arguments) != 2:
                raise _NotHorn(f"the built-in {built_in}")
            return [(Comparison(arguments[0], _COMPARISONS[built_in], arguments[1]),)]
        if concept := self._concept(atom):
            return self.clausifier.bodies(concept, self._operand(self._one(atom, "argument1")))
        if link := self._link(atom):
            return [(link,)]
        raise _NotHorn("sameAs or differentFrom")

    def _conclusions(self, atom: str) -> list[Clause]:
        if self._built_in(atom):
            self.clausifier.lose("a built-in in a conclusion")
        elif concept := self._concept(atom):
            return self.clausifier.heads(concept, self._operand(self._one(atom, "argument1")))
        elif link := self._link(atom):
            return [(link, ())]
        self.clausifier.lose("sameAs or differentFrom")
        return []

    def _built_in(self, atom: str) -> str:
        """Its name, or "". Manchester syntax cannot tell a built-in from a property."""
        if (stated := self._one(atom, "builtin")) is not None:
            return str(stated).removeprefix(_BUILT_INS)
        role = str(self._one(atom, "propertyPredicate"))
        is_bare = dl.short(role) in _COMPARISONS and role not in self._expressions.properties
        return dl.short(role) if is_bare or role.startswith(_BUILT_INS) else ""

    def _concept(self, atom: str) -> dl.Concept | None:
        if (node := self._one(atom, "classPredicate")) is not None:
            return self._expressions.concept(node)
        node = self._one(atom, "dataRange")
        return None if node is None else self._expressions.concept(node, data=True)

    def _link(self, atom: str) -> Atom | None:
        if (node := self._one(atom, "propertyPredicate")) is None:
            return None
        role = self._expressions.role(node)
        subject, value = self._one(atom, "argument1"), self._one(atom, "argument2")
        return role_atom(role, self._operand(subject), self._operand(value, role.iri))

    def _arguments(self, atom: str) -> list[Operand]:
        if listed := self._one(atom, "arguments"):
            return list(map(self._operand, self._expressions.items(listed)))
        return [self._operand(self._one(atom, name)) for name in ("argument1", "argument2")]

    def _operand(self, node: Node | None, relation: str = "") -> Operand:
        if isinstance(node, pyoxigraph.Literal):
            return value_of(literal(node), relation)
        if node in self._variables:
            return Variable(str(node))
        if not is_named(node):
            raise Malformed("an argument is missing")
        return values.key(str(node))

    def _one(self, node: str, name: str) -> Node | None:
        return self._graph.one(node, SWRL + name)
