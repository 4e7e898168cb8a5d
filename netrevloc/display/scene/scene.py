"""A space on a flat map with true proportions."""

from functools import cached_property

import numpy as np

from netrevloc._util.arrays import Floats
from netrevloc.display.scene.layout import fill_gaps, lay_out
from netrevloc.display.scene.strokes import NO_STROKES, Strokes, strokes_of
from netrevloc.display.wording import require_map
from netrevloc.errors import NetrevlocError
from netrevloc.model import geo
from netrevloc.model.places import Places
from netrevloc.spaces.network.space import RoadNetwork
from netrevloc.spaces.space import Space


class Scene:
    """With a known CRS the map is in metres from its centre, and else in the input's own units."""

    def __init__(self, space: Space) -> None:
        require_map(space)
        self.space = space
        self.streets = space.streets if isinstance(space, RoadNetwork) else None
        xy = space.coordinates(space.all_sites())
        # Coordinates that are all alike are placeholders.
        self.schematic = xy is None or bool(
            self.streets and not np.any(np.nanmax(xy, 0) > np.nanmin(xy, 0))
        )
        self._projection = None
        if xy is None or self.schematic:
            assert self.streets is not None
            self.sites = lay_out(self.streets)
            return
        self._projection = _projection(xy, space.crs)
        self.sites = (
            fill_gaps(self.streets, self._flatten(xy)) if self.streets else self._flatten(xy)
        )

    @property
    def in_metres(self) -> bool:
        return self._projection is not None

    @cached_property
    def strokes(self) -> Strokes:
        if self.streets is None:
            return NO_STROKES
        return strokes_of(self.streets, self.sites, None if self.schematic else self._flatten)

    @cached_property
    def clients(self) -> Floats:
        """Clients stand at their own coordinates, if they came with any."""
        places = self.space.clients.places
        if places.in_plane or places.xy is None or self.schematic:
            return self.at(places)
        own = self._flatten(places.xy)
        return np.where(np.isfinite(own), own, self.at(places))

    def at(self, places: Places) -> Floats:
        if places.in_plane:
            return self._flatten(places.points)
        at_vertex = self.sites[places.vertices]
        if places.snapped_at is None or self.schematic or bool(self.space.crs) != self.in_metres:
            return at_vertex
        on_street = (
            self._projection.to_metres(places.snapped_at) if self._projection else places.snapped_at
        )
        return np.where(np.isfinite(on_street), on_street, at_vertex)

    def _flatten(self, xy: Floats) -> Floats:
        if self._projection is None or self.space.crs is None or not len(xy):
            return xy
        lonlat = geo.to_lonlat(xy, self.space.crs)
        return self._projection.to_metres(np.where(np.isfinite(lonlat), lonlat, np.nan))


def _projection(xy: Floats, crs: str | None) -> geo.LocalProjection | None:
    """None also if the CRS cannot be used: its own units still make a fair picture."""
    if crs is None:
        return None
    try:
        lonlat = geo.to_lonlat(xy[np.isfinite(xy).all(axis=1)], crs)
    except NetrevlocError:
        return None
    return geo.LocalProjection.around(lonlat) if geo.on_earth(lonlat).all() else None
