"""The best sites, found exactly without scoring them all. It serves medians and comparisons."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from netrevloc._util.arrays import Bools, Floats, Ints, dot
from netrevloc._util.notices import progress
from netrevloc.solvers.knapsack import Knapsack, Plan, most_weight_left, objective_after

TIE = 1e-12
# Bounds give way by this much, far more than rounding or a tie can account for.
BOUND_MARGIN = 1e-10
_TYPICAL_PRUNED_SCORES = 600
_LARGEST_ROUND = 2048


@dataclass(frozen=True, eq=False)
class Objective:
    """How a site is valued: what is left once the budget is spent there as well as it can be."""

    clients: Ints
    """The clients that count. All have weight, and the other arrays follow them."""
    weight: Floats
    cost: Floats
    cap: Floats
    budget: float
    existing_distance: Floats | None = None
    """Each client's distance to a facility that stays."""

    @classmethod
    def plain(cls, weight: Floats) -> "Objective":
        """The median's objective: nothing can be reduced."""
        clients = np.flatnonzero(weight > 0)
        return cls(clients, weight[clients], np.ones(len(clients)), np.zeros(len(clients)), 0.0)

    @cached_property
    def slope(self) -> float:
        """The most that the value can change per unit of distance between two sites."""
        return most_weight_left(self.weight, self.cost, self.cap, self.budget)

    def value(self, distance: Floats) -> tuple[float, float, float]:
        """The objective before and after, and the money spent."""
        if self.existing_distance is not None:
            distance = np.minimum(distance, self.existing_distance)
        before = dot(self.weight, distance)
        if before == np.inf or not self.cap.any():
            return before, before, 0.0
        return before, *objective_after(distance, self.weight, self.cost, self.cap, self.budget)

    def plan(self, distance: Floats) -> Plan:
        """The best reductions at these distances, which are finite."""
        return Knapsack(distance, self.weight, self.cost, self.cap).spend(self.budget)

    def lower_bound(self, after: float, gap: Floats) -> Floats:
        """The least value of sites that lie `gap` from one whose value is `after`."""
        with np.errstate(invalid="ignore"):
            return np.where(gap < np.inf, after * (1 - BOUND_MARGIN) - self.slope * gap, 0.0)


class Scores(NamedTuple):
    values: Floats
    """A row a site: before, after, spent."""
    lower_bound: Floats
    """What this shows of each of the other sites: its value after is no lower."""


class Scorer(Protocol):
    @property
    def width(self) -> int:
        """How many sites it scores best at once."""

    def __call__(self, batch: Ints, others: Ints) -> Scores: ...


@dataclass(frozen=True, eq=False)
class PlainScorer:
    """One site at a time, with the sorted knapsack: the reference for any faster scorer."""

    objective: Objective
    measure: Callable[[int, Ints], tuple[Floats, Floats]]
    """From a site and some others to the clients' distances and the others' gaps."""
    width: int = 1

    def __call__(self, batch: Ints, others: Ints) -> Scores:
        values, lower_bound = np.empty((len(batch), 3)), np.zeros(len(others))
        for row, site in enumerate(batch.tolist()):
            distance, gap = self.measure(site, others)
            values[row] = self.objective.value(distance)
            lower_bound = np.maximum(lower_bound, self.objective.lower_bound(values[row, 1], gap))
        return Scores(values, lower_bound)


@dataclass(frozen=True, eq=False)
class Candidates:
    """Sites to be ranked, numbered from 0, and the means to score them."""

    precedence: Ints
    """Among tied sites, the lowest number wins."""
    scorer: Callable[[int], Scorer]
    """The best scorer for about so many more sites."""
    searches_per_site: int = 0
    possible: Bools | None = None
    """False where some client is already known not to reach the site."""
    too_near: Callable[[int], Ints] | None = None
    """The sites that are passed over once this one is kept."""

    def without(self, sites: Bools) -> "Candidates":
        return replace(self, possible=~sites if self.possible is None else self.possible & ~sites)


Runner = Callable[[Scorer, Ints, Ints], Iterable[Scores]]
"""Scores sites and bounds the others: a few at a time, and in the order given."""


@dataclass(frozen=True, eq=False)
class Ranking:
    best: Ints
    values: Floats
    """Before, after and spent for every site: NaN if pruned, infinite if out of reach."""
    searches: int


def in_batches(sites: Ints, size: int) -> list[Ints]:
    return np.split(sites, range(size, len(sites), size))


@contextmanager
def threads(jobs: int) -> Iterator[Runner]:
    pool = ThreadPoolExecutor(jobs)

    def run(scorer: Scorer, sites: Ints, others: Ints) -> Iterable[Scores]:
        # Scoring a site at a time holds the GIL for most of it, so threads would only queue.
        spread = pool.map if scorer.width > 1 else map
        return spread(lambda batch: scorer(batch, others), in_batches(sites, scorer.width))

    try:
        yield run
    finally:
        pool.shutdown(cancel_futures=True)


