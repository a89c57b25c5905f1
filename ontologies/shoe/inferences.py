"""Reading a DEF-INFERENCE. Its constants stay text until linking finds their types."""

from collections import defaultdict
from collections.abc import Sequence

from ontologies.common.problems import did_you_mean
from ontologies.model import (
    Atom,
    Comparison,
    Operand,
    Operator,
    Origin,
    Premise,
    Rule,
    RuleKind,
    Term,
    Variable,
    values,
    variables_of,
)
from ontologies.shoe.elements import Element
from ontologies.shoe.parts import read_arguments, without_gaps
from ontologies.shoe.report import Flaw, quoted

OPERATORS = {
    "equal": Operator.EQUAL,
    "notEqual": Operator.NOT_EQUAL,
    "greaterThan": Operator.GREATER,
    "greaterThanOrEqual": Operator.GREATER_OR_EQUAL,
    "lessThan": Operator.LESS,
    "lessThanOrEqual": Operator.LESS_OR_EQUAL,
}
_OPERATORS_IN_ANY_CASE = {name.lower(): operator for name, operator in OPERATORS.items()}


def read_inference(element: Element, id: str, version: str) -> list[Rule]:
    """One rule for each consequent, all with the same body."""
    body = tuple(
        _comparison(clause) if clause.name == "comparison" else _atom(clause, id)
        for clause in _clauses(element, "inf-if")
    )
    heads = [_atom(clause, id) for clause in _clauses(element, "inf-then")]
    check_variables(heads, body)
    description = " ".join(element.get("description").split())
    origin = Origin(RuleKind.INFERENCE, id, version, description, element.line)
    return [Rule(head, body, origin) for head in heads]


def check_variables(heads: Sequence[Atom], body: Sequence[Premise]) -> None:
    """Raise a Flaw unless the rule is safe and joins all of its variables."""
    atoms = [premise for premise in body if isinstance(premise, Atom)]
    bound = variables_of(atoms)
    if unbound := sorted(set(variables_of((*heads, *body))).difference(bound)):
        message = f"the variable {quoted(unbound[0].name)} is in no CATEGORY or RELATION of INF-IF"
        names = [variable.name for variable in bound]
        raise Flaw("unsafe-rule", message, lambda: did_you_mean(unbound[0].name, names))
    neighbours = defaultdict(list)
    for atom in atoms:
        joined = variables_of([atom])
        for other in joined[1:]:
            neighbours[joined[0]].append(other)
            neighbours[other].append(joined[0])
    frontier = list(bound[:1])
    reached = set(frontier)
    while frontier:
        fresh = set(neighbours[frontier.pop()]) - reached
        reached |= fresh
        frontier += fresh
    if apart := next((variable for variable in bound if variable not in reached), None):
        message = f"no RELATION connects {quoted(apart.name)} with {quoted(bound[0].name)}"
        raise Flaw("disconnected-rule", message, "join all the variables of INF-IF by relations")


def _clauses(inference: Element, part: str) -> list[Element]:
    inference.check()
    clauses = [clause for found in inference.all(part) for clause in found.children]
    if not clauses:
        raise Flaw("incomplete-rule", f"{part.upper()} is missing or empty")
    return clauses


def _atom(clause: Element, id: str) -> Atom:
    if clause.name == "category":
        clause.require("for")
    return Atom(Term(id, clause.require("name")), _operands(clause))


def _comparison(clause: Element) -> Comparison:
    name, operands = clause.require("op"), _operands(clause)
    if name.lower() not in _OPERATORS_IN_ANY_CASE:
        hint = did_you_mean(name, OPERATORS) or f"use one of {', '.join(OPERATORS)}"
        raise Flaw("unknown-operator", f"{quoted(name)} is not a comparison", hint, clause.line)
    if len(operands) != 2:
        message = f"COMPARISON takes 2 arguments, not {len(operands)}"
        raise Flaw("wrong-arity", message, line=clause.line)
    return Comparison(operands[0], _OPERATORS_IN_ANY_CASE[name.lower()], operands[1])


def _operands(clause: Element) -> tuple[Operand, ...]:
    return tuple(
        Variable(text.strip().lower().removeprefix("?")) if is_variable else values.text(text)
        for text, is_variable in without_gaps(read_arguments(clause))
    )
