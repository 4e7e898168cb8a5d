"""How to read an input: one value, which travels with the reading from the file to the model."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Literal, get_args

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
_SWITCHES = {"directed": "--undirected", "turns": "--no-turns"}
# The options that only some inputs take, and those inputs in words.
_ONLY_FOR = {
    "demand": "networks; a table of points holds its own demand",
    "length": "networks",
    "directed": "edge tables and GIS lines",
    "mode": "OpenStreetMap files",
    "join": "GIS lines",
    "snap": "networks",
    "turns": "networks",
    "norm": "points in the plane",
}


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
        if self.norm is not None:
            object.__setattr__(self, "norm", checked_norm(self.norm))
        object.__setattr__(self, "crs", geo.checked_crs(self.crs))

    def refuse_unused(self, source: str, kind: str, used: Collection[str]) -> None:
        for name, purpose in _ONLY_FOR.items():
            value = getattr(self, name)
            if value is not None and name not in used:
                flag = _SWITCHES.get(name) if value is False else None
                raise NetrevlocError(
                    f"{source} is read as {kind}, but {option(name, flag=flag)} applies only to "
                    f"{purpose}. Remove it."
                )
