"""The readers that users call. They tell the format, and join a network with its demand."""

import os
from dataclasses import dataclass, replace
from numbers import Real
from typing import TYPE_CHECKING, Any, get_args

from netrevloc._util.collector import collector_paused
from netrevloc._util.notices import note, progress
from netrevloc._util.phrases import quote
from netrevloc.api.arguments import check_choice
from netrevloc.errors import ErrorList, NetrevlocError
from netrevloc.io.build.network import Draft, assemble
from netrevloc.io.build.points import points_from_table
from netrevloc.io.export.graph import draft_from_graph
from netrevloc.io.formats.dimacs import read_dimacs
from netrevloc.io.formats.edge_table import end_columns, read_edge_table
from netrevloc.io.formats.graphml import read_graphml
from netrevloc.io.formats.lines import DEFAULT_JOIN, read_lines
from netrevloc.io.formats.osm import read_osm
from netrevloc.io.formats.osm_rules import Mode
from netrevloc.io.formats.pmed import read_pmed
from netrevloc.io.formats.registry import detect_format
from netrevloc.io.formats.tntp import read_tntp, read_trips
from netrevloc.io.formats.tsplib import read_tsplib
from netrevloc.io.tables.files import File
from netrevloc.io.tables.layers import read_layer
from netrevloc.io.tables.load import as_layer, is_frame, load_table
from netrevloc.io.tables.table import Table
from netrevloc.model import geo
from netrevloc.model.clients import read_amounts
from netrevloc.model.places import has_points
from netrevloc.spaces.network.space import Network
from netrevloc.spaces.plane.norms import checked_norm
from netrevloc.spaces.plane.space import Points

if TYPE_CHECKING:
    import networkx as nx

_ONLY_FOR = {
    "demand": "networks; a table of points holds its own demand",
    "length": "networks",
    "directed": "edge tables and GIS lines",
    "mode": "OpenStreetMap files",
    "join": "GIS lines",
    "norm": "points in the plane",
}
_TAKES = {
    "points": ("norm",),
    "edge table": ("directed",),
    "GMNS": ("directed",),
    "OpenStreetMap": ("mode",),
    "GIS lines": ("directed", "join"),
}


@dataclass(frozen=True)
class Options:
    demand: Any = None
    weight: str | None = None
    cost: str | None = None
    length: str | None = None
    directed: bool | None = None
    mode: Mode | None = None
    join: float | None = None
    crs: Any = None
    norm: float | str | None = None


@dataclass(frozen=True, eq=False)
class Reading:
    """A space, and what it was read from."""

    space: Network | Points
    format: str
    client_table: Table


def read_network(
    source: Any,
    demand: Any = None,
    *,
    weight: str | None = None,
    cost: str | None = None,
    length: str | None = None,
    directed: bool | None = None,
    mode: Mode | None = None,
    join: float | None = None,
    crs: str | None = None,
) -> Network:
    """Read a network and its clients as arrays.

    `source` is a file in any supported format, a networkx graph, or a data frame of edges or
    lines. `demand` is a file or a data frame of clients, placed by vertex or by coordinates.
    `weight`, `cost` and `length` name the columns to use. `directed` overrides how an edge table
    is read, `mode` picks OpenStreetMap ways (default "drive"), `join` is how close in metres a
    GIS line's end must be to join another (default 0.5), and `crs` is the coordinate system where
    the file does not say.
    """
    return _network(source, Options(demand, weight, cost, length, directed, mode, join, crs))


def read_graph(
    source: Any,
    demand: Any = None,
    *,
    weight: str | None = None,
    cost: str | None = None,
    length: str | None = None,
    directed: bool | None = None,
    mode: Mode | None = None,
    join: float | None = None,
    crs: str | None = None,
) -> "nx.Graph[Any]":
    """Read what `read_network` does, as a networkx graph.

    Its vertices have `weight` and `cost`, and its edges `length`, whatever the columns were called.
    """
    return _network(
        source, Options(demand, weight, cost, length, directed, mode, join, crs)
    ).to_networkx()


def read_points(
    source: Any,
    norm: float | str = 2,
    *,
    weight: str | None = None,
    cost: str | None = None,
    crs: str | None = None,
) -> Points:
    """Read clients in the plane from a table, a TSPLIB file, a GIS layer or a data frame.

    `norm` is the p of the Lp distance: any number from 1 up, or `"inf"`.
    """
    space = read_input(source, Options(weight=weight, cost=cost, crs=crs, norm=norm), Points).space
    assert isinstance(space, Points)
    return space


