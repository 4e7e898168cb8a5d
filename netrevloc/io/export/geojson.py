"""Results as GeoJSON points, in longitude and latitude."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from netrevloc.errors import NetrevlocError, option
from netrevloc.model import geo
from netrevloc.model.places import Places
from netrevloc.problems.compare import Comparison
from netrevloc.problems.inverse import InverseSolution
from netrevloc.problems.median import Median
from netrevloc.problems.result import Columns, json_rows, place_columns
from netrevloc.problems.reverse import Solution
from netrevloc.spaces.space import Space

Mappable = Solution | Median | Comparison | InverseSolution


def check_mappable(space: Space) -> str:
    if space.coordinates(space.clients.places) is None:
        raise NetrevlocError(
            "GeoJSON needs coordinates, and the network has none. Write .csv instead, or add "
            f"coordinates and give their system with {option('crs')}."
        )
    if space.crs is None:
        raise NetrevlocError(
            "GeoJSON is in longitude and latitude, and the input does not state its coordinate "
            f"system. Give it, such as {option('crs', 'EPSG:4326')} for degrees."
        )
    geo.checked_crs(space.crs)
    return space.crs


def feature_collection(result: Mappable, space: Space) -> dict[str, Any]:
    """Each feature has a `role`, so that one layer can be styled by it."""
    crs = check_mappable(space)
    features = []
    for role, places, columns in _layers(result, space):
        xy = space.coordinates(places)
        assert xy is not None
        lonlat = geo.to_lonlat(xy, crs) if len(xy) else xy
        rows = json_rows(columns)
        for point, placed, row in zip(
            lonlat.tolist(), np.isfinite(lonlat.sum(axis=1)), rows, strict=True
        ):
            # QGIS wants one type a column, and the geometry already says where it is.
            row.pop("location", None)
            row.update({k: "{},{}".format(*v) for k, v in row.items() if isinstance(v, list)})
            geometry = {"type": "Point", "coordinates": point} if placed else None
            features.append(
                {"type": "Feature", "geometry": geometry, "properties": {"role": role, **row}}
            )
    return {"type": "FeatureCollection", "features": features}


def _layers(result: Mappable, space: Space) -> Iterator[tuple[str, Places, Columns]]:
    def sites(role: str, places: Places, **values: Any) -> tuple[str, Places, Columns]:
        return role, places, place_columns("facility", places, values)

    if isinstance(result, Comparison):
        yield "site", result.siting.sites.take(result.scores.best), result.table()
        if result.siting.existing:
            yield sites("existing", result.siting.existing.facilities)
        return
    if not isinstance(result, Median):
        yield "client", space.clients.places, result.table(all_clients=True)
        yield sites("facility", result.assignment.facilities)
    median = result if isinstance(result, Median) else getattr(result, "median", None)
    if median:
        yield sites("median", median.place, objective=[median.objective])
