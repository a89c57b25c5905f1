"""Answers as HTML, for a notebook. Pages' text is escaped, and every cut is announced."""

from collections.abc import Iterable, Sequence
from html import escape

_MOST_ROWS = 50
_LONGEST_CELL = 300
# Between two dollar signs, as in prices, Jupyter would otherwise typeset mathematics.
_NO_MATHS = "tex2jax_ignore mathjax_ignore"


def html_table(
    columns: Sequence[str], rows: Sequence[Sequence[object]], remarks: Iterable[str]
) -> str:
    """The first rows as a table, above their number and the remarks."""
    shown = rows[:_MOST_ROWS]
    head = "".join(f"<th>{escape(column)}</th>" for column in columns)
    body = "".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in shown)
    count = f"{len(rows):,} row{'s' * (len(rows) != 1)}"
    count = f"The first {len(shown)} of {count}" if len(shown) < len(rows) else count
    table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    return html_lines([count, *remarks], table)


def html_lines(lines: Iterable[str], above: str = "") -> str:
    """A paragraph for each line that is not empty, below the HTML `above`."""
    paragraphs = "".join(f"<p>{escape(line)}</p>" for line in lines if line)
    return f'<div class="{_NO_MATHS}">{above}{paragraphs}</div>'


def _cell(value: object) -> str:
    text = "" if value is None else str(value)
    if len(text) > _LONGEST_CELL:
        text = f"{text[:_LONGEST_CELL]}… ({len(text):,} characters)"
    return f"<td>{escape(text)}</td>"
