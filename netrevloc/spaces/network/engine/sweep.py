"""Kernels that find distances for many sites at once, each site in a lane of a table.

Delling, Goldberg, Nowatzyk and Werneck (2011), "PHAST".
"""

import numpy as np

from netrevloc._util.arrays import Bools, Floats
from netrevloc.spaces.network.engine.compiled import kernel
from netrevloc.spaces.network.engine.contraction import Index
from netrevloc.spaces.network.engine.hierarchy import Arcs
from netrevloc.spaces.network.engine.lanes import (
    LANES,
    filled,
    greater,
    less_bits,
    lesser,
    load,
    plus,
    store,
)


@kernel
def sweep(climb: Arcs, descend: Arcs, top: int, sources: Index, table: Floats) -> None:
    """Fill `table[row, lane]` with the distance between that row and `sources[lane]`."""
    rows = len(climb.start) - 1
    climbed = np.zeros(rows, dtype=np.bool_)
    for row in range(top):
        store(table, row, np.inf)
    for lane in range(LANES):
        store(table, sources[lane], np.inf)
    for lane in range(LANES):
        climbed[sources[lane]], table[sources[lane], lane] = True, 0.0
    for row in range(rows - 1, top - 1, -1):
        if climbed[row]:
            for arc in range(climb.start[row], climb.start[row + 1]):
                above, offered = climb.above[arc], plus(load(table, row), climb.length[arc])
                store(
                    table, above, lesser(offered, load(table, above)) if climbed[above] else offered
                )
                climbed[above] = True

    _settle_top(climb, climbed[:top], table)

    start, aboves, lengths = descend
    for row in range(top, rows):
        best = load(table, row) if climbed[row] else filled(np.inf)
        for arc in range(np.uint32(start[row]), np.uint32(start[row + 1])):
            best = lesser(plus(load(table, aboves[arc]), lengths[arc]), best)
        store(table, row, best)


@kernel
def _settle_top(arcs: Arcs, changed: Bools, table: Floats) -> None:
    """Bellman-Ford, to and fro. The top fits the cache, and lanes could not share a queue."""
    start, others, lengths = arcs
    top, busy, backwards = len(changed), True, False
    while busy:
        busy, backwards = False, not backwards
        for step in range(top):
            row = top - 1 - step if backwards else step
            if changed[row]:
                busy, changed[row], here = True, False, load(table, row)
                for arc in range(np.uint32(start[row]), np.uint32(start[row + 1])):
                    other = np.uint32(others[arc])
                    known, offered = load(table, other), plus(here, lengths[arc])
                    store(table, other, lesser(offered, known))
                    changed[other] |= less_bits(offered, known) != 0


@kernel
def raise_rows(table: Floats, rows: Index, others: Index) -> None:
    """Lift each of `rows` to at least its partner in `others`."""
    for k in range(len(rows)):
        store(table, rows[k], greater(load(table, others[k]), load(table, rows[k])))


@kernel
def add_rows(table: Floats, rows: Index, addend: Floats, others: Index) -> None:
    for k in range(len(rows)):
        store(table, rows[k], plus(load(table, rows[k]), load(addend, others[k])))


@kernel
def lower_bounds(table: Floats, rows: Index, value: Floats, slope: float) -> Floats:
    """For each of `rows`, the highest of the lanes' bounds `value - slope * gap`."""
    lower_bound = np.empty(len(rows))
    for k in range(len(rows)):
        row, highest = np.uint32(rows[k]), 0.0
        for lane in range(LANES):
            bound = value[lane] - slope * table[row, lane]
            highest = bound if bound > highest else highest  # NaN, from an infinite gap, loses.
        lower_bound[k] = highest
    return lower_bound
