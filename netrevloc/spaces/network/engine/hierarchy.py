"""Building a contraction hierarchy, in the layout that sweeps want.

Geisberger, Sanders, Schultes and Delling (2008), "Contraction hierarchies".
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from netrevloc._util.arrays import Floats, Ints, positions_in
from netrevloc._util.notices import progress
from netrevloc.spaces.network.engine import contraction
from netrevloc.spaces.network.engine.contraction import (
    HEAP_SIZE,
    MAX_DEGREE,
    Adjacency,
    Index,
    Scratch,
)

# Road networks need a small part of this. A graph that needs more has no useful hierarchy.
WORK_PER_ARC = 600
# The top is left uncontracted once searching it costs about as much as the rest of a sweep. A
# top that stays this many times dearer would be no faster than SciPy.
TOP_COST_PER_VERTEX = 20
_HOPELESS = 50
_SLOW_ROUND = 0.1
_ROUNDS_JUDGED, _WORK_PER_SAVING = 5, 4


class RowArcs(NamedTuple):
    """For each row, its arcs to or from the rows above it in the hierarchy."""

    start: Index
    above: Index
    length: Floats


@dataclass(frozen=True, eq=False)
class Hierarchy:
    row: Index
    """Each vertex's row. The vertices above it have earlier rows."""
    top: int
    """The first so many rows are not contracted, and have all their arcs among each other."""
    up: RowArcs
    down: RowArcs


def build_hierarchy(
    arcs: "scipy.sparse.csr_array[np.float64, tuple[int, int]]",
) -> Hierarchy | None:
    """The hierarchy, or None if the graph is too unlike a road network to have a good one."""
    size = arcs.shape[0]
    number, links = _links(arcs)
    symmetric = bool(np.array_equal(links.outward, links.inward))
    scratch = _scratch(size)
    waiting = np.arange(size, dtype=np.int32)
    cost = np.full(size, -2 * MAX_DEGREE, dtype=np.int32)
    threshold, work_limit = -2, WORK_PER_ARC * (arcs.nnz + size)
    affordable = TOP_COST_PER_VERTEX * size
    history: list[tuple[float, int]] = []
    with progress("Preparing the network", size) as update:
        while (top_cost := _cost_of_top(links, waiting)) > affordable:
            if scratch.work[0] > work_limit or threshold > MAX_DEGREE**2:
                break
            history.append((top_cost, int(scratch.work[0])))
            if top_cost <= _HOPELESS * affordable and _no_longer_pays(history):
                break
            links = _with_room(links)
            gone = contraction.contract_round(
                links, scratch, waiting, cost, threshold, symmetric, work_limit
            )
            if gone.mean() < _SLOW_ROUND:
                threshold += 2 + max(threshold, 0) // 8
            waiting = waiting[~gone]
            update(size - len(waiting))
    if top_cost > _HOPELESS * affordable:
        return None
    row = contraction.sweep_rows(links, waiting)
    up = _arcs_by_row(links, row, links.outward)
    down = up if symmetric else _arcs_by_row(links, row, links.inward)
    return Hierarchy(row[number], len(waiting), up, down)


def _no_longer_pays(history: list[tuple[float, int]]) -> bool:
    """Whether the last rounds took more work than a hundred sweeps will save by them."""
    if len(history) <= _ROUNDS_JUDGED:
        return False
    (cost_then, work_then), (cost, work) = history[-1 - _ROUNDS_JUDGED], history[-1]
    return work - work_then > _WORK_PER_SAVING * (cost_then - cost)


def _cost_of_top(links: Adjacency, top: Index) -> float:
    """Its arcs, times the passes that they need: on a map, about the root of its size."""
    return float(links.degree[top].sum() * np.sqrt(len(top)))


def _links(arcs: "scipy.sparse.csr_array[np.float64, tuple[int, int]]") -> tuple[Ints, Adjacency]:
    """A new number for each vertex, which keeps neighbours near in memory, and their links."""
    size = arcs.shape[0]
    # Arc numbers stand in for lengths, which may be zero. One sum then pairs the directions.
    numbered = scipy.sparse.csr_array(
        (np.arange(1, arcs.nnz + 1), arcs.indices, arcs.indptr), shape=arcs.shape
    )
    both = (numbered * 2**32 + numbered.T).tocsr()
    order = scipy.sparse.csgraph.reverse_cuthill_mckee(both, symmetric_mode=True)
    number = np.empty(size, dtype=np.int64)
    number[order] = np.arange(size)
    both = both[order]
    length = np.concatenate([[np.inf], arcs.data])
    degree = np.diff(both.indptr).astype(np.int32)
    return number, Adjacency(
        both.indptr[:-1].astype(np.int64),
        degree,
        degree.copy(),
        number[both.indices].astype(np.int32),
        length[both.data >> 32],
        length[both.data & (2**32 - 1)],
        np.array([both.nnz]),
    )


def _with_room(links: Adjacency) -> Adjacency:
    used = int(links.used[0])
    needed = used + used // 2 + 16 * MAX_DEGREE**2
    if len(links.neighbour) >= needed:
        return links
    grown = {}
    for name in ("neighbour", "outward", "inward"):
        old = getattr(links, name)
        grown[name] = np.empty(2 * needed, dtype=old.dtype)
        grown[name][:used] = old[:used]
    return links._replace(**grown)


def _scratch(size: int) -> Scratch:
    return Scratch(
        distance=np.full(size, np.inf),
        limit=np.full(size, -1.0),
        visited=np.empty(HEAP_SIZE, dtype=np.int32),
        heap_key=np.empty(HEAP_SIZE),
        heap_vertex=np.empty(HEAP_SIZE, dtype=np.int32),
        shortcut_ends=np.empty(2 * MAX_DEGREE**2, dtype=np.int32),
        shortcut_length=np.empty(MAX_DEGREE**2),
        work=np.zeros(1, dtype=np.int64),
    )


def _arcs_by_row(links: Adjacency, row: Index, length: Floats) -> RowArcs:
    """A contracted vertex keeps the links that it had when it went: those to the ones above."""
    vertex = positions_in(row)
    degree = links.degree[vertex]
    ends = np.cumsum(degree)
    slots = np.repeat(links.start[vertex] - (ends - degree), degree) + np.arange(ends[-1])
    exists = length[slots] < np.inf
    start = np.concatenate([[0], np.cumsum(exists)])[np.concatenate([[0], ends])]
    slots = slots[exists]
    return RowArcs(start.astype(np.int32), row[links.neighbour[slots]], length[slots])
