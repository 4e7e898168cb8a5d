"""A table of points, as clients in the plane."""

from netrevloc.model.clients import Clients
from netrevloc.model.clients import read_amounts
from netrevloc.errors import ErrorList
from netrevloc._util.notices import note
from netrevloc._util.notices import warn
from netrevloc._util.phrases import quote
from netrevloc.model.places import Places
from netrevloc.model.places import checked_lonlat
from netrevloc.model.places import require_rows
from netrevloc.model.places import row_coordinates
from netrevloc.model.places import row_names
from netrevloc.model.places import row_numbers
from netrevloc.spaces.plane.space import Points
from netrevloc.io.tables.table import Table


def points_from_table(
    table: Table, norm: float, weight: str | None, cost: str | None, crs: str | None
) -> Points:
    require_rows(table)
    with ErrorList() as errors:
        with errors.check():
            found = row_coordinates(table, prefer_degrees=crs is None)
            assert found is not None
            xy, stated = found
            if table.geometry is not None and crs and stated not in (None, crs):
                warn(f"{table.source} gives its CRS as {quote(stated)}; {quote(crs)} is used.")
                stated = crs
            if stated := stated or crs:
                xy = checked_lonlat(table, xy, stated)
                note(
                    f"{table.source}: places are in longitude and latitude, and distances in "
                    "metres, by a local projection."
                )
        with errors.check():
            amounts = read_amounts(table, weight, cost)
    names = row_names(table, id_is_name=True) or row_numbers(table.size)
    return Points(table.source, Clients(Places(names, xy), **amounts), norm, crs or stated)
