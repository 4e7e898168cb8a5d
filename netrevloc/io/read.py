"""One trip from a source to a space: file, columns, edges, network."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from netrevloc._util.collector import collector_paused
from netrevloc._util.notices import progress
from netrevloc.errors import ErrorList, NetrevlocError, option
from netrevloc.io.assembly.amounts import read_amounts, with_given_amounts
from netrevloc.io.assembly.client_table import client_table
from netrevloc.io.assembly.graph_clients import graph_clients
from netrevloc.io.assembly.matrix import build_matrix
from netrevloc.io.assembly.network import build_network
from netrevloc.io.assembly.points import build_points
from netrevloc.io.assembly.streets import build_streets
from netrevloc.io.formats.registry import load_demand, load_source
from netrevloc.io.loaded import DistanceTable, EdgeList
from netrevloc.io.options import ReadOptions
from netrevloc.io.tables.shapes import kinds_of
from netrevloc.io.tables.table import Table
from netrevloc.spaces.network.space import RoadNetwork
from netrevloc.spaces.network.streets import Streets
from netrevloc.spaces.space import Space

_OF_ANY_MAP = ("crs", "demand_crs", "places")


@dataclass(frozen=True, eq=False)
class Reading:
    """A space, and what it was read from."""

    space: Space
    format: str
    client_table: Table
    roles: Mapping[str, str]
    """Which of the source's columns was taken for what."""


def read_input(source: Any, options: ReadOptions) -> Reading:
    """Whichever space the source holds. Its errors and the demand's are raised together."""
    found = streets = demand = None
    with progress("Reading"), collector_paused(), ErrorList() as errors:
        with errors.check():
            found = load_source(source, options)
        if isinstance(found, Table):
            return _read_points(found, options)
        with errors.check():
            if isinstance(found, EdgeList):
                streets = _read_streets(found, options)
            elif found:
                options.refuse_unused(found.source, "a matrix", ["demand", "matrix", *found.takes])
        if options.demand is not None:
            with errors.check():
                demand = client_table(load_demand(options.demand), options)
                if errors.messages:
                    read_amounts(*with_given_amounts(demand, None, options))
    if isinstance(found, DistanceTable):
        matrix, table = build_matrix(found, demand, options)
        return Reading(matrix, "matrix", table, found.roles)
    assert found is not None
    assert streets is not None
    if demand is not None:
        return Reading(build_network(streets, demand, options), found.format, demand, found.roles)
    clients = graph_clients(streets, found.vertex_table, options)
    network = RoadNetwork(streets, clients, options.for_sites())
    return Reading(network, found.format, found.vertex_table, found.roles)


def _read_points(table: Table, options: ReadOptions) -> Reading:
    kind = kinds_of(table)
    if options.wanted == "network":
        raise NetrevlocError(f"{table.source} holds {kind}, not a network. Use read_points.")
    if options.demand is not None:
        raise NetrevlocError(
            f"{table.source} holds {kind}, not streets, and {option('demand')} applies only to "
            "networks and matrices. Name a file of streets instead, or remove the demand."
        )
    options.refuse_unused(table.source, kind, ["norm", *_OF_ANY_MAP])
    table = client_table(table, replace(options, demand_crs=None) if options.crs else options)
    return Reading(build_points(table, options), "points", table, {})


def _read_streets(edges: EdgeList, options: ReadOptions) -> Streets:
    if options.wanted == "points":
        raise NetrevlocError(f"{edges.source} holds a network, not points. Use read_network.")
    takes = ["demand", "length", "snap", "turns", *_OF_ANY_MAP, *edges.takes]
    options.refuse_unused(edges.source, edges.format, takes)
    return build_streets(edges, options)
