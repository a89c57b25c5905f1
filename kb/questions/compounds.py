"""Compounds such as "egg-free" and "5 star", which make a question of a row of keywords."""

from collections.abc import Iterator

from kb.engine import Snapshot
from kb.perspective import Scope
from kb.questions import english
from kb.questions.measures import measure_at
from kb.questions.tokens import Span, Tokens
from kb.things import rank
from ontologies.model import Kind


def compounds_in(tokens: Tokens) -> Iterator[Span]:
    """The compounds that constrain some other word.

    >>> tokens = Tokens("five-star egg-free pies")
    >>> [tokens.typed(*span) for span in compounds_in(tokens)]
    ['five-star', 'egg-free']
    >>> list(compounds_in(Tokens("sugar-free")))
    []
    """
    at = 0
    while at < len(tokens):
        end = _compound_end(tokens, at)
        if end and (tokens.is_content(at - 1) or tokens.is_content(end + (tokens[end] == ","))):
            yield Span(at, end)
        at = end or at + 1


def needs_reading(snapshot: Snapshot, scope: Scope, tokens: Tokens) -> bool:
    """Whether the text has a compound that a keyword search would lose.

    An absence is not lost if most things with all the words state it, as those with "gluten",
    "free" and "bread" do.
    """
    spans = list(compounds_in(tokens))
    if not spans or any(tokens[span.end - 1] != "free" for span in spans):
        return bool(spans)

    def count(text: str) -> int:
        return rank(snapshot, scope, text, need="all", limit=0).total

    stating = count(tokens.rewritten({span: f'"{tokens.typed(*span)}"' for span in spans}))
    return not stating or 2 * stating <= count(tokens.text)


def _compound_end(tokens: Tokens, at: int) -> int | None:
    if tokens[at + 1] == "free" and tokens.is_content(at) and tokens.is_hyphenated(at):
        return at + 2
    if not (measure := measure_at(tokens, at)) or measure.bound:
        return None
    if measure.is_plain_number and tokens[measure.end] in english.SCORES:
        return measure.end + 1
    return measure.end if measure.kind is Kind.DURATION and at == 0 else None
