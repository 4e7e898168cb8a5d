"""The median in the plane: Weiszfeld's iteration, made safe and given a proof of accuracy.

Each gradient cuts away the half of the plane that cannot hold the median. A step is taken only
into the polygon that is left, and its centre is tried when steps stall. So the iteration
converges for any p, and the polygon bounds how far the objective can be from the optimum.
"""

from dataclasses import dataclass

import numpy as np

from netrevloc.arrays import Floats, dot
from netrevloc.plane import polygons
from netrevloc.plane.norms import dual_length, gradients, lengths

ACCURACY = 1e-9
MOST_STEPS = 1000
# The location is only as good as the root of the objective's error, so the aim is higher.
_AIM = 1e-11


@dataclass(frozen=True, eq=False)
class _Probe:
    point: Floats
    objective: float
    slope: Floats
    """The gradient; on a client, the shortest of the subgradients."""
    steps: list[Floats]
    nearest: int


def plane_median(xy: Floats, weight: Floats, p: float) -> tuple[Floats, bool]:
    """The best point for these positive weights, and whether it is proven to be so."""
    x, y = xy.T
    if p == 1:
        return np.array([x[_middle(x, weight)], y[_middle(y, weight)]]), True
    if p == np.inf:  # Turned by 45 degrees, this norm is half of the norm 1.
        i, j = _middle(x + y, weight), _middle(x - y, weight)
        return xy[i] + np.array([1, -1]) * ((x[j] - x[i]) - (y[j] - y[i])) / 2, True
    share = weight / weight.sum()
    centre = np.array([_sum(share, x), _sum(share, y)])
    x, y = x - centre[0], y - centre[1]
    best, converged = _iterate(x, y, share, p)
    # An optimum on a client is only ever approached, so the nearest is tried exactly.
    client = np.array([x[best.nearest], y[best.nearest]])
    if dot(share, lengths(x - client[0], y - client[1], p)) <= best.objective * (1 + 1e-15):
        return xy[best.nearest], converged
    return centre + best.point, converged


def _middle(values: Floats, weight: Floats) -> int:
    """The position of the weighted median."""
    order = np.argsort(values)
    running = np.cumsum(weight[order])
    return int(order[np.searchsorted(running, running[-1] / 2)])


def _iterate(x: Floats, y: Floats, weight: Floats, p: float) -> tuple[_Probe, bool]:
    region = polygons.box(x, y)
    best = probe = _probe(np.zeros(2), x, y, weight, p)
    lower, gaps, tried = 0.0, [np.inf, np.inf], set()
    for _ in range(MOST_STEPS):
        best = min(probe, best, key=lambda one: one.objective)
        rise = (region - probe.point) @ probe.slope
        lower = max(lower, probe.objective + min(0.0, float(rise.min())))
        gaps.append(best.objective - lower)
        if gaps[-1] <= _AIM * best.objective:
            break
        region = polygons.cut(region, rise)
        inside = [step for step in probe.steps if polygons.holds(region, step)]
        if inside and gaps[-1] < gaps[-3] / 2:
            point = inside[0]
        elif best.nearest not in tried:
            tried.add(best.nearest)
            point = np.array([x[best.nearest], y[best.nearest]])
        else:
            point = polygons.centre(region)
            if (point == probe.point).all():
                break
        probe = _probe(point, x, y, weight, p)
    return best, best.objective - lower <= ACCURACY * lower


def _probe(point: Floats, x: Floats, y: Floats, weight: Floats, p: float) -> _Probe:
    dx, dy = point[0] - x, point[1] - y
    length = lengths(dx, dy, p)
    gx, gy = gradients(dx, dy, length, p)
    objective, nearest = dot(weight, length), int(np.argmin(length))
    slope = np.array([_sum(weight, gx), _sum(weight, gy)])
    if length[nearest] == 0:
        held, pull = float(weight[length == 0].sum()), dual_length(slope, p)
        return _Probe(
            point, objective, slope * (1 - held / pull if pull > held else 0), [], nearest
        )

    with np.errstate(all="ignore"):  # A step that is not finite lies in no polygon.
        grip = weight / length
        if p == 2:
            firmness = np.full(2, grip.sum())
        else:
            firmness = np.array([_sum(grip, (np.abs(d) / length) ** (p - 2)) for d in (dx, dy)])
        weiszfeld = point - slope / firmness
        # The same step with the curvature that Weiszfeld leaves out is Newton's, and much faster.
        bend_x = grip * gx
        xx, xy = firmness[0] - _sum(bend_x, gx), -_sum(bend_x, gy)
        yy = firmness[1] - _sum(grip * gy, gy)
        solved = np.array([yy * slope[0] - xy * slope[1], xx * slope[1] - xy * slope[0]])
        newton = point - solved / ((p - 1) * (xx * yy - xy * xy))
    return _Probe(point, objective, slope, [newton, weiszfeld], nearest)


def _sum(left: Floats, right: Floats) -> float:
    """A sum of products that needs no array in between."""
    return float(np.einsum("i,i", left, right))
