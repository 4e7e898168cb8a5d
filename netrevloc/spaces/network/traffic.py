"""How much demand each edge carries when every client takes its shortest path."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csgraph

from netrevloc._util.arrays import Floats, Ints
from netrevloc.spaces.network.dijkstra import LEGS
from netrevloc.spaces.network.streets import Streets
from netrevloc.spaces.space import Direction


def edge_loads(
    streets: Streets,
    facility: int,
    direction: Direction,
    client_vertices: Ints,
    weights: Sequence[Floats],
) -> Floats:
    """A row for each set of weights, and a column for each edge."""
    paths = streets.paths
    size = paths.forward.shape[0]
    tail, head, length = streets.arcs()
    key = paths.exit[tail] * size + head
    shortest_first = np.lexsort((length, key))
    loads = np.zeros((len(weights), len(streets.tail)))
    for inbound in LEGS[direction]:
        start, end = paths.ends(inbound)
        arcs = paths.backward if inbound else paths.forward
        _, parent = csgraph.dijkstra(arcs, indices=start[facility], return_predecessors=True)
        child = _leaves_first(parent.astype(np.int64))
        above = parent[child].astype(np.int64)
        step = child * size + above if inbound else above * size + child
        slot = np.searchsorted(key, step, sorter=shortest_first)
        is_street = slot < len(key)  # The step between the two halves of a zone is none.
        is_street[is_street] = key[shortest_first[slot[is_street]]] == step[is_street]
        edge = shortest_first[slot[is_street]] % max(1, len(streets.tail))
        away = client_vertices != facility
        for load, weight in zip(loads, weights, strict=True):
            carried = np.bincount(end[client_vertices[away]], weight[away], size).tolist()
            for vertex, onto in zip(child.tolist(), above.tolist(), strict=True):
                carried[onto] += carried[vertex]
            load += np.bincount(edge, np.array(carried)[child[is_street]], len(load))
    return loads


def _leaves_first(parent: Ints) -> Ints:
    """The vertices of a tree below its root, each before its parent."""
    # Depth by pointer doubling. Distance would not do: edges may have length zero.
    in_tree = parent >= 0
    ancestor = np.where(in_tree, parent, np.arange(len(parent)))
    depth = in_tree.astype(np.int64)
    while (ancestor != ancestor[ancestor]).any():
        depth, ancestor = depth + depth[ancestor], ancestor[ancestor]
    return np.argsort(-depth)[: int(in_tree.sum())]
