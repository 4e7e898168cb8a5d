"""OR-Library p-median files: `vertices edges p`, then an undirected edge on each line."""

import re
from dataclasses import replace

import numpy as np

from netrevloc._util import limits
from netrevloc.errors import NetrevlocError
from netrevloc.io.build.network import Draft, make_draft
from netrevloc.io.formats.records import check_count, number_rows, whole_numbers
from netrevloc.io.tables.files import File
from netrevloc.model.places import row_numbers

_HEADER = re.compile(r"\s*(\d{1,30})[ \t]+(\d{1,30})[ \t]+\d+")
_IF_A_TABLE = (
    " (Three numbers on the first line mark an OR-Library pmed file. If this is a list of edges, "
    "add the header 'source target length'.)"
)


def read_pmed(file: File, length: str | None) -> Draft:
    source, text = str(file), file.text()
    header = _HEADER.match(text)
    if header is None:
        raise NetrevlocError(f"{source}, line 1: expected 'vertices edges p'.{_IF_A_TABLE}")
    size, promised = map(int, header.groups())
    limits.check_size(source, size, promised)
    edges = number_rows(source, text, header.end(), ("from", "to", "length"))
    check_count(source, edges.size, promised, "edge", _IF_A_TABLE)
    tail, head = (whole_numbers(edges, end, size) - 1 for end in ("from", "to"))
    draft = make_draft(
        source, row_numbers(size), (tail, head), edges, length, directed=False, edge_data={}
    )
    # The published optima hold only if the last of a repeated edge's lengths counts.
    pair = np.minimum(tail, head) * size + np.maximum(tail, head)
    last = np.sort(len(pair) - 1 - np.unique(pair[::-1], return_index=True)[1])
    streets = replace(
        draft.streets, tail=tail[last], head=head[last], length=draft.streets.length[last]
    )
    return replace(draft, streets=streets)
