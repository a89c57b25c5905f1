"""Questions and answers as JSON. They hold the names of mapped classes, and never an axiom."""

import json
from dataclasses import dataclass
from typing import Any

from ontologies.reasoner.distributed.questions import Answer, Question, Verdict

ROOT = "/api/peer"
MAX_SECONDS = 10.0
"""For one question."""

_LONGEST_REASON = 1000


@dataclass(frozen=True, slots=True)
class PeerRequest:
    ontology: str
    question: Question
    seconds: float = MAX_SECONDS
    """How long the asker will wait."""
    trail: tuple[str, ...] = ()
    """The ontologies whose own questions wait on this one."""
    version: str = ""
    """The state of the peer's knowledge that earlier answers came from. Empty asks for today's."""

    def to_json(self) -> dict[str, object]:
        return {
            "ontology": self.ontology,
            "any_of": sorted(self.question.any_of),
            "none_of": sorted(self.question.none_of),
            "seconds": self.seconds,
            "trail": self.trail,
            "version": self.version,
        }


@dataclass(frozen=True, slots=True)
class PeerReply:
    answer: Answer
    version: str = ""
    """Changes with anything that the peer's answers depend on, its own peers' versions included."""
    lasting: bool = True
    """Whether to expect the same answer again under that version."""

    def to_json(self) -> dict[str, object]:
        return {
            "verdict": self.answer.verdict.value,
            "needed": sorted(self.answer.needed),
            "reason": self.answer.reason,
            "version": self.version,
            "lasting": self.lasting,
        }


def read_request(body: bytes) -> PeerRequest:
    """Raises ValueError, saying what is wrong."""
    fields = _json_object(body)
    seconds = fields.get("seconds", MAX_SECONDS)
    if not (isinstance(seconds, int | float) and seconds > 0):
        raise ValueError("seconds must be a positive number")
    question = Question(frozenset(_names(fields, "any_of")), frozenset(_names(fields, "none_of")))
    if not question.any_of:
        raise ValueError("any_of must name at least one class")
    ontology, version = _text(fields, "ontology"), _text(fields, "version", "")
    return PeerRequest(
        ontology, question, min(seconds, MAX_SECONDS), _names(fields, "trail"), version
    )


def read_reply(body: bytes, question: Question) -> PeerReply:
    """Raises ValueError unless it is an answer to this question."""
    fields = _json_object(body)
    verdict, needed = Verdict(_text(fields, "verdict")), frozenset(_names(fields, "needed"))
    if not needed <= question.none_of:
        raise ValueError("it names classes that were not asked about")
    if verdict is Verdict.UNSATISFIABLE and "needed" not in fields:
        needed = question.none_of
    reason = _text(fields, "reason", "")[:_LONGEST_REASON]
    version, lasting = _text(fields, "version", ""), fields.get("lasting") is True
    return PeerReply(Answer(verdict, needed, reason), version, lasting)


def _json_object(body: bytes) -> dict[str, Any]:
    try:
        fields = json.loads(body)
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise ValueError("the body is not a JSON object")
    return fields


def _text(fields: dict[str, Any], name: str, default: str | None = None) -> str:
    if not isinstance(value := fields.get(name, default), str):
        raise ValueError(f"{name} must be a string")
    return value


def _names(fields: dict[str, Any], name: str) -> tuple[str, ...]:
    value = fields.get(name, [])
    if not (isinstance(value, list) and all(isinstance(item, str) for item in value)):
        raise ValueError(f"{name} must be a list of strings")
    return tuple(value)
