"""The connected parts of a network, and the core on which sites are judged."""

import numpy as np
from scipy.sparse import csgraph

from netrevloc._util.arrays import Bools, Floats, Ints
from netrevloc.spaces.network.dijkstra import Routes
from netrevloc.spaces.space import Direction


def pieces(routes: Routes) -> Ints:
    """A label for each vertex, shared by all that streets join in any direction."""
    _, labels = csgraph.connected_components(routes.forward, connection="weak")
    return labels[: routes.size].astype(np.int64)


def strong_parts(routes: Routes) -> Ints:
    """A label for each vertex, shared by all that reach each other. A zone stands alone."""
    _, labels = csgraph.connected_components(routes.forward, connection="strong")
    return labels[: routes.size].astype(np.int64)


def largest_part(routes: Routes) -> Bools:
    parts = strong_parts(routes)
    sizes = np.bincount(parts)[parts] + 0.5 * routes.through
    members: Bools = parts == parts[np.argmax(sizes)]
    return members


def core_vertex(routes: Routes, demand: Floats, direction: Direction) -> int:
    """A vertex of the largest strongly connected part of the piece with the most demand."""
    piece, part = pieces(routes), strong_parts(routes)
    piece_demand = np.bincount(piece, demand)[piece]
    size = np.where(piece_demand == piece_demand.max(), np.bincount(part)[part], 0)
    contending = size == size.max()
    if direction != "round-trip":
        contending &= ~_feeds_a_rival(routes, part, contending, direction)
    members = np.flatnonzero(contending)
    contenders = np.sort(members[np.unique(part[members], return_index=True)[1]]).tolist()
    if len(contenders) == 1:
        return int(contenders[0])
    # Among equals, the one that most demand reaches.
    return int(max(contenders, key=lambda v: demand[routes.reaching(v, direction)].sum()))


def _feeds_a_rival(routes: Routes, part: Ints, contending: Bools, direction: Direction) -> Bools:
    """The parts that cannot win, since whoever reaches them can go on to another contender."""
    near, far = (routes.tail, routes.head) if direction == "to" else (routes.head, routes.tail)
    onward = routes.through[near] & contending[far] & (part[near] != part[far])
    return np.isin(part, part[near[onward]])
