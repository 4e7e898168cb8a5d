"""Phrases that summaries, figures and the report share."""

import numpy as np

from netrevloc._util.arrays import Bools
from netrevloc._util.phrases import amount, count, shorten
from netrevloc.errors import NetrevlocError
from netrevloc.model import geo
from netrevloc.model.places import Places, Site
from netrevloc.problems.assignment import Assignment, left_out
from netrevloc.spaces.space import Space

Facts = list[tuple[str, str]]


def objective_unit(space: Space) -> str:
    """What to write after an objective."""
    return f" (weight × {space.unit or 'distance'})"


def trip_length(unit: str | None, distance: float) -> str:
    """
    >>> trip_length("m", 1432), trip_length("m", 87.6), trip_length("s", 450), trip_length(None, 7)
    ('1.43 km', '88 m', '7.5 min', '7')
    """
    if unit == "m":
        return (
            f"{amount(distance / 1000, 3)} km" if distance >= 999.5 else f"{amount(distance, 2)} m"
        )
    if unit == "s":
        return f"{amount(distance / 60, 3)} min" if distance >= 60 else f"{amount(distance, 2)} s"
    return amount(distance, 4)


def place_name(site: Site) -> str:
    """By its name, or failing that its street. Its id comes second."""
    if site.street is None:
        return str(site)
    street = shorten(site.street)
    return f"{site} ({street})" if any(map(str.isalpha, str(site))) else f"{street} ({site})"


def facility_title(assignment: Assignment) -> str:
    sites = assignment.facilities
    if len(sites) > 1 or sites[0].street is None:
        return assignment.title
    name = place_name(sites[0])
    return f"facility {name}" if name.startswith(f"{sites[0]} (") else f"the facility at {name}"


def on_the_map(space: Space, gap: float) -> str:
    """A distance on the map, such as a snap."""
    return f"{amount(gap, 3)} {'m' if space.crs else 'units'}"


def where(space: Space, place: Places) -> str:
    """A vertex's id tells a planner little, so degrees follow it where they are known."""
    site, xy = place[0], space.coordinates(place)
    if site.point or xy is None or space.crs != geo.LONLAT or np.isnan(xy).any():
        return str(site)
    return f"{site} ({xy[0, 0]:.5f},{xy[0, 1]:.5f})"


def assignment_facts(assignment: Assignment) -> Facts:
    space = assignment.space
    moved = [
        ("Snapped", f"the facility by {on_the_map(space, site.snap_distance)} to {site}")
        for site in assignment.facilities
        if site.snap_distance is not None
    ]
    return moved + client_facts(space, assignment.served)


def client_facts(space: Space, served: Bools) -> Facts:
    facts, lost = snap_facts(space), left_out(space, served)
    if lost.clients:
        clients = count(lost.clients, "client")
        facts.append(("Left out", f"{clients} with no route, of weight {amount(lost.weight)}"))
    return facts


def snap_facts(space: Space) -> Facts:
    moved = space.clients.places.snap_distance
    if moved is None or np.isnan(moved).all():
        return []
    moved = moved[~np.isnan(moved)]
    usual, most = on_the_map(space, float(np.median(moved))), on_the_map(space, float(moved.max()))
    return [("Snapped", f"{count(len(moved), 'client')}: typically {usual}, at most {most}")]


def require_map(space: Space) -> None:
    if not space.has_map:
        raise NetrevlocError(
            f"{space.source} is a matrix, and has no map for this figure or a report. "
            "Draw the curve or the ranking instead."
        )
