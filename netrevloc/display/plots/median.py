"""The median among its clients."""

import numpy as np
from matplotlib.axes import Axes

from netrevloc.display.plots.basemap import Basemap
from netrevloc.display.plots.figure import BLUE, brief, expect
from netrevloc.display.wording import objective_unit
from netrevloc.problems.median import Median


def plot_median(median: Median, ax: Axes | None = None) -> Axes:
    """A map of the clients' weights, and their median.

    Parameters
    ----------
    median : Median
        The result of `find_median`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    NetrevlocError
        If it is given another kind of result.

    Examples
    --------
    >>> ax = nrl.plot_median(nrl.find_median(village))
    """
    basemap = Basemap(expect(median, Median, "find_median").space, ax)
    weight = basemap.pool(median.weight)
    per_unit = basemap.area_per_unit(weight)
    rim = 0.4 * (np.count_nonzero(weight) < 3000)
    style = {"color": BLUE, "alpha": 0.75, "edgecolors": "white", "linewidths": rim, "zorder": 3}
    basemap.clients("clients", weight > 0, weight * per_unit, **style)
    basemap.key("clients", weight > 0, {"mfc": BLUE, "mec": "none"})
    basemap.unreachable(median.served, per_unit)
    basemap.landmark("median", median.place)
    basemap.sizes("weight", weight, per_unit)
    objective = f"Its objective is {brief(median.objective)}{objective_unit(median.space)}."
    return basemap.finish(f"The median is at {median.place[0]}", objective)
