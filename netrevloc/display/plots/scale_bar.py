"""A scale bar for a map in metres."""

from matplotlib.axes import Axes
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from netrevloc._util.phrases import amount
from netrevloc.display.plots.figure import INK, round_down


def add_scale_bar(ax: Axes, width: float, corner: str, anchor: tuple[float, float]) -> None:
    metres = round_down(width / 4)
    label = f"{amount(metres / 1000)} km" if metres >= 1000 else f"{amount(metres)} m"
    look = {"sep": 3, "color": INK, "frameon": False, "fontproperties": {"size": 8}}
    place = {"bbox_to_anchor": anchor, "bbox_transform": ax.transAxes}
    bar = AnchoredSizeBar(
        ax.transData, metres, label, corner, size_vertical=width / 1500, **look, **place
    )
    bar.set_gid("scale bar")
    ax.add_artist(bar)
