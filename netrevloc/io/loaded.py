"""What every loader of a network gives: edges as they were found, before any is measured."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from netrevloc._util.arrays import Bools, Floats, Ints
from netrevloc.io.tables.table import Table
from netrevloc.model.ids import Ids
from netrevloc.spaces.network.turns import Restriction

FORWARD, BOTH, BACKWARD = 1, 0, -1


@dataclass(frozen=True, eq=False, kw_only=True)
class EdgeList:
    format: str
    ids: Ids
    tail: Ints
    head: Ints
    way: Ints | int
    """Which way each edge may be travelled, or all of them."""
    table: Table
    """The records that the edges come from: rows, lines or ways."""
    row: Ints | None = None
    """Each edge's record, or -1. By default there is one record an edge."""
    share: Floats | None = None
    """How much of its record's length each edge has."""
    measured: Mapping[str, Floats] = field(default_factory=dict)
    """Lengths that the loader worked out for each edge, by name."""
    measured_back: Mapping[str, Floats] = field(default_factory=dict)
    """Those that differ against the edge's direction."""
    units: Mapping[str, str] = field(default_factory=dict)
    structural: Collection[str | None] = ()
    """The columns that are no attributes of the edges, such as their ends."""
    vertices: Table | None = None
    through: Bools | None = None
    barrier: Bools | None = None
    restrictions: Sequence[Restriction] = ()
    tallies: Mapping[str, int] = field(default_factory=dict)
    xy: Floats | None = None
    crs: str | None = None
    graph_data: Mapping[str, Any] = field(default_factory=dict)
    edge_keys: list[Any] | None = None
    takes: Collection[str] = ()
    """The options that this format takes, beyond those of every network."""

    @property
    def source(self) -> str:
        return self.table.source

    @cached_property
    def vertex_table(self) -> Table:
        return self.vertices or vertex_table(self.source, self.ids, {})


def vertex_table(source: str, ids: Ids, columns: Mapping[str, Any]) -> Table:
    return Table(source, columns, len(ids), lambda row: f"vertex {ids[row]}", attributes=True)
