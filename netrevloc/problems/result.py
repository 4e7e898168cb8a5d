"""What every result can do: become JSON, become a table, and show itself."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from netrevloc._util.arrays import Floats, finite_cells
from netrevloc.display.summary import Summary
from netrevloc.errors import NetrevlocError
from netrevloc.io.export.graph import graph_from_streets
from netrevloc.model.places import Places
from netrevloc.spaces.network.space import Network
from netrevloc.spaces.space import Space

if TYPE_CHECKING:
    import networkx as nx

Columns = dict[str, list[Any]]

_NAME_COLUMNS = ("client", "facility", "vertex")


class Result(ABC):
    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The result as the command's `--json` gives it."""

    @abstractmethod
    def table(self) -> Columns:
        """The result as columns, which `pandas.DataFrame` accepts."""

    @abstractmethod
    def _summary(self) -> Summary: ...

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()


def place_columns(key: str, places: Places, values: Mapping[str, Floats | list[Any]]) -> Columns:
    """A table with a row for each place: its name, the values, then where it is."""
    lists = {name: v if isinstance(v, list) else finite_cells(v) for name, v in values.items()}
    return {key: list(places.names), **lists, **places.detail_columns()}


def rows_of(columns: Columns) -> Iterator[dict[str, Any]]:
    return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))


def json_rows(columns: Columns, *, plane: bool) -> list[dict[str, Any]]:
    """The rows with ids as strings, and a place in the plane as `[x, y]`."""

    def name(value: object) -> object:
        if plane and isinstance(value, tuple):
            return list(value)
        return None if value is None else str(value)

    columns = {k: list(map(name, v)) if k in _NAME_COLUMNS else v for k, v in columns.items()}
    if plane:
        columns["location"] = list(map(list, zip(columns.pop("x"), columns.pop("y"), strict=True)))
    rows = list(rows_of(columns))
    for row in rows if None in columns.get("snap_distance", ()) else ():
        if row["snap_distance"] is None:
            del row["snap_distance"]
    return rows


def graph_with(space: Space, results: Mapping[str, Floats]) -> "nx.Graph[Any]":
    if not isinstance(space, Network):
        raise NetrevlocError(
            "Points in the plane have no graph. Use the table, CSV or JSON instead."
        )
    return graph_from_streets(space.streets, space.clients, results)
