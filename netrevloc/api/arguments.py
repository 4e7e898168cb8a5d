"""The arguments that the questions share, checked where they enter."""

import os
from collections.abc import Collection
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

import numpy as np

from netrevloc._util import limits
from netrevloc._util.phrases import listing, quote
from netrevloc.errors import NetrevlocError
from netrevloc.io.tables import numbers
from netrevloc.spaces.network.space import Network
from netrevloc.spaces.space import Direction, Search, Space

if TYPE_CHECKING:
    import networkx as nx

Input: TypeAlias = "nx.Graph[Any] | Space"
Policy = Literal["warn", "drop", "error"]
Method = Literal["pruned", "exhaustive"]


@dataclass(frozen=True)
class Amount:
    """A budget or a target: a number, or a percentage of something that is known only later."""

    number: float
    percent: bool

    def of(self, whole: float) -> float:
        return whole * (self.number / 100) if self.percent else self.number


def parse_amount(value: Any, what: str) -> Amount:
    """
    >>> parse_amount("20%", "budget").of(50), parse_amount(7, "budget").of(50)
    (10.0, 7.0)
    """
    percent = isinstance(value, str) and value.rstrip().endswith("%")
    try:
        if isinstance(value, str):
            number = numbers.parse(value.rstrip().removesuffix("%").replace(",", "?"), ".")
        else:
            number = np.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = np.nan
    if not 0 <= number <= limits.MAGNITUDE:
        flaw = "negative" if number < 0 else "not a finite number"
        raise NetrevlocError(
            f"The {what} {quote(value)} is {flaw}. Give an amount of 0 or more without commas, "
            "such as 2500.5, or a percentage, such as 20%."
        )
    return Amount(number + 0.0, percent)


def as_space(graph: Input, weight: str | None, cost: str | None, length: str | None) -> Space:
    if not isinstance(graph, Space):
        return Network.from_networkx(graph, weight=weight, cost=cost, length=length)
    if any(name is not None for name in (weight, cost, length)):
        raise NetrevlocError(
            f"weight, cost and length name attributes of a networkx graph, but this "
            f"{type(graph).__name__} is already read. Pass them to its reader instead."
        )
    return graph


def make_search(direction: Any, jobs: int | None, method: str | None = None) -> Search:
    check_choice(direction, get_args(Direction), "direction")
    if jobs is None:
        usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
        jobs = len(usable) or os.cpu_count() or 1
    return Search(direction, check_count(jobs, "jobs"), exhaustive=method == "exhaustive")


def check_choice(value: object, choices: Collection[object], what: str) -> None:
    if not isinstance(value, str) or value not in choices:
        raise NetrevlocError(f"{what} is {quote(value)}. Choose one of: {listing(choices)}.")


def check_count(value: object, what: str, also: str = "") -> int:
    if isinstance(value, str) and value.strip().isdecimal() and len(value) < 20:
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise NetrevlocError(f"{what} is {quote(value)}. Give a whole number, 1 or more{also}.")
    return int(value)
