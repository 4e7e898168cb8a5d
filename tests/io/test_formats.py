"""Edge tables, GMNS, TNTP, DIMACS, OR-Library and GraphML."""

import bz2
import gzip
import lzma
import zipfile
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import netrevloc as nrl
from tests import samples
from tests.support import distances, random_graph


def refused(match, *args, **options):
    with pytest.raises(nrl.NetrevlocError, match=match):
        nrl.read_network(*args, **options)


def test_ids_keep_every_digit(write, run):
    edges = write(
        "e.csv", "u,v,length\n007,7,1\n7,9007199254740993,2\n9007199254740993,9007199254740992,4\n"
    )
    assert distances(nrl.read_network(edges), "007") == {
        "007": 0,
        "7": 1,
        "9007199254740993": 3,
        "9007199254740992": 7,
    }
    assert (
        run.json("solve", edges, "--facility", "9007199254740993", "--budget", 1)["facility"]
        == "9007199254740993"
    )


def test_unknown_ids_name_the_closest(write, run):
    edges = write("e.csv", "u,v,length\nmill,farm,1\n")
    assert "closest ids are: mill" in run.error("solve", edges, "--facility", "mil", "--budget", 1)
    refused(
        r"d.csv, line 3: 'Farm' .* closest ids are: farm",
        edges,
        write("d.csv", "node\nmill\nFarm\n"),
    )


def test_a_vertex_listed_twice_is_two_clients(write):
    files = write("e.csv", samples.EDGES), write("d.csv", "node,weight,cost\n4,2,5\n2,1,1\n4,3,1\n")
    graph = nrl.read_graph(*files)
    assert graph.nodes[4]["weight"] == 5
    assert [client["cost"] for client in graph.nodes[4]["clients"]] == [5, 1]
    assert graph.nodes[3]["weight"] == 0
    for source in (graph, nrl.read_network(*files)):
        assert [(r.client, r.reduction) for r in nrl.solve_reverse(source, 1, 8).reductions] == [
            (4, 3),
            (4, 1),
        ]


def test_demand_without_weights(write, caplog):
    network = nrl.read_network(write("e.csv", samples.EDGES), write("d.csv", "node\n2\n4\n"))
    assert network.demand.tolist() == [0, 1, 0, 1]
    assert "each row has weight 1" in caplog.text


def test_rows_are_two_way_unless_most_appear_reversed(write, caplog):
    assert distances(nrl.read_network(write("e.csv", samples.EDGES)), 1)["4"] == 7.75
    assert distances(nrl.read_network("e.csv", directed=True), 1)["4"] is None
    arcs = write("arcs.csv", "from,to,length\na,b,1\nb,a,5\nb,c,1\n")
    assert distances(nrl.read_network(arcs), "a") == {"a": 0, "b": 5, "c": None}
    assert "one-way arc" in caplog.text
    assert distances(nrl.read_network(arcs, directed=False), "a") == {"a": 0, "b": 1, "c": 2}


def test_a_direction_column(write):
    edges = write("e.csv", "u,v,length,oneway,lanes\na,b,1,yes,2\nb,c,1,,1\nd,c,1,-1,1\n")
    graph = nrl.read_graph(edges)
    assert sorted(graph.edges) == [("a", "b"), ("b", "c"), ("c", "b"), ("c", "d")]
    assert graph.edges["a", "b"] == {"length": 1, "lanes": 2}
    refused("line 2: 'oneway' is 'maybe'", write("e.csv", "u,v,length,oneway\na,b,1,maybe\n"))


@pytest.mark.parametrize("bad", ["-1", "nan", "inf", "1e999", "far", ""])
def test_bad_values_name_the_file_the_line_and_the_value(bad, write):
    said = f"'{bad}'" if bad else "empty"
    refused(f"e.csv, line 3: 'length' is {said}", write("e.csv", f"u,v,length\na,b,1\nb,c,{bad}\n"))
    for column in ("weight", "cost"):
        demand = write("d.csv", f"node,{column}\n1,1\n\n2,{bad}\n")
        refused(f"d.csv, line 4: '{column}' is {said}", write("e.csv", samples.EDGES), demand)


