import gzip
import sys

import osmium
import pytest

import netrevloc as nrl
from tests.samples import osm
from tests.support import distances

STEP = 111.195
BOTH, ALONG, AGAINST, CLOSED = {(1, 2), (2, 1)}, {(1, 2)}, {(2, 1)}, set()


@pytest.mark.parametrize(
    ("tags", "drive", "walk"),
    [
        ({}, BOTH, True),
        *(({"oneway": word}, ALONG, True) for word in ("yes", "true", "1")),
        *(({"oneway": word}, AGAINST, True) for word in ("-1", "reverse")),
        ({"junction": "roundabout"}, ALONG, True),
        ({"junction": "roundabout", "oneway": "no"}, BOTH, True),
        ({"highway": "motorway"}, ALONG, False),
        ({"highway": "motorway", "oneway": "no"}, BOTH, False),
        ({"highway": "motorway_link"}, BOTH, False),
        ({"highway": "trunk_link"}, BOTH, True),
        *(({"highway": kind}, CLOSED, True) for kind in ("service", "footway", "steps", "track")),
        *(({"highway": kind}, CLOSED, False) for kind in ("proposed", "residential;x", "cycleway")),
        ({"area": "yes"}, CLOSED, False),
        ({"access": "private"}, CLOSED, False),
        ({"access": "no", "foot": "yes"}, CLOSED, True),
        ({"access": "no", "vehicle": "no", "motorcar": "destination"}, BOTH, False),
        ({"access": "yes", "motor_vehicle": "no"}, CLOSED, True),
        ({"foot": "no"}, BOTH, False),
    ],
)
def test_tags(tags, drive, walk, write):
    file = write("m.osm", osm(((1, 2), tags), ((5, 6), {})))
    assert set(nrl.read_graph(file).to_directed().edges) - {(5, 6), (6, 5)} == drive
    assert set(nrl.read_graph(file, mode="walk").to_directed().edges) - {(5, 6), (6, 5)} == (
        BOTH if walk else CLOSED
    )


def test_a_clipped_way_keeps_the_runs_that_exist(write):
    network = nrl.read_network(write("m.osm", osm(((98, 1, 2, 3, 99, 4, 5), {}))))
    assert distances(network, 1) == {
        "1": 0,
        "2": pytest.approx(STEP, rel=1e-5),
        "3": pytest.approx(2 * STEP, rel=1e-5),
        "4": None,
        "5": None,
    }


@pytest.mark.parametrize(
    ("tags", "mode", "kmh"),
    [
        ({"maxspeed": "45"}, "drive", 45),
        ({"maxspeed": "20 mph"}, "drive", 32.187),
        ({"maxspeed": "45", "maxspeed:forward": "70"}, "drive", 70),
        *(({"maxspeed": odd}, "drive", 30) for odd in ("none", "0", "FI:urban")),
        ({"highway": "primary"}, "drive", 60),
        ({"maxspeed": "45"}, "walk", 5),
    ],
)
def test_travel_time(tags, mode, kmh, write):
    network = nrl.read_network(write("m.osm", osm(((1, 2), tags))), length="travel_time", mode=mode)
    assert distances(network, 2)["1"] == pytest.approx(STEP / kmh * 3.6, rel=1e-4)


def test_pbf_compressed_reordered_and_edited_files_agree(write):
    text = osm(((1, 2, 3), {"oneway": "yes"}), ((3, 4), {}))
    expected = distances(nrl.read_network(write("m.osm", text)), 4)
    with osmium.SimpleWriter("m.osm.pbf") as writer:
        for item in osmium.FileProcessor("m.osm"):
            writer.add(item)
    lines = text.splitlines()
    reordered = "\n".join([*lines[:2], *reversed(lines[2:-1]), lines[-1]])
    deleted = '<way id="9" action="delete"><nd ref="1"/><nd ref="5"/>'
    deleted += '<tag k="highway" v="road"/></way></osm>'
    files = (
        write("m.osm.gz", gzip.compress(text.encode())),
        write("r.xml", reordered),
        write("e.osm", text.replace("</osm>", deleted)),
    )
    for name in ("m.osm.pbf", *files):
        assert distances(nrl.read_network(name), 4) == expected


def test_newly_drawn_nodes(write):
    network = nrl.read_network(write("m.osm", osm(((1, -2, 3), {}), nodes=(1, -2, 3))))
    assert distances(network, 1)["3"] == pytest.approx(2 * STEP, rel=1e-5)


def test_refusals(write, run, monkeypatch):
    text = osm(((1, 2), {"highway": "path"}))
    assert "--mode walk" in run.error("median", write("m.osm", text))
    assert "cut off" in run.error("median", write("cut.osm", text[:-30]))
    assert "only local files" in run.error("median", "http://127.0.0.1/m.osm")
    monkeypatch.setitem(sys.modules, "osmium", None)
    assert "pip install osmium" in run.error("median", "m.osm")
