"""Kernels that contract vertices: each goes, and shortcuts keep the distances among the rest."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netrevloc._util.arrays import Bools, Floats, Ints
from netrevloc._util.compiled import kernel

Index = NDArray[np.int32]

MAX_DEGREE = 150
# A search that gives up early only costs a needless shortcut, never a wrong distance.
_MOST_SETTLED = 30
HEAP_SIZE = 1024


class Adjacency(NamedTuple):
    """Each vertex's neighbours, in a stretch of one pool. A missing direction is infinite."""

    start: Ints
    degree: Index
    room: Index
    neighbour: Index
    outward: Floats
    inward: Floats
    used: Ints
    """One number: the first free slot of the pool."""


class Scratch(NamedTuple):
    distance: Floats
    limit: Floats
    """The longest route that spares a target its shortcut; negative for any other vertex."""
    visited: Index
    heap_key: Floats
    heap_vertex: Index
    shortcut_ends: Index
    shortcut_length: Floats
    work: Ints
    """One number: the links scanned so far."""


@kernel
def contract_round(
    links: Adjacency, scratch: Scratch, waiting: Index, cost: Index, threshold: int,
    symmetric: bool, work_limit: int,
) -> Bools:  # fmt: skip
    """Contract non-adjacent vertices that add at most `threshold` more links than they remove.

    `cost` remembers, as a lower bound, what each vertex would add until a neighbour changes.
    """
    gone = np.zeros(len(waiting), dtype=np.bool_)
    beside_gone = np.zeros(len(cost), dtype=np.bool_)
    for k in range(len(waiting)):
        vertex = waiting[k]
        degree = links.degree[vertex]
        if beside_gone[vertex] or cost[vertex] > threshold or degree > MAX_DEGREE:
            continue
        if scratch.work[0] > work_limit:
            break
        first = links.start[vertex]
        removed = growth = 0
        for slot in range(first, first + degree):
            removed += int(links.outward[slot] < np.inf) + int(links.inward[slot] < np.inf)
            growth += 2 * (links.degree[links.neighbour[slot]] + degree)
        if links.used[0] + 2 * growth > len(links.neighbour):
            break
        each = 2 if symmetric else 1
        shortcuts = _find_shortcuts(
            links, scratch, vertex, symmetric, (threshold + removed) // each
        )
        cost[vertex] = shortcuts * each - removed
        if cost[vertex] > threshold:
            continue
        gone[k] = True
        for slot in range(first, first + degree):
            other = links.neighbour[slot]
            _unlink(links, other, vertex)
            scratch.work[0] += links.degree[other]
            beside_gone[other] = True
            cost[other] = -2 * MAX_DEGREE
        for shortcut in range(shortcuts):
            tail, head = (
                scratch.shortcut_ends[2 * shortcut],
                scratch.shortcut_ends[2 * shortcut + 1],
            )
            length = scratch.shortcut_length[shortcut]
            back = length if symmetric else np.inf
            _link(links, tail, head, length, back)
            _link(links, head, tail, back, length)
    return gone


@kernel
def _find_shortcuts(
    links: Adjacency, scratch: Scratch, vertex: int, symmetric: bool, most: int
) -> int:
    """List the shortcuts that removing `vertex` needs, stopping once there are over `most`."""
    neighbour, outward, inward = links.neighbour, links.outward, links.inward
    limit, ends, lengths = scratch.limit, scratch.shortcut_ends, scratch.shortcut_length
    first = links.start[vertex]
    stop = first + links.degree[vertex]
    found = 0
    for entry in range(first, stop):
        exits = entry + 1 if symmetric else first
        targets, radius = 0, 0.0
        for slot in range(exits, stop):
            via = inward[entry] + outward[slot]
            if slot != entry and via < np.inf:
                limit[neighbour[slot]] = via
                radius = max(radius, via)
                targets += 1
        if targets == 0:
            continue
        _search_detours(links, scratch, neighbour[entry], vertex, targets, radius)
        for slot in range(exits, stop):
            target = neighbour[slot]
            if limit[target] >= 0:
                ends[2 * found], ends[2 * found + 1] = neighbour[entry], target
                lengths[found] = limit[target]
                limit[target] = -1.0
                found += 1
        if found > most:
            break
    return found


