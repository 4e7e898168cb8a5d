"""Array types, and the guard that keeps shared arrays unchanged."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


class ReadOnly:
    """Base of the frozen dataclasses whose arrays must not change either."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)


def dot(left: Floats, right: Floats) -> float:
    """The sum of products. Its rounding depends neither on BLAS threads nor on zero terms."""
    products = left * right
    return float((products if (kept := products != 0).all() else products[kept]).sum())


def finite_cells(values: NDArray[Any]) -> list[Any]:
    """The values as a list, with None for NaN and infinity."""
    cells: list[Any] = values.tolist()
    for row in np.flatnonzero(~np.isfinite(values)).tolist():
        cells[row] = None
    return cells
