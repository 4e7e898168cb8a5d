"""Kernels for the knapsack's value in every lane, by weighted selection instead of a sort."""

from typing import NamedTuple

import numpy as np

from netrevloc.arrays import Floats
from netrevloc.network.engine.compiled import kernel
from netrevloc.network.engine.contraction import Index

SAMPLE = 2048
# Three standard errors of a share of the budget that is estimated from the sample.
_MARGIN = 0.035
_ABOVE_ZERO = 5e-324


class Demand(NamedTuple):
    """The clients, in the order of their rows. What is free to remove is already gone."""

    row: Index
    ceiling: Floats
    weight: Floats
    fixed: Floats
    """The weight that no budget removes."""
    cap: Floats
    price: Floats
    """What it costs to remove the whole cap."""
    per_cost: Floats


@kernel
def weighted_sums(table: Floats, demand: Demand, weight: Floats) -> Floats:
    rows, ceilings = demand.row, demand.ceiling
    total = np.zeros(table.shape[1])
    for client in range(len(rows)):
        row, ceiling, factor = np.uint32(rows[client]), ceilings[client], weight[client]
        for lane in range(len(total)):
            distance = table[row, lane]
            total[lane] += factor * (distance if distance < ceiling else ceiling)
    return total


@kernel
def knapsack_values(
    table: Floats, demand: Demand, budget: float, slack: float, doubtful: Index
) -> Floats:
    """Before, after and spent for each lane. `doubtful` is room for every client in each.

    A sample brackets the ratio at which the money runs out. One pass settles all clients outside
    the bracket, and selection settles the few inside. A bracket that missed is opened wide.
    """
    lanes = table.shape[1]
    values = np.empty((lanes, 3))
    low, high = _brackets(table, demand, budget)
    missed = True
    while missed:
        missed = False
        before, left, paid, counts = _split(table, demand, low, high, doubtful)
        for lane in range(lanes):
            if before[lane] == np.inf:
                values[lane, 0], values[lane, 1], values[lane, 2] = np.inf, np.inf, 0.0
                continue
            ratio, price = _offers(table, demand, lane, doubtful[lane, : counts[lane]])
            _, unbought, change = _select(ratio, price, budget - paid[lane], slack)
            if paid[lane] > budget and high[lane] < np.inf:
                high[lane], missed = np.inf, True
            elif change > 0 and low[lane] > _ABOVE_ZERO:
                low[lane], missed = _ABOVE_ZERO, True
            values[lane, 0], values[lane, 1] = before[lane], left[lane] + unbought
            values[lane, 2] = budget - change
    return values


@kernel
def _brackets(table: Floats, demand: Demand, budget: float) -> tuple[Floats, Floats]:
    lanes, clients = table.shape[1], len(demand.row)
    low, high = np.full(lanes, _ABOVE_ZERO), np.full(lanes, np.inf)
    if clients <= 2 * SAMPLE:
        return low, high
    sample = np.empty(SAMPLE, dtype=np.int32)
    for k in range(SAMPLE):
        sample[k] = k * clients // SAMPLE
    share = budget / demand.price.sum()
    for lane in range(lanes):
        ratio, price = _offers(table, demand, lane, sample)
        total = price.sum()
        if share > _MARGIN:
            high[lane] = _select(ratio, price, (share - _MARGIN) * total, 0.0)[0]
        low[lane] = max(_select(ratio, price, (share + _MARGIN) * total, 0.0)[0], _ABOVE_ZERO)
        high[lane] = max(high[lane], low[lane])
    return low, high


@kernel
def _split(
    table: Floats, demand: Demand, low: Floats, high: Floats, doubtful: Index
) -> tuple[Floats, Floats, Floats, Index]:
    """Buy the clients above each bracket, leave those below, and list the others."""
    rows, ceilings, weights, fixeds, caps, prices, per_costs = demand
    lanes = table.shape[1]
    before, left, paid = np.zeros(lanes), np.zeros(lanes), np.zeros(lanes)
    counts, inside = np.zeros(lanes, dtype=np.int32), np.zeros(lanes, dtype=np.int64)
    for client in range(len(rows)):
        row, ceiling, per_cost = np.uint32(rows[client]), ceilings[client], per_costs[client]
        weight, fixed, cap, price = weights[client], fixeds[client], caps[client], prices[client]
        hits = 0
        for lane in range(lanes):
            distance = table[row, lane]
            distance = distance if distance < ceiling else ceiling
            ratio = distance * per_cost
            above, below = ratio > high[lane], ratio < low[lane]
            before[lane] += weight * distance
            left[lane] += (fixed + (cap if below else 0.0)) * distance
            paid[lane] += price if above else 0.0
            hit = 0 if above | below else 1
            inside[lane] = hit
            hits |= hit
        if hits:
            for lane in range(lanes):
                doubtful[lane, np.uint32(counts[lane])] = client
                counts[lane] += inside[lane]
    return before, left, paid, counts


@kernel
def _offers(table: Floats, demand: Demand, lane: int, clients: Index) -> tuple[Floats, Floats]:
    ratio, price = np.empty(len(clients)), np.empty(len(clients))
    for k in range(len(clients)):
        client = clients[k]
        distance = min(table[demand.row[client], lane], demand.ceiling[client])
        price[k] = demand.price[client]
        ratio[k] = distance * demand.per_cost[client] if price[k] > 0 else 0.0
    return ratio, price


@kernel
def _select(ratio: Floats, price: Floats, money: float, slack: float) -> tuple[float, float, float]:
    """Spend on the highest ratios: the ratio at the margin, the gain not bought, the money left."""
    first, stop, unbought = 0, len(ratio), 0.0
    while first < stop:
        a, b, c = ratio[first], ratio[(first + stop) // 2], ratio[stop - 1]
        pivot = max(min(a, b), min(max(a, b), c))
        equal = _move_forward(ratio, price, first, stop, pivot, False)
        dearer = price[first:equal].sum()
        if dearer > money + slack and equal > first:
            for k in range(equal, stop):
                unbought += ratio[k] * price[k]
            stop = equal
            continue
        lower = _move_forward(ratio, price, equal, stop, pivot, True)
        money -= dearer
        short = price[equal:lower].sum() - money
        if short > slack:
            for k in range(lower, stop):
                unbought += ratio[k] * price[k]
            return pivot, unbought + pivot * short, 0.0
        first, money = lower, -short
    return 0.0, unbought, max(money, 0.0)


@kernel
def _move_forward(
    ratio: Floats, price: Floats, first: int, stop: int, pivot: float, or_equal: bool
) -> int:
    """Put the ratios above the pivot first, without a branch to mispredict; say where they end."""
    end = first
    for k in range(first, stop):
        moving, cost = ratio[k], price[k]
        ratio[k], price[k] = ratio[end], price[end]
        ratio[end], price[end] = moving, cost
        end += int((moving > pivot) | (or_equal & (moving == pivot)))
    return end
