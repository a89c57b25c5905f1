"""Collecting what is wrong with one document."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ontologies.common.problems import Diagnostic
from ontologies.model.values import storable

MOST_WARNINGS = 200
_LONGEST_QUOTE = 80

Suggestion = str | Callable[[], str]
"""Searching for a near miss is slow, so a function puts it off until the answer is wanted."""


class Flaw(Exception):
    """What costs one claim, definition or rule, and nothing else."""

    def __init__(
        self, code: str, message: str, suggestion: Suggestion = "", line: int | None = None
    ) -> None:
        super().__init__(message)
        self.code, self.message, self.suggestion, self.line = code, message, suggestion, line


class WarningLog:
    """Lists the first warnings about a document, and counts the rest."""

    def __init__(self, url: str) -> None:
        self.url = url
        self._listed: list[Diagnostic] = []
        self._unlisted = 0

    def warn(self, code: str, message: str, line: int | None, suggestion: Suggestion = "") -> None:
        if len(self._listed) == MOST_WARNINGS:
            self._unlisted += 1
            return
        hint = suggestion if isinstance(suggestion, str) else suggestion()
        self._listed.append(
            Diagnostic("warning", code, storable(message), self.url, line, storable(hint))
        )

    @contextmanager
    def leaving_out(self, what: str, line: int | None) -> Iterator[None]:
        """Turn a Flaw into a warning that `what` is left out, and carry on after the block."""
        try:
            yield
        except Flaw as flaw:
            message = f"{flaw.message}; {what} is left out"
            self.warn(flaw.code, message, flaw.line or line, flaw.suggestion)

    def diagnostics(self) -> list[Diagnostic]:
        found = sorted(self._listed, key=lambda diagnostic: diagnostic.line or 0)
        if self._unlisted:
            message = f"{self._unlisted} more problems are not listed"
            found.append(Diagnostic("warning", "more-problems", message, self.url))
        return found


def quoted(text: str) -> str:
    """A page's text, made short enough for a message."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…")
