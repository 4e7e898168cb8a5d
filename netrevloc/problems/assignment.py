"""Which clients a question counts, and how far each is from the facility."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, get_args

import numpy as np

from netrevloc._util.arrays import Bools, Floats, Ints, ReadOnly, dot
from netrevloc._util.notices import warn
from netrevloc._util.phrases import amount, count, listing, share
from netrevloc.api.arguments import Policy, check_choice
from netrevloc.errors import NetrevlocError
from netrevloc.model.places import Places
from netrevloc.solvers.knapsack import Knapsack
from netrevloc.spaces.space import Direction, Space

_NO_ROUTE = {"to": "no route to", "from": "no route from", "round-trip": "no round trip to"}


@dataclass(frozen=True)
class Unreachable:
    """The clients with demand that were left out for want of a route, and their total weight."""

    clients: int
    weight: float

    def to_dict(self) -> dict[str, Any]:
        return {"clients": self.clients, "weight": self.weight}

    def facts(self) -> list[tuple[str, str]]:
        text = f"{count(self.clients, 'client')} with no route, of weight {amount(self.weight)}"
        return [("Left out", text)] if self.clients else []


@dataclass(frozen=True, eq=False)
class Assignment(ReadOnly):
    """Facilities and the clients that they serve. The arrays cover every client."""

    space: Space
    facilities: Places
    direction: Direction
    served: Bools
    distance: Floats
    """To the nearest facility; infinite for a client who is not served."""
    nearest: Ints

    @property
    def weight(self) -> Floats:
        return np.where(self.served, self.space.clients.weight, 0.0)

    @property
    def unreachable(self) -> Unreachable:
        return left_out(self.space, self.served)

    @cached_property
    def knapsack(self) -> Knapsack:
        clients = self.space.clients
        cap = np.where(self.served, clients.max_reduction, 0.0)
        return Knapsack(np.where(self.served, self.distance, 0.0), self.weight, clients.cost, cap)

    @property
    def objective(self) -> float:
        return dot(self.knapsack.weight, self.knapsack.distance)

    @property
    def facility(self) -> Any:
        """The facility's name, or a tuple of them."""
        names = tuple(self.facilities.names)
        return names[0] if len(names) == 1 else names

    @property
    def title(self) -> str:
        sites = [str(site) for site in self.facilities]
        return f"{'facility' if len(sites) == 1 else 'facilities'} {listing(sites, 4)}"

    def facility_json(self) -> dict[str, Any]:
        entries = [{"facility": site.json_name(), **site.details()} for site in self.facilities]
        if len(entries) == 1:
            return entries[0]
        return {"facility": [entry["facility"] for entry in entries], "facilities": entries}

    def facts(self) -> list[tuple[str, str]]:
        moved = [
            ("Snapped", f"the facility by {self.space.measure(site.snap_distance)} to {site}")
            for site in self.facilities
            if site.snap_distance is not None
        ]
        return moved + client_facts(self.space, self.served)


def assign(space: Space, facility: object, direction: Direction, policy: Policy) -> Assignment:
    assignment = nearest_assignment(
        space, space.locate(facility, "facility").without_repeats(), direction
    )
    check_reach(space, assignment.served, direction, policy, assignment.title)
    return assignment


def nearest_assignment(space: Space, facilities: Places, direction: Direction) -> Assignment:
    distance = space.distances(facilities, 0, direction)
    nearest = np.zeros(len(distance), dtype=np.int64)
    for index in range(1, len(facilities)):
        other = space.distances(facilities, index, direction)
        nearest[other < distance] = index
        distance = np.minimum(distance, other)
    return Assignment(space, facilities, direction, np.isfinite(distance), distance, nearest)


def full_price(space: Space, served: Bools) -> float:
    """What it costs to remove all that may be removed: a budget of 100%."""
    return dot(space.clients.cost[served], space.clients.max_reduction[served])


def left_out(space: Space, served: Bools) -> Unreachable:
    weight = space.clients.weight[~served]
    return Unreachable(int((weight > 0).sum()), float(weight.sum()))


def client_facts(space: Space, served: Bools) -> list[tuple[str, str]]:
    return snap_facts(space) + left_out(space, served).facts()


def snap_facts(space: Space) -> list[tuple[str, str]]:
    moved = space.clients.places.snap_distance
    if moved is None or not len(moved := moved[~np.isnan(moved)]):
        return []
    usual, most = space.measure(float(np.median(moved))), space.measure(float(moved.max()))
    return [("Snapped", f"{count(len(moved), 'client')}: typically {usual}, at most {most}")]


def check_reach(
    space: Space, served: Bools, direction: Direction, policy: Policy, goal: str
) -> None:
    """Apply the policy on clients who have no route."""
    check_choice(policy, get_args(Policy), "unreachable")
    lost, clients = left_out(space, served), space.clients
    if not lost.clients or policy == "drop":
        return
    total = float(clients.weight.sum())
    names = clients.places.names.take(np.flatnonzero(~served & (clients.weight > 0)))
    finding = (
        f"{count(lost.clients, 'client has', 'clients have')} {_NO_ROUTE[direction]} {goal} "
        f"(weight {amount(lost.weight)}, {share(lost.weight, total)} of all): {listing(names, 5)}."
    )
    if policy == "error":
        raise NetrevlocError(
            f"{finding} Connect or remove them, or leave them out with --unreachable warn."
        )
    if lost.weight > total / 2:
        raise NetrevlocError(
            f"{finding} That is over half of the weight, so it is probably on a fragment of the "
            "network. Check it and the one-way streets with `netrevloc info`, or leave these "
            "clients out with --unreachable drop."
        )
    warn(f"{finding} They are left out.")
