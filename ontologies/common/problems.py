"""Diagnostics and errors: the one record of a problem, and the exceptions that users see."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal, get_args

Severity = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = get_args(Severity)
"""The severities, the gravest first."""


class ShoehornError(Exception):
    """A failure that the user can act on. Its message is all they need: no traceback is shown."""


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """The record of one problem with a page, an ontology or a mapping.

    An error cost the whole document, a warning cost or changed part of it, a note cost nothing.
    `code` is a stable name for the kind of problem, such as "unknown-term".

    These fields are stored and sent as JSON. A subclass adds evidence, as keyword-only fields.
    """

    severity: Severity
    code: str
    message: str
    url: str = ""
    line: int | None = None
    suggestion: str = ""

    def __str__(self) -> str:
        place = self.url if self.line is None else f"{self.url}:{self.line}"
        text = f"{place}: {self.message}" if place else self.message
        return f"{text} ({self.suggestion})" if self.suggestion else text


class InputError(ShoehornError):
    """A document that cannot be used at all."""

    def __init__(
        self, code: str, message: str, url: str = "", line: int | None = None, suggestion: str = ""
    ) -> None:
        super().__init__(code, message, url, line, suggestion)
        self.diagnostic = Diagnostic("error", code, message, url, line, suggestion)

    def __str__(self) -> str:
        return str(self.diagnostic)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A suggestion that names the known words nearest to `word`, or "" if none is near.

    >>> did_you_mean("faculty", ["Faculty", "Student"])
    'did you mean Faculty?'
    """
    spellings: dict[str, set[str]] = {}
    for candidate in known:
        spellings.setdefault(candidate.lower(), set()).add(candidate)
    word = word.lower()[:200]  # the comparison is quadratic, and pages choose the word
    nearest = [word] if word in spellings else get_close_matches(word, spellings, 2, 0.75)
    names = [name for match in nearest for name in sorted(spellings[match])]
    return f"did you mean {' or '.join(names)}?" if names else ""
