"""Layers and edge tables as cities, Geofabrik, OSMnx, pgRouting and GMNS give them."""

import re
import shlex
import zipfile
from itertools import product
from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from shapely import Point, box

import netrevloc as nrl
from tests import samples
from tests.io.test_gis import EAST, NORTH, SCALE, layer, lines, trip
from tests.support import distances

# A short side from (0, 0) to (100, 0), and a long way round.
BLOCK = [(0, 0), (100, 0)], [(100, 0), (100, 200), (0, 200), (0, 0)]
SHORT, ROUND = pytest.approx(100 / SCALE), pytest.approx(500 / SCALE)


def there_and_back(streets, **options):
    return trip(streets, (0, 0), (100, 0), **options), trip(streets, (100, 0), (0, 0), **options)


@pytest.mark.parametrize(
    ("codes", "expected"),
    [
        (["1", "0"], (SHORT, ROUND)),
        ([-1.0, None], (ROUND, SHORT)),
        (["T", "B"], (ROUND, SHORT)),
        (["FT", ""], (SHORT, ROUND)),
        (["N", "TF"], (ROUND, None)),
    ],
)
@pytest.mark.parametrize("name", ["Direction", "DIR_TRAVEL", "TRAFDIR"])
def test_a_direction_under_another_name(name, codes, expected):
    streets = lines(*BLOCK, **{name: codes})
    with pytest.warns(nrl.NetrevlocWarning, match=f"oneway='{name}'"):
        assert there_and_back(streets) == (SHORT, SHORT)
    assert there_and_back(streets, oneway=name) == expected
    assert there_and_back(streets, directed=False) == (SHORT, SHORT)
    assert there_and_back(streets, oneway=name, mode="walk") == (SHORT, SHORT)


def test_codes_that_are_unknown_or_no_directions():
    with pytest.raises(nrl.NetrevlocError, match="values are: 1, sometimes"):
        nrl.read_network(lines(*BLOCK, oneway=["1", "sometimes"]))
    assert there_and_back(lines(*BLOCK, one_way=[1, 2], Direction=["N", "SW"])) == (SHORT, ROUND)


def test_classes_modes_and_conditions():
    streets = lines(*BLOCK, fclass=["steps", "primary"], code=[7.0, 8.0])
    with pytest.warns(nrl.NetrevlocWarning, match=r"steps.*mode='drive'"):
        assert there_and_back(streets) == (SHORT, SHORT)
    assert there_and_back(streets, mode="walk") == (SHORT, SHORT)
    for choice in ({"mode": "drive"}, {"where": "fclass!=steps"}, {"where": {"code": 8}}):
        assert there_and_back(streets, **choice) == (ROUND, ROUND)
    with pytest.raises(nrl.NetrevlocError, match=r"leaves no row.*steps, primary"):
        nrl.read_network(streets, where=["code=7,8", "fclass=road"])


def test_speeds_and_the_advice_when_one_is_missing(run):
    assert trip(
        lines(*BLOCK, kph=["36", "45 mph"]), (0, 0), (100, 0), speed="kph"
    ) == pytest.approx(10 / SCALE)
    lines(*BLOCK, kph=[0, 36]).to_file("s.gpkg")
    advice = re.search(r"--where .*(?=\.$)", run.error("median", "s.gpkg", "--speed", "kph"), re.M)[
        0
    ]
    assert run.json("info", "s.gpkg", "--speed", "kph", *shlex.split(advice))["vertices"] == 4


def test_ends_name_the_vertices_and_decide_what_joins():
    streets = lines(*BLOCK, [(100, 0), (150, 0)], FromNode=[7, 1, 5], ToNode=[1, 7, 6])
    found = distances(nrl.read_network(streets, ends="FromNode,ToNode", directed=False), 7)
    assert (found["1"], found["6"], set(found) - {"7", "1", "5", "6"}) == (
        SHORT,
        None,
        {"-1", "-2"},
    )


def test_ids_without_ends_warn_and_an_id_at_two_places_is_refused():
    streets = lines(*BLOCK, source=[7, 1], target=[1, 1])
    assert nrl.solve_reverse(nrl.read_network(streets), (27, 59.987), 0, median=False).spent == 0
    with pytest.warns(nrl.NetrevlocWarning, match="ends='source,target'"):
        nrl.solve_reverse(nrl.read_network(streets), 1, 0)
    with pytest.raises(nrl.NetrevlocError, match="in index 0"):
        nrl.read_network(streets, ends=("source", "target"))


