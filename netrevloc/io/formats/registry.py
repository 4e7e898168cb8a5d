"""Telling a file's format from its content."""

import re
from typing import Literal

from netrevloc.errors import NetrevlocError
from netrevloc.io.tables.files import File
from netrevloc.io.tables.layers import is_layer
from netrevloc.io.tables.workbook import is_workbook

Format = Literal[
    "GraphML",
    "OpenStreetMap",
    "TNTP",
    "TNTP trips",
    "DIMACS",
    "OR-Library pmed",
    "TSPLIB",
    "GIS layer",
    "table",
]

_XML_ROOT = re.compile(r"<(?:\w+:)?(graphml|osm)[\s>/]|<!DOCTYPE\s+(graphml|osm)\b")
_BY_OPENING: dict[Format, re.Pattern[str]] = {
    "TNTP trips": re.compile(r"(?im)^[ \t]*(<TOTAL OD FLOW>|Origin[ \t]+\d+[ \t]*$)"),
    "TNTP": re.compile(r"(?im)^[ \t]*<(NUMBER OF|FIRST THRU|END OF METADATA)"),
    "DIMACS": re.compile(r"(?m)^p[ \t]+(sp|aux)[ \t]"),
    "TSPLIB": re.compile(r"(?m)^[ \t]*(NODE_COORD_SECTION|EDGE_WEIGHT_TYPE[ \t]*:)"),
    "OR-Library pmed": re.compile(r"\A\d+[ \t]+\d+[ \t]+\d+[ \t]*(\n|\Z)"),
}
_BY_SUFFIX: dict[str, Format] = {
    ".graphml": "GraphML",
    ".osm": "OpenStreetMap",
    ".pbf": "OpenStreetMap",
    ".tntp": "TNTP",
    ".gr": "DIMACS",
    ".tsp": "TSPLIB",
}


def detect_format(file: File) -> Format:
    if is_workbook(file):
        return "table"
    if is_layer(file):
        return "GIS layer"
    if b"OSMHeader" in file.head[:20]:
        return "OpenStreetMap"
    opening = file.opening
    if opening.startswith("<") and (root := _XML_ROOT.search(opening)):
        return "OpenStreetMap" if "osm" in root.groups() else "GraphML"
    for name, pattern in _BY_OPENING.items():
        if pattern.search(opening):
            return name
    if file.suffix in _BY_SUFFIX:
        return _BY_SUFFIX[file.suffix]
    if opening.lower().startswith(("<?xml", "<!doctype", "<html")):
        raise NetrevlocError(
            f"{file}: this XML or web page is neither GraphML nor OpenStreetMap data. "
            "If it was downloaded, fetch the raw file."
        )
    return "table"
