"""Warnings about a file that may hold the same mistake a million times."""

from collections import Counter

from ontologies.common.problems import Diagnostic

_LISTED = 50


class Warnings:
    """Appends the first warnings of each code to `diagnostics`, then one that counts the rest."""

    def __init__(self, url: str, diagnostics: list[Diagnostic]) -> None:
        self._url = url
        self._diagnostics = diagnostics
        self._counts: Counter[str] = Counter()
        self._summaries: dict[str, int] = {}

    def add(self, code: str, message: str, line: int | None = None) -> None:
        self._counts[code] += 1
        unlisted = self._counts[code] - _LISTED
        if unlisted <= 0:
            self._diagnostics.append(Diagnostic("warning", code, message, self._url, line))
            return
        summary = Diagnostic("warning", code, f"and {unlisted:,} more of: {code}", self._url)
        if unlisted == 1:
            self._summaries[code] = len(self._diagnostics)
            self._diagnostics.append(summary)
        else:
            self._diagnostics[self._summaries[code]] = summary
