"""Scores for a batch of sites from one sweep a leg: the fast twin of `PlainScorer`."""

from typing import NamedTuple

import numpy as np

from netrevloc._util.arrays import Floats, Ints, dot
from netrevloc.solvers.knapsack import SLACK
from netrevloc.solvers.ranking import BOUND_MARGIN, Objective, Scores
from netrevloc.spaces.network.dijkstra import LEGS, ShortestPaths
from netrevloc.spaces.network.engine import client_groups, selection, sweep
from netrevloc.spaces.network.engine.contraction import Index
from netrevloc.spaces.network.engine.hierarchy import Arcs, Hierarchy
from netrevloc.spaces.network.engine.lanes import LANES
from netrevloc.spaces.space import Direction


class _Leg(NamedTuple):
    climb: Arcs
    descend: Arcs
    source: Index
    """For each site, the row where its search starts."""
    row: Index
    """The row of each vertex's distance, then a spare row for each zone's gap."""
    gap_rows: Index
    gap_sources: Index
    """Pairs of a zone's spare row and a row that it must cover: its own, or a neighbour's."""


class SweepScorer:
    width = LANES

    def __init__(
        self,
        paths: ShortestPaths,
        hierarchy: Hierarchy,
        objective: Objective,
        client_vertices: Ints,
        sites: Ints,
        direction: Direction,
    ) -> None:
        self._legs = [_leg(paths, hierarchy, sites, inbound) for inbound in LEGS[direction]]
        self._rows, self._top = len(hierarchy.row), hierarchy.top
        self._zones = len(paths.zones)
        row = self._legs[0].row
        self._gap_row = row[paths.exit[sites]]  # A zone's exit is also its place among the spares.
        self._demand = _demand(objective, row[client_vertices])
        self._budget, self._slope = objective.budget, objective.slope
        self._reducible = bool(objective.cap.any())
        self._idle: list[tuple[list[Floats], Floats]] = []

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_idle": []}

    def __call__(self, batch: Ints, others: Ints) -> Scores:
        try:  # Fresh memory costs as much as a sweep, so each thread reuses what one has left.
            tables, room = self._idle.pop()
        except IndexError:
            tables = [_aligned_table(self._rows + self._zones) for _ in self._legs]
            room = np.empty((2, LANES, len(self._demand.row) * self._reducible))
        table = self._distances(np.resize(batch, LANES), tables)
        gap_rows, lowered = self._gap_row[others], 1 - BOUND_MARGIN
        if self._reducible:
            slack = self._budget * SLACK
            values = selection.knapsack_values(table, self._demand, self._budget, slack, room)
            lower_bound = sweep.lower_bounds(table, gap_rows, values[:, 1] * lowered, self._slope)
        else:
            sums, weights = client_groups.group_sums(table, self._demand)
            values = np.column_stack([sums.sum(axis=0), sums.sum(axis=0), np.zeros(LANES)])
            lower_bound = client_groups.group_bounds(
                table, gap_rows, sums.T.copy() * lowered, weights
            )
        self._idle.append((tables, room))
        return Scores(values[: len(batch)], lower_bound)

    def _distances(self, batch: Ints, tables: list[Floats]) -> Floats:
        for leg, table in zip(self._legs, tables, strict=True):
            sweep.sweep(leg.climb, leg.descend, self._top, leg.source[batch], table)
            if self._zones:
                table[self._rows :] = 0.0
                sweep.raise_rows(table, leg.gap_rows, leg.gap_sources)
        if len(tables) == 2:
            sweep.add_rows(tables[0], self._legs[0].row, tables[1], self._legs[1].row)
        return tables[0]


def _leg(paths: ShortestPaths, hierarchy: Hierarchy, sites: Ints, inbound: bool) -> _Leg:
    start, end = paths.ends(inbound)
    spare = len(hierarchy.row) + np.arange(len(paths.zones), dtype=np.int32)
    row = np.concatenate([hierarchy.row[end], spare])
    zone, covered = (np.concatenate([paths.zones, part]) for part in paths.gateways(inbound))
    climb, descend = (hierarchy.down, hierarchy.up) if inbound else (hierarchy.up, hierarchy.down)
    return _Leg(
        climb, descend, hierarchy.row[start[sites]], row, row[paths.exit[zone]], row[covered]
    )


def _demand(objective: Objective, row: Index) -> selection.Demand:
    order = np.argsort(row, kind="stable")
    weight, cost, cap = objective.weight[order], objective.cost[order], objective.cap[order]
    existing_distance = (
        np.full(len(row), np.inf)
        if objective.existing_distance is None
        else objective.existing_distance[order]
    )
    for_sale = cost * cap > 0
    per_cost = np.divide(1.0, cost, out=np.zeros(len(row)), where=for_sale)
    return selection.Demand(
        row[order],
        existing_distance,
        weight,
        weight - cap,
        cap * for_sale,
        cost * cap,
        per_cost,
        dot(cost, cap),
    )


def _aligned_table(rows: int) -> Floats:
    """A table whose rows start on cache lines."""
    memory = np.empty(rows * LANES + 8)
    skip = -memory.ctypes.data % 64 // 8
    return memory[skip : skip + rows * LANES].reshape(rows, LANES)
