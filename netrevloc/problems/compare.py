"""Which site does best, once the budget is spent there?"""

from contextlib import ExitStack
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from netrevloc._util.arrays import Bools
from netrevloc.api.arguments import Input, Policy, as_space, check_count, make_search, parse_amount
from netrevloc.api.places import candidate_sites
from netrevloc.errors import NoAnswerError
from netrevloc.model.places import Places
from netrevloc.problems.assignment import (
    Assignment,
    check_reach,
    full_price,
    left_out,
    nearest_assignment,
)
from netrevloc.problems.comparison import Comparison, Unranked
from netrevloc.problems.median import CORE
from netrevloc.solvers.dask_runner import connected, on_cluster
from netrevloc.solvers.ranking import Candidates, Objective, Scorer, best_sites, threads
from netrevloc.spaces.space import Direction, Space


def compare_facilities(
    graph: Input,
    budget: float | str,
    *,
    candidates: Any = None,
    existing: Any = None,
    top: int | Literal["all"] | None = 10,
    direction: Direction = "to",
    unreachable: Policy = "warn",
    weight: str | None = None,
    cost: str | None = None,
    length: str | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
) -> Comparison:
    """Rank sites, exactly, by the objective that is left after each one's own best reductions.

    `candidates` is a list of vertices or points, a file or a data frame; by default every vertex,
    or in the plane every client's place. With `existing`, each is judged as an addition to those
    facilities. `scheduler` is a Dask client or the address of a Dask scheduler.

    >>> import networkx as nx
    >>> graph = nx.Graph([("a", "b", {"length": 2}), ("b", "c", {"length": 3})])
    >>> nx.set_node_attributes(graph, {"a": 1, "b": 4, "c": 2}, "weight")
    >>> [(s.facility, s.objective_after) for s in compare_facilities(graph, 1, top=2).ranking]
    [('b', 5.0), ('c', 12.0)]
    """
    goal, quota = parse_amount(budget, "budget"), check_top(top)
    search = make_search(direction, jobs)
    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(connected(scheduler))
        space = as_space(graph, weight, cost, length)
        sites = candidate_sites(space, candidates)
        in_place = _existing(space, existing, direction)
        served = in_place.served if in_place else space.common_clients(direction)
        goal_name = f"the existing {in_place.title}" if in_place else CORE
        check_reach(space, served, direction, unreachable, goal_name)

        taken = _taken(sites, in_place)
        money = goal.of(full_price(space, served))
        entrants = space.candidates(_objective(space, served, money, in_place), sites, direction)
        possible = ~taken if entrants.possible is None else entrants.possible & ~taken
        entrants = replace(entrants, possible=possible)
        # A named site is reported if it is out of reach, so pruning must not hide it.
        named = candidates is not None
        doubtful = ~space.surely_reached(sites, direction) if named and not in_place else None
        runner = threads(search.jobs) if client is None else on_cluster(client)
        entrants = entrants if client is None else _with_one_scorer(entrants)
        scores = best_sites(entrants, quota, stack.enter_context(runner), doubtful)

    reasons = ("some of the clients have no route for it", "it is an existing facility")
    unranked = tuple(
        Unranked(sites.names[k], reasons[int(taken[k])], sites[k])
        for k in np.flatnonzero(np.isinf(scores.values[:, 1]) & named)
    )
    lost = left_out(space, served)
    return Comparison(
        money,
        unranked,
        scores.searches,
        lost,
        space,
        sites,
        scores,
        served,
        in_place,
        direction,
    )


def check_top(top: object) -> int | None:
    if top is None or (isinstance(top, str) and top.lower() == "all"):
        return None
    return check_count(top, "top", ", or 'all'")


def _existing(space: Space, existing: Any, direction: Direction) -> Assignment | None:
    if existing is None or (isinstance(existing, list | set) and not existing):
        return None
    return nearest_assignment(space, space.locate(existing, "existing facility"), direction)


def _taken(sites: Places, in_place: Assignment | None) -> Bools:
    if in_place is None:
        return np.zeros(len(sites), dtype=bool)
    occupied = set(in_place.facilities.positions())
    return np.array([position in occupied for position in sites.positions()])


def _objective(
    space: Space, served: Bools, budget: float, in_place: Assignment | None
) -> Objective:
    clients = space.clients
    rows = np.flatnonzero(served & (clients.weight > 0))
    if not len(rows):
        raise NoAnswerError("No client has any weight, so all sites are alike. Check the demand.")
    amounts = clients.weight[rows], clients.cost[rows], clients.max_reduction[rows]
    return Objective(rows, *amounts, budget, in_place.distance[rows] if in_place else None)


def _with_one_scorer(entrants: Candidates) -> Candidates:
    """Keep to the first scorer, so that the network travels to each worker only once."""
    chosen: list[Scorer] = []

    def scorer(expected: int) -> Scorer:
        if not chosen:
            chosen.append(entrants.scorer(expected))
        return chosen[0]

    return replace(entrants, scorer=scorer)
