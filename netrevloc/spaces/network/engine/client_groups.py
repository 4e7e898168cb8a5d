"""Kernels for a lower bound on other sites that uses all lanes at once.

A client is at least `d(client, site) - gap` from a rival, whichever site is taken. So each group
of clients may take the site that proves most. A group is the clients nearest to one site.

With the budget priced, and existing facilities, a client's cost is concave in its distance. A
group's cost is then concave in the gap, and the chords between a few gaps lie below it.
"""

from typing import NamedTuple

import numpy as np

from netrevloc._util.arrays import Floats
from netrevloc._util.compiled import kernel
from netrevloc.spaces.network.engine.lanes import (
    LANES,
    filled,
    greater,
    highest_lane,
    lane_sum,
    lesser,
    load,
    plus,
    store,
    times,
)
from netrevloc.spaces.network.engine.selection import Demand


class Chords(NamedTuple):
    """Row `lane * len(gaps) + k` is the line from `gaps[k]` on, with a column for each group."""

    gaps: Floats
    intercept: Floats
    slope: Floats


@kernel
def group_sums(table: Floats, demand: Demand, price: float, gaps: Floats) -> tuple[Floats, Floats]:
    """Each group's cost by gap and lane, and its weight. A unit of money is worth `price`."""
    rows, existing_distances, _, fixeds, caps, _, per_costs, _ = demand
    size = len(gaps)
    sums, group_weight = np.zeros((LANES * size, LANES)), np.zeros(LANES)
    for client in range(len(rows)):
        distance, existing = load(table, rows[client]), existing_distances[client]
        fixed, cap = fixeds[client], caps[client]
        removed_from = price / per_costs[client] if cap else 0.0
        group = highest_lane(times(distance, -1.0))
        for k in range(size):
            trip = lesser(plus(distance, -gaps[k]), existing)
            cost = plus(times(trip, fixed), times(lesser(trip, removed_from), cap))
            store(sums, group * size + k, plus(load(sums, group * size + k), cost))
        group_weight[group] += fixed + cap
    return sums, group_weight


def chords_of(sums: Floats, group_weight: Floats, gaps: Floats, margin: float) -> Chords:
    cost = sums.reshape(LANES, len(gaps), LANES).transpose(2, 1, 0)
    slope = np.empty(cost.shape)
    with np.errstate(invalid="ignore"):  # A lane that some client cannot reach proves nothing.
        cost = cost - margin * np.abs(cost).max(axis=1, keepdims=True)
        slope[:, :-1], slope[:, -1] = np.diff(cost, axis=1) / np.diff(gaps)[:, None], -group_weight
        intercept = cost - slope * gaps[:, None]
    return Chords(gaps, intercept.reshape(-1, LANES).copy(), slope.reshape(-1, LANES))


@kernel
def group_bounds(table: Floats, chords: Chords) -> Floats:
    """Here a vector runs over the groups, not the sites."""
    gaps, intercepts, slopes = chords
    lower_bound, size = np.empty(len(table)), len(gaps)
    for site in range(len(table)):
        best = filled(0.0)
        for lane in range(LANES):
            gap, line = table[site, lane], lane * size
            for k in range(1, size):
                line += gap > gaps[k]
            best = greater(plus(load(intercepts, line), times(load(slopes, line), gap)), best)
        lower_bound[site] = lane_sum(best)
    return lower_bound
