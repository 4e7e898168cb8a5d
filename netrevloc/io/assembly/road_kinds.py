"""What the edges' attributes say about the kind of street that each is."""

import re

import numpy as np

from netrevloc._util.arrays import Bools, Ints
from netrevloc.io.tables.roles import plain_header
from netrevloc.io.tables.table import Table

_NO_STOPPING = {
    "highway": re.compile("motorway").search,
    "fclass": re.compile("motorway").search,
    "route": re.compile("ferry").search,
    "tunnel": re.compile("yes|true|culvert|avalanche_protector|^t$|^1$").search,
}


def no_stopping(table: Table, row: Ints | None) -> Bools | None:
    """The edges that have no door on them: motorways and their ramps, tunnels and ferries."""
    marked = np.zeros(table.size + 1, dtype=bool)
    for name in table.columns:
        if matches := _NO_STOPPING.get(plain_header(name)):
            words = [str(cell).lower() for cell in table.columns[name]]
            chosen = set(filter(matches, set(words)))
            marked[:-1] |= np.array([word in chosen for word in words], dtype=bool)
    if not marked.any():
        return None
    return marked[:-1] if row is None else marked[row]
