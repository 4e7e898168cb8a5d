"""Networks and results as networkx graphs."""

from collections.abc import Iterator, Mapping
from itertools import groupby, product, repeat
from types import NoneType
from typing import Any, cast

import numpy as np

from netrevloc._util import foreign
from netrevloc._util.arrays import Floats, finite_cells
from netrevloc._util.collector import collector_paused
from netrevloc.errors import NetrevlocError
from netrevloc.io.assembly.graph_clients import CLIENT_DETAILS
from netrevloc.io.assembly.graph_rules import (
    BARRIER_KEY,
    FORMAT_VERSION,
    RESTRICTIONS_KEY,
    VERSION_KEY,
    restrictions_as_text,
)
from netrevloc.io.export.text import to_json
from netrevloc.io.tables.table import Column
from netrevloc.model.clients import AMOUNTS, Clients
from netrevloc.model.places import Places
from netrevloc.problems.compare import Comparison
from netrevloc.problems.inverse import InverseSolution
from netrevloc.problems.median import Median
from netrevloc.problems.result import Result
from netrevloc.problems.reverse import Solution
from netrevloc.spaces.network.space import RoadNetwork
from netrevloc.spaces.network.streets import Streets
from netrevloc.spaces.space import Space

_RESULTS = ("reduction", "increase", "new_weight", "distance")
_RESTATED = (*AMOUNTS, *CLIENT_DETAILS, "through", BARRIER_KEY)


def result_graph(result: Result) -> "foreign.Graph":
    if isinstance(result, Comparison):
        return _with_ranks(network_graph(result.siting.space, {}), result)
    if isinstance(result, Median):
        distance = result.space.distances(result.place, 0, result.search.direction)
        return network_graph(result.space, {"distance": distance})
    assert isinstance(result, Solution | InverseSolution)
    if isinstance(result, Solution):
        changes = {"reduction": result.plan.reduction}
    else:
        change = result.change
        changes = {"reduction": np.maximum(-change, 0.0) + 0.0, "increase": np.maximum(change, 0.0)}
    outcome = {"new_weight": result.new_weight, "distance": result.assignment.distance}
    return network_graph(result.assignment.space, changes | outcome)


def _with_ranks(graph: "foreign.Graph", comparison: Comparison) -> "foreign.Graph":
    names = ("rank", "objective_before", "objective_after")
    if any("objective_after" in data for data in graph.nodes.values()):  # An earlier comparison.
        for data, name in product(graph.nodes.values(), names):
            data.pop(name, None)
    for site in reversed(comparison.ranking):
        graph.nodes[site.vertex].update({name: getattr(site, name) for name in names})
    return graph


@collector_paused()
def network_graph(space: Space, results: Mapping[str, Floats]) -> "foreign.Graph":
    """`results` are further values for each client, such as its reduction."""
    import networkx as nx

    if not isinstance(space, RoadNetwork):
        raise NetrevlocError("Only a network has a graph. Use the table, CSV or JSON instead.")
    streets, clients = space.streets, space.clients
    ends = np.stack([streets.tail, streets.head])
    ends = ends if streets.directed else np.sort(ends, axis=0)
    parallel = not np.diff(np.sort(ends[0] * len(streets.ids) + ends[1])).all()
    kinds = (nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph)
    graph: Any = kinds[2 * (parallel or bool(streets.edge_keys)) + streets.directed]()
    graph.graph.update(streets.graph_data)
    if streets.length_name != "length":  # What said that `length` was in metres no longer holds.
        graph.graph.pop("created_with", None)
    # Tools that project a graph do not know `client_x` and `client_y`, so those state their CRS.
    client_crs = None if clients.places.xy is None else streets.crs
    stated = {
        VERSION_KEY: FORMAT_VERSION,
        "crs": streets.crs,
        "client_crs": client_crs,
        "length_unit": streets.unit,
        "snap": streets.snap_to == "vertex" and "vertex",
        RESTRICTIONS_KEY: streets.restrictions and restrictions_as_text(streets),
    }
    for name, value in stated.items():
        graph.graph.pop(name, None)
        if value:
            graph.graph[name] = value
    vertices = zip(streets.ids, _vertex_records(streets, clients, results), strict=True)
    for shared, run in groupby(vertices, lambda vertex: isinstance(vertex[1].get("clients"), list)):
        graph.node_attr_dict_factory = _Writable if shared else dict
        graph.add_nodes_from(run)
    graph.node_attr_dict_factory = dict

    attributes = dict(streets.edge_data)
    columns = {**attributes, "length": streets.length}
    if streets.length_name != "length" and "length" in attributes:
        columns["original_length"] = attributes["length"]
    keys = [streets.edge_keys] if streets.edge_keys else []
    tails, heads = streets.ids.take(streets.tail), streets.ids.take(streets.head)
    graph.add_edges_from(zip(tails, heads, *keys, _records(columns, len(tails)), strict=True))
    return cast("foreign.Graph", graph)


class _Writable(dict[str, Any]):
    """A vertex's attributes, with a list of `clients` that networkx's writers see as JSON.

    They accept only numbers and text, and go through `items`. Everyone else gets the list.
    """

    def items(self) -> Any:
        if not isinstance(self.get("clients"), list):
            return super().items()
        return {**self, "clients": to_json(self["clients"])}.items()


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
    if streets.barrier.any():
        columns[BARRIER_KEY] = [blocked or None for blocked in streets.barrier.tolist()]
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
    for vertex in np.unique(client_vertices[crowded]).tolist():
        routed = [client for client in records[vertex]["clients"] if "distance" in client]
        if routed:
            records[vertex]["distance"] = _mean_distance(routed)
    return records


def _mean_distance(clients: list[dict[str, Any]]) -> float:
    """By the weight that is left, so that weight × distance still adds up to the objective."""
    distances = [client["distance"] for client in clients]
    weights = [client.get("new_weight", client["weight"]) for client in clients]
    if min(distances) == max(distances) or not any(weights):
        return float(min(distances))
    return float(np.average(distances, weights=weights))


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
    if places.between_vertices.any():
        columns |= _along_columns(streets, places)
    # The order settles ties between clients, so it travels with them.
    if set(columns) & set(CLIENT_DETAILS) or (np.diff(places.vertices) <= 0).any():
        columns["client_row"] = np.arange(1, len(places) + 1)
    return columns


def _along_columns(streets: Streets, places: Places) -> dict[str, Column]:
    assert places.line is not None
    assert places.along is not None
    lines, between = streets.lines, places.between_vertices
    far = lines.tail[places.line] + lines.head[places.line] - places.vertices
    far = np.where(between, far, places.vertices)
    rank = places.line - lines.first_between(places.vertices, far)
    names = (name if type(name) is int else str(name) for name in streets.ids.take(far))
    return {
        "client_towards": [n if on else None for n, on in zip(names, between, strict=True)],
        "client_along": np.where(between, places.along, np.nan),
        "client_line": [number or None for number in (rank * between).tolist()],
    }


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
