"""One way in for every table: delimited text, a workbook, a GIS layer or a data frame."""

import os
from dataclasses import replace
from typing import Any

from netrevloc.errors import NetrevlocError
from netrevloc.io.tables.delimited import parse_table
from netrevloc.io.tables.files import File
from netrevloc.io.tables.layers import Layer, is_layer, read_layer
from netrevloc.io.tables.roles import ROLES, plain_header
from netrevloc.io.tables.table import Column, Table
from netrevloc.io.tables.workbook import is_workbook, read_workbook
from netrevloc.model import geo


def load_table(source: Any) -> Table:
    if is_frame(source):
        layer = as_layer(source)
        return layer.as_points() if layer else _from_frame(source)
    if not isinstance(source, File | str | os.PathLike):
        raise NetrevlocError(
            f"Expected a file name or a data frame, not a {type(source).__name__}."
        )
    file = source if isinstance(source, File) else File.at(source)
    if is_workbook(file):
        return read_workbook(file)
    if is_layer(file):
        return read_layer(file, prefer_lines=False).as_points()
    return parse_table(str(file), file.text())


def is_frame(source: object) -> bool:
    """Whether it is a pandas or GeoPandas frame, without importing either."""
    return hasattr(source, "iloc") and hasattr(source, "columns")


def as_layer(frame: Any) -> Layer | None:
    """A GeoPandas frame as a layer; None for a plain frame."""
    if getattr(frame, "active_geometry_name", None) is None:
        return None
    return Layer(
        replace(_from_frame(frame), crs=geo.crs_name(frame.crs)), frame.geometry.to_numpy()
    )


def _from_frame(frame: Any) -> Table:
    geometry = getattr(frame, "active_geometry_name", None)
    series = [(str(name), cells) for name, cells in frame.items() if name != geometry]
    index = frame.index
    naming = {plain_header(name) for role in ("vertex", "id", "name") for name in ROLES[role]}
    if plain_header(str(index.name)) in naming and index.name not in frame.columns:
        series.append((index.name, index))
    columns: dict[str, Column] = {}
    for position, (name, cells) in enumerate(series, 1):
        pairs = zip(cells.tolist(), cells.isna(), strict=True)
        unique = f"{name} ({position})" if name in columns else name
        columns[unique] = [None if missing else cell for cell, missing in pairs]
    return Table("the data frame", columns, len(frame), lambda row: f"index {index[row]}")
