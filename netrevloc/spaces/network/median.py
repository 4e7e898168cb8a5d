"""The 1-median of a network, and what stands against a vertex being one."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from netrevloc._util.arrays import Bools, Floats, Ints, dot
from netrevloc._util.notices import progress
from netrevloc.solvers.ranking import TIE, Objective, best_sites, in_order, threads
from netrevloc.spaces.network.dijkstra import LEGS, opposite
from netrevloc.spaces.space import Optimum, Search

if TYPE_CHECKING:
    from netrevloc.spaces.network.space import Network

# With so few client vertices, a search from each takes fewer than pruning would.
FEW_CLIENTS = 60
_RIVALS_PER_ROUND = 5


def find_median(network: "Network", weight: Floats, search: Search) -> Optimum:
    best, searches = _best_vertices(network, weight, search, top=1)
    place = network.all_sites().take(best)
    # One reference search gives the same figure whichever method and engine found the vertex.
    has_weight = weight > 0
    distance = network.distances(place, 0, search.direction)
    return Optimum(place, dot(weight[has_weight], distance[has_weight]), searches)


def violated_constraints(
    network: "Network", facility: int, served: Bools, weight: Floats, search: Search
) -> Floats:
    """A row for each of a few better vertices: how much farther each client is from the facility.

    A vertex that some client served cannot reach gets minus infinity for that client.
    """
    client_vertices = network.clients.places.vertices[served]
    own = network.paths.distances(facility, search.direction)[client_vertices]
    held = weight[served] > 0
    rows = []
    for rival in _best_vertices(network, weight, search, _RIVALS_PER_ROUND)[0].tolist():
        other = network.paths.distances(rival, search.direction)[client_vertices]
        if dot(weight[served][held], own[held] - other[held] * (1 + TIE / 2)) > 0:
            rows.append(own - other)
    return np.array(rows).reshape(len(rows), len(client_vertices))


def _best_vertices(
    network: "Network", weight: Floats, search: Search, top: int
) -> tuple[Ints, int]:
    demand = np.bincount(network.clients.places.vertices, weight, len(network)).astype(np.float64)
    client_vertices = np.flatnonzero(demand)
    if not search.exhaustive and len(client_vertices) <= min(FEW_CLIENTS, len(network) // 4):
        return _by_client(network, demand, client_vertices, search, top)
    candidates = network.candidates(Objective.plain(weight), network.all_sites(), search.direction)
    if search.exhaustive:
        candidates = replace(candidates, possible=None)
    with threads(search.jobs) as run:
        scores = best_sites(candidates, None if search.exhaustive else top, run)
    return scores.best[:top], scores.searches


def _by_client(
    network: "Network", demand: Floats, client_vertices: Ints, search: Search, top: int
) -> tuple[Ints, int]:
    """One search from each client scores every vertex at once."""
    total = np.zeros(len(network))
    with progress("Scoring sites", len(client_vertices)) as update:
        for done, vertex in enumerate(client_vertices.tolist(), 1):
            total += demand[vertex] * network.paths.distances(vertex, opposite(search.direction))
            update(done)
    vertices = np.arange(len(network))
    return in_order(vertices, total, vertices)[:top], len(client_vertices) * len(
        LEGS[search.direction]
    )
