"""Streets drawn as lines in a GIS layer."""

import numpy as np

from netrevloc._util.arrays import Floats, Ints
from netrevloc._util.extras import require
from netrevloc._util.notices import note
from netrevloc._util.phrases import count, quote
from netrevloc.errors import NetrevlocError, option
from netrevloc.io.formats.shared.junctions import Segments, join_ends
from netrevloc.io.formats.shared.travel import ways_in
from netrevloc.io.loaded import BOTH, FORWARD, EdgeList
from netrevloc.io.options import ReadOptions
from netrevloc.io.tables.layers import Layer
from netrevloc.io.tables.table import Table
from netrevloc.model import geo
from netrevloc.model.ids import number_in_order, row_numbers
from netrevloc.model.places import off_earth

DEFAULT_JOIN = 0.5


def read_lines(layer: Layer, options: ReadOptions) -> EdgeList:
    table, crs = layer.table, options.crs or layer.table.crs
    join = DEFAULT_JOIN if options.join is None else options.join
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
            f"{table.source} states no CRS, and in its own units {option('join', join)} would "
            f"join nearly all its lines. Give {option('crs')}, such as EPSG:4326 for degrees, or a "
            f"smaller {option('join')}."
        )
    segments, bridges = join_ends(flat, Segments(tail, head, line[first], ground), join)

    feature = feature_of_line[segments.line]
    oneway = table.find("oneway")
    if options.directed is None and oneway:
        way = ways_in(table, oneway, BOTH, drawn=True)[feature]
    else:
        way = np.full(len(feature), FORWARD if options.directed else BOTH)
    gaps = np.linalg.norm(flat[bridges[0]] - flat[bridges[1]], axis=1)
    whole = np.bincount(feature, segments.length)[feature]
    return EdgeList(
        format="GIS lines",
        ids=row_numbers(len(xy)),
        tail=np.append(segments.tail, bridges[0]),
        head=np.append(segments.head, bridges[1]),
        way=np.append(way, np.full(len(gaps), BOTH)),
        table=table,
        row=np.append(feature, np.full(len(gaps), -1)),
        share=np.append(segments.length / np.where(whole > 0, whole, 1.0), np.zeros(len(gaps))),
        measured={"length": np.append(segments.length, gaps)},
        units={"length": "m"} if crs else {},
        structural=(oneway, "geometry"),
        xy=xy,
        crs=table.crs,
        takes=["directed", "join"],
    )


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
            f"{table.source} states no CRS, so lengths and {option('join')} are in its own units. "
            f"See {option('crs')}."
        )
        return xy, np.linalg.norm(xy[tail] - xy[head], axis=1)
    lonlat = geo.to_lonlat(xy, crs)
    for row in np.flatnonzero(~geo.on_earth(lonlat)).tolist():
        raise NetrevlocError(
            f"{table.source}: {off_earth(xy[row], crs)} If the lines are not in {quote(crs)}, "
            f"give their CRS with {option('crs')}."
        )
    ellipsoid = require("pyproj", "Measuring lines").Geod(ellps="WGS84")
    ground = np.array(ellipsoid.inv(*lonlat[tail].T.tolist(), *lonlat[head].T.tolist())[2])
    return geo.LocalProjection.around(lonlat).to_metres(lonlat), ground
