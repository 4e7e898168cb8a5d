"""Results as CSV, JSON and GraphML."""

import csv
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netrevloc._util.phrases import printable

if TYPE_CHECKING:
    import networkx as nx

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")  # noqa: RUF001
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def to_json(content: Any) -> str:
    return json.dumps(content, allow_nan=False, default=str)


def write_json(content: Any, path: Path) -> None:
    path.write_text(to_json(content) + "\n", encoding="utf-8")


def write_csv(columns: Mapping[str, list[Any]], path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8", errors="backslashreplace") as file:
        writer = csv.writer(file)
        writer.writerow(map(as_cell, columns))
        writer.writerows(zip(*(map(as_cell, cells) for cells in columns.values()), strict=True))


def as_cell(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula.

    >>> as_cell("=1+1"), as_cell("-12"), as_cell(-12.5)
    ("'=1+1", '-12', -12.5)
    """
    if value is None or isinstance(value, int | float | tuple):
        return value
    value = str(value)
    return f"'{value}" if _FORMULA.match(value) and not _NEGATIVE_NUMBER.fullmatch(value) else value


def write_graphml(graph: "nx.Graph[Any]", path: Path) -> None:
    """The graph is changed: GraphML holds only numbers and text."""
    import networkx as nx

    records = [graph.graph, *graph.nodes.values(), *graph.edges.values()]
    # OSMnx opens only files in which every value is text, as it writes them.
    as_osmnx = any("osmid" in data for data in graph.edges.values())
    for record in records:
        for name in [name for name in record if _NOT_XML.search(name)]:
            record[printable(name)] = record.pop(name)
        for name, value in record.items():
            if as_osmnx or not isinstance(value, int | float):
                record[name] = _as_text(value)
    for reserved in ("id", "node_default", "edge_default"):
        graph.graph.pop(reserved, None)
    odd = {node: _as_text(node) for node in graph if _NOT_XML.search(str(node))}
    nx.write_graphml_xml(nx.relabel_nodes(graph, odd) if odd else graph, path)


def _as_text(value: object) -> str:
    text = to_json(value) if isinstance(value, list | dict) else str(value)
    return _NOT_XML.sub(lambda found: ascii(found[0])[1:-1], text)
