"""Reverse median problems on road networks and in the plane."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from netrevloc.display.plots.comparison import plot_comparison, plot_ranking
    from netrevloc.display.plots.curve import plot_curve
    from netrevloc.display.plots.inverse import plot_inverse
    from netrevloc.display.plots.median import plot_median
    from netrevloc.display.plots.reductions import plot_reductions
    from netrevloc.display.plots.traffic import plot_traffic
    from netrevloc.display.report.page import write_report
    from netrevloc.errors import NetrevlocError, NetrevlocWarning, NoAnswerError
    from netrevloc.io.read import read_graph, read_network, read_points
    from netrevloc.problems.compare import compare_facilities
    from netrevloc.problems.curve import budget_curve
    from netrevloc.problems.inverse import solve_inverse
    from netrevloc.problems.median import find_median
    from netrevloc.problems.reverse import solve_reverse
    from netrevloc.spaces.network.space import Network

__version__ = "0.1.0"

# Each name is imported on first use, so that solving never waits for Matplotlib.
_HOMES = {
    "errors": ("NetrevlocError", "NetrevlocWarning", "NoAnswerError"),
    "io.read": ("read_graph", "read_network", "read_points"),
    "spaces.network.space": ("Network",),
    "display.plots.comparison": ("plot_comparison", "plot_ranking"),
    "display.plots.curve": ("plot_curve",),
    "display.plots.inverse": ("plot_inverse",),
    "display.plots.median": ("plot_median",),
    "display.plots.reductions": ("plot_reductions",),
    "display.plots.traffic": ("plot_traffic",),
    "problems.compare": ("compare_facilities",),
    "problems.curve": ("budget_curve",),
    "problems.inverse": ("solve_inverse",),
    "problems.median": ("find_median",),
    "problems.reverse": ("solve_reverse",),
    "display.report.page": ("write_report",),
}

__all__ = [
    "NetrevlocError",
    "NetrevlocWarning",
    "Network",
    "NoAnswerError",
    "budget_curve",
    "compare_facilities",
    "find_median",
    "plot_comparison",
    "plot_curve",
    "plot_inverse",
    "plot_median",
    "plot_ranking",
    "plot_reductions",
    "plot_traffic",
    "read_graph",
    "read_network",
    "read_points",
    "solve_inverse",
    "solve_reverse",
    "write_report",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"netrevloc.{module}"), name)
    raise AttributeError(f"module 'netrevloc' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
