"""What the readers of edges share: one-way columns, and the edges' other attributes."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from netrevloc._util.arrays import Ints
from netrevloc._util.phrases import quote
from netrevloc.errors import NetrevlocError
from netrevloc.io.build.network import Draft
from netrevloc.io.tables import numbers
from netrevloc.io.tables.table import YES_OR_NO, Column, Table, is_blank
from netrevloc.model.ids import as_integers

FORWARD, BOTH, BACKWARD = 1, 0, -1

_ONE_WAY = {
    **YES_OR_NO,
    **dict.fromkeys(("-1", "reverse", "tf"), BACKWARD),
    **dict.fromkeys(("both", "reversible", "alternating"), BOTH),
    "ft": FORWARD,
}
_FROM_TO_BOTH = {"f": FORWARD, "t": BACKWARD, "b": BOTH}


class _LazyColumns(Mapping[str, Column]):
    """Columns that are changed only when asked for. Solving never asks."""

    def __init__(self, columns: Mapping[str, Column], change: Callable[[Column], Column]) -> None:
        self._columns, self._change = columns, change

    def __getitem__(self, name: str) -> Column:
        return self._change(self._columns[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)


def edge_attributes(table: Table, without: Collection[str | None]) -> Mapping[str, Column]:
    return _LazyColumns({k: v for k, v in table.columns.items() if k not in without}, typed)


def taken_rows(columns: Mapping[str, Column], rows: Ints) -> Mapping[str, Column]:
    return _LazyColumns(columns, partial(_take, rows))


def _take(rows: Ints, cells: Column) -> Column:
    return cells[rows] if isinstance(cells, np.ndarray) else [cells[row] for row in rows.tolist()]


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
        edge_data=taken_rows(streets.edge_data, rows),
        edge_keys=None,
    )
    return replace(draft, streets=streets)


def arcs_of(way: Ints) -> tuple[Ints, Ints]:
    """The edge of each arc, and 1 where the arc runs against it."""
    rows, reverse = np.nonzero(np.column_stack([way != BACKWARD, way != FORWARD]))
    return rows, reverse
