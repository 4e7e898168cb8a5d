"""Which site does best, once the budget is spent there?"""

from collections.abc import Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import zip_longest
from typing import Any

import numpy as np

from netrevloc._util.arrays import Bools
from netrevloc.errors import NoAnswerError
from netrevloc.model.amount import Amount
from netrevloc.model.places import Places, Point, Site
from netrevloc.problems.assignment import (
    Assignment,
    Unreachable,
    check_reach,
    common_clients,
    full_price,
    left_out,
    nearest_assignment,
)
from netrevloc.problems.result import Columns, MappedResult, json_rows, place_columns, rows_of
from netrevloc.problems.trips import Trips
from netrevloc.solvers.dask_runner import on_cluster, with_one_scorer
from netrevloc.solvers.ranking import TIE, Objective, Ranking, best_sites, threads
from netrevloc.spaces.space import Search, Space

_SITES_WITH_TRIPS = 25


@dataclass(frozen=True, slots=True)
class RankedSite:
    """One site's result.

    Attributes
    ----------
    rank : int
        From 1, the best.
    facility
        The site's name. It can be passed to another question.
    objective_before, objective_after, spent : float
        As in a `Solution` at this site.
    gap_to_best : float
        How much higher its objective after is than the best site's.
    trips : Trips or None
        For the first 25 sites.
    vertex, snap_distance, snapped_at
        On a network, its vertex. If it was snapped: how far its point moved, and where to.
    street
        Its street, or the two at its junction, where they have names.
    x, y
        In the plane, its coordinates.

    Examples
    --------
    >>> second = nrl.compare_facilities(village, 150).ranking[1]
    >>> second.facility, second.objective_after
    ('school', 50150.0)
    """

    rank: int
    facility: Hashable
    objective_before: float
    objective_after: float
    spent: float
    gap_to_best: float
    vertex: Hashable | None = None
    snap_distance: float | None = None
    x: float | None = None
    y: float | None = None
    snapped_at: Point | None = None
    street: str | None = None
    trips: Trips | None = None


@dataclass(frozen=True)
class Unranked:
    """A named candidate that could not be ranked.

    Attributes
    ----------
    facility, reason
        Its name, and why.

    Examples
    --------
    >>> nrl.compare_facilities(village, 0, candidates=["mill", "farm"], existing="mill").unranked
    (Unranked(facility='mill', reason='it is an existing facility'),)
    """

    facility: Hashable
    reason: str
    site: Site = field(repr=False)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(MappedResult):
    """Sites in order of the objective after their own best reductions.

    Attributes
    ----------
    budget : float
        Each site's budget, as an amount.
    ranking : tuple of RankedSite
        The best first.
    unranked : tuple of Unranked
        Named candidates that could not be ranked.
    searches : int
        How many shortest-path searches scored sites.
    unreachable : Unreachable
        The clients left out.

    Examples
    --------
    >>> nrl.compare_facilities(village, 150, top=2).table()["facility"]
    ['church', 'school']
    """

    budget: float
    unranked: tuple[Unranked, ...]
    searches: int
    unreachable: Unreachable
    siting: "Siting"
    scores: Ranking
    search: Search
    within: float | None
    apart: float | None

    @cached_property
    def ranking(self) -> tuple[RankedSite, ...]:
        rows = zip_longest(rows_of(self.table()), self.trips)
        return tuple(RankedSite(**row, trips=trips) for row, trips in rows)

    @cached_property
    def trips(self) -> list[Trips]:
        def of_site(assignment: Assignment) -> Trips:
            plan = assignment.fresh_knapsack().spend(self.budget)
            return assignment.trips(plan.reduction, self.within)

        with ThreadPoolExecutor(self.search.jobs) as pool:
            return list(pool.map(of_site, self.assignments(_SITES_WITH_TRIPS)))

    def table(self) -> Columns:
        """The ranking as columns."""
        return self.columns(None)

    def to_dict(self) -> dict[str, Any]:
        """The result as the command's `--json` gives it."""
        ranking = json_rows(self.table())
        for row, trips in zip(ranking, self.trips, strict=False):
            row["trips"] = trips.to_dict()
        return {
            "budget": self.budget,
            "ranking": ranking,
            "unranked": [
                {"facility": one.site.json_name(), "reason": one.reason, **one.site.details()}
                for one in self.unranked
            ],
            "searches": self.searches,
            "unreachable": self.unreachable.to_dict(),
        }

    def columns(self, most: int | None) -> Columns:
        best = self.scores.best[:most]
        before, after, spent = self.scores.values[best].T
        gap = np.maximum(after - after[:1], 0.0)
        values = {"objective_before": before, "objective_after": after, "spent": spent}
        columns = place_columns(
            "facility", self.siting.sites.take(best), {**values, "gap_to_best": gap}
        )
        return {"rank": list(range(1, len(best) + 1)), **columns}

    def assignments(self, most: int) -> Iterator[Assignment]:
        # How each of the best sites would serve the clients. It is the first of the facilities.
        siting, direction = self.siting, self.search.direction
        sites, existing = siting.sites.take(self.scores.best[:most]), siting.existing
        for index, distance in enumerate(siting.space.each_sites_distances(sites, direction)):
            facilities, nearest = sites.take(np.array([index])), np.zeros(len(distance), np.int64)
            if existing:
                facilities = Places.joined([facilities, existing.facilities])
                nearest = np.where(existing.distance < distance, existing.nearest + 1, 0)
                distance = np.minimum(distance, existing.distance)
            yield Assignment(
                space=siting.space,
                facilities=facilities,
                direction=direction,
                distance=np.where(siting.served, distance, np.inf),
                nearest=nearest,
            )


