"""The Dijkstra layer: shortest paths that respect one-way streets and zones."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csgraph, csr_array

from netrevloc._util.arrays import Bools, Floats, Ints
from netrevloc.spaces.space import Direction

if TYPE_CHECKING:
    from netrevloc.spaces.network.engine.hierarchy import Hierarchy

# A leg is a search towards a site (True) or away from it (False).
LEGS: dict[Direction, tuple[bool, ...]] = {
    "to": (True,),
    "from": (False,),
    "round-trip": (True, False),
}
# The engine pays once SciPy would scan this many arcs, in at least so many searches.
ENGINE_WORK = 30_000_000
ENGINE_SEARCHES = 50
ENGINE_ARCS_PER_VERTEX = 12


class ShortestPaths:
    """The arcs as a sparse matrix, and whatever has been prepared from them.

    A zone is split in two. Routes arrive at its own position and leave from a copy, so none can
    pass through. An arc of length zero from the copy keeps a zone 0 from itself.
    """

    def __init__(self, tail: Ints, head: Ints, length: Floats, through: Bools) -> None:
        self.size = len(through)
        self.through = through
        self.zones = np.flatnonzero(~through)
        self.exit = np.arange(self.size)
        """Where routes leave each vertex."""
        self.exit[self.zones] = self.size + np.arange(len(self.zones))
        self.tail, self.head = tail, head
        self.forward = _shortest_arcs(
            np.concatenate([self.exit[tail], self.exit[self.zones]]),
            np.concatenate([head, self.zones]),
            np.concatenate([length, np.zeros(len(self.zones))]),
            self.size + len(self.zones),
        )
        self._searches = 0

    @cached_property
    def backward(self) -> "csr_array[np.float64, tuple[int, int]]":
        return self.forward.T.tocsr()

    def ends(self, inbound: bool) -> tuple[Ints, Ints]:
        """For each vertex: where a search from it starts, and where its distance is read."""
        own = np.arange(self.size)
        return (own, self.exit) if inbound else (self.exit, own)

    def search(self, vertex: int, inbound: bool) -> Floats:
        """Every vertex's distance to this one if `inbound`, or else from it."""
        self._searches += 1
        if not inbound:
            return csgraph.dijkstra(self.forward, indices=self.exit[vertex])[: self.size]
        distance: Floats = csgraph.dijkstra(self.backward, indices=[vertex])[0]
        return distance[self.exit] if len(self.zones) else distance

    def distances(self, site: int, direction: Direction) -> Floats:
        first, *second = (self.search(site, inbound) for inbound in LEGS[direction])
        return first + second[0] if second else first

    def reaching(self, site: int, direction: Direction) -> Bools:
        """The vertices whose distance is finite."""
        reaches = np.ones(self.size, dtype=bool)
        for inbound in LEGS[direction]:
            start, end = self.ends(inbound)
            arcs = self.backward if inbound else self.forward
            seen = np.zeros(arcs.shape[0], dtype=bool)
            seen[csgraph.breadth_first_order(arcs, start[site], return_predecessors=False)] = True
            reaches &= seen[end]
        return reaches

    def gateways(self, inbound: bool) -> tuple[Ints, Ints]:
        """Pairs of a zone and a neighbour by which this leg's routes enter or leave it."""
        return self._gateways[inbound]

    @cached_property
    def _gateways(self) -> dict[bool, tuple[Ints, Ints]]:
        entering, leaving = ~self.through[self.head], ~self.through[self.tail]
        return {
            True: (self.head[entering], self.tail[entering]),
            False: (self.tail[leaving], self.head[leaving]),
        }

    def hierarchy(self, searches: int) -> "Hierarchy | None":
        """The tuned engine's data, if it exists or so many more searches would repay it."""
        searches += self._searches
        arcs = self.forward.nnz
        worthwhile = searches >= ENGINE_SEARCHES and searches * arcs >= ENGINE_WORK
        sparse = arcs <= ENGINE_ARCS_PER_VERTEX * self.size
        return self._hierarchy if "_hierarchy" in vars(self) or (worthwhile and sparse) else None

    @cached_property
    def _hierarchy(self) -> "Hierarchy | None":
        from netrevloc.spaces.network.engine.hierarchy import build_hierarchy

        return build_hierarchy(self.forward)


def opposite(direction: Direction) -> Direction:
    """The direction that gives the same trips when client and site swap roles."""
    return "from" if direction == "to" else "to" if direction == "from" else direction


def _shortest_arcs(
    tail: Ints, head: Ints, length: Floats, size: int
) -> "csr_array[np.float64, tuple[int, int]]":
    """The matrix with the shortest of any parallel arcs. SciPy's own constructor adds them up."""
    key = tail * size + head
    order = np.argsort(key, kind="stable")  # The quicker sort for files that are nearly in order.
    order = order[(tail != head)[order]]
    firsts = np.flatnonzero(np.diff(key[order], prepend=-1))
    shortest = np.minimum.reduceat(length[order], firsts)
    kept = order[firsts]
    starts = np.concatenate([[0], np.cumsum(np.bincount(tail[kept], minlength=size))])
    # Stored zeros count as arcs in SciPy's graph routines.
    arrays = (shortest, head[kept].astype(np.int32), starts.astype(np.int32))
    return csr_array(arrays, shape=(size, size))
