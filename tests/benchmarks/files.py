"""Planners' files."""

from dataclasses import replace

import numpy as np

import netrevloc as nrl
from netrevloc.io.assembly.places import places_on_streets
from netrevloc.io.tables.table import Table
from tests.benchmarks.generated import write_osm
from tests.benchmarks.measure import NEW_YORK, Figure, command, one_search, seconds
from tests.osrm import MAPS, agreement
from tests.support import DATA


def osm_and_snapping():
    import osmnx

    file, graphs = write_osm(320, "generated.osm"), []
    peer = seconds(
        lambda: graphs.append(osmnx.graph_from_xml(file, simplify=False, retain_all=True)), 1
    )
    for reader, target in ((nrl.read_network, 3), (nrl.read_graph, None)):
        ours = seconds(lambda reader=reader: reader(file), 3)
        detail = f"{ours:.2f} s against {peer:.2f} s"
        yield Figure(
            f"{reader.__name__}, 102,400 OSM nodes, against OSMnx",
            peer / ours,
            "x",
            detail,
            at_least=target,
        )
    assert set(nrl.read_graph(file).edges()) == set(graphs.pop().edges())

    city, random = nrl.read_network(*NEW_YORK), np.random.default_rng(0)
    lon, lat = (random.choice(city.streets.xy, 100_000) + random.normal(0, 0.001, (100_000, 2))).T
    table = Table("generated points", {"lon": lon, "lat": lat}, len(lon), str)
    # A fresh copy has nothing prepared, so the core and the k-d tree are in the time.
    snapping = seconds(lambda: places_on_streets(replace(city.streets), table))
    yield Figure(
        "100,000 points snapped along New York's streets",
        snapping / one_search(city),
        "searches",
        f"{snapping:.2f} s",
        at_most=40,
    )


def turns():
    files = DATA / "osm/baltimore.osm.pbf", DATA / "routes/baltimore.csv"
    with_turns, without = (
        command("compare", files, "--budget", "20%", *flags).seconds
        for flags in ([], ["--no-turns"])
    )
    detail = f"{with_turns:.2f} s against {without:.2f} s"
    yield Figure(
        "Baltimore's best 10, against --no-turns", with_turns / without, "x", detail, at_most=2.5
    )
    for name in MAPS:
        yield Figure(f"trips that agree with OSRM: {name}", 100 * agreement(name), "%", at_least=93)
