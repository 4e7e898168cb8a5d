"""The plane."""

import numpy as np
from scipy.optimize import minimize

import netrevloc as nrl
from tests.benchmarks.measure import Figure, seconds
from tests.support import points


def _clients(size):
    """Five generated clusters, so that the centre of gravity is not the answer."""
    random = np.random.default_rng(0)
    xy = random.uniform(0, 1000, (5, 2))[random.integers(0, 5, size)] + random.normal(
        0, 80, (size, 2)
    )
    return points(xy, random.uniform(1, 10, size), cost=random.uniform(1, 10, size))


class _AccurateError(Exception):
    pass


def median_and_growth():
    clients = _clients(100_000)
    (x, y), weight = clients.clients.places.points.T.copy(), clients.clients.weight
    optimum, calls = nrl.find_median(clients).objective, []

    def objective(point):
        value = np.einsum("i,i", weight, np.sqrt((x - point[0]) ** 2 + (y - point[1]) ** 2))
        calls.append(value)
        if value <= optimum * (1 + 1e-9):
            raise _AccurateError
        return value

    def nelder_mead(**options):
        calls.clear()
        start = [np.average(x, weights=weight), np.average(y, weights=weight)]
        try:
            minimize(objective, start, method="Nelder-Mead", options=options)
        except _AccurateError:
            return
        raise AssertionError("Nelder-Mead stopped short of the accuracy")

    ours, peer = (
        seconds(lambda: nrl.find_median(clients), 15),
        seconds(lambda: nelder_mead(xatol=0, fatol=0), 15),
    )
    detail = f"{1000 * ours:.1f} ms against {1000 * peer:.1f} ms, {len(calls)} evaluations"
    yield Figure(
        "the median of 100,000 points, against Nelder-Mead", peer / ours, "x", detail, at_least=5
    )

    small, large = (
        seconds(lambda c=c: nrl.solve_reverse(c, (0, 0), "20%"))
        for c in (clients, _clients(1_000_000))
    )
    detail = f"{1000 * small:.0f} ms to {1000 * large:.0f} ms; n log n gives 12"
    yield Figure(
        "a solve on 1,000,000 points over one on 100,000", large / small, "x", detail, at_most=18
    )
