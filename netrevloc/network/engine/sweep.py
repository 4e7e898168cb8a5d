"""Kernels that find distances for many sites at once, each site in a lane of a table.

Delling, Goldberg, Nowatzyk and Werneck (2011), "PHAST". The loops over lanes are innermost, so
that they compile to vector instructions.
"""

import numpy as np

from netrevloc.arrays import Floats
from netrevloc.network.engine.compiled import kernel
from netrevloc.network.engine.contraction import Index
from netrevloc.network.engine.hierarchy import Arcs


@kernel
def sweep(climb: Arcs, descend: Arcs, sources: Index, table: Floats) -> None:
    """Fill `table[row, lane]` with the distance between that row and `sources[lane]`."""
    rows, lanes = len(climb.start) - 1, table.shape[1]
    climbed = np.zeros(rows, dtype=np.bool_)
    for lane in range(lanes):
        if not climbed[sources[lane]]:
            climbed[sources[lane]] = True
            table[sources[lane]] = np.inf
        table[sources[lane], lane] = 0.0
    for row in range(rows - 1, -1, -1):
        if climbed[row]:
            for arc in range(climb.start[row], climb.start[row + 1]):
                above, length = climb.above[arc], climb.length[arc]
                if not climbed[above]:
                    climbed[above] = True
                    table[above] = np.inf
                for lane in range(lanes):
                    table[above, lane] = min(table[above, lane], table[row, lane] + length)

    start, aboves, lengths = descend
    for row in range(rows):
        if not climbed[row]:
            for lane in range(lanes):
                table[row, lane] = np.inf
        for arc in range(start[row], start[row + 1]):
            source, length = np.uint32(aboves[arc]), lengths[arc]
            for lane in range(lanes):
                known, offered = table[row, lane], table[source, lane] + length
                table[row, lane] = offered if offered < known else known


@kernel
def raise_rows(table: Floats, rows: Index, others: Index) -> None:
    """Lift each of `rows` to at least its partner in `others`."""
    for k in range(len(rows)):
        for lane in range(table.shape[1]):
            table[rows[k], lane] = max(table[rows[k], lane], table[others[k], lane])


@kernel
def add_rows(table: Floats, rows: Index, addend: Floats, others: Index) -> None:
    for k in range(len(rows)):
        row, other = np.uint32(rows[k]), np.uint32(others[k])
        for lane in range(table.shape[1]):
            table[row, lane] += addend[other, lane]


@kernel
def floors(table: Floats, rows: Index, value: Floats, slope: float) -> Floats:
    """For each of `rows`, the highest of the lanes' bounds `value - slope * gap`."""
    floor = np.empty(len(rows))
    for k in range(len(rows)):
        row, highest = np.uint32(rows[k]), 0.0
        for lane in range(table.shape[1]):
            bound = value[lane] - slope * table[row, lane]
            highest = bound if bound > highest else highest  # NaN, from an infinite gap, loses.
        floor[k] = highest
    return floor
