"""The JSON messages between peers. They hold the names of mapped classes, and never an axiom."""

import json
from contextlib import suppress
from typing import Annotated, TypeVar

from msgspec import Meta, Struct

from ontologies.common.validation import InvalidData, convert_json
from ontologies.reasoner.distributed.questions import ContextAnswer, ContextQuestion, Satisfiability

ROOT = "/api/peer"
MAX_SECONDS = 10.0
"""The longest time that a peer spends on one question."""

_LONGEST_REASON = 1000
_Message = TypeVar("_Message")


class PeerRequest(Struct, frozen=True):
    """Asks whether something can be in any of some classes, and in none of some others."""

    ontology: str
    any_of: Annotated[
        tuple[str, ...], Meta(min_length=1, description="a list of one class or more")
    ]
    none_of: tuple[str, ...] = ()
    seconds: Annotated[float, Meta(gt=0, description="a positive number")] = MAX_SECONDS
    """How long the asker will wait."""
    trail: tuple[str, ...] = ()
    """The ontologies whose own questions wait on this one."""
    version: str = ""
    """The state of the peer's knowledge that earlier answers came from. Empty asks for today's."""


class PeerReply(Struct, frozen=True):
    """An `ContextAnswer`, with the version of the peer's knowledge that it came from."""

    verdict: Satisfiability
    needed: tuple[str, ...] | None = None
    reason: str = ""
    version: str = ""
    """Changes with anything that the peer's answers depend on, its own peers' versions included."""
    lasting: bool = False
    """Whether to expect the same answer again under that version."""

    def answer_to(self, question: ContextQuestion) -> ContextAnswer:
        """Raises InvalidData if this cannot be an answer to `question`."""
        needed = frozenset(self.needed or ())
        if not needed <= question.none_of:
            raise InvalidData("it names classes that were not asked about")
        if self.verdict is Satisfiability.UNSATISFIABLE and self.needed is None:
            needed = question.none_of
        return ContextAnswer(self.verdict, needed, self.reason[:_LONGEST_REASON])


def read_message(body: bytes, schema: type[_Message]) -> _Message:
    """Raises InvalidData, saying what is wrong."""
    data = None
    with suppress(ValueError, RecursionError):
        data = json.loads(body)
    return convert_json(data, schema, "the body's JSON")
