"""Finding a table row's cell by the heading of its column."""

from collections.abc import Iterator

from selectolax.lexbor import LexborNode

_MOST_COLUMNS = 200

_Cells = dict[str, LexborNode]


class TableLayouts:
    """Lays out each table once, as a browser would: with cells that span columns and rows."""

    def __init__(self) -> None:
        self._rows: dict[int, _Cells] = {}

    def cell(self, row: LexborNode, heading: str) -> LexborNode | None:
        return self.cells(row).get(folded(heading))

    def cells(self, row: LexborNode) -> _Cells:
        """By their folded headings."""
        if row.mem_id not in self._rows and row.tag == "tr" and row.parent and row.parent.parent:
            self._rows.update(_by_heading(row.parent.parent))
        return self._rows.get(row.mem_id, {})


def _by_heading(table: LexborNode) -> Iterator[tuple[int, _Cells]]:
    """A row of nothing but <th> names the columns. In a table with none, the first row does."""
    rows = list(_laid_out(table))
    proper = [(row, cells) for row, cells in rows if not _is_banner(cells)]
    heading = {row.mem_id for row, cells in proper if _is_heading(row, cells)}
    heading = heading or {row.mem_id for row, _ in proper[:1]}
    columns: dict[str, int] = {}
    for row, cells in rows:
        if row.mem_id in heading:
            columns |= {folded(cell.text()): n for n, cell in sorted(cells.items(), reverse=True)}
            columns = dict(list(columns.items())[-_MOST_COLUMNS:])
        if row.mem_id in heading or _is_banner(cells):
            yield row.mem_id, {}
        else:
            yield row.mem_id, {name: cells[n] for name, n in columns.items() if n in cells}


def _is_heading(row: LexborNode, cells: dict[int, LexborNode]) -> bool:
    filled = {cell.tag for cell in cells.values() if cell.text(strip=True)}
    return filled == {"th"} or (row.parent is not None and row.parent.tag == "thead")


def _is_banner(cells: dict[int, LexborNode]) -> bool:
    """One cell across several columns titles a group of rows."""
    return len(cells) > 1 and len({cell.mem_id for cell in cells.values()}) == 1


def _laid_out(table: LexborNode) -> Iterator[tuple[LexborNode, dict[int, LexborNode]]]:
    for section in table.iter():
        hanging: dict[int, tuple[LexborNode, int]] = {}
        for row in (node for node in section.iter() if node.tag == "tr"):
            hanging = {n: (cell, left - 1) for n, (cell, left) in hanging.items() if left > 1}
            free = (n for n in range(_MOST_COLUMNS) if n not in hanging)
            for cell in (node for node in row.iter() if node.tag in ("td", "th")):
                for _, column in zip(range(_span(cell, "colspan")), free, strict=False):
                    hanging[column] = cell, _span(cell, "rowspan")
            yield row, {column: cell for column, (cell, _) in hanging.items()}


def _span(cell: LexborNode, attribute: str) -> int:
    written = (cell.attributes.get(attribute) or "").strip()
    return max(int(written), 1) if written.isdecimal() and len(written) < 6 else 1


def folded(heading: str) -> str:
    return " ".join(heading.split()).rstrip(":").casefold()
