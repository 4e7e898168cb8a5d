"""Streets drawn as lines in a GIS layer."""

from dataclasses import replace

import numpy as np

from netrevloc._util.arrays import Floats, Ints
from netrevloc._util.extras import require
from netrevloc._util.notices import note
from netrevloc._util.phrases import count, quote
from netrevloc.errors import NetrevlocError
from netrevloc.io.build.network import Draft, vertex_table
from netrevloc.io.formats.junctions import Segments, join_ends
from netrevloc.io.formats.travel import (
    BOTH,
    FORWARD,
    edge_attributes,
    taken_rows,
    ways_in,
    with_ways,
)
from netrevloc.io.tables.layers import Layer
from netrevloc.io.tables.table import Table
from netrevloc.model import geo
from netrevloc.model.ids import number_in_order
from netrevloc.model.places import off_earth, row_numbers
from netrevloc.spaces.network.streets import Streets

DEFAULT_JOIN = 0.5


def read_lines(
    layer: Layer, length: str | None, directed: bool | None, join: float, crs: str | None
) -> Draft:
    table, crs = layer.table, crs or layer.table.crs
    points, line, feature_of_line = _points_along(layer)
    _, position = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
    distinct, vertex = number_in_order(position)
    xy = np.empty((len(distinct), 2))
    xy[vertex] = points
    first = np.flatnonzero((line[:-1] == line[1:]) & (vertex[:-1] != vertex[1:]))
    if not len(first):
        raise NetrevlocError(f"{table.source}: none of its lines has any length. Export it again.")
    tail, head = vertex[first], vertex[first + 1]
    flat, ground = _measure(table, xy, tail, head, crs)
    if crs is None and join > np.ptp(xy, axis=0).max() / 2:
        raise NetrevlocError(
            f"{table.source} states no CRS, and in its own units --join {join:g} would join nearly "
            "all its lines. Give --crs, such as EPSG:4326 for degrees, or a smaller --join."
        )
    segments, bridges = join_ends(flat, Segments(tail, head, line[first], ground), join)

    feature = feature_of_line[segments.line]
    lengths, gaps = segments.length, np.linalg.norm(flat[bridges[0]] - flat[bridges[1]], axis=1)
    column = None if length is None else table.find("length", length)
    if column:
        lengths, gaps = _shared_out(table, column, feature, lengths), np.zeros(len(gaps))
    oneway = table.find("oneway")
    if directed is None and oneway:
        way = ways_in(table, oneway, BOTH, drawn=True)[feature]
    else:
        way = np.full(len(feature), FORWARD if directed else BOTH)

    # A bridged gap takes its attributes from an extra, empty row.
    padded = {name: [*cells, None] for name, cells in table.columns.items()}
    data = edge_attributes(
        replace(table, columns=padded), without=(oneway, column, "length", "geometry")
    )
    streets = Streets(
        table.source,
        row_numbers(len(xy)),
        np.concatenate([segments.tail, bridges[0]]),
        np.concatenate([segments.head, bridges[1]]),
        np.concatenate([lengths, gaps]),
        directed=False,
        through=np.ones(len(xy), dtype=bool),
        xy=xy,
        crs=table.crs,
        unit="m" if crs and not column else None,
        length_name=column or "length",
        edge_data=taken_rows(data, np.append(feature, np.full(len(gaps), table.size))),
    )
    draft = Draft(streets, vertex_table(table.source, streets.ids, {}))
    return with_ways(draft, np.append(way, np.full(len(gaps), BOTH)))


def _points_along(layer: Layer) -> tuple[Floats, Ints, Ints]:
    """Every point in drawing order, the line of each, and the feature of each line."""
    shapely = require("shapely", "Reading geometry")
    parts, feature = shapely.get_parts(layer.shapes, return_index=True)
    while (shapely.get_type_id(parts) > 3).any():  # Collections may hold multi-part lines.
        parts, whole = shapely.get_parts(parts, return_index=True)
        feature = feature[whole]
    is_line = np.isin(shapely.get_type_id(parts), (1, 2))
    parts, feature = parts[is_line], feature[is_line]
    if others := layer.table.size - len(np.unique(feature)):
        note(f"{layer.table.source}: {count(others, 'feature')} with no line left out.")
    points, line = shapely.get_coordinates(parts, return_index=True)
    broken = feature[line[~(np.abs(points) < 1e30).all(axis=1)]]
    layer.table.reject(
        np.isin(np.arange(layer.table.size), broken),
        lambda _: "its coordinates are not numbers. Correct or remove it.",
    )
    return points, line, feature


def _measure(
    table: Table, xy: Floats, tail: Ints, head: Ints, crs: str | None
) -> tuple[Floats, Floats]:
    """The vertices on a flat map in metres, and each segment's length on the ground."""
    if crs is None:
        note(
            f"{table.source} states no CRS, so lengths and --join are in its own units. See --crs."
        )
        return xy, np.linalg.norm(xy[tail] - xy[head], axis=1)
    lonlat = geo.to_lonlat(xy, crs)
    for row in np.flatnonzero(~geo.on_earth(lonlat)).tolist():
        raise NetrevlocError(
            f"{table.source}: {off_earth(xy[row], crs)} If the lines are not in {quote(crs)}, "
            "give their CRS with --crs."
        )
    ellipsoid = require("pyproj", "Measuring lines").Geod(ellps="WGS84")
    ground = np.array(ellipsoid.inv(*lonlat[tail].T.tolist(), *lonlat[head].T.tolist())[2])
    return geo.LocalProjection.around(lonlat).to_metres(lonlat), ground


def _shared_out(table: Table, column: str, feature: Ints, ground: Floats) -> Floats:
    """Each feature's value, divided among its segments by their length."""
    value = table.numbers(column, optional=True)
    table.reject(
        np.isnan(value) & np.isin(np.arange(table.size), feature),
        lambda _: f"{quote(column)} is empty. Fill in a number, or remove the line.",
    )
    total = np.bincount(feature, ground)[feature]
    shared: Floats = value[feature] * ground / np.where(total > 0, total, 1.0)
    return shared
