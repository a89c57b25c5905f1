"""The built-in relation `called`, which names a value whether a page gave a thing or plain text.

`called(?brand, ?name)` holds if the brand is a thing with that name, or is that very text. The
form matches names through it too.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from kb.perspective import Perspective
from kb.query.model import Query, query_rule
from ontologies.identity.twins import NAMES
from ontologies.model import (
    Atom,
    Comparison,
    Kind,
    Negation,
    Operand,
    Operator,
    Premise,
    Rule,
    Term,
    Value,
    Variable,
    values,
)

CALLED = Term("", "called")

# By local name, so that they serve in any vocabulary. The earlier ones are preferred.
NAMING = (*NAMES, "legalName", "alternateName", "caption", "text")
_THING, _NAME = Variable("thing"), Variable("name")
_IS_TEXT = Comparison(_NAME, Operator.GREATER_OR_EQUAL, values.text(""))


def naming_relations(perspective: Perspective) -> list[Term]:
    """The relations by which pages name things."""
    return [
        term
        for term, relation in perspective.vocabulary.relations.items()
        if term.name in NAMING and len(relation.args) == 2 and perspective.claims_of(term)
    ]


def define_called(query: Query, perspective: Perspective, called: Term = CALLED) -> Query:
    """The query with rules for `called`, if it uses that relation and does not define it."""
    bodies = (query.goal, *(rule.body for rule in query.rules))
    uses = [
        (premise.args[0], body)
        for body in bodies
        for premise in body
        if (atom := premise.atom if isinstance(premise, Negation) else premise)
        and isinstance(atom, Atom)
        and atom.term == called
    ]
    if not uses or any(rule.head.term == called for rule in query.rules):
        return query
    head = Atom(called, (_THING, _NAME))
    rules = [query_rule(head, Atom(term, head.args)) for term in naming_relations(perspective)]
    rules += (rule for use in uses for rule in _as_text(called, *use, perspective))
    return replace(query, rules=(*query.rules, *dict.fromkeys(rules)))


def _as_text(
    called: Term, subject: Operand, body: Sequence[Premise], perspective: Perspective
) -> Iterator[Rule]:
    """Rules by which each text that `subject` may stand for in `body` is its own name."""
    if isinstance(subject, Value):
        if subject.kind is Kind.TEXT:
            yield query_rule(Atom(called, (subject, subject)))
        return
    for atom in body:
        if isinstance(atom, Atom) and atom.term != called and subject in atom.args:
            at = atom.args.index(subject)
            kinds = perspective.kinds_at(atom.term, at)
            if len(atom.args) > 1 and (Kind.TEXT in kinds or not kinds):
                args = (_NAME if n == at else Variable(f"_{n}") for n in range(len(atom.args)))
                source = Atom(atom.term, tuple(args))
                yield query_rule(Atom(called, (_NAME, _NAME)), source, _IS_TEXT)
