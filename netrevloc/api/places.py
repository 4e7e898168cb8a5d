"""The sites that a question may choose from."""

import os
from typing import Any

from netrevloc._util.notices import note
from netrevloc._util.phrases import printable, quote
from netrevloc.errors import NetrevlocError
from netrevloc.io.tables.files import File, is_file
from netrevloc.io.tables.layers import is_layer
from netrevloc.io.tables.load import is_frame, load_table
from netrevloc.io.tables.roles import KNOWN_HEADERS, plain_header
from netrevloc.io.tables.table import Table, by_line
from netrevloc.io.tables.workbook import is_workbook
from netrevloc.model.places import Places, as_point
from netrevloc.spaces.space import Space

_FILE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".shp", ".gpkg", "json", ".gz", ".zip")


def candidate_sites(space: Space, candidates: Any) -> Places:
    """From a list, a data frame, a file, or text such as `A,B,C` and `x,y;x,y`."""
    if candidates is None:
        return space.all_sites()
    if is_frame(candidates):
        sites = space.locate_rows(load_table(candidates))
    elif isinstance(candidates, os.PathLike) or _names_a_file(space, candidates):
        sites = _from_file(space, File.at(candidates))
    elif isinstance(candidates, str):
        sites = space.locate(_split(space, candidates), "candidate")
    else:
        several = isinstance(candidates, tuple | frozenset) and not space.knows(candidates)
        several = several and not _is_loose_point(space, candidates)
        if space.clients.places.in_plane and isinstance(candidates, tuple) and as_point(candidates):
            candidates, several = [candidates], True
        sites = space.locate(list(candidates) if several else candidates, "candidate")
    return sites.without_repeats()


def _names_a_file(space: Space, text: object) -> bool:
    if not isinstance(text, str) or space.knows(text):
        return False
    return is_file(text) or is_file(text.rpartition("#")[0]) or text.lower().endswith(_FILE_ENDINGS)


def _split(space: Space, text: str) -> list[str]:
    if space.knows(text):
        return [text]
    parts = [part.strip() for part in text.split(";" if ";" in text else ",") if part.strip()]
    if ";" in text or not as_point(text):
        return parts
    if not space.clients.places.in_plane:
        return [text] if _is_loose_point(space, parts) else parts
    if not all(map(space.knows, parts)):
        return [text]
    note(f"The candidates {quote(text)} are read as two clients. For one point, write '{text};'.")
    return parts


def _is_loose_point(space: Space, parts: Any) -> bool:
    """Two whole numbers are two ids. With a fraction, and no such id, they are a point."""
    point = as_point(",".join(map(str, parts)))
    fractional = point is not None and not all(value.is_integer() for value in point)
    return fractional and not any(map(space.knows, parts))


def _from_file(space: Space, file: File) -> Places:
    """A table, or a bare list with one id on each line."""
    if is_workbook(file) or is_layer(file):
        return space.locate_rows(load_table(file))
    lines = {n: line.strip() for n, line in enumerate(file.text().split("\n"), 1) if line.strip()}
    if not lines:
        raise NetrevlocError(f"{printable(file)}: the file is empty. List at least one site.")
    entries = list(lines.values())
    has_header = any(plain_header(entry) in KNOWN_HEADERS for entry in entries[:50])
    if not space.knows(entries[0]) and (has_header or not any(map(space.knows, entries[:50]))):
        return space.locate_rows(load_table(file))
    return space.locate_rows(Table(str(file), {"id": entries}, len(lines), by_line(list(lines))))
