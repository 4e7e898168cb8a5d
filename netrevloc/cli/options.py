"""The options. Each is declared once, so it means the same in every command."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from functools import wraps
from typing import Annotated, Any

from typer import Argument, Option

from netrevloc.cli.terminal import session
from netrevloc.errors import NetrevlocError
from netrevloc.io.read import Options


def option(text: str, metavar: str | None, *names: str, panel: str = "Question") -> Any:
    return Option(*names, help=text, metavar=metavar, rich_help_panel=panel, show_default=False)


def _input(text: str, metavar: str | None, *names: str) -> Any:
    return option(text, metavar, *names, panel="Input")


Facility = Annotated[
    list[str],
    option("A vertex id, or x,y with longitude first. Repeat it for several.", "F"),
]
_BUDGET = option("An amount, or a share such as 20% of what removing everything costs.", "B")
Budget = Annotated[str, _BUDGET]
OptionalBudget = Annotated[str | None, _BUDGET]
Candidates = Annotated[
    str | None,
    option("The sites to consider: a file, A,B,C or 'x,y;x,y'. Default: every vertex.", "SITES"),
]
Jobs = Annotated[int | None, option("Threads. Default: all cores.", "N")]
Json = Annotated[
    bool, option("Print one JSON object and nothing else.", None, "--json", panel="Output")
]


@dataclass(frozen=True)
class Source:
    input: Annotated[
        str,
        Argument(help="A network, or a table of points.", metavar="INPUT", show_default=False),
    ]
    demand: Annotated[
        str | None,
        _input("The clients: a table, workbook, GIS layer or TNTP trips file.", "FILE"),
    ] = None
    weight: Annotated[str | None, _input("The column of weights.", "COL")] = None
    cost: Annotated[str | None, _input("The column of costs per unit of weight.", "COL")] = None
    length: Annotated[str | None, _input("The edges' length, such as travel_time.", "COL")] = None
    directed: Annotated[bool, _input("Read each row of edges as one-way.", None, "--directed")] = (
        False
    )
    undirected: Annotated[bool, _input("Read each row as two-way.", None, "--undirected")] = False
    mode: Annotated[str | None, _input("OpenStreetMap ways. Default: drive.", "drive|walk")] = None
    join: Annotated[
        float | None,
        _input("How close a GIS line's end must be to join another. Default: 0.5.", "METRES"),
    ] = None
    crs: Annotated[
        str | None, _input("The coordinate system, if the file does not say.", "CRS", "--crs")
    ] = None
    norm: Annotated[str | None, _input("In the plane: p from 1 to inf. Default: 2.", "P")] = None

    def options(self) -> Options:
        if self.directed and self.undirected:
            raise NetrevlocError("--directed and --undirected contradict each other. Give one.")
        given = {name: v for name, v in vars(self).items() if name not in ("input", "undirected")}
        given["directed"] = self.directed or (False if self.undirected else None)
        return Options(**given)


@dataclass(frozen=True)
class Travel:
    direction: Annotated[
        str,
        option("Travel to the facility (default), from it, or round-trip.", "to|from|round-trip"),
    ] = "to"
    unreachable: Annotated[
        str, option("Clients with no route: warn (default), drop or error.", "POLICY")
    ] = "warn"


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Make it a command. A parameter that is a dataclass stands for all the options in it."""
    own = inspect.signature(function).parameters.values()
    groups: dict[str, Any] = {p.name: p.annotation for p in own if is_dataclass(p.annotation)}
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}
    flat = [p for p in own if p.name not in groups] + [
        p for m in members.values() for p in m.values()
    ]

    @wraps(function)
    def run(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{member: given.pop(member) for member in members[name]})
        with session():
            function(**given)

    keywords = [p.replace(kind=p.KEYWORD_ONLY) for p in flat]
    vars(run)["__signature__"] = inspect.Signature(keywords)
    run.__annotations__ = {p.name: p.annotation for p in flat}
    del run.__wrapped__
    return run
