"""The answer to a comparison of sites."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from netrevloc._util.arrays import Bools
from netrevloc._util.phrases import amount, count, listing, share
from netrevloc.display.summary import Summary, more_rows
from netrevloc.model.places import Places, Site
from netrevloc.problems.assignment import Assignment, Unreachable, client_facts
from netrevloc.problems.result import Columns, Result, graph_with, json_rows, place_columns, rows_of
from netrevloc.solvers.ranking import Ranking
from netrevloc.spaces.space import Direction, Space

if TYPE_CHECKING:
    import networkx as nx

_SITES_SHOWN = 50


@dataclass(frozen=True, slots=True)
class RankedSite:
    """One site's result. On a network it has a `vertex`; in the plane, `x` and `y`."""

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


@dataclass(frozen=True)
class Unranked:
    facility: Hashable
    reason: str
    site: Site = field(repr=False)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """Sites in order of the objective after their own best reductions, the lowest first."""

    budget: float
    unranked: tuple[Unranked, ...]
    searches: int
    unreachable: Unreachable
    space: Space
    sites: Places
    scores: Ranking
    served: Bools
    existing: Assignment | None
    direction: Direction

    @cached_property
    def ranking(self) -> tuple[RankedSite, ...]:
        return tuple(RankedSite(**row) for row in rows_of(self.table()))

    def table(self) -> Columns:
        return self._columns(None)

    def to_dict(self) -> dict[str, Any]:
        return {
            "budget": self.budget,
            "ranking": json_rows(self.table(), plane=self.sites.in_plane),
            "unranked": [
                {"facility": one.site.json_name(), "reason": one.reason, **one.site.details()}
                for one in self.unranked
            ],
            "searches": self.searches,
            "unreachable": self.unreachable.to_dict(),
        }

    def to_networkx(self) -> "nx.Graph[Any]":
        """The network, with `rank`, `objective_before` and `objective_after` on ranked vertices."""
        graph = graph_with(self.space, {})
        names = ("rank", "objective_before", "objective_after")
        if "objective_after" in getattr(self.space, "streets").vertex_data:  # noqa: B009
            for _, data in graph.nodes(data=True):
                for name in names:
                    data.pop(name, None)
        for site in reversed(self.ranking):
            graph.nodes[site.vertex].update({name: getattr(site, name) for name in names})
        return graph

    def assignment_at(self, position: int) -> Assignment:
        """How the clients would be served by the site at this position of the ranking."""
        site = self.sites.take(self.scores.best[position : position + 1])
        distance = self.space.distances(site, 0, self.direction)
        if self.existing:
            distance = np.minimum(distance, self.existing.distance)
        served = self.served & np.isfinite(distance)
        distance = np.where(served, distance, np.inf)
        nearest = np.zeros(len(served), dtype=np.int64)
        return Assignment(self.space, site, self.direction, served, distance, nearest)

    def _columns(self, most: int | None) -> Columns:
        best = self.scores.best[:most]
        before, after, spent = self.scores.values[best].T
        gap = np.maximum(after - after[:1], 0.0)
        values = {"objective_before": before, "objective_after": after, "spent": spent}
        columns = place_columns("facility", self.sites.take(best), {**values, "gap_to_best": gap})
        return {"rank": list(range(1, len(best) + 1)), **columns}

    def _summary(self) -> Summary:
        table, ranked = self._columns(_SITES_SHOWN), len(self.scores.best)
        gaps, lowest = table["gap_to_best"], next(iter(table["objective_after"]), 0.0)
        columns = {
            "rank": table["rank"],
            "site": table["facility"],
            "before": table["objective_before"],
            "after": table["objective_after"],
            "gap to best": gaps,
            "gap": [f"+{share(gap, lowest)}" if gap and lowest else "" for gap in gaps],
            "snap distance": table.get("snap_distance", []),
        }
        scored = int(np.isfinite(self.scores.values[:, 1]).sum())
        pruned = int(np.isnan(self.scores.values[:, 1]).sum())
        facts = [
            (
                "Scored",
                count(scored, "site") + f"; {pruned:,} more provably rank lower" * bool(pruned),
            ),
            *([("Added to", self.existing.title)] if self.existing else []),
            *client_facts(self.space, self.served),
        ]
        for reason in dict.fromkeys(site.reason for site in self.unranked):
            names = [str(site.site) for site in self.unranked if site.reason == reason]
            facts.append(("Unranked", f"{listing(names, 5)}: {reason}"))
        title = (
            f"The best {ranked:,} of {count(len(self.sites), 'site')}, "
            f"each with a budget of {amount(self.budget)}"
        )
        return Summary(title, facts, columns, more_rows(ranked, _SITES_SHOWN))