def test_an_unknown_column(write):
    refused(
        "'lenght'.*source, target, length.*Did you mean 'length'",
        write("e.csv", samples.EDGES),
        length="lenght",
    )


def test_gmns(write):
    write("node.csv", samples.GMNS_NODES)
    write("config.csv", "dataset_name,long_length,crs\nt,mile,3735\n")
    graph = nrl.read_graph(write("link.csv", samples.GMNS_LINKS))
    assert list(graph) == [3, 1, 2, 4]
    assert sorted(graph.edges(data="length")) == [(1, 2, 100), (2, 3, 50), (3, 1, 7), (3, 2, 50)]
    assert (graph.nodes[2]["x"], graph.nodes[2]["y"], graph.graph["crs"]) == (10, 10, "EPSG:3735")
    write("node.csv", samples.GMNS_NODES + "1,,3,3\n")
    refused("node '1' is listed twice", "link.csv")


def test_tntp_zones_gaps_and_semicolons(write):
    network = nrl.read_network(write("t_net.tntp", samples.TNTP))
    assert distances(network, 9) == {"1": 8, "2": 1, "5": 4, "9": 0}
    assert distances(network, 2) == {"1": 1, "2": 0, "5": None, "9": None}
    assert distances(network, 1, direction="round-trip")["1"] == 0
    assert distances(nrl.read_network("t_net.tntp", length="free_flow_time"), 9)["1"] == 5
    untagged = write("u_net.tntp", samples.TNTP.replace("<FIRST THRU NODE> 3\n", ""))
    assert distances(nrl.read_network(untagged), 9)["1"] == 2


def test_tntp_trips_and_coordinates(write):
    write("t_node.tntp", samples.TNTP_NODES)
    graph = nrl.read_graph(write("t_net.tntp", samples.TNTP), write("t_trips.tntp", samples.TRIPS))
    assert dict(graph.nodes(data="weight")) == {1: 10.5, 2: 6, 5: 0, 9: 0}
    assert (graph.nodes[5]["y"], graph.nodes[1]["through"], graph.graph.get("crs")) == (
        -1,
        False,
        None,
    )
    refused("cut off", "t_net.tntp", write("t_trips.tntp", samples.TRIPS.partition("Origin 2")[0]))


def test_dimacs(write):
    write("d.co", samples.DIMACS_POINTS)
    network = nrl.read_network(write("d.gr", samples.DIMACS))
    assert distances(network, 3) == {"1": 7, "2": 4, "3": 0}
    assert (network.crs, network.streets.xy[2].tolist()) == ("EPSG:4326", [-73.51, 41.01])
    commented = write("c.gr", samples.DIMACS.replace("a 2 3", "c more\n\na 2 3"))
    assert distances(nrl.read_network(commented), 3) == distances(network, 3)
    refused(
        "line 5: vertex 7 is not from 1 to 3",
        write("c.gr", samples.DIMACS.replace("a 2 3", "a 2 7")),
    )


def test_pmed_takes_the_last_length(write):
    assert distances(nrl.read_network(write("p.txt", samples.PMED)), 1) == {"1": 0, "2": 8, "3": 9}


@pytest.mark.parametrize("sample", ["TNTP", "DIMACS", "PMED", "OSMNX"])
@pytest.mark.parametrize("where", ["at a line's end", "within a line"])
def test_a_cut_off_file_is_refused(sample, where, write):
    text = getattr(samples, sample)
    last_line = text.rindex("\n", 0, -1) + 1
    refused("cut off", write("cut.txt", text[: last_line + 4 * (where == "within a line")]))


def test_graphml_from_osmnx(write):
    file = write("g.graphml", samples.OSMNX)
    assert distances(nrl.read_network(file), 3) == {"1": 223.125, "2": 112, "3": 0}
    assert distances(nrl.read_network(file), 1)["2"] == 312
    graph = nrl.read_graph(file, length="travel_time")
    assert distances(graph, 3)["1"] == 69.5
    assert (graph.number_of_edges(), graph.nodes[2]["x"], graph.graph["crs"]) == (
        4,
        25.002,
        "EPSG:4326",
    )


