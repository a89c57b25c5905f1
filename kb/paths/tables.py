"""Paths as JSON and as rows."""

from collections.abc import Iterator, Sequence
from typing import Any

from kb.paths.analysis import Analysis, Path
from ontologies.model import Value


def as_json(analysis: Analysis) -> dict[str, Any]:
    spelt = {value: value.to_json() for value in set().union(*analysis.paths)}
    paths = [[spelt[value] for value in path] for path in analysis.paths]
    return {"paths": paths, "truncated": analysis.truncated}


def as_rows(paths: Sequence[Path]) -> tuple[list[str], Iterator[Sequence[Value | None]]]:
    """The columns, and a row for each path, filled up to the length of the longest."""
    width = max(map(len, paths), default=3)
    columns = [f"{'process' if n % 2 else 'material'}{n // 2 + 1}" for n in range(width)]
    return columns, ((*path, *[None] * (width - len(path))) for path in paths)
