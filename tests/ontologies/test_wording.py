import pytest

from ontologies.model import (
    Atom,
    Comparison,
    Negation,
    Operator,
    Origin,
    Rule,
    RuleKind,
    Term,
    Variable,
    values,
)
from ontologies.model.wording import rule_in_words

a, b, c = map(Variable, "abc")


def atom(name, *args):
    return Atom(Term("zoo", name), args)


def rule(head, *body):
    return Rule(head, body, Origin(RuleKind.INFERENCE))


@pytest.mark.parametrize(
    ("written", "sentence"),
    [
        (rule(atom("Animal", a), atom("SnowLeopard", a)), "Every snow leopard is an animal."),
        (rule(atom("Keeper", a), atom("feeds", a, b)), "If X feeds Y, then X is a keeper."),
        (
            rule(atom("partOf", a, c), atom("partOf", a, b), atom("partOf", b, c)),
            "If X is part of Y and Y is part of Z, then X is part of Z.",
        ),
        (
            rule(
                atom("Heavy", a),
                atom("weight", a, b),
                Comparison(b, Operator.GREATER_OR_EQUAL, values.number(90)),
                Negation(atom("Cub", a)),
            ),
            "If X has weight Y, Y is at least 90 and it is not known that X is a cub, "
            "then X is a heavy.",
        ),
        (rule(atom("Season", values.key("urn:shoe:zoo#Fall"))), "Fall is a season."),
        (
            rule(atom("Animal", b), atom("sale", a, b, values.text("cash"))),
            'If “sale” holds of (X, Y, "cash"), then Y is an animal.',
        ),
    ],
)
def test_a_rule_reads_as_a_sentence(written, sentence):
    assert rule_in_words(written) == sentence


def test_labels_stand_in_for_opaque_names():
    labels = {"MA_1": "femur", "MA_2": "long bone"}
    written = rule(atom("MA_2", a), atom("MA_1", a))
    assert rule_in_words(written, lambda term: labels[term.name]) == "Every femur is a long bone."