def test_parallel_edges_with_one_id_are_all_kept(write):
    repeated = samples.OSMNX.replace('id="1"><data key="l">111.125', 'id="0"><data key="l">999')
    assert distances(nrl.read_network(write("g.graphml", repeated)), 2)["1"] == 180.5


@pytest.mark.parametrize("seed", range(8))
def test_graphml_from_networkx(seed):
    graph = random_graph(seed)
    for data in graph.nodes.values():
        data.update({key: value.item() for key, value in data.items() if hasattr(value, "item")})
    nx.write_graphml(graph, "g.graphml")
    one, other = (
        nrl.solve_reverse(g, 0, 5, unreachable="drop") for g in (graph, nrl.read_graph("g.graphml"))
    )
    assert one.to_dict() == other.to_dict()


@pytest.mark.parametrize("sample", ["EDGES", "TNTP", "DIMACS", "PMED", "OSMNX"])
def test_compressed_files(sample, write):
    content = getattr(samples, sample).encode()
    expected = distances(nrl.read_network(write("plain", content)), 1)
    with zipfile.ZipFile("n.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("inner", content)
    packed = [
        write(f"n.{end}", way.compress(content))
        for end, way in (("gz", gzip), ("bz2", bz2), ("xz", lzma))
    ]
    for name in (*packed, "n.zip"):
        assert distances(nrl.read_network(name), 1) == expected
    refused("cut off", write("n.gz", gzip.compress(content)[:-12]))


def test_frames_and_graphs_as_sources(write):
    edges, demand = (pd.read_csv(write("t.csv", text)) for text in (samples.EDGES, samples.DEMAND))
    network = nrl.read_network(edges, demand.set_index("node"))
    assert network.demand.tolist() == [0, 10.5, 1200, 7]
    assert nrl.read_network(network.to_networkx(), demand[:1]).demand.tolist() == [0, 10.5, 0, 0]


def test_each_reader_names_the_right_one(write):
    refused("read_points", write("p.csv", "x,y\n1,2\n"))
    with pytest.raises(nrl.NetrevlocError, match="read_network"):
        nrl.read_points(write("e.csv", samples.EDGES))


def test_attributes_of_a_vertex_with_several_clients(write):
    files = write("e.csv", samples.EDGES), write("d.csv", "node,weight\n4,2\n4,3\n2,1\n")
    graph = nrl.read_graph(*files)
    after = nrl.solve_reverse(graph, 1, 4.5).to_networkx()
    assert nrl.find_median(after, weight="new_weight").objective == 0.5 * 6.25
    for name, cause in (("weight", "add up to 5"), ("cost", "for each of them")):
        edited = graph.copy()
        nx.set_node_attributes(edited, 10, name)
        with pytest.raises(nrl.NetrevlocError, match=f"vertex 4.*{cause}"):
            nrl.find_median(edited)


def test_tntp_columns_in_another_order(write):
    write("t_node.tntp", "node Y X\n1 0 7\n2 0 8\n")
    links = (
        "<NUMBER OF LINKS> 1\n~ Init node Term node Length (ft) Capacity Time ;\n1 2 3 900 2 ;\n"
    )
    graph = nrl.read_graph(write("t_net.tntp", links))
    assert (graph.edges[1, 2]["length"], graph.nodes[2]["x"]) == (3, 8)


def test_unknown_coordinates_and_a_numbered_graph(run):
    graph = nx.Graph([(1, 2, {"length": 3})])
    graph.add_nodes_from([(1, {"x": 0.0, "y": 0.0}), (2, {"x": float("nan"), "y": float("nan")})])
    text = "\n".join(nx.generate_graphml(graph))
    key = '<key id="i" for="graph" attr.name="id" attr.type="int"><default>5</default></key>'
    Path("g.graphml").write_text(text.replace("<key", key + "<key", 1))
    assert (
        run.json("median", "g.graphml", "--out", "o.graphml", "--plot", "o.png")["objective"] == 3
    )
