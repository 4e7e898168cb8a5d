"""The clients: a table of their own, so that several can share a place."""

from collections.abc import Collection
from dataclasses import dataclass
from difflib import SequenceMatcher

import numpy as np

from netrevloc._util.arrays import Floats, ReadOnly
from netrevloc._util.notices import note
from netrevloc._util.phrases import count, listing, quote
from netrevloc.errors import ErrorList, NetrevlocError
from netrevloc.io.tables.roles import KNOWN_HEADERS, plain_header
from netrevloc.io.tables.table import Table
from netrevloc.model.places import Places

AMOUNTS = ("weight", "cost", "max_reduction", "increase_cost", "max_increase")

# Each amount's value where none is given, and that value in words. Caps stop at the weight.
_DEFAULTS = {
    "weight": (0.0, "no demand"),
    "cost": (1.0, "cost 1"),
    "max_reduction": (np.inf, "no cap"),
    "increase_cost": (1.0, "increase cost 1"),
    "max_increase": (0.0, "no increase"),
}


@dataclass(frozen=True, eq=False)
class Clients(ReadOnly):
    places: Places
    weight: Floats
    cost: Floats
    max_reduction: Floats
    increase_cost: Floats
    max_increase: Floats

    def __len__(self) -> int:
        return len(self.weight)


def read_amounts(table: Table, weight: str | None, cost: str | None) -> dict[str, Floats]:
    """The five amounts of each row, checked, with their defaults filled in."""
    chosen = {"weight": weight, "cost": cost}
    amounts: dict[str, Floats] = {}
    with ErrorList() as errors:
        for role in AMOUNTS:
            with errors.check():
                amounts[role] = _read_amount(table, role, chosen)
    amounts["max_reduction"] = np.minimum(amounts["max_reduction"], amounts["weight"])
    return amounts


def _read_amount(table: Table, role: str, chosen: dict[str, str | None]) -> Floats:
    default, in_words = _DEFAULTS[role]
    column = table.find(role, chosen.get(role))
    if column is None and role == "weight":
        _note_unit_weights(table, has_cost=bool(chosen["cost"] or table.find("cost")))
        return np.ones(table.size)
    if column is None:
        _note_near_miss(table, role, taken=chosen.values())
        return np.full(table.size, default)
    if "%" in column and role.startswith("max_"):
        raise NetrevlocError(
            f"{table.source}: {quote(column)} seems to be a percentage, but a cap is an amount of "
            f"weight. Convert it, and call it '{role}'."
        )
    # A graph's vertices often lack an attribute on purpose. An empty weight in a table is a doubt.
    values = table.numbers(column, optional=table.attributes or role not in chosen)
    missing = np.isnan(values)
    doubtful = missing.copy()
    if (
        table.attributes
        and role != "weight"
        and (weights := table.find("weight", chosen["weight"]))
    ):
        doubtful &= table.numbers(weights, optional=True) > 0
    if doubtful.any():
        first = table.label(int(np.argmax(doubtful)))
        rows = count(int(doubtful.sum()), *_row_words(table))
        note(f"{table.source}: {quote(column)} is not given for {rows}, first at {first}. "
             f"That counts as {in_words}.")  # fmt: skip
    return np.where(missing, default, values)


def _note_near_miss(table: Table, role: str, taken: Collection[str | None]) -> None:
    wanted = plain_header(role)
    for name in table.columns:
        header = plain_header(name)
        unknown = name not in taken and name not in AMOUNTS
        unknown &= table.attributes or header not in KNOWN_HEADERS
        if unknown and (wanted in header or SequenceMatcher(None, wanted, header).ratio() > 0.85):
            fix = "name it with --cost" if role == "cost" else f"call it '{role}'"
            note(f"{table.source}: {quote(name)} is not used. If it is the {role}, {fix}.")


def _note_unit_weights(table: Table, has_cost: bool) -> None:
    others = [name for name in table.columns if plain_header(name) not in KNOWN_HEADERS]
    if table.attributes:
        others = [name for name in table.columns if name not in ("x", "y", "through", *AMOUNTS)]
    fix = "Give the clients with --demand." if table.attributes else ""
    if others:
        fix += f" To use one of {listing(others, 6)}, name it with --weight."
    amounts = "weight 1" if has_cost else "weight 1 and cost 1"
    row = _row_words(table)[0]
    note(f"{table.source} has no weight column, so each {row} has {amounts}. {fix.strip()}".strip())


def _row_words(table: Table) -> tuple[str, str]:
    return ("vertex", "vertices") if table.attributes else ("row", "rows")