@kernel
def _search_detours(
    links: Adjacency, scratch: Scratch, source: int, avoided: int, targets: int, radius: float
) -> None:
    """A short Dijkstra that clears the limit of each target that it reaches within it."""
    start, degree, neighbour, outward = links.start, links.degree, links.neighbour, links.outward
    distance, limit, visited = scratch.distance, scratch.limit, scratch.visited
    keys, vertices = scratch.heap_key, scratch.heap_vertex
    distance[source], distance[avoided] = 0.0, -1.0
    visited[0], visited[1] = source, avoided
    keys[0], vertices[0] = 0.0, source
    seen, queued, settled, scanned = 2, 1, 0, 0
    while queued and targets and settled < _MOST_SETTLED:
        # The queue is so short that a scan beats a heap.
        best, reached = 0, keys[0]
        for k in range(1, queued):
            if keys[k] < reached:
                best, reached = k, keys[k]
        vertex = vertices[best]
        queued -= 1
        keys[best], vertices[best] = keys[queued], vertices[queued]
        if reached > distance[vertex]:
            continue
        settled += 1
        scanned += degree[vertex]
        for slot in range(start[vertex], start[vertex] + degree[vertex]):
            other, length = neighbour[slot], reached + outward[slot]
            if length <= radius and length < distance[other] and seen < HEAP_SIZE:
                distance[other] = length
                visited[seen] = other
                keys[queued], vertices[queued] = length, other
                seen += 1
                queued += 1
                if length <= limit[other]:
                    limit[other] = -1.0
                    targets -= 1
    for k in range(seen):
        distance[visited[k]] = np.inf
    scratch.work[0] += scanned


@kernel
def _unlink(links: Adjacency, vertex: int, other: int) -> None:
    links.degree[vertex] -= 1
    last = links.start[vertex] + links.degree[vertex]
    slot = links.start[vertex]
    while links.neighbour[slot] != other:
        slot += 1
    links.neighbour[slot] = links.neighbour[last]
    links.outward[slot], links.inward[slot] = links.outward[last], links.inward[last]


@kernel
def _link(links: Adjacency, vertex: int, other: int, outward: float, inward: float) -> None:
    first, degree = links.start[vertex], links.degree[vertex]
    for slot in range(first, first + degree):
        if links.neighbour[slot] == other:
            links.outward[slot] = min(links.outward[slot], outward)
            links.inward[slot] = min(links.inward[slot], inward)
            return
    if degree == links.room[vertex]:
        moved = links.used[0]
        for k in range(degree):
            links.neighbour[moved + k] = links.neighbour[first + k]
            links.outward[moved + k] = links.outward[first + k]
            links.inward[moved + k] = links.inward[first + k]
        first = links.start[vertex] = moved
        links.room[vertex] = 2 * degree + 2
        links.used[0] += links.room[vertex]
    links.neighbour[first + degree] = other
    links.outward[first + degree], links.inward[first + degree] = outward, inward
    links.degree[vertex] += 1


@kernel
def sweep_rows(links: Adjacency, top: Index) -> Index:
    """A row for each vertex, after the rows of all above it and, where it can be, near them."""
    size = len(links.degree)
    row = np.full(size, -1, dtype=np.int32)
    tried = np.zeros(size, dtype=np.int32)
    stack = np.empty(size, dtype=np.int32)
    for placed in range(len(top)):
        row[top[placed]] = placed
    placed = len(top)
    for root in range(size):
        stack[0] = root
        depth = 1 if row[root] < 0 else 0
        while depth:
            vertex = stack[depth - 1]
            if tried[vertex] == links.degree[vertex]:
                row[vertex] = placed
                placed += 1
                depth -= 1
                continue
            above = links.neighbour[links.start[vertex] + tried[vertex]]
            tried[vertex] += 1
            if row[above] < 0:
                stack[depth] = above
                depth += 1
    return row
