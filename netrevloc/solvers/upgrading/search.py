"""The best upgrades that time allows, and a bound on all others."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from netrevloc._util.arrays import Floats
from netrevloc._util.race import Race
from netrevloc.solvers.upgrading.descent import Descent
from netrevloc.solvers.upgrading.lagrangian import TollAscent
from netrevloc.solvers.upgrading.program import solve_program
from netrevloc.solvers.upgrading.remainder import remainder_of
from netrevloc.solvers.upgrading.roads import Roads

_STEPS_A_ROUND, _SHAKES_A_ROUND = 10, 3


def best_upgrades(roads: Roads, race: Race, jobs: int) -> tuple[Floats, Floats]:
    """Each edge's saving and flow. The race is left with the plan's value and the bound."""
    descent, ideal = Descent(roads, race), roads.traffic(roads.lengths(roads.limit))
    race.bound(ideal.objective)
    descent.from_flow(descent.traffic.flow)
    descent.from_flow(ideal.flow)
    descent.by_cooling(descent.traffic.flow)
    if not race.is_over:
        with ThreadPoolExecutor(jobs) as pool:
            _close_gap(roads, descent, TollAscent(roads, ideal.distance, pool.map), race)
    flow = descent.traffic.flow
    return np.where(flow > 0, descent.saving, 0.0), flow


def _close_gap(roads: Roads, descent: Descent, ascent: TollAscent, race: Race) -> None:
    """What the bound's knapsack builds suggests plans. Once the bound stalls, HiGHS finishes."""
    while not race.is_over:
        for _ in range(_STEPS_A_ROUND):
            if not race.is_over:
                race.bound(ascent.step(race.best))
        _follow_hint(descent, ascent.built * roads.limit, race)
        if ascent.has_stalled:
            if remainder := remainder_of(roads, ascent, descent.traffic, race):
                saving, bound = solve_program(roads, remainder, descent.traffic, race)
                if saving is not None:
                    descent.from_saving(saving)
                race.bound(min(bound, race.best))
                return
            ascent.start_again()


def _follow_hint(descent: Descent, hint: Floats, race: Race) -> None:
    for attempt in (descent.from_saving, *[descent.by_shaking] * _SHAKES_A_ROUND):
        if not race.is_over:
            attempt(hint)
