"""The options. Each is declared once, so it means the same in every command."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated

from netrevloc.cli.declaring import Option
from netrevloc.errors import NetrevlocError, option
from netrevloc.io.options import ReadOptions

_OPPOSITES = {"directed": "undirected", "matrix": "no_matrix", "turns": "no_turns"}

_clients = partial(Option, panel="Clients and sites")
_input = partial(Option, panel="Input")
_layers = partial(Option, panel="Layers, tables and matrices")

Facility = Annotated[
    list[str],
    Option("An id, x,y with longitude first, or a file of places. Repeat it for several.", "F"),
]
_BUDGET = Option("An amount, or a share such as 20% of what removing everything costs.", "B")
Budget = Annotated[str, _BUDGET]
OptionalBudget = Annotated[str | None, _BUDGET]
Sites = Annotated[
    str | None,
    Option("The sites to consider: a file, A,B,C or 'x,y;x,y'. Default: every vertex.", "SITES"),
]
Within = Annotated[
    float | None, Option("Also give the share of the weight within this distance.", "D")
]
Existing = Annotated[
    list[str] | None,
    Option("A facility that stays; sites are judged as additions. Repeatable.", "F"),
]
TimeLimit = Annotated[
    float | None,
    Option("Then the best plan so far is given, with its gap. Default: 60.", "SECONDS"),
]
Jobs = Annotated[int | None, Option("Threads. Default: all cores.", "N")]
Json = Annotated[bool, Option("Print one JSON object and nothing else.", panel="Output")]


@dataclass(frozen=True)
class Source:
    input: str
    demand: Annotated[
        str | None, _clients("A table, workbook, GIS layer or TNTP trips file.", "FILE")
    ] = None
    weight: Annotated[str | None, _clients("The column of weights.", "COL")] = None
    cost: Annotated[str | None, _clients("The column of costs per unit of weight.", "COL")] = None
    name: Annotated[str | None, _clients("The column that names clients.", "COL")] = None
    site_name: Annotated[str | None, _clients("The column that names sites.", "COL")] = None
    places: Annotated[
        str | None, _clients("Points or polygons to join the demand to, by name.", "FILE")
    ] = None
    demand_crs: Annotated[
        str | None, _clients("The coordinate system of their x and y.", "CRS")
    ] = None
    skip_blank: Annotated[bool, _clients("Leave out rows with no place or no weight.")] = False
    snap: Annotated[
        str | None, _clients("Points go along a street (default), or to a vertex.", "street|vertex")
    ] = None

    length: Annotated[str | None, _input("The edges' length, such as travel_time.", "COL")] = None
    mode: Annotated[str | None, _input("Which ways to use. On a map: drive.", "drive|walk")] = None
    no_turns: Annotated[bool, _input("Ignore turn restrictions.")] = False
    crs: Annotated[
        str | None, _input("The coordinate system, if the file does not say.", "CRS")
    ] = None
    norm: Annotated[str | None, _input("In the plane: p from 1 to inf. Default: 2.", "P")] = None

    oneway: Annotated[str | None, _layers("The column of each line's direction.", "COL")] = None
    where: Annotated[
        list[str] | None, _layers("Keep only such rows; also !=. Repeatable.", "COL=a,b")
    ] = None
    speed: Annotated[
        str | None, _layers("The column of km/h. Distances become seconds.", "COL")
    ] = None
    ends: Annotated[
        str | None, _layers("The columns of the ends' ids, or client and site.", "FROM,TO")
    ] = None
    matrix: Annotated[bool, _layers("INPUT holds finished distances from clients to sites.")] = (
        False
    )
    no_matrix: Annotated[bool, _layers("INPUT holds edges, whatever it looks like.")] = False
    directed: Annotated[bool, _layers("Read each row as one-way.")] = False
    undirected: Annotated[bool, _layers("Read each row as two-way.")] = False
    split_crossings: Annotated[bool, _layers("Lines also join where they cross.")] = False
    levels: Annotated[
        str | None, _layers("The columns of the ends' levels. Only equals join.", "A,B")
    ] = None
    join: Annotated[
        float | None, _layers("How close a line's end must be to join. Default: 0.5.", "METRES")
    ] = None

    def options(self) -> ReadOptions:
        given = {name: value for name, value in vars(self).items() if name != "input"}
        for name, opposite in _OPPOSITES.items():
            is_on, is_off = given.get(name), given.pop(opposite)
            if is_on and is_off:
                raise NetrevlocError(
                    f"{option(name)} and {option(opposite)} contradict each other. Give one."
                )
            given[name] = is_on or (False if is_off else None)
        return ReadOptions(**given)

    def words(self) -> list[str]:
        """The same again, for a command line."""
        words = [self.input]
        for name, value in list(vars(self).items())[1:]:
            for one in value if isinstance(value, list) else [value]:
                if one is not None and one is not False:
                    words += ["--" + name.replace("_", "-"), *([] if one is True else [str(one)])]
        return words


@dataclass(frozen=True)
class Travel:
    direction: Annotated[
        str,
        Option("Travel to the facility (default), from it, or round-trip.", "to|from|round-trip"),
    ] = "to"
    unreachable: Annotated[
        str, Option("Clients with no route: warn (default), drop or error.", "POLICY")
    ] = "warn"
