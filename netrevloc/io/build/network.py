"""From what a reader found to checked streets and clients. Every source passes through here."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from netrevloc.model import geo
from netrevloc._util.arrays import Floats
from netrevloc._util.arrays import Ints
from netrevloc.model.clients import AMOUNTS
from netrevloc.model.clients import Clients
from netrevloc.model.clients import read_amounts
from netrevloc.errors import ErrorList
from netrevloc.errors import NetrevlocError
from netrevloc.model.ids import Ids
from netrevloc.spaces.network.streets import Streets
from netrevloc.spaces.network.streets import vertex_column
from netrevloc._util.notices import warn
from netrevloc._util.phrases import quote
from netrevloc.model.places import Places
from netrevloc.model.places import checked_lonlat
from netrevloc.model.places import row_coordinates
from netrevloc.io.tables.roles import plain_header
from netrevloc.io.tables.table import YES_OR_NO
from netrevloc.io.tables.table import Table
from netrevloc.io.tables.table import columns_of
from netrevloc.io.tables.table import is_blank

# What a graph's vertex says of its client beyond the amounts; `clients` lists several of them.
CLIENT_DETAILS = ("client", "client_row", "client_x", "client_y", "snap_distance")


@dataclass(frozen=True, eq=False)
class Draft:
    """Streets as read, before their vertices' attributes are applied."""

    streets: Streets
    vertices: Table
    """A row for each vertex, in order."""
    format: str = "networkx graph"


def make_draft(
    source: str,
    ids: Ids,
    ends: tuple[Ints, Ints],
    edges: Table,
    length: str | None,
    *,
    directed: bool = True,
    vertices: Table | None = None,
    **details: Any,
) -> Draft:
    """Pick and check the edges' length. `details` are further fields of `Streets`."""
    name = edges.find("length", length) or next(
        (name for name in edges.columns if plain_header(name) == "weight"), None
    )
    if name is None and edges.size:
        raise edges.lacks(
            "'length' or 'weight' on the edges", " Name the one to use with --length."
        )
    lengths = np.zeros(0) if name is None else edges.numbers(name)
    details.setdefault("through", np.ones(len(ids), dtype=bool))
    details.setdefault("edge_data", edges.columns)
    streets = Streets(
        source, ids, *ends, lengths, directed, length_name=name or "length", **details
    )
    return Draft(streets, vertices or vertex_table(source, ids, {}))


def vertex_table(source: str, ids: Ids, columns: Mapping[str, Any]) -> Table:
    return Table(source, columns, len(ids), lambda row: f"vertex {ids[row]}", attributes=True)


def assemble(
    draft: Draft, demand: Table | None, weight: str | None, cost: str | None, crs: str | None
) -> tuple[Streets, Clients]:
    streets = replace(draft.streets, vertex_data=draft.vertices.columns)
    with ErrorList() as errors:
        with errors.check():
            streets = with_attributes(streets, draft.vertices, np.arange(len(streets.ids)))
            if demand is not None and (column := _describes_vertices(demand)):
                streets = with_attributes(streets, demand, streets.vertices_in(demand, column))
            streets = _with_crs(streets, crs, draft.vertices)
        with errors.check():
            if demand is None:
                clients = _own_clients(streets, draft.vertices, weight, cost)
            else:
                amounts = read_amounts(demand, weight, cost)
        if demand is not None:
            with errors.check():
                places = streets.locate_rows(demand)
    return streets, clients if demand is None else Clients(places, **amounts)


def _describes_vertices(demand: Table) -> str | None:
    describes = any(map(demand.find, ("through", "x", "lon")))
    return vertex_column(demand) if describes else None


def with_attributes(streets: Streets, table: Table, vertex: Ints) -> Streets:
    """Take zones from the table, and coordinates if the streets have none yet."""
    if column := table.find("through"):
        through = streets.through.copy()
        stated = table.codes(column, YES_OR_NO, blank=-1)
        through[vertex[stated == 1]] = True
        through[vertex[stated == 0]] = False
        streets = replace(streets, through=through)
    found = None
    if streets.xy is None:
        found = row_coordinates(table, prefer_degrees=False, optional=True)
    if found is None or np.isnan(found[0]).any(axis=1).all():
        return streets
    xy = np.full((len(streets.ids), 2), np.nan)
    xy[vertex] = found[0]
    return replace(streets, xy=xy, crs=found[1] or streets.crs)


def _with_crs(streets: Streets, crs: str | None, vertices: Table) -> Streets:
    given = geo.checked_crs(crs)
    if given and streets.crs not in (None, given):
        warn(f"{streets.source} gives its CRS as {quote(streets.crs)}; {quote(given)} is used.")
    streets = replace(streets, crs=given or streets.crs)
    if streets.xy is not None and streets.crs and (given or streets.crs == geo.LONLAT):
        checked_lonlat(vertices, streets.xy, streets.crs)
    return streets


