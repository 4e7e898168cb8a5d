"""Kernels for the bound: each client's cheapest route, when it must pay a toll for an upgrade.

A toll is the share of an arc's saving that one client gives up. Only those above 0 are kept.
"""

import heapq
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netrevloc._util.arrays import Floats, Ints
from netrevloc._util.compiled import kernel

# An entry with no toll is dropped once its arc has been used less than this.
_FORGOTTEN = 0.01


class Arcs(NamedTuple):
    """In the order of their heads, since a search runs from a client back to the root."""

    start: Ints
    tail: Ints
    edge: Ints
    upgraded: Floats
    most_saved: Floats
    least_distance: Floats
    """Each node's distance if everything is upgraded. It guides the searches."""
    root: int


class Tolls(NamedTuple):
    """A row for each client, of which the first `size` entries count."""

    size: Ints
    arc: NDArray[np.int32]
    toll: NDArray[np.float32]
    usage: NDArray[np.float32]
    """How often the client has taken the arc of late."""


class _Marks(NamedTuple):
    slot: Ints
    """For each arc, its entry in the present client's row, or -1."""
    distance: Floats
    came_by: Ints
    came_from: Ints


@kernel
def route_clients(
    arcs: Arcs, tolls: Tolls, ends: Ints, most_steps: int, averaging: float
) -> Floats:
    """A lower bound on each client's cheapest trip. The route found is added to its usage."""
    nodes, (clients, options, legs) = len(arcs.start) - 1, ends.shape
    marks = _Marks(
        np.full(len(arcs.tail), -1),
        np.full(nodes, np.inf),
        np.zeros(nodes, np.int64),
        np.zeros(nodes, np.int64),
    )
    trips = np.zeros(clients)
    for client in range(clients):
        for k in range(tolls.size[client]):
            marks.slot[tolls.arc[client, k]] = k
            tolls.usage[client, k] *= 1 - averaging
        best, lowest = 0, np.inf
        for option in range(options if options > 1 else 0):
            if arcs.least_distance[ends[client, option]].sum() < lowest:
                trip = 0.0
                for end in ends[client, option]:
                    trip += _search(arcs, tolls.toll[client], end, most_steps, marks)[0]
                best, lowest = (option, trip) if trip < lowest else (best, lowest)
        for leg in range(legs):
            end = ends[client, best, leg]
            trip, node = _search(arcs, tolls.toll[client], end, most_steps, marks)
            trips[client] += trip
            while node != end:
                _use(arcs, tolls, client, marks.came_by[node], averaging, marks.slot)
                node = marks.came_from[node]
        for k in range(tolls.size[client]):
            marks.slot[tolls.arc[client, k]] = -1
    return trips


@kernel
def _search(
    arcs: Arcs, toll: NDArray[np.float32], end: int, most_steps: int, marks: _Marks
) -> tuple[float, int]:
    """A*. Wherever it stops, the lowest estimate in its queue is a bound: that, and its node."""
    start, tails, _, upgraded, most_saved, least_distance, root = arcs
    slot, distance, came_by, came_from = marks
    queue, reached = [(least_distance[end], end)], [end]
    distance[end] = 0.0
    while True:
        estimate, node = heapq.heappop(queue)
        if estimate > distance[node] + least_distance[node]:
            continue
        most_steps -= 1
        if node == root or most_steps < 0:
            break
        for arc in range(start[node], start[node + 1]):
            tail, offered = tails[arc], distance[node] + upgraded[arc]
            if slot[arc] >= 0:
                offered += toll[slot[arc]] * most_saved[arc]
            if offered < distance[tail] and least_distance[tail] < np.inf:
                reached.append(tail)
                distance[tail], came_by[tail], came_from[tail] = offered, arc, node
                heapq.heappush(queue, (offered + least_distance[tail], tail))
    for other in reached:
        distance[other] = np.inf
    return estimate, node


@kernel
def _use(arcs: Arcs, tolls: Tolls, client: int, arc: int, amount: float, slot: Ints) -> None:
    size = tolls.size[client]
    if slot[arc] >= 0:
        tolls.usage[client, slot[arc]] += amount
    elif arcs.most_saved[arc] > 0 and size < tolls.arc.shape[1]:
        tolls.arc[client, size], tolls.toll[client, size] = arc, 0.0
        tolls.usage[client, size] = amount
        slot[arc], tolls.size[client] = size, size + 1


@kernel
def slope(arcs: Arcs, tolls: Tolls, weight: Floats, built: Floats) -> float:
    """How fast the bound should rise in `move`'s direction."""
    total = 0.0
    for client in range(len(weight)):
        for k in range(tolls.size[client]):
            arc, toll = tolls.arc[client, k], tolls.toll[client, k]
            excess = tolls.usage[client, k] - built[arcs.edge[arc]]
            if toll < 1 if excess > 0 else toll > 0:
                total += weight[client] * arcs.most_saved[arc] * excess**2
    return total


@kernel
def move(arcs: Arcs, tolls: Tolls, weight: Floats, built: Floats, step: float) -> Floats:
    """A toll rises if its arc is used more than it is built. Gives each edge's takings."""
    takings = np.zeros(len(built))
    for client in range(len(weight)):
        kept = 0
        for k in range(tolls.size[client]):
            arc, usage = tolls.arc[client, k], tolls.usage[client, k]
            toll = tolls.toll[client, k] + step * (usage - built[arcs.edge[arc]])
            if toll > 0 or usage > _FORGOTTEN:
                tolls.arc[client, kept], tolls.usage[client, kept] = arc, usage
                tolls.toll[client, kept] = min(max(toll, 0.0), 1.0)
                paid = weight[client] * arcs.most_saved[arc] * tolls.toll[client, kept]
                takings[arcs.edge[arc]] += paid
                kept += 1
        tolls.size[client] = kept
    return takings
