"""What the page is told: the map, the clients, and each plan's queue as the solver ordered it."""

from typing import Any

import numpy as np

from netrevloc._util.arrays import Floats, Ints, dot
from netrevloc.display.report.packing import pack_floats, pack_integers, pack_texts
from netrevloc.display.scene.scene import Scene
from netrevloc.display.wording import objective_unit
from netrevloc.model.places import Places
from netrevloc.problems.assignment import Assignment
from netrevloc.problems.compare import Comparison
from netrevloc.problems.reverse import Solution

# These keep a page near 10 MB. Past them it holds a part, and says so.
MOST_ENTRIES = 300_000
MOST_PLANS = 25
MOST_STREET_POINTS = 900_000
STOPS = 500
_GRID = 2**20


def payload(result: Solution | Comparison) -> dict[str, Any]:
    if isinstance(result, Solution):
        space, served, assignments = (
            result.assignment.space,
            result.assignment.served,
            [result.assignment],
        )
    else:
        space, served = result.siting.space, result.siting.served
        assignments = list(result.assignments(MOST_PLANS))
    clients, page = space.clients, _Map(Scene(space))
    held = _heaviest(clients.weight, MOST_ENTRIES // len(assignments))
    total = int(np.count_nonzero(clients.weight))
    plans = [
        _queue(assignment, page, held, result.budget, len(held) < total)
        for assignment in assignments
    ]
    content = {
        "budget": result.budget,
        "unit": objective_unit(space),
        "map": page.streets(),
        "clients": {
            "total": total,
            "served": int(np.count_nonzero(clients.weight[served])),
            "servedWeight": float(clients.weight[served].sum()),
            "name": pack_texts([str(name) for name in clients.places.names.take(held)]),
            "weight": pack_floats(clients.weight[held]),
            "cost": pack_floats(clients.cost[held]),
            "cap": pack_floats(clients.max_reduction[held])
            if (clients.max_reduction < clients.weight).any()
            else None,
            **page.packed(page.scene.clients[held]),
        },
        "unreachable": result.unreachable.to_dict(),
        "plans": plans,
    }
    if isinstance(result, Solution):
        plans[0]["whole"] = None if result.gap is None else _whole(result, held)
        return content | _medians(result, page)
    for plan, row in zip(plans, result.ranking, strict=False):
        plan["standing"] = [row.objective_before, row.objective_after, row.gap_to_best]
    existing = (
        page.landmarks("existing", result.siting.existing.facilities)
        if result.siting.existing
        else []
    )
    return content | {"landmarks": existing, "ranked": len(result.scores.best)}


class _Map:
    """Whole-number coordinates with y downwards, as a canvas has them."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self._corner = scene.sites.min(axis=0)
        self._cell = (float(np.ptp(scene.sites, axis=0).max()) or 1.0) / _GRID

    def on_grid(self, xy: Floats) -> Floats:
        cells: Floats = (xy - self._corner) / self._cell
        return cells * (1, -1)

    def packed(self, xy: Floats) -> dict[str, Any]:
        x, y = np.round(self.on_grid(xy)).clip(-(2**29), 2**29).T
        return {"x": pack_integers(x), "y": pack_integers(y)}

    def landmarks(self, kind: str, places: Places) -> list[dict[str, Any]]:
        spots = self.on_grid(self.scene.at(places)).tolist()
        return [
            {"kind": kind, "name": str(site), "x": x, "y": y}
            for site, (x, y) in zip(places, spots, strict=True)
        ]

    def streets(self) -> dict[str, Any]:
        strokes = self.scene.strokes
        sizes = np.diff(strokes.start)
        span = np.abs(
            strokes.points[strokes.start[:-1]] - strokes.points[strokes.start[1:] - 1]
        ).sum(axis=1)
        longest_first = np.argsort(-span, kind="stable")
        kept = np.zeros(len(sizes), dtype=bool)
        kept[longest_first[np.cumsum(sizes[longest_first]) <= MOST_STREET_POINTS]] = True
        return {
            "sizes": pack_integers(sizes[kept]),
            **self.packed(strokes.points[np.repeat(kept, sizes)]),
            "total": len(sizes),
            "metres": None if self.scene.metres_per_unit is None else self._cell,
            "schematic": self.scene.schematic,
        }


def _heaviest(weight: Floats, most: int) -> Ints:
    """In input order. Among equals a seeded sample, since input order follows the map."""
    rows = np.flatnonzero(weight)
    if len(rows) <= most:
        return rows
    rows = np.random.default_rng(0).permutation(rows)
    return np.sort(rows[np.argsort(-weight[rows], kind="stable")[:most]])


def _queue(
    assignment: Assignment, page: _Map, held: Ints, budget: float, thinned: bool
) -> dict[str, Any]:
    knapsack = assignment.knapsack
    in_page = np.isin(knapsack.order, held)
    plan = {
        "title": assignment.title,
        "facilities": page.landmarks("facility", assignment.facilities),
        "before": assignment.objective,
        "floor": dot(knapsack.weight - knapsack.cap, knapsack.distance),
        "fullPrice": float(knapsack.outlay[-1]),
        "distance": pack_floats(assignment.distance[held]),
        "order": pack_integers(np.searchsorted(held, knapsack.order[in_page])),
    }
    if thinned:  # The page cannot add up a queue with gaps, so it is given the sums.
        plan["starts"] = pack_floats(knapsack.outlay[:-1][in_page])
        plan["stops"] = _stops(assignment, budget)
    return plan


def _stops(assignment: Assignment, chosen: float) -> dict[str, list[float]]:
    knapsack = assignment.knapsack
    outlay = knapsack.outlay
    budgets = np.union1d(np.linspace(0, outlay[-1], STOPS + 1), [chosen])
    full = np.searchsorted(outlay, budgets, side="right") - 1
    change = np.where(full < len(knapsack.order), budgets - outlay[full], 0.0)
    ratio = np.append(knapsack.ratio, 0.0)[full]
    removed = np.append(0.0, np.cumsum(knapsack.cap[knapsack.order]))[full]
    return {
        "budget": budgets.tolist(),
        "after": (knapsack.objectives()[full] - change * ratio).tolist(),
        "spent": (outlay[full] + change).tolist(),
        "removed": (
            removed + change / np.append(knapsack.cost[knapsack.order], 1.0)[full]
        ).tolist(),
        "clients": (full + (change > 0)).tolist(),
        "marginal": ratio.tolist(),
    }


def _whole(solution: Solution, held: Ints) -> dict[str, Any]:
    plan = solution.plan
    return {
        "taken": pack_integers(plan.reduction[held] > 0),
        "totals": {
            "budget": solution.budget,
            "after": plan.objective,
            "spent": plan.spent,
            "removed": float(plan.reduction.sum()),
            "clients": len(plan.bought),
            "marginal": None,
        },
    }


def _medians(solution: Solution, page: _Map) -> dict[str, Any]:
    found = {"median before": solution.median_before, "median after": solution.median}
    landmarks = [
        page.landmarks(kind, median.place)[0] | {"objective": median.objective}
        for kind, median in found.items()
        if median
    ]
    return {"landmarks": landmarks, "medianNote": solution.median_note}
