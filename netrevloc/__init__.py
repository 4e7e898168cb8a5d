"""Reverse median problems on road networks and in the plane."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from netrevloc.errors import NetrevlocError, NetrevlocWarning, NoAnswerError
    from netrevloc.io.read import read_graph, read_network, read_points
    from netrevloc.network.model import Network
    from netrevloc.plotting.comparison import plot_comparison, plot_ranking
    from netrevloc.plotting.curve import plot_curve
    from netrevloc.plotting.inverse import plot_inverse
    from netrevloc.plotting.median import plot_median
    from netrevloc.plotting.reductions import plot_reductions
    from netrevloc.plotting.traffic import plot_traffic
    from netrevloc.questions.compare import compare_facilities
    from netrevloc.questions.curve import budget_curve
    from netrevloc.questions.inverse import solve_inverse
    from netrevloc.questions.median import find_median
    from netrevloc.questions.reverse import solve_reverse
    from netrevloc.report.page import write_report

__version__ = "0.1.0"

# Each name is imported on first use, so that solving never waits for Matplotlib.
_HOMES = {
    "errors": ("NetrevlocError", "NetrevlocWarning", "NoAnswerError"),
    "io.read": ("read_graph", "read_network", "read_points"),
    "network.model": ("Network",),
    "plotting.comparison": ("plot_comparison", "plot_ranking"),
    "plotting.curve": ("plot_curve",),
    "plotting.inverse": ("plot_inverse",),
    "plotting.median": ("plot_median",),
    "plotting.reductions": ("plot_reductions",),
    "plotting.traffic": ("plot_traffic",),
    "questions.compare": ("compare_facilities",),
    "questions.curve": ("budget_curve",),
    "questions.inverse": ("solve_inverse",),
    "questions.median": ("find_median",),
    "questions.reverse": ("solve_reverse",),
    "report.page": ("write_report",),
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
