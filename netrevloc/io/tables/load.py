"""One way in for every table: delimited text, a workbook, a GIS layer, or data in memory."""

import os
from typing import Any

from netrevloc.io.tables.delimited import parse_table
from netrevloc.io.tables.files import File
from netrevloc.io.tables.frames import as_layer, from_memory
from netrevloc.io.tables.layers import is_layer, read_layer
from netrevloc.io.tables.table import Table
from netrevloc.io.tables.workbook import is_workbook, read_workbook


def load_table(source: Any) -> Table:
    if not isinstance(source, File | str | os.PathLike):
        layer = as_layer(source)
        return layer.as_points() if layer else from_memory(source)
    file = source if isinstance(source, File) else File.at(source)
    if is_workbook(file):
        return read_workbook(file)
    if is_layer(file):
        return read_layer(file, prefer_lines=False).as_points()
    return parse_table(str(file), file.text())
