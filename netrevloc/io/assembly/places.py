"""The place of each row of a table of clients or sites."""

from dataclasses import replace

from netrevloc._util.arrays import Ints
from netrevloc._util.phrases import quote
from netrevloc.errors import NetrevlocError, option
from netrevloc.io.assembly.rows import (
    checked_lonlat,
    find_rows,
    point_names,
    require_rows,
    row_coordinates,
    row_names,
    vertex_column,
)
from netrevloc.io.tables.table import Table
from netrevloc.model.places import Places
from netrevloc.spaces.network.space import RoadNetwork
from netrevloc.spaces.network.streets import Streets
from netrevloc.spaces.plane.space import Points
from netrevloc.spaces.space import Space


def sites_in(space: Space, table: Table) -> Places:
    if isinstance(space, RoadNetwork):
        return places_on_streets(space.streets, table)
    assert isinstance(space, Points)
    return _places_in_plane(space, table)


def places_on_streets(streets: Streets, table: Table) -> Places:
    require_rows(table)
    column = vertex_column(table)
    if column is not None:
        places = streets.at(vertices_in(streets, table, column))
        if column in (table.find("name"), table.index_column):
            return places
        names = row_names(table, id_is_name=column != table.find("id"))
        return replace(places, names=names or places.names)
    found = row_coordinates(table, prefer_degrees=streets.crs is not None)
    if found is None:
        raise table.lacks(
            "that places the rows",
            " Name the vertex column 'node', or give 'lon' and 'lat', or 'x' and 'y'.",
        )
    xy, crs = found
    points = xy if streets.crs is None else checked_lonlat(table, xy, crs or streets.crs)
    places = streets.snap(points, table.where)
    as_given = xy if crs in (None, streets.crs) else places.xy
    return replace(places, names=point_names(table), xy=as_given)


def vertices_in(streets: Streets, table: Table, column: str) -> Ints:
    return find_rows(streets.ids, table, column, f"a vertex of {streets.source}", "ids")


def _places_in_plane(points: Points, table: Table) -> Places:
    require_rows(table)
    found = row_coordinates(table, prefer_degrees=points.file_crs is not None)
    if found is None:
        column = table.find("name") or vertex_column(table)
        if column is None:
            raise table.lacks("that places the rows", " Give 'x' and 'y', or clients in 'name'.")
        clients = points.clients.places
        return clients.take(
            find_rows(clients.names, table, column, f"a client in {points.source}", "names")
        )
    xy, crs = found
    if points.file_crs:
        xy = checked_lonlat(table, xy, crs or points.file_crs)
    elif crs:
        raise NetrevlocError(
            f"{table.source} is in {quote(crs)}, but {points.source} states no CRS. "
            f"Give its CRS with {option('crs')}, or use plain columns x and y in both."
        )
    return replace(points.sites_at(xy, table.where), names=point_names(table))
