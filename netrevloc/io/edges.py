"""What the readers of edges share: one-way columns, and the edges' other attributes."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np

from netrevloc.arrays import Ints
from netrevloc.errors import NetrevlocError
from netrevloc.ids import as_integers
from netrevloc.network.assembly import Draft
from netrevloc.phrases import quote
from netrevloc.tables import numbers
from netrevloc.tables.table import YES_OR_NO, Column, Table, is_blank

FORWARD, BOTH, BACKWARD = 1, 0, -1

_ONE_WAY = {
    **YES_OR_NO,
    **dict.fromkeys(("-1", "reverse", "tf"), BACKWARD),
    **dict.fromkeys(("both", "reversible", "alternating"), BOTH),
    "ft": FORWARD,
}
_FROM_TO_BOTH = {"f": FORWARD, "t": BACKWARD, "b": BOTH}


class EdgeData(Mapping[str, Column]):
    """A table's columns as attributes. They are typed only if asked for; solving never asks."""

    def __init__(self, table: Table, without: Collection[str | None] = ()) -> None:
        self._columns = {
            name: cells for name, cells in table.columns.items() if name not in without
        }

    def __getitem__(self, name: str) -> Column:
        return typed(self._columns[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)


class TakenRows(Mapping[str, Column]):
    """Columns whose rows are picked only if asked for."""

    def __init__(self, columns: Mapping[str, Column], rows: Ints) -> None:
        self._columns, self._rows = columns, rows

    def __getitem__(self, name: str) -> Column:
        cells = self._columns[name]
        if isinstance(cells, np.ndarray):
            return cells[self._rows]
        return [cells[row] for row in self._rows.tolist()]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)


def typed(cells: Column) -> Column:
    """Text as numbers, if the whole column is plain numbers and no digit would be lost."""
    if isinstance(cells, np.ndarray):
        return cells
    filled = [cell for cell in cells if not is_blank(cell)]
    values = as_integers(filled)
    if values is None and any(isinstance(cell, str) and "." in cell for cell in filled):
        values = numbers.parse_plain(filled)  # type: ignore[assignment]
    if values is None:
        return cells
    parsed = iter(values.tolist())
    return [None if is_blank(cell) else next(parsed) for cell in cells]


def ways_in(table: Table, column: str, blank: int, *, drawn: bool = False) -> Ints:
    """Which way each row may be travelled. `drawn` says that the rows are lines on a map."""
    words = {str(cell).strip().lower() for cell in table.columns[column] if not is_blank(cell)}
    if "b" in words:
        return table.codes(column, _FROM_TO_BOTH, blank)
    if drawn and words and words <= {"f", "t"}:
        raise NetrevlocError(
            f"{table.source}: {quote(column)} holds only F and T, which may mean false and true, "
            "or from and to. Write yes, no or -1 instead."
        )
    return table.codes(column, _ONE_WAY, blank)


def with_ways(draft: Draft, way: Ints) -> Draft:
    """The draft with each edge as it may be travelled: undirected if all go both ways."""
    streets = draft.streets
    if (way == BOTH).all() or (way == FORWARD).all():
        return replace(draft, streets=replace(streets, directed=bool(way.any())))
    rows, reverse = arcs_of(way)
    tail, head = streets.tail[rows], streets.head[rows]
    streets = replace(
        streets,
        tail=np.where(reverse, head, tail),
        head=np.where(reverse, tail, head),
        length=streets.length[rows],
        directed=True,
        edge_data=TakenRows(streets.edge_data, rows),
        edge_keys=None,
    )
    return replace(draft, streets=streets)


def arcs_of(way: Ints) -> tuple[Ints, Ints]:
    """The edge of each arc, and 1 where the arc runs against it."""
    rows, reverse = np.nonzero(np.column_stack([way != BACKWARD, way != FORWARD]))
    return rows, reverse
