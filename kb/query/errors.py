"""Errors that point at a place in a query."""

from typing import NamedTuple

from ontologies.common.problems import InputError

_CONTEXT = 60


class Place(NamedTuple):
    text: str
    offset: int


class QueryError(InputError):
    """
    >>> print(QueryError("syntax", "expected a comma", Place("a(?x) b(?x)", 6)))
    query:1:7: expected a comma
      a(?x) b(?x)
            ^
    """

    def __init__(self, code: str, message: str, place: Place, suggestion: str = "") -> None:
        before = place.text[: place.offset].split("\n")
        self.line, self.column = len(before), len(before[-1]) + 1
        super().__init__(code, message, "query", self.line, suggestion)
        self._before = before[-1][-_CONTEXT:].replace("\t", " ")
        self._after = place.text[place.offset :].partition("\n")[0][:_CONTEXT]

    def __str__(self) -> str:
        message, suggestion = self.diagnostic.message, self.diagnostic.suggestion
        return (
            f"query:{self.line}:{self.column}: {message}{suggestion and f' ({suggestion})'}\n"
            f"  {self._before}{self._after}\n  {' ' * len(self._before)}^"
        )
