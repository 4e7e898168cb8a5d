"""A scale bar for a map whose units are known."""

from matplotlib.axes import Axes
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from netrevloc._util.phrases import amount, round_down
from netrevloc.display.plots.figure import INK, is_small


def add_scale_bar(
    ax: Axes, width: float, metres_per_unit: float, corner: str, anchor: tuple[float, float]
) -> None:
    metres = round_down(width * metres_per_unit / 4)
    label = f"{amount(metres / 1000)} km" if metres >= 1000 else f"{amount(metres)} m"
    look = {
        "sep": 3,
        "color": INK,
        "frameon": False,
        "fontproperties": {"size": 6 if is_small(ax) else 8},
    }
    place = {"bbox_to_anchor": anchor, "bbox_transform": ax.transAxes}
    bar = AnchoredSizeBar(
        ax.transData,
        metres / metres_per_unit,
        label,
        corner,
        size_vertical=width / 1500,
        **look,
        **place,
    )
    bar.set_gid("scale bar")
    ax.add_artist(bar)
