"""The inverse problem: the cheapest changes of weight that make the facility a median."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from netrevloc._util.arrays import Floats, Ints, ReadOnly, dot
from netrevloc._util.notices import progress
from netrevloc._util.phrases import amount, count
from netrevloc.api.arguments import Input, Policy, as_space, make_search
from netrevloc.display.summary import ROWS_SHOWN, Summary, more_rows
from netrevloc.errors import NetrevlocError, NoAnswerError
from netrevloc.problems.assignment import Assignment, Unreachable, assign
from netrevloc.problems.result import Columns, Result, graph_with, json_rows, place_columns, rows_of
from netrevloc.solvers.inverse_program import InverseProgram
from netrevloc.spaces.space import Direction

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True, slots=True)
class Change:
    """One client's change. On a network it has a `vertex`; in the plane, `x` and `y`."""

    client: Hashable
    weight: float
    new_weight: float
    vertex: Hashable | None = None
    snap_distance: float | None = None
    x: float | None = None
    y: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class InverseSolution(Result, ReadOnly):
    """The cheapest changes that make the facility a median."""

    facility: Hashable
    cost: float
    rows: int
    """How many constraints the linear program needed."""
    unreachable: Unreachable
    assignment: Assignment
    new_weight: Floats

    @cached_property
    def changes(self) -> tuple[Change, ...]:
        return tuple(Change(**row) for row in rows_of(self.table()))

    def table(self, *, all_clients: bool = False) -> Columns:
        """The changes as columns. With `all_clients`, a row for every client as read."""
        return self._columns(np.flatnonzero((self.change != 0) | all_clients))

    def to_dict(self) -> dict[str, Any]:
        return {
            **self.assignment.facility_json(),
            "cost": self.cost,
            "changes": json_rows(self.table(), plane=self.assignment.facilities.in_plane),
            "rows": self.rows,
            "unreachable": self.unreachable.to_dict(),
        }

    def to_networkx(self) -> "nx.Graph[Any]":
        """The network with `weight` as it was, and `new_weight`, `reduction` and `increase`."""
        results = {
            "reduction": np.maximum(-self.change, 0.0) + 0.0,
            "increase": np.maximum(self.change, 0.0),
            "new_weight": self.new_weight,
            "distance": self.assignment.distance,
        }
        return graph_with(self.assignment.space, results)

    @property
    def change(self) -> Floats:
        return self.new_weight - self.assignment.space.clients.weight

    def _columns(self, rows: Ints) -> Columns:
        clients = self.assignment.space.clients
        values = {"weight": clients.weight[rows], "new_weight": self.new_weight[rows]}
        return place_columns("client", clients.places.take(rows), values)

    def _summary(self) -> Summary:
        change, assignment = self.change, self.assignment
        changed = int((change != 0).sum())
        if not changed:
            return Summary(f"The {assignment.title} is a median already", assignment.facts())
        facts = [("Cost", amount(self.cost))]
        for label, part in (("Increases", change[change > 0]), ("Decreases", -change[change < 0])):
            facts.append((label, f"{count(len(part), 'client')}, by {amount(part.sum())} in all"))
        largest = np.argsort(-np.abs(change), kind="stable")[: min(changed, ROWS_SHOWN)]
        table = self._columns(largest)
        columns = {name: table[name] for name in ("client", "weight", "new_weight")}
        columns["change"] = change[largest].tolist()
        title = f"The cheapest changes that make {assignment.title} a median"
        return Summary(title, facts + assignment.facts(), columns, more_rows(changed))


def solve_inverse(
    graph: Input,
    facility: Any,
    *,
    direction: Direction = "to",
    unreachable: Policy = "warn",
    weight: str | None = None,
    cost: str | None = None,
    length: str | None = None,
    jobs: int | None = None,
) -> InverseSolution:
    """Change the weights at least cost, within their caps, until the facility is a median.

    Raises `NoAnswerError` if the caps forbid it, or if only removing all demand does it.

    >>> import networkx as nx
    >>> graph = nx.Graph([("a", "b", {"length": 2}), ("b", "c", {"length": 3})])
    >>> nx.set_node_attributes(graph, {"a": 1, "b": 4, "c": 2}, "weight")
    >>> solve_inverse(graph, facility="c").cost
    3.0
    """
    search = make_search(direction, jobs)
    assignment = assign(as_space(graph, weight, cost, length), facility, direction, unreachable)
    if len(assignment.facilities) > 1:
        raise NetrevlocError("The inverse problem makes one facility a median. Name only one.")
    space, clients = assignment.space, assignment.space.clients
    active = assignment.served & (clients.weight + clients.max_increase > 0)
    if not assignment.weight.any():
        raise NoAnswerError("No client has any weight, so every place is a median already.")

    program = InverseProgram(clients, active)
    new_weight = assignment.weight
    with progress("Finding the cheapest changes"):
        while program.add(
            space.violated_constraints(assignment.facilities, active, new_weight, search)
        ):
            found = program.solve()
            if found is None or not found.any():
                raise _no_answer(assignment, within_caps=found is not None)
            new_weight[active] = found

    new_weight = np.where(active, new_weight, clients.weight)
    change = new_weight - clients.weight
    total = dot(np.where(change > 0, clients.increase_cost, clients.cost), np.abs(change))
    return InverseSolution(
        assignment.facility, total, program.size, assignment.unreachable, assignment, new_weight
    )


def _no_answer(assignment: Assignment, within_caps: bool) -> NoAnswerError:
    cause = f"No changes within the clients' caps make {assignment.title} a median."
    if within_caps:
        cause = (
            f"The cheapest way to make {assignment.title} a median, if not the only one, is removing "
            "all demand, which is no answer."
        )
    if assignment.facilities.in_plane:
        cause += " Outside the clients' convex hull, no other weights can do it."
    return NoAnswerError(
        f"{cause} Allow increases near the facility, or larger ones, with a column max_increase."
    )
