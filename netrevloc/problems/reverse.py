"""The reverse problem: whose demand should the budget remove?"""

from numbers import Real
from typing import Any, Literal, get_args

import numpy as np

from netrevloc._util.notices import warn
from netrevloc._util.phrases import amount, quote, share
from netrevloc.api.arguments import (
    Amount,
    Input,
    Method,
    Policy,
    as_space,
    check_choice,
    make_search,
    parse_amount,
)
from netrevloc.errors import NetrevlocError, NoAnswerError
from netrevloc.problems.assignment import Assignment, assign, full_price
from netrevloc.problems.median import Median, median_of
from netrevloc.problems.solution import Solution
from netrevloc.solvers.binary_knapsack import spend_whole
from netrevloc.solvers.knapsack import Plan
from netrevloc.spaces.space import Direction, Search

DEFAULT_SECONDS = 60.0


def solve_reverse(
    graph: Input,
    facility: Any,
    budget: float | str | None = None,
    *,
    target: float | str | None = None,
    whole: bool = False,
    time_limit: float | None = None,
    direction: Direction = "to",
    median: Method | Literal["none"] | None = "pruned",
    unreachable: Policy = "warn",
    weight: str | None = None,
    cost: str | None = None,
    length: str | None = None,
    jobs: int | None = None,
) -> Solution:
    """Spend a budget on the reductions that lower the weighted distance to the facility most.

    `facility` is a vertex or a point `(x, y)`; with a list, each client uses the nearest.
    `budget` is an amount, or a percentage such as `"20%"` of what removing everything costs.
    `target` asks instead for the least budget that reaches an objective. With `whole`, each
    client is reduced fully or not at all, within `time_limit` seconds.

    This is Algorithm A1 of Tour-Savadkoochi and Fathali (2025), "Reverse minisum single
    facility location problem with variable weights".

    >>> import networkx as nx
    >>> graph = nx.Graph([("a", "b", {"length": 2}), ("b", "c", {"length": 3})])
    >>> nx.set_node_attributes(graph, {"a": 1, "b": 4, "c": 2}, "weight")
    >>> solution = solve_reverse(graph, facility="a", budget=3)
    >>> solution.objective_before, solution.objective_after, solution.median.location
    (18.0, 6.0, 'b')
    """
    goal = check_goal(budget, target, whole, time_limit)
    check_choice(median or "none", (*get_args(Method), "none"), "median")
    search = make_search(direction, jobs, median)
    assignment = assign(as_space(graph, weight, cost, length), facility, direction, unreachable)

    if target is None:
        money = goal.of(full_price(assignment.space, assignment.served))
    else:
        money = _least_budget(assignment, goal.of(assignment.objective))
    if whole:
        plan, gap = _whole_plan(assignment, money, time_limit or DEFAULT_SECONDS)
    else:
        plan, gap = assignment.knapsack.spend(money), None

    wanted = median not in (None, "none")
    after, why_none = _median_after(assignment, plan, search) if wanted else (None, "not asked for")
    return Solution(
        assignment.facility,
        money,
        plan.spent,
        assignment.objective,
        plan.objective,
        plan.marginal_value,
        after,
        why_none,
        gap,
        assignment.unreachable,
        assignment,
        plan,
        search if wanted else None,
    )


def check_goal(budget: object, target: object, whole: bool, time_limit: object) -> Amount:
    """The budget or the target, if the options agree."""
    if (budget is None) == (target is None):
        problem = "Neither is given" if budget is None else "They contradict each other"
        raise NetrevlocError(f"Give either --budget or --target. {problem}.")
    if whole and target is not None:
        raise NetrevlocError("--whole and --target cannot be used together. Give a --budget.")
    if time_limit is not None and not whole:
        raise NetrevlocError("--time-limit applies only with --whole. Add that, or remove it.")
    if time_limit is not None and not (isinstance(time_limit, Real) and float(time_limit) > 0):
        raise NetrevlocError(f"--time-limit is {quote(time_limit)}. Give seconds, more than 0.")
    return parse_amount(budget, "budget") if target is None else parse_amount(target, "target")


def _least_budget(assignment: Assignment, target: float) -> float:
    budget = assignment.knapsack.least_budget(target)
    if budget is None:
        budgets, objectives = assignment.knapsack.curve()
        raise NoAnswerError(
            f"The target {amount(target)} is out of reach. The lowest objective is "
            f"{amount(objectives[-1])} ({share(objectives[-1], assignment.objective)} of the start), "
            f"for a budget of {amount(budgets[-1])}. Raise the target, or the clients' "
            "max_reduction."
        )
    return budget


def _whole_plan(assignment: Assignment, budget: float, seconds: float) -> tuple[Plan, float]:
    plan, gap = spend_whole(assignment.knapsack, budget, seconds)
    if gap:
        warn(
            f"The plan is not proven optimal, but it is within {share(gap, 1)} of the best. Raise "
            f"--time-limit above {amount(seconds)} s, and check for extreme weights and costs."
        )
    return plan, gap


def _median_after(
    assignment: Assignment, plan: Plan, search: Search
) -> tuple[Median | None, str | None]:
    new_weight = assignment.weight - plan.reduction
    if len(assignment.facilities) > 1:
        return None, "there are several facilities"
    if not np.any(new_weight):
        return None, "no weight is left, so every place is optimal"
    return median_of(assignment.space, assignment.served, new_weight, search), None
