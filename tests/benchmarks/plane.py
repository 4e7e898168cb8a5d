"""The plane."""

from functools import partial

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


def median_and_growth():
    clients = _clients(100_000)
    (x, y), weight = clients.clients.places.points.T.copy(), clients.clients.weight
    optimum, ours = (
        nrl.find_median(clients).objective,
        seconds(lambda: nrl.find_median(clients), 15),
    )

    def with_hypot(point):
        return (weight * np.hypot(x - point[0], y - point[1])).sum()

    def tuned(point):
        return np.einsum("i,i", weight, np.sqrt((x - point[0]) ** 2 + (y - point[1]) ** 2))

    def stop_when_accurate(intermediate_result):
        if intermediate_result.fun <= optimum * (1 + 1e-9):
            raise StopIteration

    for name, objective, target in (
        ("np.hypot", with_hypot, 5),
        ("a tuned objective", tuned, None),
    ):
        # The peer is told the optimum, so it spends nothing on finding out that it is done.
        start = np.average([x, y], axis=1, weights=weight)
        run = partial(
            minimize, objective, start, method="Nelder-Mead", tol=0, callback=stop_when_accurate
        )
        found, peer = run(), seconds(run, 15)
        assert found.fun <= optimum * (1 + 1e-9)
        detail = f"{1000 * ours:.1f} ms against {1000 * peer:.1f} ms, {found.nfev} evaluations"
        yield Figure(
            f"100,000 points, against Nelder-Mead on {name}",
            peer / ours,
            "x",
            detail,
            at_least=target,
        )

    small, large = (
        seconds(lambda c=c: nrl.solve_reverse(c, (0, 0), "20%"))
        for c in (clients, _clients(1_000_000))
    )
    detail = f"{1000 * small:.0f} ms to {1000 * large:.0f} ms; n log n gives 12"
    yield Figure("a solve on 1,000,000 points over one on 100,000", large / small, "x", detail)