@dataclass(frozen=True, eq=False, kw_only=True)
class Siting:
    """What a choice of sites is judged by: which clients count, and what they may lose."""

    space: Space
    sites: Places
    named: bool
    """Whether the user named the sites."""
    existing: Assignment | None
    served: Bools
    objective: Objective

    @cached_property
    def taken(self) -> Bools:
        """The sites where a facility stands already."""
        if self.existing is None:
            return np.zeros(len(self.sites), dtype=bool)
        return self.sites.are_among(self.existing.facilities)


def siting_of(
    space: Space, budget: Amount, candidates: Places | None, existing: Places | None, search: Search
) -> Siting:
    in_place = None if existing is None else nearest_assignment(space, existing, search.direction)
    if in_place:
        served = in_place.served
        check_reach(space, served, search, f"the existing {in_place.title}")
    else:
        served = common_clients(space, search)
    clients = space.clients
    rows = np.flatnonzero(served & (clients.weight > 0))
    if not len(rows):
        raise NoAnswerError("No client has any weight, so all sites are alike. Check the demand.")
    objective = Objective(
        clients=rows,
        weight=clients.weight[rows],
        cost=clients.cost[rows],
        cap=clients.max_reduction[rows],
        budget=budget.of(full_price(space, served)),
        existing_distance=in_place.distance[rows] if in_place else None,
    )
    return Siting(
        space=space,
        sites=space.all_sites() if candidates is None else candidates,
        named=candidates is not None or space.lists_its_sites,
        existing=in_place,
        served=served,
        objective=objective,
    )


def compare_sites(
    siting: Siting,
    top: int | None,
    search: Search,
    *,
    cluster: Any,
    within: float | None,
    apart: float | None,
) -> Comparison:
    space, sites = siting.space, siting.sites
    candidates = space.candidates(siting.objective, sites, search.direction).without(siting.taken)
    if apart:
        separations = space.separations(sites, apart)
        too_near = cache(lambda site: np.flatnonzero(separations(site) < apart * (1 - TIE)))
        candidates = replace(candidates, too_near=too_near)
    # A named site is reported if it is out of reach, so pruning must not hide it.
    doubtful = None
    if siting.named and not siting.existing:
        doubtful = ~space.surely_reached(sites, search.direction)
    if cluster is not None:
        candidates = with_one_scorer(candidates)
    with threads(search.jobs) if cluster is None else on_cluster(cluster) as run:
        scores = best_sites(candidates, top, run, doubtful)

    unranked = np.flatnonzero(np.isinf(scores.values[:, 1]) & siting.named)
    return Comparison(
        budget=siting.objective.budget,
        unranked=tuple(_unranked(sites.take(k), siting.taken[k[0]]) for k in unranked[:, None]),
        searches=scores.searches,
        unreachable=left_out(space, siting.served),
        siting=siting,
        scores=scores,
        search=search,
        within=within,
        apart=apart,
    )


def _unranked(site: Places, taken: bool) -> Unranked:
    reason = "it is an existing facility" if taken else "some of the clients have no route for it"
    return Unranked(site.handles()[0], reason, site[0])
