"""The 1-median of a network, and what stands against a vertex being one."""

from dataclasses import replace

import numpy as np

from netrevloc._util.arrays import Floats, Ints, dot
from netrevloc._util.notices import progress
from netrevloc.solvers.ranking import Objective, best_sites, in_order, threads
from netrevloc.spaces.network.detours import Journeys
from netrevloc.spaces.network.dijkstra import LEGS, ShortestPaths, opposite
from netrevloc.spaces.network.ports import Stops
from netrevloc.spaces.network.scoring import network_candidates
from netrevloc.spaces.network.streets import Streets
from netrevloc.spaces.space import Optimum, Search, better_sites

# With so few client vertices, a search from each takes fewer than pruning would.
FEW_CLIENTS = 60
_RIVALS_PER_ROUND = 5


def network_median(streets: Streets, clients: Stops, weight: Floats, search: Search) -> Optimum:
    best, searches = _best_vertices(streets, clients, weight, search, top=1)
    # One reference search gives the same figure whichever method and engine found the vertex.
    distance = streets.paths.distances(
        streets.vertex_stops.take(best), 0, clients, search.direction
    )
    has_weight = weight > 0
    return Optimum(streets.at(best), dot(weight[has_weight], distance[has_weight]), searches)


def violated_constraints(
    streets: Streets, clients: Stops, own: Floats, weight: Floats, search: Search
) -> Floats:
    """A row for each of a few better vertices: how much farther each client is from the facility.

    `own` is their distance to it. A vertex that a client cannot reach gets minus infinity.
    """
    rivals = streets.vertex_stops.take(
        _best_vertices(streets, clients, weight, search, _RIVALS_PER_ROUND)[0]
    )
    others = (
        streets.paths.distances(rivals, k, clients, search.direction) for k in range(len(rivals))
    )
    return better_sites(own, others, weight)


def _best_vertices(
    streets: Streets, clients: Stops, weight: Floats, search: Search, top: int
) -> tuple[Ints, int]:
    objective, vertices = Objective.plain(weight), streets.vertices.vertices
    trips = Journeys(streets.vertex_stops, clients.take(objective.clients), search.direction)
    if not search.exhaustive:
        apart, same = trips.clients.distinct()
        if len(apart) <= min(FEW_CLIENTS, len(vertices) // 4):
            trips = replace(trips, clients=trips.clients.take(apart))
            total = _by_client(streets.paths, trips, np.bincount(same, objective.weight).tolist())
            return in_order(vertices, total, vertices)[:top], len(apart) * len(
                LEGS[search.direction]
            )
    candidates = network_candidates(streets.paths, objective, trips, vertices)
    if search.exhaustive:
        candidates = replace(candidates, possible=None)
    with threads(search.jobs) as run:
        ranking = best_sites(candidates, None if search.exhaustive else top, run)
    return ranking.best[:top], ranking.searches


def _by_client(paths: ShortestPaths, trips: Journeys, weights: list[float]) -> Floats:
    """One search from each client scores every site at once."""
    total, back = np.zeros(len(trips.sites)), opposite(trips.direction)
    with progress("Scoring sites", len(weights)) as update:
        for client, weight in enumerate(weights):
            total += weight * paths.distances(trips.clients, client, trips.sites, back)
            update(client + 1)
    return total
