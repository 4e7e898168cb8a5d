"""GIS layers: GeoPackage, shapefile and GeoJSON."""

import re
import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netrevloc._util import limits
from netrevloc._util.extras import require
from netrevloc._util.notices import note
from netrevloc._util.phrases import listing, printable, quote
from netrevloc.errors import NetrevlocError, option
from netrevloc.io.tables.files import File
from netrevloc.io.tables.table import Column, Table
from netrevloc.model import geo

_LINE_TYPES = (1, 2, 5)
_JSON_STRING = re.compile(rb'"(?:[^"\\]|\\.)*+"')
_LINKED_CRS = re.compile(rb'"crs"\s*:\s*\{[^}]{0,999}"(href|url)"', re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Layer:
    table: Table
    shapes: NDArray[Any]
    """A Shapely geometry, or None, for each row."""

    def lines(self) -> NDArray[np.bool_]:
        return np.isin(_shapely().get_type_id(self.shapes), _LINE_TYPES)

    def as_points(self) -> Table:
        """The table with a point for each feature. A polygon counts at its centre."""
        shapely = _shapely()
        self.table.reject(
            shapely.is_missing(self.shapes) | shapely.is_empty(self.shapes),
            lambda _: "it has no geometry. Give it a place, or remove it.",
        )
        self.table.reject(
            self.lines(),
            lambda _: "it is a line. Clients and sites must be points or polygons.",
        )
        return replace(self.table, geometry=shapely.get_coordinates(shapely.centroid(self.shapes)))


def is_layer(file: File) -> bool:
    if any(member.lower().endswith(".shp") for member in file.members):
        return True
    return len(file.members) < 2 and (_is_binary_layer(file) or file.opening.startswith("{"))


def read_layer(file: File, *, prefer_lines: bool) -> Layer:
    pyogrio = require("pyogrio", f"Reading {file}")
    shapely = _shapely()
    dataset = _dataset(file)
    try:
        with warnings.catch_warnings(record=True) as complaints:
            warnings.simplefilter("always", RuntimeWarning)
            kinds = dict(pyogrio.list_layers(dataset).tolist())
            # By position: a GeoJSON without a name is given a new one at each opening.
            position = list(kinds).index(_choose_layer(file, kinds, prefer_lines))
            meta, _, shapes, fields = pyogrio.raw.read(dataset, layer=position, force_2d=True)
            shapes = shapely.from_wkb(shapes)
    except NetrevlocError:
        raise
    except (RuntimeError, ValueError, OSError, IndexError, shapely.errors.ShapelyError) as error:
        cause = re.sub(r"/vsimem/\w+", "it", str(error)).partition("; It might help")[0]
        raise NetrevlocError(
            f"{file}: the layer is cut off, damaged or incomplete ({printable(cause)}). Export it "
            "again. A shapefile needs its .shx and .dbf files beside it."
        ) from error
    for complaint in dict.fromkeys(str(complaint.message) for complaint in complaints):
        if "vsimem" not in complaint:
            note(f"{file}: {printable(complaint)}")
    if not len(shapes):
        raise NetrevlocError(f"{file}: the layer is empty. Check that it is the right one.")
    columns = {str(n): _cells(cells) for n, cells in zip(meta["fields"], fields, strict=True)}
    crs = geo.crs_name(meta["crs"])
    if crs and "Undefined" in crs:  # A GeoPackage's way to say none.
        crs = None
    table = Table(str(file), columns, len(shapes), lambda row: f"feature {row + 1}", crs=crs)
    return Layer(table, shapes)


def _is_binary_layer(file: File) -> bool:
    return file.head.startswith((b"SQLite format 3", b"\0\0\x27\x0a"))


def _dataset(file: File) -> str | bytes:
    """What to hand to GDAL, once it is known to be local and within the limits."""
    shapefiles = [member for member in file.members if member.lower().endswith(".shp")]
    if shapefiles:
        return f"/vsizip/{{{file.path.resolve()}}}/{shapefiles[0].rpartition('/')[0]}"
    if _is_binary_layer(file):
        if file.suffix == ".shp" and not file.sibling(file.path.stem + ".dbf"):
            note(f"{file} has no .dbf file beside it, so its features have no columns.")
        return str(file.path.resolve()) if file.plain_name == file.path.name else file.content()
    content = file.text(in_lines=False).encode()
    structure = np.frombuffer(_JSON_STRING.sub(b"", content), dtype=np.uint8) | 0x20
    brackets = structure[(structure == ord("{")) | (structure == ord("}"))]  # Square ones too.
    if np.cumsum(np.where(brackets == ord("{"), 1, -1)).max(initial=0) > limits.NESTING:
        raise NetrevlocError(
            f"{file}: nesting is deeper than the limit of {limits.NESTING}. Export it again."
        )
    if b'"Feature' not in content and b'"coordinates"' not in content:
        raise NetrevlocError(f"{file}: this JSON holds no GeoJSON features. Export it as GeoJSON.")
    if _LINKED_CRS.search(content):
        raise NetrevlocError(
            f"{file}: its CRS is a link, and only local files are read. "
            f"Remove it and give {option('crs')}."
        )
    return content


def _choose_layer(file: File, kinds: dict[str, str | None], prefer_lines: bool) -> str:
    spatial = {name: "Line" in kind for name, kind in kinds.items() if kind}
    if file.part in spatial:
        return str(file.part)
    if file.part is not None or not spatial:
        raise NetrevlocError(f"{file}: no such layer. Those with geometry: {listing(spatial)}.")
    fitting = [name for name, lines in spatial.items() if lines == prefer_lines] or list(spatial)
    if len(fitting) > 1:
        raise NetrevlocError(
            f"{file}: the layers {listing(fitting)} could each be meant. "
            f"Name one, as in {quote(f'{file.path.name}#{fitting[0]}')}."
        )
    if len(spatial) > 1:
        note(f"{file}: of the layers {listing(spatial)}, {quote(fitting[0])} is read.")
    return fitting[0]


def _cells(values: NDArray[Any]) -> Column:
    """GDAL gives an empty number as NaN."""
    return [None if isinstance(c, float) and c != c else c for c in values.tolist()]


def _shapely() -> Any:
    return require("shapely", "Reading geometry")
