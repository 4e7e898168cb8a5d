"""The 1-median of a network, and what stands against a vertex being one."""

from dataclasses import replace

import numpy as np

from netrevloc._util.arrays import Bools, Floats, Ints, dot
from netrevloc._util.notices import progress
from netrevloc.model.places import Places
from netrevloc.solvers.ranking import TIE, Objective, best_sites, in_order, threads
from netrevloc.spaces.network.dijkstra import LEGS, opposite
from netrevloc.spaces.network.scoring import network_candidates
from netrevloc.spaces.network.streets import Streets
from netrevloc.spaces.space import Optimum, Search

# With so few client vertices, a search from each takes fewer than pruning would.
FEW_CLIENTS = 60
_RIVALS_PER_ROUND = 5
_ROUNDING = 1e-15


def network_median(streets: Streets, clients: Places, weight: Floats, search: Search) -> Optimum:
    best, searches = _best_vertices(streets, clients, weight, search, top=1)
    place = streets.at(best)
    # One reference search gives the same figure whichever method and engine found the vertex.
    has_weight = weight > 0
    distance = streets.paths.distances(best[0], search.direction)[clients.vertices]
    return Optimum(place, dot(weight[has_weight], distance[has_weight]), searches)


def violated_constraints(
    streets: Streets, clients: Places, facility: int, served: Bools, weight: Floats, search: Search
) -> Floats:
    """A row for each of a few better vertices: how much farther each client is from the facility.

    A vertex that some client served cannot reach gets minus infinity for that client.
    """
    client_vertices = clients.vertices[served]
    own = streets.paths.distances(facility, search.direction)[client_vertices]
    held = weight[served] > 0
    weights, rows = weight[served][held], []
    for rival in _best_vertices(streets, clients, weight, search, _RIVALS_PER_ROUND)[0].tolist():
        row = own - streets.paths.distances(rival, search.direction)[client_vertices]
        # Against the differences, not the objective: one far client must not hide the near ones.
        rounding = TIE * dot(weights, np.abs(row[held])) + _ROUNDING * dot(weights, own[held])
        if dot(weights, row[held]) > rounding:
            rows.append(row)
    return np.array(rows).reshape(len(rows), len(client_vertices))


def _best_vertices(
    streets: Streets, clients: Places, weight: Floats, search: Search, top: int
) -> tuple[Ints, int]:
    demand = np.bincount(clients.vertices, weight, len(streets.ids)).astype(np.float64)
    client_vertices = np.flatnonzero(demand)
    if not search.exhaustive and len(client_vertices) <= min(FEW_CLIENTS, len(streets.ids) // 4):
        return _by_client(streets, demand, client_vertices, search, top)
    objective, sites = Objective.plain(weight), streets.vertices.vertices
    candidates = network_candidates(
        streets.paths, objective, clients.vertices[objective.clients], sites, search.direction
    )
    if search.exhaustive:
        candidates = replace(candidates, possible=None)
    with threads(search.jobs) as run:
        scores = best_sites(candidates, None if search.exhaustive else top, run)
    return scores.best[:top], scores.searches


def _by_client(
    streets: Streets, demand: Floats, client_vertices: Ints, search: Search, top: int
) -> tuple[Ints, int]:
    """One search from each client scores every vertex at once."""
    total = np.zeros(len(streets.ids))
    with progress("Scoring sites", len(client_vertices)) as update:
        for done, vertex in enumerate(client_vertices.tolist(), 1):
            total += demand[vertex] * streets.paths.distances(vertex, opposite(search.direction))
            update(done)
    vertices = np.arange(len(streets.ids))
    return in_order(vertices, total, vertices)[:top], len(client_vertices) * len(
        LEGS[search.direction]
    )
