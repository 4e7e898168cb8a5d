"""One marker for many clients, where a marker each would only blur."""

import numpy as np

from netrevloc._util.arrays import Floats, Ints

MOST_MARKERS = 20_000
CELLS_ACROSS = 44


def marker_spots(xy: Floats, weight: Floats) -> tuple[Floats, Ints]:
    """Where markers go, and each client's marker: its own, or that of its cell of a grid."""
    if np.count_nonzero(weight) <= MOST_MARKERS:
        return xy, np.arange(len(xy))
    low, side = xy.min(axis=0), (float(np.ptp(xy[weight > 0], axis=0).max()) or 1.0) / CELLS_ACROSS
    column, row = np.floor((xy - low) / side).T
    cells, cell_of = np.unique(column * (row.max() + 1) + row, return_inverse=True)
    return low + side * (np.column_stack(np.divmod(cells, row.max() + 1)) + 0.5), cell_of
