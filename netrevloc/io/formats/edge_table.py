"""Tables with a row for each edge, GMNS link tables among them."""

import re
from typing import Any

import numpy as np

from netrevloc._util.arrays import Ints
from netrevloc._util.notices import note
from netrevloc._util.phrases import share
from netrevloc.io.assembly.rows import require_rows
from netrevloc.io.formats import gmns
from netrevloc.io.formats.shared.travel import ways_in
from netrevloc.io.loaded import BOTH, FORWARD, EdgeList
from netrevloc.io.options import UNDIRECTED, ReadOptions
from netrevloc.io.tables.files import File
from netrevloc.io.tables.roles import ROLES, plain_header
from netrevloc.io.tables.table import Table
from netrevloc.model.ids import Ids, number_in_order, plain_spelling

_FRACTION = re.compile(r"-?\d+[.,]\d+")


def end_columns(table: Table) -> tuple[str, str] | None:
    """A matching pair comes first: beside `from` and `to`, `source` says where the data is from."""
    headers = [plain_header(name) for name in table.columns]
    named = dict(zip(headers, table.columns, strict=True))
    usual = zip(map(plain_header, ROLES["source"]), map(plain_header, ROLES["target"]), strict=True)
    pairs = [(named[a], named[b]) for a, b in usual if headers.count(a) == headers.count(b) == 1]
    if len(pairs) == 1:
        return pairs[0]
    source, target = table.find("source"), table.find("target")
    return (source, target) if source and target else None


def read_edge_table(table: Table, file: File | None, options: ReadOptions) -> EdgeList:
    ends = end_columns(table)
    if ends is None:
        raise table.lacks(
            "for the edges' ends",
            " A table of edges needs 'source' and 'target', and a table of points 'x' and 'y', or "
            "'lon' and 'lat'. Check the header line.",
        )
    require_rows(table)
    is_gmns = gmns.is_link_table(ends)
    nodes = gmns.node_table(file) if is_gmns and file else None
    known = nodes.keys(gmns.NODE_ID) if nodes else np.zeros(0, dtype=np.int64)
    ids, vertex = _number_vertices(known, *map(table.keys, ends))
    tail, head = vertex[len(known) :].reshape(-1, 2).T.copy()
    column, directed = table.find("oneway"), options.directed
    way: Ints | int
    if directed is None and column:
        way = ways_in(table, column, FORWARD if plain_header(column) == "directed" else BOTH)
    else:
        if directed is None:
            directed = (is_gmns and gmns.has_link_ids(table)) or _lists_arcs(table, tail, head)
        way = FORWARD if directed else BOTH
    edges = EdgeList(
        format="GMNS" if is_gmns else "edge table",
        ids=ids,
        tail=tail,
        head=head,
        way=way,
        table=table,
        structural=(*ends, column),
        takes=["directed"],
    )
    return gmns.with_nodes(edges, nodes, vertex[: len(known)], file) if nodes and file else edges


def _number_vertices(known: Any, tails: Any, heads: Any) -> tuple[Ids, Ints]:
    """Number the known vertices, then the ends row by row."""
    if all(isinstance(part, np.ndarray) for part in (known, tails, heads)):
        return number_in_order(np.concatenate([known, np.column_stack([tails, heads]).ravel()]))
    names = [str(name) for name in known]
    names += [str(name) for pair in zip(tails, heads, strict=True) for name in pair]
    plain = {name: plain_spelling(name) for name in set(names)}
    # Beside an id such as 12.5, 12.0 is meant as it is written.
    if not any(map(_FRACTION.fullmatch, plain.values())):
        names = [plain[name] for name in names]
    return number_in_order(names)


def _lists_arcs(table: Table, tail: Ints, head: Ints) -> bool:
    """Whether most rows also appear reversed."""
    size = max(tail.max(), head.max()) + 1
    mirrored = int((np.isin(head * size + tail, tail * size + head) & (tail != head)).sum())
    if 2 * mirrored <= (tail != head).sum():
        return False
    note(
        f"{table.source}: {share(mirrored, table.size)} of the rows also appear reversed, so each "
        f"is read as a one-way arc. Use {UNDIRECTED} if every row is two-way."
    )
    return True
