"""Where would the facility best stand, with the weights as they are?"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from netrevloc._util.arrays import Bools, Floats
from netrevloc._util.notices import warn
from netrevloc._util.phrases import amount, count, listing
from netrevloc.api.arguments import Input, Method, Policy, as_space, check_choice, make_search
from netrevloc.api.places import candidate_sites
from netrevloc.display.summary import Summary
from netrevloc.errors import NoAnswerError
from netrevloc.model.geo import LONLAT
from netrevloc.model.places import Places
from netrevloc.problems.assignment import Unreachable, check_reach, client_facts, left_out
from netrevloc.problems.result import Columns, Result, graph_with
from netrevloc.solvers.ranking import Objective, best_sites, threads
from netrevloc.spaces.space import Direction, Optimum, Search, Space

if TYPE_CHECKING:
    import networkx as nx

CORE = "the network's core"


@dataclass(frozen=True, eq=False, repr=False)
class Median(Result):
    """The place with the least weighted distance to the clients."""

    location: Hashable
    """A vertex, a candidate's name, or a point `(x, y)` in the plane."""
    objective: float
    searches: int
    converged: bool
    """False only if the iteration in the plane stopped short of its accuracy."""
    unreachable: Unreachable
    space: Space
    place: Places
    served: Bools
    weight: Floats
    direction: Direction

    def to_dict(self) -> dict[str, Any]:
        return {**self._json(), "unreachable": self.unreachable.to_dict()}

    def table(self) -> Columns:
        columns: Columns = {"location": [self.place.names[0]], "objective": [self.objective]}
        return {**columns, **self.place.detail_columns()}

    def to_networkx(self) -> "nx.Graph[Any]":
        """The network, with each client's `distance` to the median."""
        distance = self.space.distances(self.place, 0, self.direction)
        return graph_with(self.space, {"distance": distance})

    def _json(self) -> dict[str, Any]:
        site = self.place[0]
        figures = {"objective": self.objective, "searches": self.searches}
        if site.point is None:
            return {"location": site.json_name(), **site.details(), **figures}
        named = {} if site.name == site.point else {"name": site.json_name()}
        return {"location": list(site.point), **named, **figures, "converged": self.converged}

    def _where(self) -> str:
        """A vertex's id tells a planner little, so degrees follow it where they are known."""
        site, xy = self.place[0], self.space.coordinates(self.place)
        if site.point or xy is None or self.space.crs != LONLAT or np.isnan(xy).any():
            return str(site)
        return f"{site} ({xy[0, 0]:.5f},{xy[0, 1]:.5f})"

    def _summary(self) -> Summary:
        facts = [("Objective", amount(self.objective) + self.space.objective_unit)]
        if self.searches:
            facts.append(("Found with", count(self.searches, "search", "searches")))
        if not self.converged:
            facts.append(("Accuracy", "the iteration did not converge"))
        facts += client_facts(self.space, self.served)
        return Summary(f"The median is at {self._where()}", facts)


def find_median(
    graph: Input,
    *,
    method: Method = "pruned",
    candidates: Any = None,
    direction: Direction = "to",
    unreachable: Policy = "warn",
    weight: str | None = None,
    cost: str | None = None,
    length: str | None = None,
    jobs: int | None = None,
) -> Median:
    """The 1-median: the best vertex of a network, or the best point of the plane.

    `method="exhaustive"` scores every vertex; `"pruned"` gives the same answer from far fewer.
    With `candidates`, only those sites are considered.

    >>> import networkx as nx
    >>> graph = nx.Graph([("a", "b", {"length": 2}), ("b", "c", {"length": 3})])
    >>> nx.set_node_attributes(graph, {"a": 1, "b": 1, "c": 5}, "weight")
    >>> find_median(graph).location
    'c'
    """
    check_choice(method, get_args(Method), "The median's method")
    search = make_search(direction, jobs, method)
    space = as_space(graph, weight, cost, length)
    sites = None if candidates is None else candidate_sites(space, candidates)
    served = space.common_clients(direction)
    check_reach(space, served, direction, unreachable, CORE)
    weights = np.where(served, space.clients.weight, 0.0)
    if not weights.any():
        raise NoAnswerError("No client has any weight, so every place is a median.")
    if sites is None:
        return median_of(space, served, weights, search)
    return _median(space, served, weights, _best_candidate(space, sites, weights, search), search)


def median_of(space: Space, served: Bools, weight: Floats, search: Search) -> Median:
    return _median(space, served, weight, space.median(weight, search), search)


def _best_candidate(space: Space, sites: Places, weight: Floats, search: Search) -> Optimum:
    entrants = space.candidates(Objective.plain(weight), sites, search.direction)
    doubtful = ~space.surely_reached(sites, search.direction)
    with threads(search.jobs) as run:
        scores = best_sites(entrants, None if search.exhaustive else 1, run, doubtful)
    cut_off = sites.names.take(np.flatnonzero(np.isinf(scores.values[:, 1])))
    if not len(scores.best):
        raise NoAnswerError(
            f"No candidate has a route for every client: {listing(cut_off, 5)}. "
            f"Name sites on {CORE}."
        )
    if len(cut_off):
        warn(f"Not every client has a route for {listing(cut_off, 5)}: left out as candidates.")
    best = scores.best[:1]
    return Optimum(sites.take(best), float(scores.values[best[0], 1]), scores.searches)


def _median(
    space: Space, served: Bools, weight: Floats, optimum: Optimum, search: Search
) -> Median:
    if not optimum.converged:
        warn("The median's iteration did not converge: the point given is the best one found.")
    site = optimum.place[0]
    return Median(
        site.point or site.name,
        optimum.objective,
        optimum.searches,
        optimum.converged,
        left_out(space, served),
        space,
        optimum.place,
        served,
        weight,
        search.direction,
    )
