"""The options. Each is declared once, so it means the same in every command."""

from dataclasses import dataclass
from typing import Annotated

from netrevloc.cli.declaring import Option
from netrevloc.errors import NetrevlocError
from netrevloc.io.options import ReadOptions


def _input(text: str, metavar: str | None = None) -> Option:
    return Option(text, metavar, panel="Input")


Facility = Annotated[
    list[str],
    Option("A vertex id, or x,y with longitude first. Repeat it for several.", "F"),
]
_BUDGET = Option("An amount, or a share such as 20% of what removing everything costs.", "B")
Budget = Annotated[str, _BUDGET]
OptionalBudget = Annotated[str | None, _BUDGET]
Sites = Annotated[
    str | None,
    Option("The sites to consider: a file, A,B,C or 'x,y;x,y'. Default: every vertex.", "SITES"),
]
Jobs = Annotated[int | None, Option("Threads. Default: all cores.", "N")]
Json = Annotated[bool, Option("Print one JSON object and nothing else.", panel="Output")]


@dataclass(frozen=True)
class Source:
    input: str
    demand: Annotated[
        str | None,
        _input("The clients: a table, workbook, GIS layer or TNTP trips file.", "FILE"),
    ] = None
    weight: Annotated[str | None, _input("The column of weights.", "COL")] = None
    cost: Annotated[str | None, _input("The column of costs per unit of weight.", "COL")] = None
    length: Annotated[str | None, _input("The edges' length, such as travel_time.", "COL")] = None
    directed: Annotated[bool, _input("Read each row of edges as one-way.")] = False
    undirected: Annotated[bool, _input("Read each row as two-way.")] = False
    mode: Annotated[str | None, _input("OpenStreetMap ways. Default: drive.", "drive|walk")] = None
    join: Annotated[
        float | None,
        _input("How close a GIS line's end must be to join another. Default: 0.5.", "METRES"),
    ] = None
    crs: Annotated[
        str | None, _input("The coordinate system, if the file does not say.", "CRS")
    ] = None
    snap: Annotated[
        str | None,
        _input("Where a point goes: along a street (default), or to a vertex.", "street|vertex"),
    ] = None
    no_turns: Annotated[bool, _input("Ignore turn restrictions.")] = False
    norm: Annotated[str | None, _input("In the plane: p from 1 to inf. Default: 2.", "P")] = None

    def options(self) -> ReadOptions:
        if self.directed and self.undirected:
            raise NetrevlocError("--directed and --undirected contradict each other. Give one.")
        given = {
            name: v
            for name, v in vars(self).items()
            if name not in ("input", "undirected", "no_turns")
        }
        given["turns"] = False if self.no_turns else None
        given["directed"] = self.directed or (False if self.undirected else None)
        return ReadOptions(**given)


@dataclass(frozen=True)
class Travel:
    direction: Annotated[
        str,
        Option("Travel to the facility (default), from it, or round-trip.", "to|from|round-trip"),
    ] = "to"
    unreachable: Annotated[
        str, Option("Clients with no route: warn (default), drop or error.", "POLICY")
    ] = "warn"
