"""One trip from a source to a space: file, columns, edges, network."""

from dataclasses import dataclass
from typing import Any

from netrevloc._util.collector import collector_paused
from netrevloc._util.notices import progress
from netrevloc.errors import ErrorList, NetrevlocError
from netrevloc.io.assembly.amounts import read_amounts, with_given_amounts
from netrevloc.io.assembly.graph_clients import graph_clients
from netrevloc.io.assembly.network import build_network
from netrevloc.io.assembly.points import build_points
from netrevloc.io.assembly.streets import build_streets
from netrevloc.io.formats.registry import load_demand, load_source
from netrevloc.io.loaded import EdgeList
from netrevloc.io.options import ReadOptions
from netrevloc.io.tables.table import Table
from netrevloc.spaces.network.space import RoadNetwork
from netrevloc.spaces.network.streets import Streets
from netrevloc.spaces.space import Space


@dataclass(frozen=True, eq=False)
class Reading:
    """A space, and what it was read from."""

    space: Space
    format: str
    client_table: Table


def read_input(source: Any, options: ReadOptions) -> Reading:
    """A network or points, as the source says. Its errors and the demand's are raised together."""
    found = streets = demand = None
    with progress("Reading"), collector_paused(), ErrorList() as errors:
        with errors.check():
            found = load_source(source, options)
        if isinstance(found, Table):
            return _read_points(found, options)
        if found is not None:
            with errors.check():
                streets = _read_streets(found, options)
        if options.demand is not None:
            with errors.check():
                demand = load_demand(options.demand)
                if streets is None:
                    read_amounts(*with_given_amounts(demand, None, options))
    assert found is not None
    assert streets is not None
    if demand is not None:
        return Reading(build_network(streets, demand, options), found.format, demand)
    clients = graph_clients(streets, found.vertex_table, options)
    return Reading(RoadNetwork(streets, clients), found.format, found.vertex_table)


def _read_points(table: Table, options: ReadOptions) -> Reading:
    if options.wanted == "network":
        raise NetrevlocError(f"{table.source} holds points, not a network. Use read_points.")
    options.refuse_unused(table.source, "points", ["norm"])
    return Reading(build_points(table, options), "points", table)


def _read_streets(edges: EdgeList, options: ReadOptions) -> Streets:
    if options.wanted == "points":
        raise NetrevlocError(f"{edges.source} holds a network, not points. Use read_network.")
    options.refuse_unused(
        edges.source, edges.format, ["demand", "length", "snap", "turns", *edges.takes]
    )
    return build_streets(edges, options)
