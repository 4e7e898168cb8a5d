"""Named places: where the clients are, and the sites that a facility may take."""

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from netrevloc._util import limits
from netrevloc._util.arrays import Floats, Ints, ReadOnly, finite_cells
from netrevloc._util.notices import note
from netrevloc._util.phrases import amount, printable, quote
from netrevloc.errors import ErrorList, NetrevlocError
from netrevloc.io.tables.table import Table, is_blank
from netrevloc.model import geo
from netrevloc.model.ids import Ids, as_integers

Point = tuple[float, float]


@dataclass(frozen=True)
class Site:
    """One place. On a network it has a `vertex`; in the plane, a `point`."""

    name: Hashable
    vertex: Hashable | None = None
    snap_distance: float | None = None
    point: Point | None = None

    def __str__(self) -> str:
        if self.point is not None and self.name == self.point:
            return "({}, {})".format(*(amount(v, 8).replace(",", "") for v in self.point))
        return printable(self.name)

    def json_name(self) -> str | list[float]:
        return list(self.point) if self.point and self.name == self.point else str(self.name)

    def details(self) -> dict[str, Any]:
        """The JSON keys that go beside the name."""
        if self.point is not None:
            return {} if self.name == self.point else {"location": list(self.point)}
        snapped = {} if self.snap_distance is None else {"snap_distance": self.snap_distance}
        return {"vertex": str(self.vertex), **snapped}


@dataclass(frozen=True, eq=False)
class Places(ReadOnly):
    names: Ids
    xy: Floats | None = None
    """Their own coordinates, in the CRS of their space. On a network, NaN unless snapped."""
    vertex: Ints | None = None
    """On a network, positions in `vertex_ids`."""
    vertex_ids: Ids | None = None
    snap_distance: Floats | None = None

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, index: int | np.integer[Any]) -> Site:
        if self.vertex_ids is None:
            x, y = self.points[index].tolist()
            return Site(self.names[index], point=(x, y))
        moved = np.nan if self.snap_distance is None else float(self.snap_distance[index])
        vertex = self.vertex_ids[self.vertices[index]]
        return Site(self.names[index], vertex, None if np.isnan(moved) else moved)

    def __iter__(self) -> Iterator[Site]:
        return (self[index] for index in range(len(self)))

    @property
    def in_plane(self) -> bool:
        return self.vertex_ids is None

    def positions(self) -> list[Hashable]:
        """A key for each place, which places at the same vertex or point share."""
        return list(map(tuple, self.points.tolist()) if self.in_plane else self.vertices.tolist())

    def without_repeats(self) -> "Places":
        keys = list(zip(self.names, self.positions(), strict=True))
        first_rows = {key: row for row, key in reversed(list(enumerate(keys)))}
        return self.take(np.sort(np.fromiter(first_rows.values(), np.int64)))

    @property
    def vertices(self) -> Ints:
        assert self.vertex is not None
        return self.vertex

    @property
    def points(self) -> Floats:
        assert self.xy is not None
        return self.xy

    def take(self, rows: Ints) -> "Places":
        def cut(values: Any) -> Any:
            return None if values is None else values[rows]

        names = self.names.take(rows)
        return Places(
            names, cut(self.xy), cut(self.vertex), self.vertex_ids, cut(self.snap_distance)
        )

    def detail_columns(self) -> dict[str, list[Any]]:
        """`Site.details` for all places at once, as the columns of a table."""
        if self.vertex_ids is None:
            return {"x": self.points[:, 0].tolist(), "y": self.points[:, 1].tolist()}
        columns: dict[str, list[Any]] = {"vertex": list(self.vertex_ids.take(self.vertices))}
        if self.snap_distance is not None:
            columns["snap_distance"] = finite_cells(self.snap_distance)
        return columns


