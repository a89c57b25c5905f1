"""Writing to a terminal, where text from pages must stay text."""

import logging
import re
import sys
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Literal

from rich.cells import cell_len

from ontologies.common.problems import Diagnostic
from ontologies.model import Value

# Control characters, and those that reverse the direction of what follows.
_ACTIVE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_WIDEST_PADDING = 72
_MEASURED_ROWS = 2000


def harmless(text: str) -> str:
    """`text` with whatever a terminal would obey spelt out. Newlines and tabs stay."""
    return _ACTIVE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def show(text: str = "") -> None:
    """Print a result."""
    print(harmless(text))


def say(text: str) -> None:
    """Print progress or a warning."""
    print(harmless(text), file=sys.stderr, flush=True)


def log_with_times() -> None:
    """Send the log to standard error, one line for each event, as a server's operator expects."""

    class Formatter(logging.Formatter):
        def formatMessage(self, record: logging.LogRecord) -> str:
            return harmless(super().formatMessage(record)).replace("\n", "\\n")

    handler = logging.StreamHandler()
    handler.setFormatter(Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%S%z"))
    logging.basicConfig(handlers=[handler])
    logging.getLogger("shoehorn").setLevel(logging.INFO)


def show_notes(notes: Iterable[object]) -> None:
    for note in notes:
        say(f"note: {note}")


def report(diagnostic: Diagnostic) -> None:
    say(f"{diagnostic.severity}: {diagnostic}".replace("\n", "\\n"))


def show_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> int:
    """Print aligned columns, and return the number of rows.

    No cell is cut or wrapped, so that URLs can be copied whole. The first rows set the widths.
    """
    remaining = ([_cell(item) for item in row] for row in rows)
    header, first = list(map(_cell, columns)), list(islice(remaining, _MEASURED_ROWS))
    measured = zip(header, *first, strict=True)
    widths = [min(max(map(cell_len, cells)), _WIDEST_PADDING) for cells in measured]
    count = -2
    for line in chain([header, ["-" * width for width in widths]], first, remaining):
        padded = (c + " " * (width - cell_len(c)) for c, width in zip(line, widths, strict=True))
        print("  ".join(padded).rstrip())
        count += 1
    return count


def show_answer(
    columns: Sequence[str],
    rows: Iterable[Sequence[Value | None]],
    format: Literal["table", "csv", "json"],
    limit: int | None = None,
) -> None:
    """Print the rows as they come. If there are more than `limit`, say so."""
    from kb.query import formats

    remaining = iter(rows)
    # Most failures come before the first row, and should find nothing printed yet.
    remaining = chain(list(islice(remaining, 1)), remaining)
    shown = islice(remaining, limit)
    cut: list[object] = []

    def extras() -> dict[str, bool]:
        cut.extend(remaining)
        return {"truncated": True} if cut else {}

    if format == "json":
        sys.stdout.writelines(formats.as_json(columns, shown, extras))
    elif format == "csv":
        lines = formats.as_csv(columns, shown)
        if sys.stdout.isatty():
            lines = (harmless(line.removesuffix("\r\n")) + "\n" for line in lines)
        sys.stdout.writelines(lines)
    elif columns:
        count = show_table(columns, ([v.text if v else "" for v in row] for row in shown))
        say(f"{count:,} row{'s' * (count != 1)}")
    else:
        show("yes" if list(shown) else "no")
    if extras():
        say(f"note: cut short by --limit {limit}; there are more rows")


def _cell(item: object) -> str:
    return harmless(str(item)).replace("\n", "\\n").replace("\t", " ")
