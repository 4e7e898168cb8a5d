"""The best sites, found exactly without scoring them all. It serves medians and comparisons."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from netrevloc._util.arrays import Bools, Floats, Ints, dot
from netrevloc._util.notices import progress
from netrevloc.solvers.knapsack import Knapsack, most_weight_left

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
    ceiling: Floats | None = None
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
        if self.ceiling is not None:
            distance = np.minimum(distance, self.ceiling)
        before = dot(self.weight, distance)
        if before == np.inf or not self.cap.any():
            return before, before, 0.0
        plan = Knapsack(distance, self.weight, self.cost, self.cap).spend(self.budget)
        return before, plan.objective, plan.spent

    def floor(self, after: float, gap: Floats) -> Floats:
        """The least value of sites that lie `gap` from one whose value is `after`."""
        with np.errstate(invalid="ignore"):
            return np.where(gap < np.inf, after * (1 - BOUND_MARGIN) - self.slope * gap, 0.0)


class Scores(NamedTuple):
    values: Floats
    """A row a site: before, after, spent."""
    floor: Floats
    """What this shows of each rival: its value after is no lower."""


class Scorer(Protocol):
    @property
    def width(self) -> int:
        """How many sites it scores best at once."""

    def __call__(self, batch: Ints, rivals: Ints) -> Scores: ...


@dataclass(frozen=True, eq=False)
class PlainScorer:
    """One site at a time, with the sorted knapsack: the reference for any faster scorer."""

    objective: Objective
    measure: Callable[[int, Ints], tuple[Floats, Floats]]
    """From a site and its rivals to the clients' distances and the rivals' gaps."""
    width: int = 1

    def __call__(self, batch: Ints, rivals: Ints) -> Scores:
        values, floor = np.empty((len(batch), 3)), np.zeros(len(rivals))
        for row, site in enumerate(batch.tolist()):
            distance, gap = self.measure(site, rivals)
            values[row] = self.objective.value(distance)
            floor = np.maximum(floor, self.objective.floor(values[row, 1], gap))
        return Scores(values, floor)


@dataclass(frozen=True, eq=False)
class Contest:
    """Sites to be ranked, numbered from 0, and the means to score them."""

    precedence: Ints
    """Among tied sites, the lowest number wins."""
    scorer: Callable[[int], Scorer]
    """The best scorer for about so many more sites."""
    searches_per_site: int = 0
    possible: Bools | None = None
    """False where some client is already known not to reach the site."""


Runner = Callable[[Scorer, Ints, Ints], Iterable[Scores]]
"""Scores sites against their rivals: a few at a time, and in the order given."""


@dataclass(frozen=True, eq=False)
class Standings:
    best: Ints
    values: Floats
    """Before, after and spent for every site: NaN if pruned, infinite if out of reach."""
    searches: int


def in_batches(sites: Ints, size: int) -> list[Ints]:
    return np.split(sites, range(size, len(sites), size))


@contextmanager
def threads(jobs: int) -> Iterator[Runner]:
    pool = ThreadPoolExecutor(jobs)

    def run(scorer: Scorer, sites: Ints, rivals: Ints) -> Iterable[Scores]:
        # A plain scorer holds the GIL for most of its time, so threads would only queue for it.
        spread = pool.map if scorer.width > 1 else map
        return spread(lambda batch: scorer(batch, rivals), in_batches(sites, scorer.width))

    try:
        yield run
    finally:
        pool.shutdown(cancel_futures=True)


def best_sites(
    contest: Contest, top: int | None, run: Runner, certain: Bools | None = None
) -> Standings:
    """The `top` best sites, in order; with None, every site is scored and ranked.

    A site is dropped once a floor shows that `top` others beat it, unless it is marked `certain`.
    The rounds do not depend on the runner, so neither does any figure in the result.
    """
    size = len(contest.precedence)
    values = np.full((size, 3), np.nan)
    waiting = np.random.default_rng(0).permutation(size)
    if contest.possible is not None:
        values[~contest.possible] = np.inf
        waiting = waiting[contest.possible[waiting]]
    entrants, scored = len(waiting), 0
    floor = np.zeros(entrants)
    leaders = np.empty(0, dtype=np.int64)
    quota = top if top is not None and top < entrants else None

    with progress("Scoring sites", entrants) as update:
        while len(waiting):
            expected = max(scored, _TYPICAL_PRUNED_SCORES + 2 * quota) if quota else entrants
            scorer = contest.scorer(min(len(waiting), expected))
            batches = 2 * max(1, scored // (16 * scorer.width)) if quota else _LARGEST_ROUND
            chosen = _choose(floor, min(batches * scorer.width, _LARGEST_ROUND))
            sites, waiting, floor = waiting[chosen], waiting[~chosen], floor[~chosen]
            pending = sites
            for scores in run(scorer, sites, waiting if quota else waiting[:0]):
                group, pending = np.split(pending, [len(scores.values)])
                values[group] = scores.values
                scored += len(group)
                if quota:
                    np.maximum(floor, scores.floor, out=floor)
                else:
                    update(scored)
            if quota:
                pool = np.concatenate([leaders, sites])
                leaders = in_order(pool, values[:, 1], contest.precedence)[:quota]
                alive = floor < np.inf
                if len(leaders) == quota:
                    alive = _may_displace(leaders[-1], waiting, floor, values, contest)
                if certain is not None:
                    alive |= certain[waiting]
                waiting, floor = waiting[alive], floor[alive]
                update(entrants - len(waiting))

    ranked = in_order(np.flatnonzero(np.isfinite(values[:, 1])), values[:, 1], contest.precedence)
    return Standings(ranked[:top], values, scored * contest.searches_per_site)


def in_order(sites: Ints, value: Floats, precedence: Ints) -> Ints:
    """The sites of finite value, lowest first. Those within `TIE` go by precedence."""
    sites = sites[np.isfinite(value[sites])]
    sites = sites[np.lexsort((sites, value[sites]))]
    level = value[sites]
    for at in np.flatnonzero(level[1:] <= level[:-1] * (1 + TIE)).tolist():
        if level[at + 1] <= level[at] * (1 + TIE):
            level[at + 1] = level[at]
    return sites[np.lexsort((sites, precedence[sites], level))]


def _may_displace(last: int, waiting: Ints, floor: Floats, values: Floats, of: Contest) -> Bools:
    bar = values[last, 1]
    alive: Bools = floor <= bar * (1 + BOUND_MARGIN)
    if bar == 0:  # Nothing beats zero, so only the tie rule is left.
        alive &= of.precedence[waiting] <= of.precedence[last]
    return alive


def _choose(floor: Floats, number: int) -> Bools:
    """The next sites to score: low floors, thinned so that they do not all lie side by side."""
    chosen = np.zeros(len(floor), dtype=bool)
    if len(floor) <= number:
        return ~chosen
    pool = max(number, len(floor) // 2)
    low = np.flatnonzero(floor <= np.partition(floor, pool - 1)[pool - 1])
    chosen[low[:number]] = True  # The sites are shuffled, so the first few are a fair sample.
    return chosen
