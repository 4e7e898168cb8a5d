"""Points onto the network: the nearest vertex of the core, measured on the ground."""

from collections.abc import Callable

import numpy as np

from netrevloc._util.arrays import Bools, Floats, Ints
from netrevloc._util.notices import warn
from netrevloc._util.phrases import amount, count
from netrevloc.errors import NetrevlocError, option
from netrevloc.model import geo

FAR_METRES = 250.0
ABSURD_METRES = 25_000.0
NEVER_METRES = 100_000.0
_FAR_SHARE_OF_EXTENT = 0.05


class Snapper:
    """Takes points in degrees if the network has a CRS, and in its plain units if it has none."""

    def __init__(self, xy: Floats, crs: str | None, core: Bools, tail: Ints, head: Ints) -> None:
        from scipy.spatial import KDTree

        self._on_earth = crs is not None
        placed = self._embed(xy if crs is None else geo.to_lonlat(xy, crs))
        self._vertices = np.flatnonzero(core & np.isfinite(placed).all(axis=1))
        if not len(self._vertices):
            raise NetrevlocError(
                "No vertex of the network's core has coordinates, so points cannot be placed. "
                "Give vertex ids instead."
            )
        self._tree = KDTree(placed[self._vertices], balanced_tree=False, compact_nodes=False)
        # On a network of long links, a point beside one may be far from both of its ends.
        sample = slice(None, None, max(1, len(tail) // 10_000))
        spans = np.linalg.norm(placed[tail[sample]] - placed[head[sample]], axis=1)
        spans = spans[np.isfinite(spans)]
        usual_span = float(np.median(spans)) if len(spans) else 0.0
        if self._on_earth:
            self._far = max(FAR_METRES, usual_span)
            self._absurd = min(NEVER_METRES, max(ABSURD_METRES, usual_span))
        else:
            extent = float(np.linalg.norm(np.nanmax(xy, axis=0) - np.nanmin(xy, axis=0)))
            self._far = max(_FAR_SHARE_OF_EXTENT * extent, usual_span)
            self._absurd = extent

    def snap(self, points: Floats, describe: Callable[[int], str]) -> tuple[Ints, Floats]:
        """Each point's vertex, and how far it moved."""
        vertex, moved = self._nearest(points)
        far = np.flatnonzero(moved > self._far)
        if not len(far):
            return vertex, moved
        worst = int(far[np.argmax(moved[far])])
        refused = moved[worst] > self._absurd
        swapped = self._seem_swapped(points, moved, far, refused)
        where = f"{describe(worst)} is {self._in_words(moved[worst])} from the network"
        if refused or (swapped and self._on_earth):
            others = int((moved > self._absurd).sum()) - 1
            also = f", and {count(others, 'other point is', 'other points are')} far off too"
            raise NetrevlocError(f"{where}{also * (others > 0)}. {self._cause(swapped)}")
        warn(
            f"{count(len(far), 'point')} had to be snapped far, over {self._in_words(self._far)}: "
            f"{where}. That distance is not in the objective. Check the coordinates, and that "
            "the network covers the area."
        )
        return vertex, moved

    def _seem_swapped(self, points: Floats, moved: Floats, far: Ints, refused: bool) -> bool:
        """Whether the far points would fit the other way round."""
        suspects = far[np.argsort(-moved[far])[:100]]
        _, other_way = self._nearest(points[suspects, ::-1])
        if refused:
            return bool(other_way[0] < min(self._absurd, moved[suspects[0]] / 10))
        # Where longitude and latitude are alike, a swap is not absurd, but it moves every point.
        fit = (other_way < self._far) & (other_way < moved[suspects] / 20)
        return len(far) == len(points) and bool(fit.all())

    def _cause(self, swapped: bool) -> str:
        if swapped:
            return "Latitude and longitude seem swapped: x is the longitude, and comes first."
        if self._on_earth:
            return (
                "The coordinates are probably in another CRS or mistyped, or the network covers "
                "another area. Correct or remove them."
            )
        return (
            "The coordinates are probably in another CRS than the network, whose file states "
            f"none. Give its CRS with {option('crs')}, or use its own units."
        )

    def _nearest(self, points: Floats) -> tuple[Ints, Floats]:
        distance, found = self._tree.query(self._embed(points))
        moved = np.asarray(distance, dtype=np.float64)
        vertex: Ints = self._vertices[np.asarray(found)]
        return vertex, geo.arc_of_chord(moved) if self._on_earth else moved

    def _embed(self, points: Floats) -> Floats:
        return geo.on_sphere(points) if self._on_earth else points

    def _in_words(self, distance: float) -> str:
        if not self._on_earth:
            return f"{amount(distance, 3)} units"
        return f"{amount(distance / 1000, 3)} km" if distance >= 1000 else f"{distance:.0f} m"
