"""To and from networkx."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import repeat
from types import NoneType
from typing import TYPE_CHECKING, Any

import numpy as np

from netrevloc._util.arrays import Floats, finite_cells
from netrevloc._util.collector import collector_paused
from netrevloc.errors import NetrevlocError
from netrevloc.io.build.network import CLIENT_DETAILS, Draft, make_draft, vertex_table
from netrevloc.io.tables.table import Column, Table, columns_of
from netrevloc.model import geo
from netrevloc.model.clients import AMOUNTS, Clients
from netrevloc.model.ids import Ids
from netrevloc.model.places import as_point
from netrevloc.spaces.network.streets import Streets

if TYPE_CHECKING:
    import networkx as nx

_SOURCE = "the graph"
_RESULTS = ("reduction", "increase", "new_weight", "distance")
_RESTATED = (*AMOUNTS, *CLIENT_DETAILS, "through")


@collector_paused()
def draft_from_graph(graph: "nx.Graph[Any]", length: str | None) -> Draft:
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise NetrevlocError(
            f"Expected a networkx graph, a Network or Points, not a {type(graph).__name__}. "
            "Read a file with read_network, read_graph or read_points first."
        )
    ids = Ids(iter(graph))
    position = {name: k for k, name in enumerate(graph)}
    keyed = isinstance(graph, nx.MultiGraph)
    view: Any = graph.edges
    edges = list(view(data=True, keys=True) if keyed else view(data=True))
    tail, head = (np.array([position[e[end]] for e in edges], dtype=np.int64) for end in (0, 1))
    edge_table = Table(
        _SOURCE,
        columns_of([edge[-1] for edge in edges]),
        len(edges),
        lambda row: f"edge {edges[row][0]} -> {edges[row][1]}",
        attributes=True,
    )
    columns = columns_of([data for _, data in graph.nodes(data=True)])
    if "pos" in columns and not {"x", "y"} & set(columns):  # networkx's own convention
        points = [as_point(cell) or (None, None) for cell in columns["pos"]]
        columns |= {"x": [x for x, _ in points], "y": [y for _, y in points]}
    return make_draft(
        _SOURCE,
        ids,
        (tail, head),
        edge_table,
        length,
        directed=graph.is_directed(),
        vertices=vertex_table(_SOURCE, ids, columns),
        edge_keys=[edge[2] for edge in edges] if keyed else None,
        **graph_details(graph.graph, length),
    )


def graph_details(data: Mapping[str, Any], length: str | None) -> dict[str, Any]:
    """What a graph's own attributes say about its streets."""
    unit = data.get("length_unit") if length in (None, "length") else None
    if unit is None and str(data.get("created_with")).startswith("OSMnx"):
        unit = {"length": "m", "travel_time": "s"}.get(length or "length")
    return {
        "crs": geo.crs_name(data.get("crs")),
        "unit": unit if unit in ("m", "s") else None,
        "graph_data": dict(data),
    }


@collector_paused()
def graph_from_streets(
    streets: Streets, clients: Clients, results: Mapping[str, Floats]
) -> "nx.Graph[Any]":
    """`results` are further values for each client, such as its reduction."""
    import networkx as nx

    ends = np.stack([streets.tail, streets.head])
    ends = ends if streets.directed else np.sort(ends, axis=0)
    parallel = not np.diff(np.sort(ends[0] * len(streets.ids) + ends[1])).all()
    kinds = (nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph)
    graph: nx.Graph[Any] = kinds[2 * (parallel or bool(streets.edge_keys)) + streets.directed]()
    graph.graph.update(streets.graph_data)
    if streets.length_name != "length":  # What said that `length` was in metres no longer holds.
        graph.graph.pop("created_with", None)
    # Tools that project a graph do not know `client_x` and `client_y`, so those state their CRS.
    client_crs = None if clients.places.xy is None else streets.crs
    stated = {"crs": streets.crs, "client_crs": client_crs, "length_unit": streets.unit}
    for name, value in stated.items():
        graph.graph.pop(name, None)
        if value:
            graph.graph[name] = value
    graph.add_nodes_from(zip(streets.ids, _vertex_records(streets, clients, results), strict=True))

    attributes = dict(streets.edge_data)
    columns = {**attributes, "length": streets.length}
    if streets.length_name != "length" and "length" in attributes:
        columns["original_length"] = attributes["length"]
    keys = [streets.edge_keys] if streets.edge_keys else []
    tails, heads = streets.ids.take(streets.tail), streets.ids.take(streets.head)
    records = _records(columns, len(tails))
    if graph.is_multigraph():
        graph.add_edges_from(zip(tails, heads, *keys, records, strict=True))
    else:
        _add_distinct_edges(graph, zip(tails, heads, records, strict=True))
    return graph


