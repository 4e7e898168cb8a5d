"""OpenStreetMap extracts, as PBF or XML."""

import re
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

import numpy as np

from netrevloc._util.extras import require
from netrevloc._util.phrases import printable
from netrevloc.errors import NetrevlocError, option
from netrevloc.io.formats import osm_rules
from netrevloc.io.formats.osm_rules import Tags
from netrevloc.io.formats.shared.format import Format, has_xml_root
from netrevloc.io.loaded import BOTH, EdgeList
from netrevloc.io.options import Mode, ReadOptions
from netrevloc.io.tables.files import File
from netrevloc.io.tables.table import Column, Table, by_line
from netrevloc.model import geo
from netrevloc.model.ids import number_in_order

_PER_DEGREE = 1e7
_DELETED_WAY = re.compile(rb"""<way\s(?=[^<>]*\baction=["']delete)[^<>]*?\bid=["'](-?\d{1,19})""")


@dataclass
class _Ways:
    ids: list[int] = field(default_factory=list)
    tags: list[Tags] = field(default_factory=list)
    sizes: list[int] = field(default_factory=list)
    nodes: list[tuple[int, int, int]] = field(default_factory=list)
    """Id, longitude and latitude of each way's nodes in turn. A missing node is off the globe."""


def read_osm(file: File, options: ReadOptions) -> EdgeList:
    mode = options.mode or "drive"
    ways = _read_ways(file, mode)
    nodes = np.fromiter(chain.from_iterable(ways.nodes), np.int64).reshape(-1, 3)
    refs, lonlat = nodes[:, 0], nodes[:, 1:] / _PER_DEGREE
    way = np.repeat(np.arange(len(ways.ids)), ways.sizes)
    present = (np.abs(lonlat[:, 0]) <= 180) & (np.abs(lonlat[:, 1]) <= 90)
    # Extracts are clipped, so a way is kept wherever two nodes in a row exist.
    first = np.flatnonzero(
        (way[:-1] == way[1:]) & present[:-1] & present[1:] & (refs[:-1] != refs[1:])
    )
    if not len(first):
        other = f"Try {option('mode', 'walk')}, or check" if mode == "drive" else "Check"
        raise NetrevlocError(
            f"{file}: it has no ways to {mode} on. {other} that it holds roads and their nodes."
        )
    ends = np.column_stack([first, first + 1])
    ids, vertex = number_in_order(refs[ends.ravel()])
    xy = np.empty((len(ids), 2))
    xy[vertex] = lonlat[ends.ravel()]
    tail, head, row = vertex[::2], vertex[1::2], way[first]
    metres = geo.great_circle(xy[tail], xy[head])
    along, against = np.array([osm_rules.speeds(tags, mode) for tags in ways.tags])[row].T / 3.6
    columns: dict[str, Column] = {"osmid": np.array(ways.ids)}
    columns |= {key: [tags.get(key) for tags in ways.tags] for key in ("highway", "name")}
    driving = mode == "drive"
    return EdgeList(
        format="OpenStreetMap",
        ids=ids,
        tail=tail,
        head=head,
        way=np.array([osm_rules.driving_way(t) for t in ways.tags])[row] if driving else BOTH,
        table=Table(str(file), columns, len(ways.ids), by_line(ways.ids, "way"), attributes=True),
        row=row,
        measured={"length": metres, "travel_time": metres / along},
        measured_back={"travel_time": metres / against} if driving else {},
        units={"length": "m", "travel_time": "s"},
        xy=xy,
        crs=geo.LONLAT,
        takes=["mode"],
    )


def _read_ways(file: File, mode: Mode) -> _Ways:
    osmium = require("osmium", f"Reading {file}")
    is_xml = file.opening.startswith("<")
    content = file.content()
    # An editor keeps the ways that its user deleted, and only marks them.
    deleted = (
        set(map(int, _DELETED_WAY.findall(content))) if is_xml and b"action=" in content else ()
    )
    data = osmium.io.FileBuffer(content, "osm" if is_xml else "pbf")
    try:
        # Nodes get a pass of their own, since they may follow the ways.
        locations = osmium.NodeLocationsForWays(osmium.index.create_map("sparse_mem_array"))
        locations.ignore_errors()
        with osmium.io.Reader(data, osmium.osm.NODE) as reader:
            osmium.apply(reader, locations)
        ways = _Ways()
        highways = osmium.filter.TagFilter(
            *(("highway", kind) for kind in osm_rules.HIGHWAYS[mode])
        )
        for way in (
            osmium.FileProcessor(data, osmium.osm.WAY).with_filter(highways).with_filter(locations)
        ):
            tags = dict(islice(way.tags, len(way.tags)))  # Running off its end is slow.
            if osm_rules.is_open(tags, mode) and not way.deleted and way.id not in deleted:
                nodes = [(node.ref, (at := node.location).x, at.y) for node in way.nodes]
                ways.ids.append(way.id)
                ways.tags.append(tags)
                ways.sizes.append(len(nodes))
                ways.nodes += nodes
        _place_new_nodes(osmium, data, ways)
    except (
        RuntimeError,
        ValueError,
        IndexError,
        OverflowError,
        osmium.InvalidLocationError,
    ) as error:
        raise NetrevlocError(
            f"{file}: this OpenStreetMap data is cut off, damaged or past the limits "
            f"({printable(error)}). Download or export it again."
        ) from error
    return ways


def _place_new_nodes(osmium: Any, data: Any, ways: _Ways) -> None:
    """Nodes drawn in an editor have negative ids, which osmium's index does not hold."""
    if any(node[0] < 0 for node in ways.nodes):
        nodes = osmium.FileProcessor(data, osmium.osm.NODE)
        new = {
            node.id: (node.id, node.location.x, node.location.y) for node in nodes if node.id < 0
        }
        ways.nodes = [new.get(node[0], node) for node in ways.nodes]


def _is_osm(file: File) -> object:
    return b"OSMHeader" in file.head[:20] or has_xml_root("osm")(file)


FORMAT = Format(name="OpenStreetMap", recognises=_is_osm, suffixes=(".osm", ".pbf"), load=read_osm)
