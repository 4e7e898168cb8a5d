"""Clients as points in the plane."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netrevloc._util.arrays import Bools, Floats, Ints, dot
from netrevloc._util.notices import warn
from netrevloc._util.phrases import amount, count, quote
from netrevloc.errors import NetrevlocError
from netrevloc.io.tables.table import Table
from netrevloc.model import geo
from netrevloc.model.clients import Clients
from netrevloc.model.ids import Ids
from netrevloc.model.places import (
    Places,
    Point,
    as_point,
    checked_lonlat,
    find_rows,
    off_earth,
    require_rows,
    row_coordinates,
    row_names,
    row_numbers,
)
from netrevloc.solvers.ranking import Candidates, Objective, PlainScorer
from netrevloc.spaces.plane.norms import descents, lengths
from netrevloc.spaces.plane.weiszfeld import plane_median
from netrevloc.spaces.space import Direction, Optimum, Search, Space, as_list

# A slope this small beside the total weight is level.
_LEVEL = 1e-10
_SUSPECT_METRES = 100_000.0


@dataclass(frozen=True, eq=False, repr=False)
class Points(Space):
    """Clients in the plane under an Lp norm. Make it with `read_points`.

    With a known CRS, places are given and reported in degrees, and measured in metres.
    """

    source: str
    clients: Clients
    norm: float
    file_crs: str | None = None

    def __len__(self) -> int:
        return len(self.clients)

    def __repr__(self) -> str:
        return f"<Points: {count(len(self), 'client')}, norm {self.norm:g}>"

    @property
    def crs(self) -> str | None:
        return self.file_crs and geo.LONLAT

    @property
    def unit(self) -> str | None:
        return self.file_crs and "m"

    def knows(self, name: object) -> bool:
        return name in self.clients.places.names

    def locate(self, wanted: object, role: str) -> Places:
        several = [wanted] if as_point(wanted) and role != "candidate" else as_list(wanted, role)
        names, points = zip(*(self._one(one, role) for one in several), strict=True)
        xy = np.array(points)
        self._check_degrees(xy, lambda k: f"The {role} {quote(several[k])}")
        return Places(Ids(names), xy)

    def locate_rows(self, table: Table) -> Places:
        require_rows(table)
        found = row_coordinates(table, prefer_degrees=self.file_crs is not None)
        if found is None:
            return self._named_clients(table)
        xy, crs = found
        if self.file_crs:
            xy = checked_lonlat(table, xy, crs or self.file_crs)
        elif crs:
            raise NetrevlocError(
                f"{table.source} is in {quote(crs)}, but {self.source} states no CRS. "
                "Give its CRS with --crs, or use plain columns x and y in both."
            )
        self._check_degrees(xy, lambda row: f"{table.source}, {table.label(row)}")
        return Places(row_names(table, id_is_name=True) or row_numbers(table.size), xy)

    def all_sites(self) -> Places:
        return self.clients.places

    def coordinates(self, places: Places) -> Floats:
        return places.points

    def distances(self, sites: Places, index: int, direction: Direction) -> Floats:
        return _trips(
            self._client_xy, self._flat(sites.points[index][None])[0], self.norm, direction
        )

    def common_clients(self, direction: Direction) -> Bools:
        return np.ones(len(self), dtype=bool)

    def surely_reached(self, sites: Places, direction: Direction) -> Bools:
        return np.ones(len(sites), dtype=bool)

    def candidates(self, objective: Objective, sites: Places, direction: Direction) -> Candidates:
        client_xy, spots = self._client_xy[objective.clients], self._flat(sites.points)
        scorer = PlainScorer(objective, _Measure(client_xy, spots, self.norm, direction))
        return Candidates(np.arange(len(sites)), lambda _expected: scorer)

    def median(self, weight: Floats, search: Search) -> Optimum:
        rows = slice(None) if weight.all() else np.flatnonzero(weight)
        client_xy, weight = self._client_xy[rows], weight[rows]
        point, converged = plane_median(client_xy, weight, self.norm)
        distance = _trips(client_xy, point, self.norm, search.direction)
        if not distance.all():  # On a client: give its coordinates as they were read.
            point = self.clients.places.points[rows][np.argmin(distance)]
        elif self._projection:
            point = self._projection.to_degrees(point[None])[0]
        place = Places(Ids([tuple(point.tolist())]), point[None].copy())
        return Optimum(place, dot(weight, distance), converged=converged)

    def violated_constraints(
        self, facility: Places, served: Bools, weight: Floats, search: Search
    ) -> Floats:
        dx, dy = (self._flat(facility.points) - self._client_xy[served]).T
        rates = descents(dx, dy, weight[served], self.norm)
        downhill: Floats = rates[rates @ weight[served] > _LEVEL * weight.sum()]
        return downhill

    @cached_property
    def _projection(self) -> geo.LocalProjection | None:
        return geo.LocalProjection.around(self.clients.places.points) if self.file_crs else None

    @cached_property
    def _client_xy(self) -> Floats:
        return np.asfortranarray(self._flat(self.clients.places.points))

    def _flat(self, xy: Floats) -> Floats:
        return self._projection.to_metres(xy) if self._projection else xy

    def _one(self, wanted: object, role: str) -> tuple[object, Point]:
        """A point; or, for any role but the facility, a client's name."""
        if point := as_point(wanted):
            return point, point
        places = self.clients.places
        if role != "facility" and (row := places.names.find(wanted)) >= 0:
            x, y = places.points[row].tolist()
            return places.names[row], (x, y)
        names = "" if role == "facility" else f" Or name a client: {places.names.closest(wanted)}."
        raise NetrevlocError(
            f"The {role} {quote(wanted)} is not two numbers. {self.source} holds points in the "
            f"plane, so give a place as x,y, such as 2,2.{names}"
        )

    def _named_clients(self, table: Table) -> Places:
        column = table.find("name") or table.find("id") or table.find("vertex")
        if column is None:
            raise table.lacks("that places the rows", " Give 'x' and 'y', or clients in 'name'.")
        places = self.clients.places
        return places.take(
            find_rows(places.names, table, column, f"a client in {self.source}", "names")
        )

    def _check_degrees(self, lonlat: Floats, describe: Callable[[int], str]) -> None:
        if not self._projection:
            return
        for row in np.flatnonzero(~geo.on_earth(lonlat)).tolist():
            raise NetrevlocError(f"{describe(row)}: {off_earth(lonlat[row], geo.LONLAT)}")
        reach = max(_SUSPECT_METRES, 2 * float(np.hypot(*self._client_xy.T).max()))
        away, swapped = (np.hypot(*self._flat(xy).T) for xy in (lonlat, lonlat[:, ::-1]))
        for row in np.flatnonzero((away > reach) & (swapped < away / 10)).tolist():
            raise NetrevlocError(
                f"{describe(row)} is {amount(away[row] / 1000, 3)} km from the clients. Latitude "
                "and longitude seem swapped: longitude comes first."
            )
        for row in np.flatnonzero(away > reach)[:1].tolist():
            warn(f"{describe(row)} is {amount(away[row] / 1000, 3)} km from the clients. Check it.")


@dataclass(frozen=True, eq=False)
class _Measure:
    client_xy: Floats
    sites: Floats
    norm: float
    direction: Direction

    def __call__(self, site: int, others: Ints) -> tuple[Floats, Floats]:
        trip = self.sites[site], self.norm, self.direction
        return _trips(self.client_xy, *trip), _trips(self.sites[others], *trip)


def _trips(xy: Floats, point: Floats, p: float, direction: Direction) -> Floats:
    one_way = lengths(xy[:, 0] - point[0], xy[:, 1] - point[1], p)
    return 2 * one_way if direction == "round-trip" else one_way
