"""The answer to the reverse problem."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from netrevloc._util.arrays import Floats, Ints
from netrevloc._util.phrases import amount, count, share
from netrevloc.display.summary import ROWS_SHOWN, Summary, more_rows
from netrevloc.problems.assignment import Assignment, Unreachable
from netrevloc.problems.median import Median, median_of
from netrevloc.problems.result import Columns, Result, graph_with, json_rows, place_columns, rows_of
from netrevloc.solvers.knapsack import Plan
from netrevloc.solvers.ranking import TIE
from netrevloc.spaces.space import Search

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True, slots=True)
class Reduction:
    """What is taken off one client. On a network it has a `vertex`; in the plane, `x` and `y`."""

    client: Hashable
    distance: float
    weight: float
    cost: float
    reduction: float
    new_weight: float
    facility: Hashable | None = None
    """The nearest one, if there are several."""
    vertex: Hashable | None = None
    snap_distance: float | None = None
    x: float | None = None
    y: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Result):
    """The optimal reductions, what they save, and the median afterwards."""

    facility: Hashable
    budget: float
    spent: float
    objective_before: float
    objective_after: float
    marginal_value: float
    """What one more unit of budget would save, if clients can be reduced in part."""
    median: Median | None
    median_note: str | None
    """Why there is no median."""
    gap: float | None
    """With `whole`: by what share of its objective the plan may miss the best. 0 if optimal."""
    unreachable: Unreachable
    assignment: Assignment
    plan: Plan
    search: Search | None

    @cached_property
    def reductions(self) -> tuple[Reduction, ...]:
        """The clients reduced, in the order bought."""
        return tuple(Reduction(**row) for row in rows_of(self.table()))

    def table(self, *, all_clients: bool = False) -> Columns:
        """The reductions as columns. With `all_clients`, a row for every client as read."""
        everyone = np.arange(len(self.assignment.served))
        return self._columns(everyone if all_clients else self.plan.bought)

    def to_dict(self) -> dict[str, Any]:
        return {
            **self.assignment.facility_json(),
            "budget": self.budget,
            "spent": self.spent,
            "objective_before": self.objective_before,
            "objective_after": self.objective_after,
            "marginal_value": self.marginal_value,
            "reductions": json_rows(self.table(), plane=self.assignment.facilities.in_plane),
            "median": self.median and self.median._json(),
            **({} if self.median else {"median_note": self.median_note}),
            **({} if self.gap is None else {"gap": self.gap}),
            "unreachable": self.unreachable.to_dict(),
        }

    def to_networkx(self) -> "nx.Graph[Any]":
        """The network with `weight` as it was, and `reduction`, `new_weight` and `distance`."""
        results = {"reduction": self.plan.reduction, "new_weight": self.new_weight}
        return graph_with(self.assignment.space, {**results, "distance": self.assignment.distance})

    @property
    def new_weight(self) -> Floats:
        return self.assignment.space.clients.weight - self.plan.reduction

    @cached_property
    def median_before(self) -> Median | None:
        """Only pictures show it, so it is found when one is drawn."""
        assignment = self.assignment
        if self.search is None or len(assignment.facilities) > 1 or not assignment.weight.any():
            return None
        if self.median and not len(self.plan.bought):
            return self.median
        search = Search(self.search.direction, self.search.jobs)
        return median_of(assignment.space, assignment.served, assignment.weight, search)

    def _columns(self, rows: Ints) -> Columns:
        assignment, clients = self.assignment, self.assignment.space.clients
        values: dict[str, Any] = {
            "distance": assignment.distance[rows],
            "weight": clients.weight[rows],
            "cost": clients.cost[rows],
            "reduction": self.plan.reduction[rows],
            "new_weight": self.new_weight[rows],
        }
        if len(assignment.facilities) > 1:
            used = zip(
                assignment.facilities.names.take(assignment.nearest[rows]),
                assignment.served[rows],
                strict=True,
            )
            values["facility"] = [name if served else None for name, served in used]
        return place_columns("client", clients.places.take(rows), values)

    def _summary(self) -> Summary:
        assignment, bought = self.assignment, self.plan.bought
        before, after = self.objective_before, self.objective_after
        clients = count(int((assignment.weight > 0).sum()), "client")
        removed, total = float(self.plan.reduction.sum()), float(assignment.weight.sum())
        facts = [
            (
                "Objective",
                f"{amount(before)} before, {amount(after)} after{assignment.space.objective_unit}",
            ),
            ("Saves", f"{amount(before - after)}, or {share(before - after, before)}"),
            (
                "Cuts",
                f"{amount(removed)} of {amount(total)} weight, at {len(bought):,} of {clients}",
            ),
            ("Spends", self._spending()),
            ("Median", self._median_in_words()),
            *assignment.facts(),
        ]
        columns = self._columns(bought[:ROWS_SHOWN])
        shown = {name: cells for name, cells in columns.items() if name not in ("vertex", "x", "y")}
        title = f"Plan for {assignment.title} with a budget of {amount(self.budget)}"
        return Summary(title, facts, shown, more_rows(len(bought)))

    def _spending(self) -> str:
        spent = amount(self.spent)
        if self.gap is not None:
            proof = f"within {share(self.gap, 1)} of the best" if self.gap else "proven optimal"
            return f"{spent} on whole clients; {proof}"
        if not self.marginal_value:
            return f"{spent}; nothing is left that more money could save"
        return f"{spent}; one more unit of budget would save {amount(self.marginal_value)}"

    def _median_in_words(self) -> str:
        if self.median is None:
            return f"none: {self.median_note}"
        best, excess = self.median.objective, self.objective_after - self.median.objective
        if excess <= best * TIE:
            return "the facility itself is now a median"
        by = f"{share(excess, best)} higher" if best else f"{amount(excess)} higher"
        return f"now at {self.median._where()}, objective {amount(best)}; the facility's is {by}"
