"""A network without its clients: vertices, edges, and the way from a user's words to a vertex."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from netrevloc._util import limits
from netrevloc._util.arrays import Bools, Floats, Ints, ReadOnly
from netrevloc._util.phrases import quote
from netrevloc.errors import NetrevlocError
from netrevloc.io.tables.table import Column, Table
from netrevloc.model import geo
from netrevloc.model.ids import Ids
from netrevloc.model.places import (
    Places,
    as_point,
    checked_lonlat,
    find_rows,
    has_points,
    off_earth,
    require_rows,
    row_coordinates,
    row_names,
    row_numbers,
)
from netrevloc.spaces.network.core import largest_part
from netrevloc.spaces.network.dijkstra import ShortestPaths
from netrevloc.spaces.network.snapping import Snapper


@dataclass(frozen=True, eq=False, repr=False)
class Streets(ReadOnly):
    source: str
    ids: Ids
    tail: Ints
    head: Ints
    length: Floats
    directed: bool
    through: Bools
    """False for a zone: a route may start or end there, but not pass through."""
    xy: Floats | None = None
    crs: str | None = None
    unit: str | None = None
    length_name: str = "length"
    vertex_data: Mapping[str, Column] = field(default_factory=dict)
    edge_data: Mapping[str, Column] = field(default_factory=dict)
    graph_data: Mapping[str, Any] = field(default_factory=dict)
    edge_keys: list[Any] | None = None
    """The keys of a multigraph's edges."""

    def __post_init__(self) -> None:
        super().__post_init__()
        limits.check_size(self.source, len(self.ids), len(self.tail))
        if not len(self.ids):
            raise NetrevlocError(f"{self.source} has no vertices. Check that it holds a network.")

    def arcs(self) -> tuple[Ints, Ints, Floats]:
        """Tails, heads and lengths. Undirected edges appear again, reversed, after the last."""
        if self.directed:
            return self.tail, self.head, self.length
        ends = np.concatenate([self.tail, self.head]), np.concatenate([self.head, self.tail])
        return *ends, np.tile(self.length, 2)

    @cached_property
    def paths(self) -> ShortestPaths:
        return ShortestPaths(*self.arcs(), self.through)

    def at(self, vertex: Ints) -> Places:
        return Places(self.ids.take(vertex), None, vertex, self.ids)

    def locate(self, wanted: list[object], role: str) -> Places:
        """Each is a vertex id or, failing that, a point."""
        vertex = np.array([self.ids.find(one) for one in wanted], dtype=np.int64)
        loose = np.flatnonzero(vertex < 0)
        if not len(loose):
            return self.at(vertex)
        points = np.array([self._point(wanted[k], role) for k in loose])
        xy, moved = np.full((len(wanted), 2), np.nan), np.full(len(wanted), np.nan)
        vertex[loose], moved[loose] = self._snapper.snap(
            points, lambda k: f"The {role} {quote(wanted[loose[k]])}"
        )
        xy[loose] = points if self.crs is None else geo.from_lonlat(points, self.crs)
        return Places(self.ids.take(vertex), xy, vertex, self.ids, moved)

    def locate_rows(self, table: Table) -> Places:
        require_rows(table)
        column = vertex_column(table)
        if column is not None:
            vertex = self.vertices_in(table, column)
            named_apart = column != table.find("name")
            names = row_names(table, id_is_name=column != table.find("id")) if named_apart else None
            return Places(names or self.ids.take(vertex), None, vertex, self.ids)
        found = row_coordinates(table, prefer_degrees=self.crs is not None)
        if found is None:
            raise table.lacks(
                "that places the rows",
                " Name the vertex column 'node', or give 'lon' and 'lat', or 'x' and 'y'.",
            )
        xy, points_crs = found
        points = xy
        if self.crs is not None:
            points = checked_lonlat(table, xy, points_crs or self.crs)
            xy = xy if points_crs in (None, self.crs) else geo.from_lonlat(points, self.crs)
        vertex, moved = self._snapper.snap(points, lambda k: f"{table.source}, {table.label(k)}")
        names = row_names(table, id_is_name=True) or row_numbers(table.size)
        return Places(names, xy, vertex, self.ids, moved)

    def vertices_in(self, table: Table, column: str) -> Ints:
        return find_rows(self.ids, table, column, f"a vertex of {self.source}", "ids")

    def _point(self, wanted: object, role: str) -> Floats:
        pair = as_point(wanted)
        if pair is None or self.xy is None:
            no_map = f" {self.source} has no coordinates, so name a vertex." if pair else ""
            raise NetrevlocError(
                f"The {role} {quote(wanted)} is not a vertex of {self.source}.{no_map} "
                f"The closest ids are: {self.ids.closest(wanted)}."
            )
        point = np.array(pair)
        if self.crs is not None and not geo.on_earth(point[None])[0]:
            raise NetrevlocError(f"The {role} at {off_earth(point, geo.LONLAT)}")
        return point

    @cached_property
    def _snapper(self) -> Snapper:
        if self.xy is None:
            raise NetrevlocError(
                f"{self.source} has no coordinates, so points cannot be placed on it. "
                "Give vertex ids in a column 'node', or add the vertices' x and y."
            )
        return Snapper(self.xy, self.crs, largest_part(self.paths), self.tail, self.head)


def vertex_column(table: Table) -> str | None:
    """The column of vertex ids. Beside coordinates, `id` is a name instead."""
    if column := table.find("vertex"):
        return column
    return None if has_points(table) else table.find("id") or table.find("name")
