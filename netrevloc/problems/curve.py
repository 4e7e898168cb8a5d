"""What would each budget achieve?"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from netrevloc._util.arrays import Floats, ReadOnly
from netrevloc._util.phrases import amount, share
from netrevloc.api.arguments import Input, Policy, as_space, make_search
from netrevloc.display.summary import Summary
from netrevloc.problems.assignment import Assignment, Unreachable, assign
from netrevloc.problems.result import Columns, Result
from netrevloc.spaces.space import Direction

_SHARES_SHOWN = (0, 0.05, 0.1, 0.2, 0.3, 0.5, 0.75, 1)


@dataclass(frozen=True, eq=False, repr=False)
class BudgetCurve(Result, ReadOnly):
    """The best objective for every budget: a straight line between each two breakpoints."""

    facility: Hashable
    budgets: Floats
    objectives: Floats
    unreachable: Unreachable
    assignment: Assignment

    def table(self) -> Columns:
        return {"budget": self.budgets.tolist(), "objective": self.objectives.tolist()}

    def to_dict(self) -> dict[str, Any]:
        return {
            **self.assignment.facility_json(),
            "budgets": self.budgets.tolist(),
            "objectives": self.objectives.tolist(),
            "unreachable": self.unreachable.to_dict(),
        }

    def _summary(self) -> Summary:
        assignment, start = self.assignment, self.assignment.objective
        budgets = np.unique(self.budgets[-1] * np.array(_SHARES_SHOWN)).tolist()
        plans = [assignment.knapsack.spend(budget) for budget in budgets]
        facts = [
            ("Objective", f"{amount(start)} at the start{assignment.space.objective_unit}"),
            (
                "Lowest",
                f"{amount(self.objectives[-1])}, for a budget of {amount(self.budgets[-1])}",
            ),
            *assignment.facts(),
        ]
        columns: Columns = {
            "budget": budgets,
            "objective": [plan.objective for plan in plans],
            "saving": [share(start - plan.objective, start) for plan in plans],
            "next unit saves": [plan.marginal_value for plan in plans],
        }
        footer = f"A sample. For all {len(self.budgets):,} breakpoints, use --out or --json."
        return Summary(f"Budget curve for {assignment.title}", facts, columns, footer)


def budget_curve(
    graph: Input,
    facility: Any,
    *,
    direction: Direction = "to",
    unreachable: Policy = "warn",
    weight: str | None = None,
    cost: str | None = None,
    length: str | None = None,
) -> BudgetCurve:
    """The exact curve of the objective against the budget, from one sort.

    >>> import networkx as nx
    >>> graph = nx.Graph([("a", "b", {"length": 2}), ("b", "c", {"length": 3})])
    >>> nx.set_node_attributes(graph, {"a": 1, "b": 4, "c": 2}, "weight")
    >>> budget_curve(graph, facility="a").table()
    {'budget': [0.0, 2.0, 6.0], 'objective': [18.0, 8.0, 0.0]}
    """
    search = make_search(direction, jobs=1)
    assignment = assign(
        as_space(graph, weight, cost, length), facility, search.direction, unreachable
    )
    return curve_of(assignment)


def curve_of(assignment: Assignment) -> BudgetCurve:
    return BudgetCurve(
        assignment.facility, *assignment.knapsack.curve(), assignment.unreachable, assignment
    )
