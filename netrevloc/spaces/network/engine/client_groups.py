"""Kernels for the median's objective in every lane, and a floor that uses all lanes at once.

A client is at least `d(client, site) - gap` from a rival, whichever site is taken. So each group
of clients may take the site that proves most: the one that lies behind the rival, seen from them.
"""

import numpy as np

from netrevloc._util.arrays import Floats
from netrevloc.spaces.network.engine.compiled import kernel
from netrevloc.spaces.network.engine.contraction import Index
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


@kernel
def group_sums(table: Floats, demand: Demand) -> tuple[Floats, Floats]:
    """Group the clients by their farthest site: each group's objective by lane, and its weight."""
    rows, existing_distances, weights = demand.row, demand.existing_distance, demand.weight
    sums, group_weight = np.zeros((LANES, LANES)), np.zeros((1, LANES))
    for client in range(len(rows)):
        distance = lesser(load(table, rows[client]), existing_distances[client])
        group = highest_lane(distance)
        store(sums, group, plus(load(sums, group), times(distance, weights[client])))
        group_weight[0, group] += weights[client]
    return sums, group_weight


@kernel
def group_bounds(table: Floats, rows: Index, sums_by_lane: Floats, group_weight: Floats) -> Floats:
    """Here a vector runs over the groups, not the sites."""
    lower_bound, weight = np.empty(len(rows)), load(group_weight, 0)
    for k in range(len(rows)):
        row, best = np.uint32(rows[k]), filled(0.0)
        for lane in range(LANES):
            best = greater(plus(load(sums_by_lane, lane), times(weight, -table[row, lane])), best)
        lower_bound[k] = lane_sum(best)
    return lower_bound
