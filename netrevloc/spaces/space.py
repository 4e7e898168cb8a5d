"""What the questions need from a space. A road network and the plane both provide it."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from netrevloc._util.arrays import Bools, Floats
from netrevloc._util.phrases import amount
from netrevloc.errors import NetrevlocError
from netrevloc.io.tables.table import Table
from netrevloc.model.clients import Clients
from netrevloc.model.places import Places
from netrevloc.solvers.ranking import Candidates, Objective

Direction = Literal["to", "from", "round-trip"]


@dataclass(frozen=True)
class Search:
    """How distances are measured, and how a median is looked for."""

    direction: Direction
    jobs: int
    exhaustive: bool = False


@dataclass(frozen=True, eq=False)
class Optimum:
    place: Places
    objective: float
    searches: int = 0
    converged: bool = True


class Space(ABC):
    clients: Clients

    @property
    @abstractmethod
    def crs(self) -> str | None:
        """The coordinate system, where it is known."""

    @property
    @abstractmethod
    def unit(self) -> str | None:
        """The unit of distance, where it is known."""

    @property
    def objective_unit(self) -> str:
        """What to write after an objective."""
        return f" (weight × {self.unit or 'distance'})"

    def measure(self, gap: float) -> str:
        """A distance on the map, such as a snap, in words."""
        return f"{amount(gap, 3)} {'m' if self.crs else 'units'}"

    @abstractmethod
    def knows(self, name: object) -> bool:
        """Whether this names a vertex or, in the plane, a client."""

    @abstractmethod
    def locate(self, wanted: object, role: str) -> Places:
        """The place that a user named, or the places in a list. `role` is for messages."""

    @abstractmethod
    def locate_rows(self, table: Table) -> Places:
        """The place of each row of a table."""

    @abstractmethod
    def all_sites(self) -> Places:
        """The sites that are compared when none is named."""

    @abstractmethod
    def coordinates(self, places: Places) -> Floats | None:
        """Where the places are on a map, in `crs`; None if that is unknown."""

    @abstractmethod
    def distances(self, sites: Places, index: int, direction: Direction) -> Floats:
        """Each client's distance to one of the sites; infinite where there is no route."""

    @abstractmethod
    def common_clients(self, direction: Direction) -> Bools:
        """The clients on whom every site is judged."""

    @abstractmethod
    def surely_reached(self, sites: Places, direction: Direction) -> Bools:
        """The sites that all the common clients are known to reach."""

    @abstractmethod
    def candidates(self, objective: Objective, sites: Places, direction: Direction) -> Candidates:
        """The sites, ready to be ranked."""

    @abstractmethod
    def median(self, weight: Floats, search: Search) -> Optimum:
        """The best place for these weights, of which some are positive and all can reach one."""

    @abstractmethod
    def violated_constraints(
        self, facility: Places, served: Bools, weight: Floats, search: Search
    ) -> Floats:
        """Why the facility is not a median for these weights: no rows if it is one.

        A row `a` has an entry for each client served. It has `a @ weight > 0`, whereas weights
        that make the facility a median have `a @ w <= 0`.
        """


def as_list(wanted: object, role: str) -> list[object]:
    """One place or several. A tuple is one: a point, or an id as in networkx's grids."""
    if not isinstance(wanted, Iterable) or isinstance(wanted, str | bytes | tuple | frozenset):
        return [wanted]
    places = list(wanted)
    if not places:
        raise NetrevlocError(f"No {role} is given. Name at least one.")
    return places
