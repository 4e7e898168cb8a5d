"""Scores for a batch of sites from one sweep a leg: the fast twin of `PlainScorer`."""

import numpy as np

from netrevloc._util.arrays import Ints, dot
from netrevloc.solvers.knapsack import SLACK
from netrevloc.solvers.ranking import BOUND_MARGIN, Objective, Scores
from netrevloc.spaces.network.detours import Journeys
from netrevloc.spaces.network.engine import client_groups, selection, sweep
from netrevloc.spaces.network.engine.contraction import Index
from netrevloc.spaces.network.engine.distances import SweptTrips
from netrevloc.spaces.network.engine.hierarchy import Hierarchy
from netrevloc.spaces.network.engine.lanes import LANES


class SweepScorer:
    width = LANES

    def __init__(self, hierarchy: Hierarchy, objective: Objective, trips: Journeys) -> None:
        self._trips = SweptTrips(hierarchy, trips)
        self._demand = _demand(objective, self._trips.order, self._trips.rows)
        self._budget, self._slope = objective.budget, objective.slope
        self._reducible = bool(objective.cap.any())

    def __call__(self, batch: Ints, others: Ints) -> Scores:
        lowered = 1 - BOUND_MARGIN
        with self._trips.workspace() as space:
            table = self._trips.distances(batch, space)
            gaps = self._trips.gaps(others, space)
            if self._reducible:
                slack = self._budget * SLACK
                values = selection.knapsack_values(
                    table, self._demand, self._budget, slack, space.offers
                )
                after = values[:, 1] * lowered
                bounds = [sweep.lower_bounds(*stretch, after, self._slope) for stretch in gaps]
            else:
                sums, weights = client_groups.group_sums(table, self._demand)
                values = np.column_stack([sums.sum(axis=0), sums.sum(axis=0), np.zeros(LANES)])
                by_lane = sums.T.copy() * lowered
                bounds = [client_groups.group_bounds(*one, by_lane, weights) for one in gaps]
        return Scores(values[: len(batch)], np.concatenate([np.zeros(0), *bounds]))


def _demand(objective: Objective, order: Ints, row: Index) -> selection.Demand:
    weight, cost, cap = objective.weight[order], objective.cost[order], objective.cap[order]
    existing_distance = (
        np.full(len(row), np.inf)
        if objective.existing_distance is None
        else objective.existing_distance[order]
    )
    for_sale = cost * cap > 0
    per_cost = np.divide(1.0, cost, out=np.zeros(len(row)), where=for_sale)
    return selection.Demand(
        row,
        existing_distance,
        weight,
        weight - cap,
        cap * for_sale,
        cost * cap,
        per_cost,
        dot(cost, cap),
    )