def test_heights_and_levels_keep_ends_apart():
    flat = [(0, 0), (50, 0)], [(50, 0), (100, 0)], BLOCK[1]
    heights = [(0, 0), (8, 0), (0, 0, 0, 0)]
    solid = lines(
        *([(*p, z) for p, z in zip(*pair, strict=True)] for pair in zip(flat, heights, strict=True))
    )
    assert there_and_back(solid) == (ROUND, ROUND)
    levels = lines(*flat, F=[0, 1, 0], T=[0, 0, None])
    assert there_and_back(levels) == (SHORT, SHORT)
    assert there_and_back(levels, levels="F,T") == (ROUND, ROUND)


@pytest.mark.parametrize("seed", range(5))
def test_split_crossings_equal_shapelys_noding(seed):
    import shapely

    streets = lines(*np.random.default_rng(seed).uniform(0, 900, (25, 2, 2)))
    with pytest.warns(nrl.NetrevlocWarning, match="split_crossings"):
        nrl.read_network(streets, join=0)
    ours = nrl.read_graph(streets, split_crossings=True, join=0)
    noded = nrl.read_graph(
        layer(shapely.get_parts(shapely.union_all(streets.translate(-EAST, -NORTH)))), join=0
    )
    assert len(ours) == len(noded) > 50
    totals = [
        sum(sum(row.values()) for _, row in nx.all_pairs_dijkstra_path_length(g, weight="length"))
        for g in (ours, noded)
    ]
    assert totals[0] == pytest.approx(totals[1])


def test_lines_in_both_directions_are_arcs():
    streets = lines([(0, 0), (100, 0)], [(100, 0), (0, 0)], time=[3, 9])
    assert there_and_back(streets, length="time") == (3, 9)
    osmnx = streets.assign(u=[1, 2], v=[2, 1], key=0, oneway=False).set_index(["u", "v", "key"])
    assert distances(nrl.read_network(osmnx, length="time", ends="u,v"), 1)["2"] == 9
    assert (
        distances(nrl.read_network(pd.DataFrame(osmnx.drop(columns="geometry")), length="time"), 1)[
            "2"
        ]
        == 9
    )


def test_pgrouting_has_a_cost_each_way(write):
    edges = write(
        "e.csv", "source,target,cost,reverse_cost,length_m\n1,2,2,-1,5\n2,3,7,9,5\n1,3,-1,5,5\n"
    )
    assert distances(nrl.read_network(edges), 1) == {"1": 0, "2": 12, "3": 5}
    assert distances(nrl.read_network(edges), 2) == {"1": 2, "2": 0, "3": 7}
    assert distances(nrl.read_network(edges, length="length_m"), 1)["2"] == 10


def test_gmns_uses_with_headers_cut_to_ten_letters(write):
    links = write(
        "link.csv", "link_id,from_node_,to_node_id,length,allowed_us\n1,2,1,2,walk\n2,2,1,7,auto\n"
    )
    with pytest.warns(nrl.NetrevlocWarning, match="allowed_us"):
        assert distances(nrl.read_network(links), 2)["1"] is None
    assert distances(nrl.read_network(links, mode="drive"), 1)["2"] == 7


def test_conditions_on_a_research_format(write):
    network = nrl.read_network(write("t_net.tntp", samples.TNTP), where="free_flow_time!=2")
    assert len(network.streets.tail) == 4


@pytest.mark.parametrize(
    "name", ["s.fgb", "s.gml", "s.kml", "s.tab", "s.gdb", "s.geojsonl", "s.parquet", "s.csv"]
)
def test_other_vector_formats(name):
    streets = lines(*BLOCK, oneway=["1", "0"]).to_crs(4326)
    if name.endswith(("parquet", "csv")):
        getattr(streets, f"to_{name[2:]}")(name, index=False)
    else:
        streets.to_file(name, driver={"gdb": "OpenFileGDB", "kml": "KML"}.get(name[2:]))
    before = set(Path().iterdir())
    found = nrl.read_network(name, crs="EPSG:4326" if name.endswith("csv") else None).streets
    assert found.length.sum() == pytest.approx(
        (600 if name == "s.kml" and not found.directed else 1100) / SCALE, rel=1e-3
    )
    assert set(Path().iterdir()) == before


@pytest.mark.parametrize("name", ["s.vrt", "s.xml", "s.gml"])
def test_a_file_that_points_elsewhere_is_refused(name, write, run):
    lines(*BLOCK).to_file("real.gpkg")
    inner = '<OGRVRTLayer name="real"><SrcDataSource>real.gpkg</SrcDataSource></OGRVRTLayer>'
    text = f"<OGRVRTDataSource>{inner}</OGRVRTDataSource>"
    assert "points to other files" in run.error(
        "median", write(name, '<?xml version="1.0"?>' + text)
    )