def best_sites(
    candidates: Candidates, top: int | None, run: Runner, certain: Bools | None = None
) -> Ranking:
    """The `top` best sites, in order; with None, every site is scored and ranked.

    A site is dropped once its bound shows that `top` others beat it, unless it is marked `certain`.
    The rounds do not depend on the runner, so neither does any figure in the result.
    """
    size, apart = len(candidates.precedence), candidates.too_near is not None
    values, lower_bound = np.full((size, 3), np.nan), np.zeros(size)
    unscored = np.random.default_rng(0).permutation(size)
    if candidates.possible is not None:
        values[~candidates.possible] = np.inf
        unscored = unscored[candidates.possible[unscored]]
    waiting, entrants, scored = unscored, len(unscored), np.zeros(0, dtype=np.int64)
    quota = top if top is not None and top < entrants else None

    with progress("Scoring sites", entrants) as update:
        while len(waiting):
            expected = max(len(scored), _TYPICAL_PRUNED_SCORES + 2 * quota) if quota else entrants
            scorer = candidates.scorer(min(len(waiting), expected))
            batches = 2 * max(1, len(scored) // (16 * scorer.width)) if quota else _LARGEST_ROUND
            bound = lower_bound[waiting]
            chosen = _choose(bound, min(batches * scorer.width, _LARGEST_ROUND))
            sites, waiting, bound = waiting[chosen], waiting[~chosen], bound[~chosen]
            for scores in run(scorer, sites, waiting if quota else waiting[:0]):
                group, sites = np.split(sites, [len(scores.values)])
                values[group], scored = scores.values, np.append(scored, group)
                if quota:
                    np.maximum(bound, scores.lower_bound, out=bound)
                else:
                    update(len(scored))
            if quota:
                lower_bound[waiting] = bound
                if apart:  # A new leader may free the sites that an earlier one had ruled out.
                    waiting = unscored = unscored[np.isnan(values[unscored, 1])]
                alive = _may_be_ranked(
                    candidates, waiting, lower_bound, scored, values[:, 1], quota
                )
                waiting = waiting[alive if certain is None else alive | certain[waiting]]
                update(entrants - len(waiting))

    best = _leaders(candidates, scored, values[:, 1], top)
    return Ranking(best, values, len(scored) * candidates.searches_per_site)


def in_order(sites: Ints, value: Floats, precedence: Ints) -> Ints:
    """The sites of finite value, lowest first. Those within `TIE` go by precedence."""
    sites = sites[np.isfinite(value[sites])]
    sites = sites[np.lexsort((sites, value[sites]))]
    level = value[sites]
    for at in np.flatnonzero(level[1:] <= level[:-1] * (1 + TIE)).tolist():
        if level[at + 1] <= level[at] * (1 + TIE):
            level[at + 1] = level[at]
    return sites[np.lexsort((sites, precedence[sites], level))]


def _leaders(candidates: Candidates, scored: Ints, value: Floats, top: int | None) -> Ints:
    ranked = in_order(scored, value, candidates.precedence)
    if candidates.too_near is None:
        return ranked[:top]
    kept: list[int] = []
    passed_over = np.zeros(len(value), dtype=bool)
    for site in ranked.tolist():
        if not passed_over[site] and len(kept) != top:
            kept.append(site)
            passed_over[candidates.too_near(site)] = True
    return np.array(kept, dtype=np.int64)


def _may_be_ranked(
    candidates: Candidates,
    waiting: Ints,
    lower_bound: Floats,
    scored: Ints,
    value: Floats,
    top: int,
) -> Bools:
    """A site is out if the last leader surely beats it, or one that it is too near to."""
    leaders, precedence = _leaders(candidates, scored, value, top), candidates.precedence

    def may_beat(leader: int, sites: Ints) -> Bools:
        possible: Bools = lower_bound[sites] <= value[leader] * (1 + BOUND_MARGIN)
        if value[leader] == 0:  # Nothing beats zero, so only the tie rule is left.
            possible &= precedence[sites] <= precedence[leader]
        return possible

    alive = may_beat(leaders[-1], waiting) if len(leaders) == top else lower_bound[waiting] < np.inf
    if candidates.too_near is None:
        return alive
    passed_over = np.zeros(len(value), dtype=bool)
    for leader in leaders.tolist():
        near = candidates.too_near(leader)
        passed_over[near[~may_beat(leader, near)]] = True
    return alive & ~passed_over[waiting]


def _choose(lower_bound: Floats, number: int) -> Bools:
    """The next sites to score: low bounds, thinned so that they do not all lie side by side."""
    chosen = np.zeros(len(lower_bound), dtype=bool)
    if len(lower_bound) <= number:
        return ~chosen
    pool = max(number, len(lower_bound) // 2)
    low = np.flatnonzero(lower_bound <= np.partition(lower_bound, pool - 1)[pool - 1])
    chosen[low[:number]] = True  # The sites are shuffled, so the first few are a fair sample.
    return chosen
