"""What a problem may ask of a space. A road network and the plane both provide it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from netrevloc._util.arrays import Bools, Floats
from netrevloc.model.clients import Clients
from netrevloc.model.places import Places
from netrevloc.solvers.ranking import Candidates, Objective

Direction = Literal["to", "from", "round-trip"]
Policy = Literal["warn", "drop", "error"]


@dataclass(frozen=True)
class Search:
    """How trips are measured, and how the best sites are looked for."""

    direction: Direction
    unreachable: Policy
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

    source: str
    """What messages call it."""

    @property
    @abstractmethod
    def crs(self) -> str | None:
        """The coordinate system, where it is known."""

    @property
    @abstractmethod
    def unit(self) -> str | None:
        """The unit of distance, where it is known."""

    @abstractmethod
    def sites_at(self, points: Floats, describe: Callable[[int], str]) -> Places:
        """Sites at points, which are in degrees if there is a CRS. `describe` is for messages."""

    @abstractmethod
    def all_sites(self) -> Places:
        """The sites that have an id. They are compared when no candidate is named."""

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
