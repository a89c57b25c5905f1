"""The client that asks another peer, and caches its answers.

A task begins with one question that no cache answers, and so learns the peer's version. Cached
answers count only under that version: a peer that has changed, or is gone, cannot be quoted.
"""

import hashlib
import json
from contextlib import aclosing
from dataclasses import dataclass, replace

from msgspec import to_builtins

from expose.fetching.client import Client
from expose.fetching.loop import run_apart
from expose.fetching.urls import host_of, start_url
from expose.peers.protocol import MAX_SECONDS, ROOT, PeerReply, PeerRequest, read_message
from ontologies.common.cache import LruCache
from ontologies.common.limits import Limits
from ontologies.common.problems import InputError
from ontologies.reasoner.budget import TimeBudget
from ontologies.reasoner.distributed.questions import (
    IS_CONSISTENT,
    ContextAnswer,
    ContextQuestion,
    Satisfiability,
)

_answers = LruCache[ContextAnswer](50_000)


@dataclass
class PeerClient:
    """The client of one reasoning task for the peer that answers for one ontology."""

    ontology: str
    url: str
    trail: tuple[str, ...] = ()
    version: str = ""
    failure: str = ""
    """Once there is one, the peer is not waited for again."""
    had_transient_failure: bool = False
    """It left a question open that it might answer another time, under the same version."""

    def handshake(self, budget: TimeBudget) -> None:
        answer, reply = self._send(IS_CONSISTENT, budget)
        self.version = reply.version
        if not reply.version:
            self.failure = self.failure or self._about(answer.reason or "it gave no version")

    def ask(self, question: ContextQuestion, budget: TimeBudget) -> ContextAnswer:
        if self.failure:
            return ContextAnswer(Satisfiability.UNKNOWN, reason=self.failure)
        key = self.url, self.ontology, self.version, _digest(question)
        if known := _answers.get(key):
            return known
        budget.check()
        answer, reply = self._send(question, budget)
        if answer.verdict is Satisfiability.UNKNOWN:
            answer = replace(answer, reason=self.failure or self._about(answer.reason))
        elif reply.version != self.version:
            self.failure = self._about("what it knows changed between two questions")
            answer = ContextAnswer(Satisfiability.UNKNOWN, reason=self.failure)
        if reply.lasting and reply.version == self.version:
            _answers.put(key, answer)
        elif answer.verdict is Satisfiability.UNKNOWN:
            self.had_transient_failure = True
        return answer

    def _send(
        self, question: ContextQuestion, budget: TimeBudget
    ) -> tuple[ContextAnswer, PeerReply]:
        # Each peer in a chain waits less than the one before, so the slow one is the one named.
        timeout = max(0.01, round(min(MAX_SECONDS, 0.75 * budget.left), 2))
        names = tuple(sorted(question.any_of)), tuple(sorted(question.none_of))
        request = PeerRequest(self.ontology, *names, 0.9 * timeout, self.trail, self.version)
        try:
            body = self._post(json.dumps(to_builtins(request)).encode(), timeout)
            reply = read_message(body, PeerReply)
            return reply.answer_to(question), reply
        except InputError as error:
            self.failure = self._about(error.diagnostic.message)
        except ValueError as error:
            self.failure = self._about(f"its reply is not an answer: {error}")
        return ContextAnswer(Satisfiability.UNKNOWN), PeerReply(Satisfiability.UNKNOWN)

    def _post(self, body: bytes, seconds: float) -> bytes:
        url = start_url(f"{self.url}{ROOT}/satisfiable")

        async def post() -> bytes:
            # The owner named this host, so it may be on a private network. No redirect is followed.
            async with aclosing(Client(Limits(response_seconds=seconds), [host_of(url)])) as client:
                reply = await client.get(url, {"Content-Type": "application/json"}, body=body)
            if not reply.ok:
                raise InputError("peer-refused", f"it answered with HTTP status {reply.status}")
            return reply.body

        return run_apart(post)

    def _about(self, trouble: str) -> str:
        return f"unknown from the peer for {self.ontology} at {self.url}: {trouble}"


def _digest(question: ContextQuestion) -> bytes:
    names = json.dumps([sorted(question.any_of), sorted(question.none_of)])
    return hashlib.sha256(names.encode()).digest()
