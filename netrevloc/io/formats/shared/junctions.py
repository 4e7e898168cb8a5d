"""Joining the ends of drawn lines to the lines that they touch. Mere crossings stay apart."""

from typing import NamedTuple

import numpy as np

from netrevloc._util.arrays import Floats, Ints
from netrevloc._util.extras import require

# Coordinates that should coincide may differ by their rounding.
_ROUNDING = 1e-9


class Segments(NamedTuple):
    """Straight pieces, line by line in drawing order."""

    tail: Ints
    head: Ints
    line: Ints
    length: Floats


def join_ends(xy: Floats, segments: Segments, tolerance: float) -> tuple[Segments, Ints]:
    """The segments, split where an end touches them; and pairs of vertices with a gap to bridge."""
    end, segment, along = _touches(xy, segments, tolerance + _ROUNDING)
    within = (along > 0) & (along < 1)
    corner = np.where(along <= 0, segments.tail[segment], segments.head[segment])
    pairs = np.sort(np.column_stack([end, corner])[~within & (corner != end)], axis=1)
    split = _split(segments, segment[within], along[within], end[within])
    return split, np.unique(pairs, axis=0).T


def _touches(xy: Floats, segments: Segments, tolerance: float) -> tuple[Ints, Ints, Floats]:
    """For each end and each line near it: the vertex, the nearest segment, and how far along."""
    shapely = require("shapely", "Joining lines")
    tail, head, line, _ = segments
    step = xy[head] - xy[tail]
    span = np.linalg.norm(step, axis=1)
    reach = np.cumsum(span) - span
    opens, closes = np.diff(line, prepend=-1) != 0, np.diff(line, append=-1) != 0
    end = np.concatenate([tail[opens], head[closes]])
    end_line = np.concatenate([line[opens], line[closes]])
    end_reach = np.concatenate([reach[opens], (reach + span)[closes]])

    tree = shapely.STRtree(shapely.linestrings(np.stack([xy[tail], xy[head]], axis=1)))
    which, segment = tree.query(shapely.points(xy[end]), "dwithin", tolerance)
    offset = xy[end[which]] - xy[tail[segment]]
    square = np.maximum((step[segment] ** 2).sum(axis=1), np.finfo(float).tiny)
    along = np.clip((offset * step[segment]).sum(axis=1) / square, 0, 1)
    gap = np.linalg.norm(offset - along[:, None] * step[segment], axis=1)
    # An end touches its own line only by looping back to it.
    back = np.abs(reach[segment] + along * span[segment] - end_reach[which])
    kept = np.flatnonzero((line[segment] != end_line[which]) | (back > 4 * tolerance))
    kept = kept[np.argsort(gap[kept], kind="stable")]
    pair = end[which[kept]] * (line[-1] + 1) + line[segment[kept]]
    nearest = kept[np.unique(pair, return_index=True)[1]]
    return end[which[nearest]], segment[nearest], along[nearest]


def _split(segments: Segments, cut: Ints, along: Floats, vertex: Ints) -> Segments:
    """Each piece gets its share of the length, so a line is as long as before."""
    whole = np.arange(len(segments.tail))
    parent = np.concatenate([whole, cut, whole])
    stop = np.concatenate([np.zeros(len(whole)), along, np.ones(len(whole))])
    at = np.concatenate([segments.tail, vertex, segments.head])
    order = np.lexsort((stop, parent))
    start, finish = order[:-1], order[1:]
    piece = (parent[start] == parent[finish]) & (at[start] != at[finish])
    start, finish = start[piece], finish[piece]
    length = segments.length[parent[start]] * (stop[finish] - stop[start])
    return Segments(at[start], at[finish], segments.line[parent[start]], length)