def test_layers_are_found_by_content_or_asked_for(run):
    lines(*BLOCK).to_file("city.gpkg", layer="a", geometry_type="Unknown")
    layer([Point(0, 0)]).to_file("city.gpkg", layer="b", geometry_type="Unknown")
    found = run.json("info", "city.gpkg")
    assert (found["vertices"], found["layers"]["b"]["kind"]) == (4, "points")
    lines(*BLOCK).to_file("s.shp")
    with zipfile.ZipFile("two.zip", "w") as archive:
        for folder, ending in product("ab", ("shp", "shx", "dbf", "prj")):
            archive.write(f"s.{ending}", f"{folder}/s.{ending}")
    assert "two.zip#a/s" in run.error("median", "two.zip")
    command = shlex.split(run("info", "two.zip").out.splitlines()[-1])
    assert run.json(*command[1:])["vertices"] == 4
    Path("s.shp").write_bytes(Path("s.shp").read_bytes()[:-20])
    assert "cut off" in run.error("median", "s.shp")


def test_info_ends_with_a_command_that_takes_its_own_advice(run):
    lines(*BLOCK, **{"Traffic Dir": ["FT", ""]}, highway=["road", "steps"]).to_file("s.gpkg")
    command = shlex.split(run("info", "s.gpkg").out.splitlines()[-1])
    outcome = run(*command[1:], "--unreachable", "drop")
    assert {"Traffic Dir", "drive"} < set(command)
    assert (outcome.status, "warning" in outcome.err) == (0, False)


def test_a_graphs_defaults_and_old_crs(write):
    graph = nx.Graph(
        [(1, 2)], crs={"init": "epsg:4326"}, node_default={"weight": 3}, edge_default={"length": 2}
    )
    network = nrl.Network.from_networkx(graph)
    assert (network.crs, nrl.find_median(network).objective) == ("EPSG:4326", 6)
    nested = (
        '<graphml><key id="l" attr.name="length"/><graph edgedefault="undirected"><node id="a">'
        '<graph edgedefault="directed"><node id="b"/><node id="c"/><edge source="b" target="c">'
        '<data key="l">1</data></edge></graph></node></graph></graphml>'
    )
    assert list(nrl.read_graph(write("g.graphml", nested)).to_directed().edges) == [("b", "c")]


@pytest.mark.parametrize(("metric", "expected"), [("MAN_2D", 21), ("MAX_2D", 12), ("ATT", None)])
def test_tsplibs_own_metric(metric, expected, write):
    file = write("t.tsp", samples.TSPLIB.replace("EUC_2D", metric))
    assert nrl.solve_reverse(nrl.read_points(file, 2), (0, 0), 0).objective_before == 15
    if expected is None:
        with pytest.raises(nrl.NetrevlocError, match="norm=2"):
            nrl.read_points(file)
    else:
        assert nrl.solve_reverse(nrl.read_points(file), (0, 0), 0).objective_before == expected


def test_a_census_table_joins_its_tracts(write):
    tracts = layer([box(90, -5, 110, 5), box(-5, 195, 5, 205), None], GEOID=["0601", "601", "0603"])
    census = write("c.csv", "GEOID,population\n601,2\n0601,3\n0603,0\n")
    network = nrl.read_network(lines(*BLOCK), census, places=tracts, name="GEOID")
    assert distances(network, 1) == {"601": pytest.approx(200 / SCALE), "0601": SHORT}
    write("c.csv", "GEOID,population\n0601,3\n0699,1\n")
    with pytest.raises(nrl.NetrevlocError, match=r"line 3: '0699' is not in.*skip_blank"):
        nrl.read_network(lines(*BLOCK), census, places=tracts, name="GEOID")
    assert len(nrl.read_points(census, places=tracts, name="GEOID", skip_blank=True)) == 1


def test_degrees_as_x_and_y_on_a_projected_network():
    point = gpd.GeoSeries([Point(EAST + 100, NORTH)], crs=32635).to_crs(4326)[0]
    table = pd.DataFrame({"X": [point.x], "Y": [point.y], "weight": [1], "title": ["hall"]})
    with pytest.raises(nrl.NetrevlocError, match="demand_crs='EPSG:4326'"):
        nrl.read_network(lines(*BLOCK), table)
    network = nrl.read_network(lines(*BLOCK), table, demand_crs="EPSG:4326", site_name="title")
    assert distances(network, 1)["1"] == SHORT
    assert nrl.find_median(network, candidates=table).location == "hall"


@pytest.mark.parametrize(("cell", "cause"), [("formula", "formula"), ("merged", "merged cell")])
def test_a_cap_that_only_seems_empty_or_zero(cell, cause):
    import xlsxwriter

    with xlsxwriter.Workbook("b.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([("x", "y", "weight", "max_reduction"), (0, 1, 5), (1, 0, 5)]):
            sheet.write_row(row, 0, cells)
        if cell == "merged":
            sheet.merge_range("D2:D3", 2)
        else:
            sheet.write_formula("D2", "=C2/2")
    with pytest.raises(nrl.NetrevlocError, match=cause):
        nrl.read_points("b.xlsx")
