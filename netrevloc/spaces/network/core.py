"""The connected parts of a network, and the core on which sites are judged."""

import numpy as np
from scipy.sparse import csgraph

from netrevloc._util.arrays import Bools, Floats, Ints
from netrevloc.spaces.network.dijkstra import ShortestPaths
from netrevloc.spaces.space import Direction


def pieces(paths: ShortestPaths) -> Ints:
    """A label for each vertex, shared by all that streets join in any direction."""
    _, labels = csgraph.connected_components(paths.forward, connection="weak")
    return labels[: paths.size].astype(np.int64)


def strong_parts(paths: ShortestPaths) -> Ints:
    """A label for each vertex, shared by all that reach each other. A zone stands alone."""
    _, labels = csgraph.connected_components(paths.forward, connection="strong")
    return labels[: paths.size].astype(np.int64)


def largest_part(paths: ShortestPaths) -> Bools:
    parts = strong_parts(paths)
    sizes = np.bincount(parts)[parts] + 0.5 * paths.through
    members: Bools = parts == parts[np.argmax(sizes)]
    return members


def core_vertex(paths: ShortestPaths, demand: Floats, direction: Direction) -> int:
    """A vertex of the largest strongly connected part of the piece with the most demand."""
    piece, part = pieces(paths), strong_parts(paths)
    piece_demand = np.bincount(piece, demand)[piece]
    size = np.where(piece_demand == piece_demand.max(), np.bincount(part)[part], 0)
    contending = size == size.max()
    if direction != "round-trip":
        contending &= ~_feeds_a_rival(paths, part, contending, direction)
    members = np.flatnonzero(contending)
    contenders = np.sort(members[np.unique(part[members], return_index=True)[1]]).tolist()
    if len(contenders) == 1:
        return int(contenders[0])
    # Among equals, the one that most demand reaches.
    return int(max(contenders, key=lambda v: demand[paths.reaching(v, direction)].sum()))


def _feeds_a_rival(
    paths: ShortestPaths, part: Ints, contending: Bools, direction: Direction
) -> Bools:
    """The parts that cannot win, since whoever reaches them can go on to another contender."""
    near, far = (paths.tail, paths.head) if direction == "to" else (paths.head, paths.tail)
    onward = paths.through[near] & contending[far] & (part[near] != part[far])
    return np.isin(part, part[near[onward]])
