"""Streets as lines to draw: one for both directions, along the real geometry where there is one."""

from dataclasses import dataclass

import numpy as np

from netrevloc._util.arrays import Floats, Ints, runs, starts_of
from netrevloc.spaces.network.flows import Stretches


@dataclass(frozen=True, eq=False)
class Strokes:
    points: Floats
    start: Ints
    """Stroke k is `points[start[k]:start[k + 1]]`."""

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

    def parts(self, stretches: Stretches) -> "Strokes":
        """A stroke for each stretch of these."""
        stroke, sizes = stretches.item, np.diff(self.start)
        if not len(stroke):
            return NO_STROKES
        step = np.append(0.0, np.linalg.norm(np.diff(self.points, axis=0), axis=1))
        step[self.start[:-1]] = 1.0  # Keeps the strokes apart on one axis.
        axis = np.cumsum(step)
        first, last = axis[self.start[stroke]], axis[self.start[stroke + 1] - 1]
        low, high = (first + share * (last - first) for share in (stretches.start, stretches.end))
        owner, point = runs(self.start[stroke], sizes[stroke])
        at = np.clip(axis[point], low[owner], high[owner])
        points = np.column_stack([np.interp(at, axis, values) for values in self.points.T])
        return Strokes(points, starts_of(owner, len(stroke)))


NO_STROKES = Strokes(np.zeros((0, 2)), np.zeros(1, dtype=np.int64))
