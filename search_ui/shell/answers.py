"""What goes with any answer: the claims left out, a comparison of versions, and links to proofs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from flask import request, url_for

from kb.engine import PreparedQuery
from kb.perspective import Perspective
from kb.query import Query
from kb.sql.left_out import LeftOut
from kb.upgrades import AnswerChange, compare_answers
from ontologies.model import Value
from search_ui.shell.context import snapshot
from search_ui.shell.links import parameters_of
from search_ui.shell.values import spelling

BINDING = "var."
CHANGES_SHOWN = 25


@dataclass(frozen=True, slots=True)
class Remarks:
    notes: Sequence[str]
    left_out: Sequence[LeftOut] = ()
    change: AnswerChange | None = None

    def values(self) -> Iterable[Value]:
        """The values in the changed rows that the page shows."""
        changed = (self.change.gained, self.change.lost) if self.change else ()
        return (value for rows in changed for row in rows[:CHANGES_SHOWN] for value in row)

    def as_json(self) -> dict[str, Any]:
        found: dict[str, Any] = {
            "notes": list(self.notes),
            "left_out": [
                {
                    "claims": each.claims,
                    "reason": each.reason,
                    "parameters": each.scope and parameters_of(each.scope),
                }
                for each in self.left_out
            ],
        }
        if change := self.change:
            found["compared"] = {
                "perspective": str(change.perspective),
                "gained": [[value.to_json() for value in row] for row in change.gained],
                "lost": [[value.to_json() for value in row] for row in change.lost],
                "kept": change.kept,
                "notes": list(change.notes),
            }
        return found


def remarks_on(question: PreparedQuery, text: str) -> Remarks:
    """The remarks on a query. `text` is read again if the request has `compare`."""
    current, change = snapshot(), None
    if other := request.values.get("compare"):
        change = compare_answers(current, question, other, partial(current.read, text))
    omitted = current.left_out(question.query, question.perspective)
    uncomputed = current.formula_notes(question.query, question.perspective)
    unmerged = current.identity_notes(question.query, question.perspective)
    return Remarks((*question.notes, *uncomputed, *unmerged), omitted, change)


def why_url(text: str, query: Query, row: Sequence[Value | None], under: Perspective) -> str:
    """The URL of the proof that a row answers the query, or of what it lacks."""
    scope = parameters_of(under.scope, "proofs.why")
    scope["perspective"] = scope["perspective"] or list(map(str, under.vocabulary.chosen))
    bound = {
        f"{BINDING}{column.name}": spelling(value)
        for column, value in zip(query.columns, row, strict=True)
        if value
    }
    return url_for("proofs.why", **{"q": text, **bound, **scope})
