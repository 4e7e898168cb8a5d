"""Tables, layers and frames, which may hold lines, edges or points."""

from dataclasses import replace
from typing import Any

from netrevloc._util.notices import note
from netrevloc.errors import option
from netrevloc.io.assembly.rows import has_points
from netrevloc.io.formats.edge_table import end_columns, read_edge_table
from netrevloc.io.formats.lines import read_lines
from netrevloc.io.formats.shared.format import Format
from netrevloc.io.loaded import EdgeList
from netrevloc.io.options import ReadOptions
from netrevloc.io.tables.files import File
from netrevloc.io.tables.frames import as_layer
from netrevloc.io.tables.layers import Layer, is_layer, read_layer
from netrevloc.io.tables.load import load_table
from netrevloc.io.tables.table import Table
from netrevloc.io.tables.workbook import is_workbook


def load_frame(frame: Any, options: ReadOptions) -> EdgeList | Table:
    layer = as_layer(frame)
    return _from_layer(layer, options) if layer else _from_table(load_table(frame), None, options)


def _load_layer(file: File, options: ReadOptions) -> EdgeList | Table:
    return _from_layer(read_layer(file, prefer_lines=options.wanted != "points"), options)


def _load_table(file: File, options: ReadOptions) -> EdgeList | Table:
    return _from_table(load_table(file), file, options)


def _from_layer(layer: Layer, options: ReadOptions) -> EdgeList | Table:
    return read_lines(layer, options) if layer.lines().any() else layer.as_points()


def _from_table(table: Table, file: File | None, options: ReadOptions) -> EdgeList | Table:
    return table if _holds_points(table, options) else read_edge_table(table, file, options)


def _holds_points(table: Table, options: ReadOptions) -> bool:
    """Points may have columns such as `from` and `to`, and edges the coordinates of a midpoint."""
    if not has_points(table):
        return False
    if options.wanted == "points" or not end_columns(table):
        return True
    if options.wanted == "network" or options.length is not None or table.find("length"):
        return False
    note(f"{table.source} is read as points. If its rows are edges, give {option('length')}.")
    return True


TEXT = Format(name="table", recognises=lambda _: True, load=_load_table, load_demand=load_table)
WORKBOOK = replace(TEXT, name="workbook", recognises=is_workbook)
LAYER = replace(TEXT, name="GIS layer", recognises=is_layer, load=_load_layer)
