"""Sites on a network, set up for ranking with SciPy or with the tuned engine."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from netrevloc._util.arrays import Floats, Ints
from netrevloc.solvers.ranking import Contest, Objective, PlainScorer, Scorer
from netrevloc.spaces.network.dijkstra import LEGS, Routes, opposite
from netrevloc.spaces.space import Direction


def network_contest(
    routes: Routes, objective: Objective, homes: Ints, sites: Ints, direction: Direction
) -> Contest:
    """`homes` and `sites` are the vertices of the objective's clients and of the sites."""
    legs = len(LEGS[direction])
    plain = PlainScorer(objective, _Measure(routes, homes, sites, direction))

    @cache
    def tuned() -> Scorer:
        from netrevloc.spaces.network.engine.scorer import SweepScorer

        hierarchy = routes.hierarchy(0)
        assert hierarchy is not None
        return SweepScorer(routes, hierarchy, objective, homes, sites, direction)

    def scorer(expected: int) -> Scorer:
        return tuned() if routes.hierarchy(expected * legs) else plain

    possible = None
    if objective.ceiling is None and len(homes):
        # No floor crosses to an island, so islands are ruled out here and not one by one.
        heaviest = int(homes[np.argmax(objective.weight)])
        possible = routes.reaching(heaviest, opposite(direction))[sites]
    return Contest(sites, scorer, legs, possible)


@dataclass(frozen=True, eq=False)
class _Measure:
    routes: Routes
    homes: Ints
    sites: Ints
    direction: Direction

    def __call__(self, site: int, rivals: Ints) -> tuple[Floats, Floats]:
        distance, gap = np.zeros(len(self.homes)), np.zeros(len(rivals))
        for inbound in LEGS[self.direction]:
            found = self.routes.search(self.sites[site], inbound)
            distance += found[self.homes]
            # A floor sends clients on through the rival. At a zone they must turn off one step
            # earlier, so its gap is that of its farthest neighbour.
            zone, neighbour = self.routes.gateways(inbound)
            np.maximum.at(found, zone, found[neighbour])
            gap += found[self.sites[rivals]]
        return distance, gap