def _own_clients(
    streets: Streets, vertices: Table, weight: str | None, cost: str | None
) -> Clients:
    """The clients that the vertices' attributes describe, in the order of their first table."""
    table, vertex = vertices, np.arange(vertices.size)
    listed = _listed_clients(vertices)
    chosen = [name for name in (weight, cost) if name not in (None, *AMOUNTS)]
    if listed:
        _check_listed(vertices, listed, chosen)
        table, vertex = _one_row_a_client(vertices, listed, chosen)
    amounts = read_amounts(table, weight, cost)
    if listed and weight in (None, "weight"):
        _check_sums(vertices, listed, np.bincount(vertex, amounts["weight"], vertices.size))
    if "client_row" not in table.columns:
        return Clients(streets.at(vertex), **amounts)

    def detail(name: str) -> Floats | None:
        return table.numbers(name, signed=True, optional=True) if name in table.columns else None

    row = table.numbers("client_row", optional=True)
    is_client = ~np.isnan(row) | (amounts["weight"] > 0) | (amounts["max_increase"] > 0)
    order = np.argsort(row, kind="stable")
    names = table.columns.get("client", [None] * table.size)
    named = Ids(streets.ids[v] if is_blank(n) else n for v, n in zip(vertex, names, strict=True))
    x, y = detail("client_x"), detail("client_y")
    projected_since = streets.graph_data.get("client_crs", streets.crs) != streets.crs
    xy = None if x is None or y is None or projected_since else np.column_stack([x, y])
    places = Places(named, xy, vertex, streets.ids, detail("snap_distance"))
    kept = order[is_client[order]]
    return Clients(places.take(kept), **{role: values[kept] for role, values in amounts.items()})


def _listed_clients(vertices: Table) -> dict[int, list[Mapping[str, Any]]]:
    """The vertices whose attribute `clients` is a list of records, or the JSON for one."""
    listed = {}
    for row, cell in enumerate(vertices.columns.get("clients", [])):
        if isinstance(cell, str) and cell.startswith("[{"):
            try:
                cell = json.loads(cell)
            except (ValueError, RecursionError) as error:
                raise NetrevlocError(
                    f"{vertices.source}, {vertices.label(row)}: 'clients' is damaged. "
                    "Write the file again."
                ) from error
        if isinstance(cell, list | tuple) and cell and all(isinstance(c, Mapping) for c in cell):
            listed[row] = list(cell)
    return listed


def _one_row_a_client(
    vertices: Table, listed: dict[int, list[Mapping[str, Any]]], chosen: list[Any]
) -> tuple[Table, Ints]:
    own = {k: v for k, v in vertices.columns.items() if k in (*AMOUNTS, *CLIENT_DETAILS, *chosen)}
    records: list[Mapping[str, Any]] = []
    client_vertices = []
    for row in range(vertices.size):
        here = listed.get(row) or [{name: cells[row] for name, cells in own.items()}]
        records += here
        client_vertices += [row] * len(here)
    columns = {"client_row": [None] * len(records), **columns_of(records)}
    table = replace(
        vertices, columns=columns, size=len(records), label=lambda row: vertices.label(client_vertices[row])
    )
    return table, np.array(client_vertices)


def _check_listed(
    vertices: Table, listed: dict[int, list[Mapping[str, Any]]], chosen: list[Any]
) -> None:
    """What a vertex says beside its `clients` cannot be shared out among them."""
    for row, clients in listed.items():
        stated = [
            n
            for n in AMOUNTS[1:]
            if n in vertices.columns and not is_blank(vertices.columns[n][row])
        ]
        for name in stated + [n for n in chosen if not all(n in client for client in clients)]:
            raise NetrevlocError(
                f"{vertices.source}, {vertices.label(row)}: it lists several 'clients', so "
                f"{quote(name)} must be given for each of them, and not for the vertex."
            )


def _check_sums(vertices: Table, listed: Mapping[int, object], total: Any) -> None:
    if "weight" in vertices.columns:
        stated = vertices.numbers("weight", optional=True)
        differs = np.isin(np.arange(vertices.size), list(listed)) & ~np.isnan(stated)
        vertices.reject(
            differs & ~np.isclose(stated, total, rtol=1e-9, atol=0),
            lambda row: (
                f"'weight' is {stated[row]:g}, but its 'clients' add up to {total[row]:g}. "
                "Change both, or remove one of the two attributes."
            ),
        )
