"""From an edge list to checked streets. Every network passes through here."""

from dataclasses import replace
from typing import Any

import numpy as np

from netrevloc._util import limits
from netrevloc._util.arrays import Bools, Floats, Ints
from netrevloc._util.checks import is_number
from netrevloc._util.notices import warn
from netrevloc._util.phrases import quote
from netrevloc.errors import NetrevlocError, option
from netrevloc.io.assembly.edge_data import EdgeData
from netrevloc.io.assembly.graph_rules import (
    RESTRICTIONS_KEY,
    check_version,
    stated_barriers,
    stated_restrictions,
    stated_snap,
)
from netrevloc.io.assembly.road_kinds import no_stopping
from netrevloc.io.assembly.rows import checked_lonlat, row_coordinates
from netrevloc.io.loaded import BACKWARD, BOTH, FORWARD, EdgeList
from netrevloc.io.options import ReadOptions
from netrevloc.io.tables.roles import plain_header
from netrevloc.io.tables.table import YES_OR_NO, Table
from netrevloc.model import geo
from netrevloc.spaces.network.streets import Streets


def build_streets(edges: EdgeList, options: ReadOptions) -> Streets:
    check_version(edges)
    name, length = _lengths(edges, options.length)
    edge, reverse, directed = _arcs(edges)

    def by_arc(forward: Any, backward: Any = None) -> Any:
        return (
            forward[edge] if backward is None else np.where(reverse, backward[edge], forward[edge])
        )

    table, back = edges.table, edges.measured_back
    row = edges.row
    if not isinstance(edge, slice):
        row = edge if row is None else row[edge]
    measured = {key: by_arc(values, back.get(key)) for key, values in edges.measured.items()}
    records = {key: cells for key, cells in table.columns.items() if key not in edges.structural}
    edge_data = EdgeData(records, row, measured, as_text=not table.attributes)
    streets = Streets(
        source=edges.source,
        ids=edges.ids,
        tail=by_arc(edges.tail, edges.head),
        head=by_arc(edges.head, edges.tail),
        length=by_arc(length, back.get(name)),
        directed=directed,
        through=np.ones(len(edges.ids), dtype=bool) if edges.through is None else edges.through,
        barrier=stated_barriers(edges) if edges.barrier is None else edges.barrier,
        restrictions=edges.restrictions,
        no_stopping=no_stopping(table, row),
        curves=edge_data.get("geometry"),
        snap_to=options.snap or stated_snap(edges),
        tallies=edges.tallies,
        xy=edges.xy,
        crs=edges.crs,
        unit=edges.units.get(name) if length is edges.measured.get(name) or not measured else None,
        length_name=name,
        vertex_data=edges.vertex_table.columns,
        edge_data=edge_data,
        graph_data=edges.graph_data,
        edge_keys=edges.edge_keys if isinstance(edge, slice) else None,
    )
    if RESTRICTIONS_KEY in edges.graph_data and options.turns is not False:
        restrictions, tallies = stated_restrictions(edges, streets.arcs)
        streets = replace(streets, restrictions=restrictions, tallies=tallies)
    streets = with_attributes(streets, edges.vertex_table, np.arange(len(edges.ids)))
    return with_crs(streets, options.crs, edges.vertex_table)


def _arcs(edges: EdgeList) -> tuple[Ints | slice, Bools | bool, bool]:
    """Each arc's edge, whether it runs against that, and whether the network is directed."""
    way = np.asarray(edges.way)
    if (way == FORWARD).all() and way.size:
        return slice(None), False, True
    if (way == BOTH).all() and not edges.measured_back:
        return slice(None), False, False
    way = np.broadcast_to(way, len(edges.tail))
    edge, reverse = np.nonzero(np.column_stack([way != BACKWARD, way != FORWARD]))
    return edge, reverse == 1, True


def _lengths(edges: EdgeList, chosen: Any) -> tuple[str, Floats]:
    """The name of the length, and its value for each edge."""
    table, size = edges.table, len(edges.tail)
    if chosen is None and "length" in edges.measured:
        return "length", edges.measured["length"]
    if chosen is not None and not table.is_column_name(chosen):
        if not (is_number(chosen) and 0 <= chosen <= limits.MAGNITUDE):
            raise NetrevlocError(
                f"{option('length')} is {quote(chosen)}. Name a column, or give one number, 0 or "
                "more, for every edge."
            )
        return f"{chosen:g} an edge", np.full(size, float(chosen))

    offered = replace(table, columns={**edges.measured, **table.columns})
    name = offered.find("length", None if chosen is None else str(chosen))
    name = name or next((name for name in table.columns if plain_header(name) == "weight"), None)
    if name is None and size:
        fix = f" Name the one to use with {option('length')}."
        raise table.lacks("'length' or 'weight' on the edges", fix)
    if name is None:
        return "length", np.zeros(0)
    if name not in table.columns:
        return name, edges.measured[name]
    return name, edge_amounts(table, name, edges.row, edges.share)


def edge_amounts(table: Table, name: str, row: Ints | None, share: Floats | None) -> Floats:
    """Each edge's share of its record's value. A record that gives no edge may be empty."""
    if row is None:
        return table.numbers(name)
    used = np.unique(row[row >= 0])
    values = np.zeros(table.size + 1)
    values[used] = table.take(used).numbers(name)
    return values[row] if share is None else values[row] * share


def with_attributes(streets: Streets, table: Table, vertex: Ints) -> Streets:
    """Take zones from the table, and coordinates if the streets have none yet."""
    if column := table.find("through"):
        through = streets.through.copy()
        stated = table.codes(column, YES_OR_NO, blank=-1)
        through[vertex[stated == 1]] = True
        through[vertex[stated == 0]] = False
        if (through != streets.through).any():
            streets = replace(streets, through=through)
    found = None
    if streets.xy is None:
        found = row_coordinates(table, prefer_degrees=False, optional=True)
    if found is None or np.isnan(found[0]).any(axis=1).all():
        return streets
    xy = np.full((len(streets.ids), 2), np.nan)
    xy[vertex] = found[0]
    return replace(streets, xy=xy, crs=found[1] or streets.crs)


def with_crs(streets: Streets, given: str | None, vertices: Table) -> Streets:
    if given and streets.crs not in (None, given):
        warn(f"{streets.source} gives its CRS as {quote(streets.crs)}; {quote(given)} is used.")
    streets = replace(streets, crs=given or streets.crs)
    if streets.xy is not None and streets.crs and (given or streets.crs == geo.LONLAT):
        checked_lonlat(vertices, streets.xy, streets.crs)
    return streets
