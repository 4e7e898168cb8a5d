"""The ways, barriers and restrictions in a PBF or XML file, as plain data."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from html import unescape
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from netrevloc._util.arrays import Floats, Ints
from netrevloc._util.extras import require
from netrevloc._util.phrases import printable
from netrevloc.errors import NetrevlocError
from netrevloc.io.formats.osm import rules
from netrevloc.io.formats.osm.rules import Tags
from netrevloc.io.options import Mode
from netrevloc.io.tables.files import File

DAMAGE = (RuntimeError, ValueError, IndexError, OverflowError)
_PER_DEGREE = 1e7
_DELETED = re.compile(
    rb"""<(way|relation)\s(?=[^<>]*\baction=["']delete)[^<>]*?\bid=["'](-?\d{1,19})"""
)
_REMARK = re.compile(rb"<remark>([^<]*)")
_HISTORY = re.compile(rb"""<(?:osmChange[\s>]|action\s+type=|way\s[^<>]*\bvisible=["']false)""")
_OWN_COORDINATES = re.compile(rb"<nd\s[^<>]*\blat=")
_MEMBER_GEOMETRY = re.compile(rb"(<member\s[^<>]*[^/<>])>[^<]*(?:<nd\b[^<>]*>[^<]*)*</member>")


class Relation(NamedTuple):
    tags: Tags
    members: list[tuple[str, int, str]]
    """The type, id and role of each."""


@dataclass(frozen=True, eq=False)
class Extract:
    way_ids: Ints
    way_tags: list[Tags]
    start: Ints
    """Way k has the nodes from `start[k]` up to `start[k + 1]`."""
    node_ids: Ints
    lonlat: Floats
    """NaN for a node that the extract lacks."""
    node_tags: dict[int, Tags]
    """Of the nodes that may stop somebody."""
    relations: list[Relation]


def read_extract(file: File, mode: Mode) -> Extract:
    osmium = require("osmium", f"Reading {file}")
    try:
        return ExtractReader(osmium, file).extract(mode)
    except NetrevlocError:
        raise
    except (*DAMAGE, osmium.InvalidLocationError) as error:
        raise NetrevlocError(
            f"{file}: this OpenStreetMap data is cut off, damaged or past the limits "
            f"({printable(error)}). Download or export it again."
        ) from error


class ExtractReader:
    def __init__(self, osmium: Any, file: File) -> None:
        self._osmium, self._file = osmium, file
        self._deleted: set[tuple[str, int]] = set()
        self._own_coordinates = False
        self._data = self._open_xml() if file.opening.startswith("<") else self._open_pbf()
        self._index = osmium.index.create_map("sparse_mem_array")
        self._locations = osmium.NodeLocationsForWays(self._index)
        self._locations.ignore_errors()

    def extract(self, mode: Mode) -> Extract:
        osmium = self._osmium
        # Nodes get a pass of their own, since they may follow the ways.
        stopping = osmium.filter.KeyFilter("barrier", *rules.ACCESS_KEYS[mode])
        nodes = self._entities(osmium.osm.NODE, self._locations, stopping)
        node_tags = {node.id: _tags(node) for node in nodes}

        kinds = rules.HIGHWAYS[mode] | (rules.WALKABLE_IF_ALLOWED if mode == "walk" else set())
        wanted = osmium.filter.TagFilter(
            *(("highway", kind) for kind in kinds),
            ("route", "ferry"),
            *(
                ("type", f"restriction{kind}")
                for kind in ("", *(f":{key}" for key in rules.CAR_KEYS))
            ),
        )
        filters = [wanted] if self._own_coordinates else [wanted, self._locations]
        versions: dict[int, int] = {}
        way_tags, sizes, points, relations = [], [], [], {}
        for item in self._entities(osmium.osm.WAY | osmium.osm.RELATION, *filters):
            if self._deleted and (item.type_str(), item.id) in self._deleted:
                continue
            if item.is_relation():
                members = [(member.type, member.ref, member.role) for member in item.members]
                relations[item.id] = Relation(_tags(item), members)
            elif item.id not in versions:
                versions[item.id] = item.version
                way_tags.append(_tags(item))
                own = [(node.ref, (at := node.location).x, at.y) for node in item.nodes]
                sizes.append(len(own))
                points += own
            elif versions[item.id] != item.version:
                raise self._not_a_snapshot()
        found = np.fromiter(chain.from_iterable(points), np.int64).reshape(-1, 3)
        return Extract(
            way_ids=np.fromiter(versions, np.int64),
            way_tags=way_tags,
            start=np.cumsum([0, *sizes]),
            node_ids=found[:, 0],
            lonlat=self._completed(found[:, 0], found[:, 1:] / _PER_DEGREE),
            node_tags=node_tags,
            relations=list(relations.values()),
        )

    def outlines(
        self, tags: Collection[tuple[str, str]]
    ) -> tuple[list[tuple[Tags, Floats]], list[list[Floats]]]:
        """The points of each way with one of these tags, and of the members of each relation."""
        osm, filters = self._osmium.osm, self._osmium.filter
        wanted = filters.TagFilter(*tags)
        members = [
            [member.ref for member in relation.members if member.type == "w"]
            for relation in self._entities(osm.RELATION, wanted)
        ]
        with self._osmium.io.Reader(self._data, osm.NODE) as reader:
            self._osmium.apply(reader, self._locations)

        def ways(only: Any) -> dict[int, tuple[Tags, Floats]]:
            chosen = [only] if self._own_coordinates else [only, self._locations]
            return {
                way.id: (
                    _tags(way),
                    np.array([(n.lon, n.lat) for n in way.nodes if n.location.valid()]),
                )
                for way in self._entities(osm.WAY, *chosen)
            }

        named = [ref for refs in members for ref in refs if ref > 0]
        parts = ways(filters.IdFilter(named)) if named else {}
        return list(ways(wanted).values()), [
            [parts[ref][1] for ref in refs if ref in parts] for refs in members
        ]

    def _entities(self, kinds: Any, *filters: Any) -> Any:
        processor = self._osmium.FileProcessor(self._data, kinds)
        for one in filters:
            processor.with_filter(one)
        return processor

    def _completed(self, ids: Ints, lonlat: Floats) -> Floats:
        """The index holds no negative ids, which editors give, and is not used for own places."""
        lonlat[(np.abs(lonlat) > (180, 90)).any(axis=1)] = np.nan
        lost = np.flatnonzero(np.isnan(lonlat[:, 0]) & ((ids < 0) | self._own_coordinates))
        if len(lost):
            wanted = set(ids[lost].tolist())
            known = {
                node.id: (node.lon, node.lat)
                for node in self._entities(self._osmium.osm.NODE)
                if node.id in wanted and node.location.valid()
            }
            lonlat[lost] = [known.get(node, (np.nan, np.nan)) for node in ids[lost].tolist()]
        return lonlat

    def _open_xml(self) -> Any:
        content = self._file.content()
        if _HISTORY.search(content):
            raise self._not_a_snapshot()
        for remark in _REMARK.findall(content):
            if re.search(rb"(?i)error|timed? ?out", remark):
                raise NetrevlocError(
                    f"{self._file}: the download is incomplete. Its server remarked: "
                    f"'{printable(unescape(remark.decode(errors='replace').strip()[:300]))}'. "
                    "Download it again, with a longer timeout or for a smaller area."
                )
        if b"action=" in content:  # An editor keeps what its user deleted, and only marks it.
            self._deleted = {(kind[:1].decode(), int(n)) for kind, n in _DELETED.findall(content)}
        self._own_coordinates = bool(_OWN_COORDINATES.search(content))
        if self._own_coordinates:
            content = _MEMBER_GEOMETRY.sub(rb"\1/>", content)
        return self._osmium.io.FileBuffer(content, "osm")

    def _open_pbf(self) -> Any:
        io = self._osmium.io
        if self._file.is_plain:
            data = io.File(str(self._file.path.resolve()), "pbf")
        else:
            data = io.FileBuffer(self._file.content(), "pbf")
        with io.Reader(data, self._osmium.osm.NOTHING) as reader:
            header = reader.header()
        if header.has_multiple_object_versions:
            raise self._not_a_snapshot()
        features = (header.get(f"pbf_optional_feature_{k}") for k in range(8))
        self._own_coordinates = "LocationsOnWays" in features
        return data

    def _not_a_snapshot(self) -> NetrevlocError:
        return NetrevlocError(
            f"{self._file}: this is a history or change file, which does not say what the map is "
            "now. Download a plain extract, or make one with `osmium time-filter`."
        )


def _tags(item: Any) -> Tags:
    return dict(islice(item.tags, len(item.tags)))  # Running off its end is slow.