def _add_distinct_edges(graph: Any, edges: Iterable[tuple[Any, Any, dict[str, Any]]]) -> None:
    """As `add_edges_from`, without its checks and its copy of each record."""
    onward, back = graph._adj, graph._pred if graph.is_directed() else graph._adj
    for tail, head, record in edges:
        onward[tail][head] = back[head][tail] = record


def _vertex_records(
    streets: Streets, clients: Clients, results: Mapping[str, Floats]
) -> list[dict[str, Any]]:
    size, client_vertices = len(streets.ids), clients.places.vertices
    stale = (*_RESTATED, *(_RESULTS if results else ()))
    columns = {name: cells for name, cells in streets.vertex_data.items() if name not in stale}
    if streets.xy is not None:
        columns |= {"x": streets.xy[:, 0], "y": streets.xy[:, 1]}
    if not streets.through.all():
        columns["through"] = streets.through
    own = _client_columns(streets, clients) | dict(results)
    summed = [name for name in ("weight", "reduction", "increase", "new_weight") if name in own]
    columns |= {
        name: np.bincount(client_vertices, own[name], size).astype(np.float64) for name in summed
    }
    crowded = np.bincount(client_vertices, minlength=size)[client_vertices] > 1
    alone = np.full(size, -1)
    alone[client_vertices[~crowded]] = np.flatnonzero(~crowded)
    listed = {name: _listed(cells) for name, cells in own.items()}
    for name in [name for name in own if name not in summed]:
        cells = [*listed[name], 1.0 if name == "cost" else None]
        columns[name] = [cells[row] for row in alone.tolist()]
    if "clients" in columns:  # A list of the clients that were read is out of date.
        columns["clients"] = [None if "{" in str(cell) else cell for cell in columns["clients"]]
    records = list(_records(columns, size))
    for row in np.flatnonzero(crowded).tolist():
        client = {name: cells[row] for name, cells in listed.items() if cells[row] is not None}
        record = records[client_vertices[row]]
        if record.pop("cost", None) is not None:  # The first of this vertex's clients.
            record["clients"] = []
        record["clients"].append(client)
        record.update({name: client[name] for name in client.keys() & {"distance"}})
    return records


def _client_columns(streets: Streets, clients: Clients) -> dict[str, Column]:
    """All that is needed to get the same clients back, and no defaults."""
    places = clients.places
    columns: dict[str, Column] = {"weight": clients.weight, "cost": clients.cost}
    for name, default in (
        ("max_reduction", clients.weight),
        ("increase_cost", 1),
        ("max_increase", 0),
    ):
        if (getattr(clients, name) != default).any():
            columns[name] = getattr(clients, name)
    names = list(places.names)
    if names != list(streets.ids.take(places.vertices)):
        columns["client"] = names
    if places.xy is not None and places.snap_distance is not None:
        x, y = places.xy.T
        columns |= {"client_x": x, "client_y": y, "snap_distance": places.snap_distance}
    # The order settles ties between clients, so it travels with them.
    if set(columns) & set(CLIENT_DETAILS) or (np.diff(places.vertices) <= 0).any():
        columns["client_row"] = np.arange(1, len(places) + 1)
    return columns


def _records(columns: Mapping[str, Column], size: int) -> Iterator[dict[str, Any]]:
    """A dictionary for each row, without its empty cells."""
    lists = {name: _listed(cells) for name, cells in columns.items()}
    kinds = {name: set(map(type, cells)) for name, cells in lists.items()}
    lists = {name: cells for name, cells in lists.items() if kinds[name] != {NoneType}}
    gappy = [name for name in lists if NoneType in kinds[name]]
    rows = zip(*lists.values(), strict=True) if lists else repeat((), size)
    for record in map(dict, map(zip, repeat(list(lists)), rows)):
        for name in gappy:
            if record[name] is None:
                del record[name]
        yield record


def _listed(cells: Column) -> list[Any]:
    if not isinstance(cells, np.ndarray):
        return [None if type(cell) is str and not cell.strip() else cell for cell in cells]
    return finite_cells(cells)
