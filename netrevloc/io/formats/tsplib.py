"""TSPLIB files with points in the plane."""

import re
from dataclasses import replace

import numpy as np

from netrevloc._util.arrays import Floats
from netrevloc.errors import NetrevlocError
from netrevloc.io.formats.shared.format import Format, opens_with
from netrevloc.io.formats.shared.records import check_promised, number_rows
from netrevloc.io.tables.files import File
from netrevloc.io.tables.table import Table

_NORMS = {"EUC_2D": 2.0, "CEIL_2D": 2.0, "GEO": 2.0, "MAN_2D": 1.0, "MAX_2D": np.inf}
_SECTION = re.compile(r"^[ \t]*NODE_COORD_SECTION[ \t:]*$", re.M)
_DEMANDS = re.compile(r"^[ \t]*DEMAND_SECTION[ \t:]*$", re.M)
_SECTION_END = re.compile(r"^[ \t]*(EOF|[A-Z_]+_SECTION)\b", re.M)


def read_tsplib(file: File) -> Table:
    source, text = str(file), file.text()
    section = _SECTION.search(text)
    if section is None:
        raise NetrevlocError(
            f"{source}: there is no NODE_COORD_SECTION. Only TSPLIB files with coordinates can be "
            "read. Check that it is whole."
        )
    fields = dict(re.findall(r"(?m)^[ \t]*(\w+)[ \t]*:[ \t]*(\S+)", text[: section.start()]))
    points = _rows(source, text, section.end(), ("id", "x", "y"))
    if re.fullmatch(r"\d{1,30}", fields.get("DIMENSION", "")):
        check_promised(source, points.size, int(fields["DIMENSION"]), "point")
    columns = {**points.columns, "id": list(points.columns["id"])}
    metric = fields.get("EDGE_WEIGHT_TYPE", "EUC_2D").upper()
    if metric == "GEO":
        lat, lon = (_degrees(points.numbers(axis, signed=True)) for axis in "xy")
        columns = {"id": columns["id"], "lon": lon, "lat": lat}
    if demands := _DEMANDS.search(text):
        listed = _rows(source, text, demands.end(), ("id", "weight"))
        if not np.array_equal(listed.numbers("id"), points.numbers("id")):
            raise NetrevlocError(
                f"{source}: DEMAND_SECTION does not list the points in their order. "
                "It may be cut off. Correct or remove it."
            )
        columns["weight"] = listed.numbers("weight")
    return replace(points, columns=columns, norm=_NORMS.get(metric, np.nan))


def _rows(source: str, text: str, start: int, names: tuple[str, ...]) -> Table:
    end = _SECTION_END.search(text, start)
    return number_rows(source, text[: end.start() if end else None], start, names)


def _degrees(values: Floats) -> Floats:
    """TSPLIB writes degrees and minutes as DDD.MM."""
    whole: Floats = np.trunc(values)
    return whole + (values - whole) * 100 / 60


FORMAT = Format(
    name="TSPLIB",
    recognises=opens_with(r"(?m)^[ \t]*(NODE_COORD_SECTION|EDGE_WEIGHT_TYPE[ \t]*:)"),
    suffixes=(".tsp",),
    load=lambda file, _: read_tsplib(file),
    load_demand=read_tsplib,
)