def as_point(value: object) -> Point | None:
    """Two finite numbers, given as a pair or as the text `x,y`; None for anything else.

    >>> as_point("-3, -5"), as_point((2, 2)), as_point("7")
    ((-3.0, -5.0), (2.0, 2.0), None)
    """
    if isinstance(value, str):
        parts: list[Any] = re.split(r"\s*,\s*", value.strip().strip("()[]"))
    elif isinstance(value, tuple | list | np.ndarray) and all(isinstance(v, Real) for v in value):
        parts = list(value)
    else:
        return None
    try:
        x, y = map(float, parts)
    except (ValueError, OverflowError):
        return None
    return (x, y) if abs(x) <= limits.MAGNITUDE and abs(y) <= limits.MAGNITUDE else None


def has_points(table: Table) -> bool:
    pairs = (("x", "y"), ("lon", "lat"))
    return table.geometry is not None or any(all(map(table.find, pair)) for pair in pairs)


def row_coordinates(
    table: Table, *, prefer_degrees: bool, optional: bool = False
) -> tuple[Floats, str | None] | None:
    """Each row's point, and its CRS if the table tells it; None if it has no coordinates."""
    if table.geometry is not None:
        lost = ~np.isfinite(table.geometry.sum(axis=1))
        table.reject(lost, lambda _: "its coordinates are not numbers. Correct or remove it.")
        return table.geometry, table.crs
    pairs = [(("x", "y"), None), (("lon", "lat"), geo.LONLAT)]
    for roles, crs in reversed(pairs) if prefer_degrees else pairs:
        names = [name for role in roles if (name := table.find(role))]
        if len(names) == 2:
            xy = np.empty((table.size, 2))
            with ErrorList() as errors:
                for axis, name in enumerate(names):
                    with errors.check():
                        xy[:, axis] = table.numbers(name, signed=True, optional=optional)
            return xy, crs
    return None


def checked_lonlat(table: Table, xy: Floats, crs: str) -> Floats:
    """The rows' points in degrees. Rows without one stay NaN."""
    lonlat = geo.to_lonlat(xy, crs)
    table.reject(
        ~geo.on_earth(lonlat) & ~np.isnan(xy).any(axis=1), lambda row: off_earth(xy[row], crs)
    )
    return lonlat


def off_earth(point: Floats, crs: str) -> str:
    where = f"{amount(point[0], 8)} / {amount(point[1], 8)}"
    if crs == geo.LONLAT and geo.on_earth(point[None, ::-1])[0]:
        return f"{where} is off the globe. Latitude and longitude seem swapped: longitude is first."
    system = "longitude and latitude" if crs == geo.LONLAT else quote(crs)
    return (
        f"{where} is not a place in {system}. The coordinates are probably in another CRS: "
        "convert them, or save them as a GIS layer that states its CRS."
    )


def row_names(table: Table, *, id_is_name: bool) -> Ids | None:
    """The names in the first naming column that gives every row its own."""
    for role in ("name", "id") if id_is_name else ("name",):
        column = table.find(role)
        if column is None:
            continue
        cells = table.columns[column]
        names = [str(_whole_if_possible(cell)).strip() for cell in cells if not is_blank(cell)]
        if len(set(names)) == table.size:
            numbers = as_integers(names)
            return Ids(names if numbers is None else numbers)
        if role == "name":
            note(f"{table.source}: {quote(column)} has repeats or gaps, so it does not name rows.")
    return None


def find_rows(ids: Ids, table: Table, column: str, member: str, called: str) -> Ints:
    """Each row's position in `ids`. `member` and `called` are words for the error."""
    keys = table.keys(column)
    found = ids.find_all(keys)
    table.reject(
        found < 0,
        lambda row: (
            f"{quote(keys[row])} is not {member}. "
            f"The closest {called} are: {ids.closest(keys[row])}."
        ),
    )
    return found


def row_numbers(size: int) -> Ids:
    return Ids(np.arange(1, size + 1))


def require_rows(table: Table) -> None:
    if not table.size:
        raise NetrevlocError(
            f"{table.source}: there are no rows under the header. The file may be cut off. "
            "It needs one line of column names, then a line for each row."
        )


def _whole_if_possible(cell: object) -> object:
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell
