"""What an OpenStreetMap way's tags mean for driving and walking."""

import re
from collections.abc import Mapping

from netrevloc.io.loaded import BACKWARD, BOTH, FORWARD
from netrevloc.io.options import Mode

Tags = Mapping[str, str]

# The roads for driving, and their speed in km/h where no limit is tagged.
DRIVING_SPEED = {
    "motorway": 100,
    "motorway_link": 60,
    "trunk": 80,
    "trunk_link": 50,
    "primary": 60,
    "primary_link": 40,
    "secondary": 50,
    "secondary_link": 40,
    "tertiary": 40,
    "tertiary_link": 30,
    "unclassified": 40,
    "residential": 30,
    "living_street": 10,
    "road": 30,
}
WALKING_SPEED = 5
HIGHWAYS = {
    "drive": frozenset(DRIVING_SPEED),
    "walk": (frozenset(DRIVING_SPEED) - {"motorway", "motorway_link"})
    | {"service", "pedestrian", "footway", "path", "steps", "track"},
}
_ACCESS_BY_SPECIFICITY = {
    "drive": ("motorcar", "motor_vehicle", "vehicle", "access"),
    "walk": ("foot", "access"),
}
_ONE_WAY = {"yes": FORWARD, "true": FORWARD, "1": FORWARD, "-1": BACKWARD, "reverse": BACKWARD}
_SPEED_LIMIT = re.compile(r"\s*([0-9]{1,3}(?:\.[0-9]+)?)\s*(mph|knots|km/h|kph|kmh|)\s*(?:;|$)")
_IN_KMH = {"mph": 1.609344, "knots": 1.852}


def is_open(tags: Tags, mode: Mode) -> bool:
    access = next((tags[key] for key in _ACCESS_BY_SPECIFICITY[mode] if key in tags), None)
    usable = tags.get("highway") in HIGHWAYS[mode] and tags.get("area") != "yes"
    return usable and access not in ("no", "private")


def driving_way(tags: Tags) -> int:
    if "oneway" in tags:
        return _ONE_WAY.get(tags["oneway"], BOTH)
    implied = tags.get("junction") == "roundabout" or tags["highway"] == "motorway"
    return FORWARD if implied else BOTH


def speeds(tags: Tags, mode: Mode) -> tuple[float, float]:
    """In km/h, along the way and against it."""
    if mode == "walk":
        return WALKING_SPEED, WALKING_SPEED
    usual = _limit(tags, "maxspeed") or DRIVING_SPEED[tags["highway"]]
    return _limit(tags, "maxspeed:forward") or usual, _limit(tags, "maxspeed:backward") or usual


def _limit(tags: Tags, key: str) -> float | None:
    if tags.get(key) == "walk":
        return WALKING_SPEED
    found = _SPEED_LIMIT.match(tags.get(key, ""))
    return float(found[1]) * _IN_KMH.get(found[2], 1.0) if found else None
