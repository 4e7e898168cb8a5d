"""Sites on a network, set up for ranking with SciPy or with the tuned engine."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from netrevloc._util.arrays import Floats, Ints
from netrevloc.solvers.ranking import Candidates, Objective, PlainScorer, Scorer
from netrevloc.spaces.network.dijkstra import LEGS, ShortestPaths, opposite
from netrevloc.spaces.space import Direction


def network_candidates(
    paths: ShortestPaths,
    objective: Objective,
    client_vertices: Ints,
    sites: Ints,
    direction: Direction,
) -> Candidates:
    """`homes` and `sites` are the vertices of the objective's clients and of the sites."""
    legs = len(LEGS[direction])
    plain = PlainScorer(objective, _Measure(paths, client_vertices, sites, direction))

    @cache
    def tuned() -> Scorer:
        from netrevloc.spaces.network.engine.scorer import SweepScorer

        hierarchy = paths.hierarchy(0)
        assert hierarchy is not None
        return SweepScorer(paths, hierarchy, objective, client_vertices, sites, direction)

    def scorer(expected: int) -> Scorer:
        return tuned() if paths.hierarchy(expected * legs) else plain

    possible = None
    if objective.existing_distance is None and len(client_vertices):
        # No floor crosses to an island, so islands are ruled out here and not one by one.
        heaviest = int(client_vertices[np.argmax(objective.weight)])
        possible = paths.reaching(heaviest, opposite(direction))[sites]
    return Candidates(sites, scorer, legs, possible)


@dataclass(frozen=True, eq=False)
class _Measure:
    paths: ShortestPaths
    client_vertices: Ints
    sites: Ints
    direction: Direction

    def __call__(self, site: int, others: Ints) -> tuple[Floats, Floats]:
        distance, gap = np.zeros(len(self.client_vertices)), np.zeros(len(others))
        for inbound in LEGS[self.direction]:
            found = self.paths.search(self.sites[site], inbound)
            distance += found[self.client_vertices]
            # A floor sends clients on through the rival. At a zone they must turn off one step
            # earlier, so its gap is that of its farthest neighbour.
            zone, neighbour = self.paths.gateways(inbound)
            np.maximum.at(found, zone, found[neighbour])
            gap += found[self.sites[others]]
        return distance, gap
