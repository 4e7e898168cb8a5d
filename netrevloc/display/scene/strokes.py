"""Streets as lines to draw: one for both directions, along the real geometry where there is one."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from netrevloc._util.arrays import Floats, Ints
from netrevloc.spaces.network.streets import Streets

_WKT_LINE = re.compile(r"\s*(?:MULTI)?LINESTRING\s*[ZM]*\s*\((.*)\)\s*", re.I | re.S)


@dataclass(frozen=True, eq=False)
class Strokes:
    points: Floats
    start: Ints
    """Stroke k is `points[start[k]:start[k + 1]]`."""
    of_edge: Ints

    def __len__(self) -> int:
        return len(self.start) - 1

    def lines(self, strokes: Ints, together: int = 1) -> list[Floats]:
        """An array for so many strokes together, with a row of NaN between each two."""
        sizes = np.diff(self.start)[strokes] + 1
        ends = np.cumsum(sizes)
        rows = np.repeat(self.start[strokes] - (ends - sizes), sizes) + np.arange(sizes.sum())
        points = self.points[np.minimum(rows, len(self.points) - 1)]
        points[ends - 1] = np.nan
        return [part[:-1] for part in np.split(points, ends[together - 1 :: together]) if len(part)]


NO_STROKES = Strokes(np.zeros((0, 2)), np.zeros(1, dtype=np.int64), np.zeros(0, dtype=np.int64))


def strokes_of(streets: Streets, xy: Floats, flatten: Callable[[Floats], Floats] | None) -> Strokes:
    """`xy` is the vertices on the map. `flatten`, if given, takes other coordinates there."""
    tail, head = streets.tail, streets.head
    key = np.minimum(tail, head) * len(xy) + np.maximum(tail, head)
    cells = streets.edge_data.get("geometry", []) if flatten else []
    shapes = {
        edge: shape
        for edge, cell in enumerate(cells)
        if (shape := _shape(cell, streets, edge)) is not None
    }
    alike: dict[bytes, int] = {}
    for edge, shape in shapes.items():
        key[edge] = -1 - alike.setdefault(min(shape.tobytes(), shape[::-1].tobytes()), len(alike))
    distinct, edges, of_edge = np.unique(key, return_index=True, return_inverse=True)
    curved, straight = [shapes[e] for e in edges[distinct < 0].tolist()], edges[distinct >= 0]
    points = np.stack([xy[tail[straight]], xy[head[straight]]], axis=1).reshape(-1, 2)
    if curved and flatten:
        points = np.concatenate([flatten(np.concatenate(curved)), points])
    sizes = np.concatenate([[0], list(map(len, curved)), np.full(len(straight), 2)])
    return Strokes(points, np.cumsum(sizes).astype(np.int64), of_edge)


def _shape(cell: Any, streets: Streets, edge: int) -> Floats | None:
    """The points of a Shapely or WKT line, if it runs between the edge's ends."""
    try:
        if isinstance(cell, str) and (found := _WKT_LINE.fullmatch(cell)):
            cell = [point.strip("() ").split()[:2] for point in found[1].split(",")]
        shape = np.array(getattr(cell, "coords", cell), dtype=np.float64)[:, :2]
    except (ValueError, TypeError, IndexError, NotImplementedError):
        return None
    if streets.xy is None or shape.shape[1] < 2 or not (np.abs(shape) < 1e30).all():
        return None
    ends = streets.xy[[streets.tail[edge], streets.head[edge]]]
    miss = min(np.abs(shape[[0, -1]] - ends).max(), np.abs(shape[[-1, 0]] - ends).max())
    return shape if miss <= np.ptp(shape, axis=0).max() / 2 else None
