"""The map under a figure: streets, markers and their legend, and a scale bar."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from netrevloc._util.arrays import Bools, Floats
from netrevloc._util.phrases import count, shorten
from netrevloc.display.plots.figure import (
    AS_TEXT,
    GREY,
    HALO,
    INK,
    STREET,
    add_legend,
    add_title,
    axes_or_new,
    brief,
    legend_steps,
)
from netrevloc.display.plots.scale_bar import add_scale_bar
from netrevloc.display.scene.pooling import CELLS_ACROSS, marker_spots
from netrevloc.display.scene.scene import Scene
from netrevloc.model.places import Places
from netrevloc.spaces.space import Space

# Past this many shapes a vector file would be slow to open, so that layer becomes an image.
VECTOR_LIMIT = 20_000
_LARGEST_MARKER = 480.0
_MARKERS_SHARE_OF_MAP = 0.1
_MOST_PATHS = 2000
_MOST_NAMED = 30
_OUTLINE = [withStroke(linewidth=3.5, foreground="white")]
LANDMARKS: dict[str, dict[str, Any]] = {
    "facility": {"marker": "*", "ms": 19, "mfc": INK, "mec": "white", "mew": 1.0, "zorder": 9},
    "median before": {
        "marker": "D",
        "ms": 11,
        "mfc": "none",
        "mec": INK,
        "mew": 1.5,
        "zorder": 7,
        "path_effects": _OUTLINE,
    },
    "median after": {"marker": "D", "ms": 7, "mfc": INK, "mec": "white", "mew": 0.9, "zorder": 8},
    "median": {"marker": "D", "ms": 10, "mfc": INK, "mec": "white", "mew": 1.2, "zorder": 8},
    "existing": {"marker": "s", "ms": 9, "mfc": INK, "mec": "white", "mew": 1.0, "zorder": 6},
}


class Basemap:
    def __init__(self, space: Space, ax: Axes | None) -> None:
        self.ax, self.scene = axes_or_new(ax), Scene(space)
        self.legend: list[tuple[Artist | tuple[Artist, ...], str]] = []
        self._shown: list[Floats] = []
        self._areas: list[Floats] = []
        self._spots, self._spot_of = marker_spots(self.scene.clients, space.clients.weight)
        self.pooled = len(self._spots) < len(self._spot_of)
        self.draw_streets(self.ax)

    def draw_streets(self, ax: Axes, within: Bools | None = None) -> None:
        strokes = self.scene.strokes
        chosen = np.arange(len(strokes)) if within is None else np.flatnonzero(within)
        if len(chosen):
            streets = LineCollection(
                strokes.lines(chosen, 1 + len(chosen) // _MOST_PATHS),
                colors=STREET,
                linewidths=float(np.clip(7 / len(chosen) ** 0.28, 0.2, 1.5)),
                capstyle="butt" if len(chosen) > VECTOR_LIMIT else "round",
                rasterized=len(chosen) > VECTOR_LIMIT,
                zorder=1,
                gid="streets",
            )
            ax.add_collection(streets, autolim=False)

    def pool(self, values: Floats) -> Floats:
        """From a value for each client to one for each marker."""
        return np.bincount(self._spot_of, values, len(self._spots)).astype(np.float64)

    def area_per_unit(self, values: Floats) -> float:
        """Marker area in square points, such that neither the largest nor the sum is too big."""
        if not values.any():
            return 1.0
        box = self.ax.get_window_extent()
        side = min(box.width, box.height) * 72 / self.ax.figure.dpi
        largest = _LARGEST_MARKER * min(1.0, (side / 400) ** 2)
        if self.pooled:
            return float((0.95 * side / CELLS_ACROSS) ** 2 / values.max())
        return float(min(largest / values.max(), _MARKERS_SHARE_OF_MAP * side**2 / values.sum()))

    def clients(self, name: str, rows: Bools, area: Floats, **style: Any) -> PathCollection:
        """Large markers go first, so that they hide no small ones."""
        order = np.flatnonzero(rows)[np.argsort(-area[rows], kind="stable")]
        xy = self._spots[order]
        self._areas.append(area * rows)
        self.include(xy)
        return self.ax.scatter(xy[:, 0], xy[:, 1], s=area[order], gid=name, **style)

    def key(self, label: str, rows: Bools, *styles: dict[str, Any]) -> None:
        """A legend entry with the number of clients that it stands for, if there are any."""
        if rows.any():
            handles = tuple(marker(**style) for style in styles)
            self.legend.append(
                (handles, label if self.pooled else f"{label} ({int(rows.sum()):,})")
            )

    def unreachable(self, served: Bools, per_unit: float) -> None:
        weight = self.pool(self.scene.space.clients.weight * ~served)
        rows, area = weight > 0, np.clip(weight * per_unit / 2, 9, _LARGEST_MARKER / 2)
        cross = {"marker": "x", "color": GREY, "linewidths": 1.1, "path_effects": HALO}
        self.clients("unreachable", rows, area, **cross, zorder=5)
        self.key("unreachable", rows, {"marker": "x", "mec": GREY, "ms": 7})

    def landmark(self, kind: str, places: Places) -> None:
        xy = self.scene.at(places)
        self.include(xy)
        self.ax.plot(*xy.T, linestyle="none", gid=kind, **LANDMARKS[kind])
        site = places[0]
        where = (
            shorten(site, 24)
            if site.name != site.point
            else "{:.6g}, {:.6g}".format(*places.points[0])
        )
        where = where if len(places) == 1 else count(len(places), "site")
        self.legend.append((marker(**LANDMARKS[kind]), f"{kind}: {where}"))

    def sizes(self, noun: str, values: Floats, per_unit: float, shape: str = "o") -> None:
        if not values.any():
            return
        steps, smallest = legend_steps(float(values.max())), values[values > 0].min()
        for value in steps:
            if value == steps[0] or (2 * value >= smallest and value * per_unit > 1):
                key = marker(marker=shape, ms=np.sqrt(value * per_unit), mfc="#8d9099", mec="none")
                self.legend.append((key, f"{noun} {brief(value)}"))

    def include(self, xy: Floats) -> None:
        self._shown.append(xy)

    def bounds(self) -> tuple[Floats, Floats]:
        """The whole of a small network. Of a large one, the part around what the figure shows."""
        shown = np.concatenate(self._shown)
        everything = np.concatenate([shown, self.scene.sites, self.scene.strokes.points])
        low, high = everything.min(axis=0), everything.max(axis=0)
        if (
            len(self.scene.sites) > _MOST_PATHS
            and len(shown)
            and (reach := np.ptp(shown, axis=0).max())
        ):
            low = np.maximum(low, shown.min(axis=0) - 0.1 * reach)
            high = np.minimum(high, shown.max(axis=0) + 0.1 * reach)
        extent = float((high - low).max()) or max(1.0, float(np.abs(low).max()))
        half = np.maximum(high - low, 0.45 * extent) / 2 + 0.045 * extent
        return (low + high) / 2 - half, (low + high) / 2 + half

    def finish(self, title: str, detail: str) -> Axes:
        ax, scene = self.ax, self.scene
        low, high = self.bounds()
        ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        if scene.streets is None and scene.metres_per_unit is None:
            ax.spines[["top", "right"]].set_visible(False)
            ax.tick_params(labelsize=8, colors=GREY)
        else:
            ax.set_axis_off()
        if scene.metres_per_unit is not None:
            add_scale_bar(ax, float(high[0] - low[0]), "upper left", (0, 0.01))
        detail += " No coordinates: the layout is schematic." * scene.schematic
        detail += " Each marker adds up the clients in one grid cell." * (
            self.pooled and bool(self._areas)
        )
        self._name_clients()
        add_title(ax, title, detail)
        add_legend(ax, self.legend)
        return ax

    def _name_clients(self) -> None:
        places = self.scene.space.clients.places
        if len(places) > _MOST_NAMED or not self._areas:
            return
        reach = np.maximum(np.sqrt(np.max(self._areas, axis=0)) / 2, 4)
        named = {tuple(xy): row for row, xy in reversed(list(enumerate(self._spots.tolist())))}
        for xy, row in named.items():
            offset = (0.75 * reach[row] + 1.5, 0.75 * reach[row])
            self.ax.annotate(
                shorten(places[row], 18), xy, offset, textcoords="offset points", size=7.5,
                color=GREY, zorder=6, path_effects=HALO, **AS_TEXT,
            )  # fmt: skip


def marker(**style: Any) -> Line2D:
    return Line2D([], [], linestyle="none", **{"marker": "o", "ms": 9, **style})
