"""The readers. Their keywords are the command's input options."""

from dataclasses import replace
from typing import Any, cast

from netrevloc._util import foreign
from netrevloc.api.network import Network, network_from
from netrevloc.io.options import Mode, ReadOptions
from netrevloc.io.read import read_input
from netrevloc.spaces.network.streets import Snap
from netrevloc.spaces.plane.space import Points


def read_network(
    source: Any,
    demand: Any = None,
    *,
    weight: Any = None,
    cost: Any = None,
    length: str | float | None = None,
    directed: bool | None = None,
    mode: Mode | None = None,
    join: float | None = None,
    crs: str | None = None,
    snap: Snap | None = None,
    turns: bool | None = None,
) -> Network:
    """Read a network and its clients as arrays.

    Parameters
    ----------
    source : path, networkx graph or data frame
        A file in any supported format, a graph, or a frame of edges or lines.
    demand : path, data frame, Series or dict, optional
        The clients, placed by vertex or by coordinates. By default, the vertices' own attributes.
    weight, cost : str, number, dict, Series or array, optional
        The column to use, or the values: by vertex or client, or one for each in order. An
        unlisted client weighs 0 and costs 1.
    length : str or number, optional
        The column to use, or the length of every edge.
    directed : bool, optional
        Read every row or line as one-way, or as two-way.
    mode : {"drive", "walk"}, optional
        Which OpenStreetMap ways to use. By default, those for driving.
    join : float, optional
        How close, in metres, a line's end must be to join another. By default 0.5.
    crs : str, optional
        The coordinate system, where the source does not say.
    snap : {"street", "vertex"}, optional
        Whether a point goes to the nearest place along a street, the default, or to a vertex.
    turns : bool, optional
        False ignores turn restrictions.

    Returns
    -------
    Network

    Raises
    ------
    NetrevlocError
        If the input cannot be read, or an option does not apply to it.

    Examples
    --------
    >>> nrl.read_network("graphs/village.csv", {"mill": 20, "farm": 12})
    <Network: 9 vertices, 21 arcs, 2 clients>
    """
    return network_from(source, _options(locals()))


def read_graph(
    source: Any,
    demand: Any = None,
    *,
    weight: Any = None,
    cost: Any = None,
    length: str | float | None = None,
    directed: bool | None = None,
    mode: Mode | None = None,
    join: float | None = None,
    crs: str | None = None,
    snap: Snap | None = None,
    turns: bool | None = None,
) -> "foreign.Graph":
    """Read what `read_network` does, as a networkx graph.

    Parameters
    ----------
    source, demand, weight, cost, length, directed, mode, join, crs, snap, turns
        As in `read_network`.

    Returns
    -------
    networkx.Graph
        Its vertices have `weight` and `cost`, and its edges `length`, whatever the columns were
        called. It is directed, or a multigraph, only if it has to be.

    Raises
    ------
    NetrevlocError
        If the input cannot be read, or an option does not apply to it.

    Examples
    --------
    >>> nrl.read_graph("graphs/village.csv", "graphs/village-demand.csv").nodes["mill"]["weight"]
    20.0
    """
    return network_from(source, _options(locals())).to_networkx()


def read_points(
    source: Any,
    norm: float | str = 2,
    *,
    weight: Any = None,
    cost: Any = None,
    crs: str | None = None,
) -> Points:
    """Read clients in the plane.

    Parameters
    ----------
    source : path, data frame, GeoSeries or array
        A table, a TSPLIB file, a GIS layer, or n × 2 coordinates.
    norm : float or "inf"
        The p of the Lp distance, from 1 up.
    weight, cost, crs
        As in `read_network`.

    Returns
    -------
    Points

    Raises
    ------
    NetrevlocError
        If the input cannot be read, or holds a network.

    Examples
    --------
    >>> points = nrl.read_points([(0, 0), (4, 0), (0, 3)], weight=[5, 1, 1])
    >>> nrl.find_median(points).location
    (0.0, 0.0)
    """
    options = _options(locals())
    return cast(Points, read_input(source, replace(options, wanted="points")).space)


def _options(arguments: dict[str, Any]) -> ReadOptions:
    return ReadOptions(**{name: value for name, value in arguments.items() if name != "source"})
