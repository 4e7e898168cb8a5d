"""A network without its clients: its vertices and edges."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from netrevloc._util import limits
from netrevloc._util.arrays import Bools, Floats, Ints, ReadOnly
from netrevloc.errors import NetrevlocError
from netrevloc.model import geo
from netrevloc.model.ids import Ids
from netrevloc.model.places import Places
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
    vertex_data: Mapping[str, Any] = field(default_factory=dict)
    edge_data: Mapping[str, Any] = field(default_factory=dict)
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

    @cached_property
    def vertices(self) -> Places:
        return Places(self.ids, None, np.arange(len(self.ids)), self.ids)

    def at(self, vertex: Ints) -> Places:
        return Places(self.ids.take(vertex), None, vertex, self.ids)

    def snap(self, points: Floats, describe: Callable[[int], str]) -> Places:
        """Points onto the network. They are in degrees if it has a CRS."""
        vertex, moved = self._snapper.snap(points, describe)
        xy = points if self.crs is None else geo.from_lonlat(points, self.crs)
        return Places(self.ids.take(vertex), xy, vertex, self.ids, moved)

    @cached_property
    def _snapper(self) -> Snapper:
        if self.xy is None:
            raise NetrevlocError(
                f"{self.source} has no coordinates, so points cannot be placed on it. "
                "Give vertex ids in a column 'node', or add the vertices' x and y."
            )
        return Snapper(self.xy, self.crs, largest_part(self.paths), self.tail, self.head)