def read_input(source: Any, options: Options, wanted: type | None = None) -> Reading:
    """A network or points, as the source says. Its faults and the demand's are raised together."""
    options = _checked(options)
    found = demand = None
    with progress("Reading"), collector_paused(), ErrorList() as errors:
        with errors.check():
            found = _read_source(source, options, wanted)
        if options.demand is not None and not isinstance(found, Table):
            with errors.check():
                demand = _read_demand(options.demand)
                if found is None:
                    read_amounts(demand, options.weight, options.cost)
    assert found is not None
    if isinstance(found, Table):
        if wanted is Network:
            raise NetrevlocError(f"{found.source} holds points, not a network. Use read_points.")
        _refuse_unused(options, found.source, "points")
        norm = checked_norm(2 if options.norm is None else options.norm)
        points = points_from_table(found, norm, options.weight, options.cost, options.crs)
        return Reading(points, "points", found)
    if wanted is Points:
        raise NetrevlocError(
            f"{found.streets.source} holds a network, not points. Use read_network."
        )
    _refuse_unused(options, found.streets.source, found.format)
    network = Network(*assemble(found, demand, options.weight, options.cost, options.crs))
    return Reading(network, found.format, demand or found.vertices)


def _network(source: Any, options: Options) -> Network:
    space = read_input(source, options, Network).space
    assert isinstance(space, Network)
    return space


def _checked(options: Options) -> Options:
    if options.mode is not None:
        check_choice(options.mode, get_args(Mode), "mode")
    if options.directed not in (None, True, False):
        raise NetrevlocError(f"directed is {quote(options.directed)}. Give True, False or None.")
    join: object = options.join
    if join is not None and not (isinstance(join, Real) and 0 <= float(join) <= 1000):
        raise NetrevlocError(f"--join is {quote(join)}. Give metres, from 0 to 1000.")
    if options.norm is not None:
        checked_norm(options.norm)
    return replace(options, crs=geo.checked_crs(options.crs))


def _read_source(source: Any, options: Options, wanted: type | None) -> Draft | Table:
    """A network's draft, or a table of points."""
    file, length = None, options.length
    if isinstance(source, str | os.PathLike):
        file = File.at(source)
        kind = detect_format(file)
        readers = {
            "GraphML": read_graphml,
            "TNTP": read_tntp,
            "DIMACS": read_dimacs,
            "OR-Library pmed": read_pmed,
        }
        if kind in readers:
            return replace(readers[kind](file, length), format=kind)
        if kind == "OpenStreetMap":
            return replace(read_osm(file, length, options.mode or "drive"), format=kind)
        if kind == "TSPLIB":
            return read_tsplib(file)
        if kind == "TNTP trips":
            raise NetrevlocError(
                f"{file} holds trips. Name the _net.tntp file, and give this as --demand."
            )
        layer = read_layer(file, prefer_lines=wanted is not Points) if kind == "GIS layer" else None
    elif is_frame(source):
        layer = as_layer(source)
    else:
        return draft_from_graph(source, length)

    if layer and layer.lines().any():
        join = DEFAULT_JOIN if options.join is None else options.join
        return replace(
            read_lines(layer, length, options.directed, join, options.crs), format="GIS lines"
        )
    table = layer.as_points() if layer else load_table(file or source)
    if _holds_points(table, options, wanted):
        return table
    return read_edge_table(table, file, length, options.directed)


def _holds_points(table: Table, options: Options, wanted: type | None) -> bool:
    """Points may have columns such as `from` and `to`, and edges the coordinates of a midpoint."""
    if not has_points(table):
        return False
    if wanted is Points or table.geometry is not None or not end_columns(table):
        return True
    if wanted is Network or options.length or table.find("length"):
        return False
    note(f"{table.source} is read as points. If its rows are edges, name their --length.")
    return True


def _read_demand(demand: Any) -> Table:
    if not isinstance(demand, str | os.PathLike):
        return load_table(demand)
    file = File.at(demand)
    kind = detect_format(file)
    if kind == "TNTP trips" or (kind == "TNTP" and "trips" in file.plain_name.lower()):
        return read_trips(file)
    if kind in ("GraphML", "OpenStreetMap", "TNTP", "DIMACS"):
        raise NetrevlocError(
            f"{file} is a network ({kind}), not demand. Give a table of clients or a trips file."
        )
    return read_tsplib(file) if kind == "TSPLIB" else load_table(file)


def _refuse_unused(options: Options, source: str, kind: str) -> None:
    takes = (*_TAKES.get(kind, ()), *(() if kind == "points" else ("demand", "length")))
    for name, purpose in _ONLY_FOR.items():
        value = getattr(options, name)
        if value is not None and name not in takes:
            flag = "undirected" if name == "directed" and not value else name
            raise NetrevlocError(
                f"{source} is read as {kind}, but --{flag} applies only to {purpose}. Remove it."
            )
