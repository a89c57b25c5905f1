"""The "why?" page: an answer's proof as a tree, or what a non-answer lacks."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from flask import abort, render_template, request
from flask.typing import ResponseReturnValue

from kb.proofs import Proof, ProofReport, as_json, explain
from kb.query import Query
from ontologies.model import Premise, Value, Variable
from search_ui.shell import blueprint_for, names, route_with_json, scope, snapshot, wants_json
from search_ui.shell.answers import BINDING, remarks_on
from search_ui.shell.values import read_value

blueprint = blueprint_for("proofs", __name__)

_MOST_STEPS = 1500
_DEEPEST = 12


class ProofStep(NamedTuple):
    proof: Proof
    is_repeat: bool
    level: int
    """The step's depth in the proof. Below `_DEEPEST`, steps are listed side by side."""
    premises: list["ProofStep"]


@route_with_json(blueprint, "/why")
def why() -> ResponseReturnValue:
    text = request.args.get("q", "").strip() or abort(400, "send a query as the parameter q")
    question = snapshot().read(text, scope())
    under = question.perspective
    explanation = explain(snapshot(), question.query, under, _row(question.query))
    if wants_json():
        return {"perspective": str(under), **as_json(explanation)}
    walk = (step for proof in explanation.proofs for step in proof.walk())
    walked = list(islice(walk, _MOST_STEPS))
    premises = [*(proof.conclusion for _, proof, _ in walked), *_unproved(explanation)]
    return render_template(
        "proofs/why.html",
        text=text,
        under=under,
        explanation=explanation,
        steps=_nested(walked),
        is_cut=next(walk, None) is not None,
        pages={evidence.page for _, proof, _ in walked for evidence in proof.evidence},
        bindings={name: given for name, given in request.args.items() if name.startswith(BINDING)},
        remarks=None if explanation.holds else remarks_on(question, text),
        names=names(arg for premise in premises for arg in premise.args if isinstance(arg, Value)),
        deepest=_DEEPEST,
    )


def _row(query: Query) -> dict[Variable, Value]:
    row = {}
    for name, spelt in request.args.items():
        if name.startswith(BINDING):
            variable = Variable(name.removeprefix(BINDING))
            if variable not in query.columns:
                abort(400, f"the query has no column {variable}")
            row[variable] = read_value(spelt)
    return row


def _nested(walked: list[tuple[int, Proof, bool]]) -> list[ProofStep]:
    lists: list[list[ProofStep]] = [[]]
    for level, proof, is_repeat in walked:
        del lists[min(level, _DEEPEST) + 1 :]
        lists[-1].append(step := ProofStep(proof, is_repeat, level, []))
        lists.append(step.premises)
    return lists[0]


def _unproved(explanation: ProofReport) -> Iterator[Premise]:
    yield from (*explanation.holding, *explanation.lacking)
    for miss in explanation.near_misses:
        yield from (miss.conclusion, *miss.holding, *miss.lacking)
