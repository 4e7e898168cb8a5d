"""How to read an input: one value, which travels with the reading from the file to the model."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, get_args

from netrevloc._util.checks import check_choice, is_number
from netrevloc._util.phrases import quote
from netrevloc.errors import NetrevlocError, option
from netrevloc.model import geo
from netrevloc.spaces.network.streets import Snap
from netrevloc.spaces.plane.norms import checked_norm

Mode = Literal["drive", "walk"]

UNDIRECTED = option("directed", False, flag="--undirected")
NO_TURNS = option("turns", False, flag="--no-turns")

# The options that are true or false, and the flag that makes each false.
_SWITCHES = {
    "directed": "--undirected",
    "turns": "--no-turns",
    "matrix": "--no-matrix",
    "split_crossings": None,
    "skip_blank": None,
}
# The options that only some inputs take, and those inputs in words.
_ONLY_FOR = {
    "demand": "networks and matrices; a table of points holds its own demand",
    "length": "networks and long matrices",
    "directed": "edge tables and GIS lines",
    "oneway": "edge tables and GIS lines",
    "where": "the rows of a table or layer of streets, or of a long matrix",
    "speed": "streets that have columns",
    "ends": "edge tables, GIS lines and long matrices",
    "mode": "OpenStreetMap files, GIS lines, and tables with road classes or allowed_uses",
    "join": "GIS lines",
    "levels": "GIS lines",
    "split_crossings": "GIS lines",
    "matrix": "tables",
    "snap": "networks",
    "turns": "networks",
    "crs": "inputs with coordinates",
    "demand_crs": "inputs with coordinates",
    "places": "inputs with coordinates",
    "norm": "points in the plane",
}
_OF_THE_DEMAND = ("name", "places", "skip_blank")


class Condition(NamedTuple):
    column: str
    values: tuple[str, ...]
    equal: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class ReadOptions:
    """The readers' keywords, which `read_network` describes. None means not given."""

    demand: Any = None
    weight: Any = None
    cost: Any = None
    length: Any = None
    directed: bool | None = None
    mode: Mode | None = None
    join: float | None = None
    crs: Any = None
    norm: Any = None
    snap: Snap | None = None
    turns: bool | None = None
    oneway: str | None = None
    where: Any = None
    speed: str | None = None
    levels: Any = None
    split_crossings: bool | None = None
    matrix: bool | None = None
    ends: Any = None
    name: str | None = None
    site_name: str | None = None
    places: Any = None
    demand_crs: Any = None
    skip_blank: bool | None = None
    wanted: Literal["network", "points"] | None = None
    """What the caller needs, for a source that could be read as either."""

    def __post_init__(self) -> None:
        if self.mode is not None:
            check_choice(self.mode, get_args(Mode), "mode")
        if self.snap is not None:
            check_choice(self.snap, get_args(Snap), "snap")
        for name in _SWITCHES:
            if getattr(self, name) not in (None, True, False):
                raise NetrevlocError(
                    f"{option(name)} is {quote(getattr(self, name))}. Give True, False or None."
                )
        if self.join is not None and not (is_number(self.join) and 0 <= self.join <= 1000):
            raise NetrevlocError(
                f"{option('join')} is {quote(self.join)}. Give metres, from 0 to 1000."
            )
        if self.oneway is not None and self.directed is not None:
            raise NetrevlocError(
                f"{option('oneway')} and {self._named('directed')} contradict each other. Give one."
            )
        tidy = {
            "norm": None if self.norm is None else checked_norm(self.norm),
            "crs": geo.checked_crs(self.crs),
            "demand_crs": geo.checked_crs(self.demand_crs, "demand_crs"),
            "where": _conditions(self.where) or None,
            "levels": _two_columns(self.levels, "levels"),
            "ends": _two_columns(self.ends, "ends"),
            "split_crossings": self.split_crossings or None,
        }
        for name, value in tidy.items():
            object.__setattr__(self, name, value)

    def for_sites(self) -> "ReadOptions":
        """What a space remembers, for the tables of sites that come with a question."""
        return ReadOptions(
            site_name=self.site_name, demand_crs=self.demand_crs, skip_blank=self.skip_blank
        )

    def refuse_unused(self, source: str, kind: str, used: Collection[str]) -> None:
        for name, purpose in _ONLY_FOR.items():
            if getattr(self, name) is not None and name not in used:
                raise NetrevlocError(
                    f"{source} is read as {kind}, but {self._named(name)} applies only to "
                    f"{purpose}. Remove it."
                )
        for name in _OF_THE_DEMAND if "demand" in used and self.demand is None else ():
            if getattr(self, name) is not None and getattr(self, name) is not False:
                raise NetrevlocError(
                    f"{option(name)} applies to the table of clients. Give {option('demand')} too."
                )

    def _named(self, name: str) -> str:
        return option(name, flag=_SWITCHES.get(name) if getattr(self, name) is False else None)


def _conditions(where: Any) -> tuple[Condition, ...]:
    if isinstance(where, Mapping):
        listed = {k: v if isinstance(v, list | tuple | set) else [v] for k, v in where.items()}
        return tuple(Condition(str(k), tuple(map(str, v)), True) for k, v in listed.items())
    conditions = []
    for one in where if isinstance(where, list | tuple) else [] if where is None else [where]:
        found = re.fullmatch(r"(.+?)(!=|==?)(.*)", one, re.S) if isinstance(one, str) else None
        if found:
            one = Condition(found[1].strip(), tuple(found[3].split(",")), found[2] != "!=")
        if not isinstance(one, Condition):
            raise NetrevlocError(
                f"{option('where')} is {quote(one)}. Write COLUMN=a,b or COLUMN!=a,b."
            )
        conditions.append(one)
    return tuple(conditions)


def _two_columns(given: Any, name: str) -> tuple[str, ...] | None:
    if given is None:
        return None
    names = given.split(",") if isinstance(given, str) else given
    if not isinstance(names, list | tuple) or len(names) != 2 or names[0] == names[1]:
        raise NetrevlocError(f"{option(name)} is {quote(given)}. Name two columns, as in A,B.")
    return tuple(str(one).strip() for one in names)
