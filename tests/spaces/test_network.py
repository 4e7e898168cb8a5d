"""Distances and the reverse problem on networkx graphs."""

import copy
import dataclasses
import pickle
from math import inf

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import netrevloc as nrl
from tests import naive
from tests.support import DIRECTIONS, TOWN, distances, random_graph


def graph_of(edges, kind=nx.MultiDiGraph, **weights):
    graph = kind()
    graph.add_weighted_edges_from(edges, weight="length")
    nx.set_node_attributes(graph, weights or 1, "weight")
    return graph


@pytest.mark.parametrize("seed", range(40))
def test_distances_equal_networkx(seed):
    graph = random_graph(seed)
    network = nrl.Network.from_networkx(graph)
    for direction in DIRECTIONS:
        for site, expected in list(naive.trips(graph, direction).items())[:6]:
            expected = {str(c): None if d == inf else pytest.approx(d) for c, d in expected.items()}
            assert distances(network, site, direction=direction) == expected


def test_the_shortest_parallel_edge_counts():
    assert distances(graph_of([("a", "b", 5), ("a", "b", 3), ("a", "b", 9)]), "b")["a"] == 3


def test_a_zero_edge_is_kept_and_a_loop_has_no_effect():
    graph = graph_of([("a", "b", 0), ("b", "c", 4), ("c", "c", 7), ("b", "b", 1)], nx.Graph)
    assert distances(graph, "c") == {"a": 4, "b": 4, "c": 0}


def test_directions():
    ring = graph_of([("a", "b", 1), ("b", "c", 1), ("c", "a", 1)])
    assert [distances(ring, "a", direction=way)["b"] for way in DIRECTIONS] == [2, 1, 3]


def test_a_missing_length_is_never_a_hop_count():
    graph = graph_of([("a", "b", 1)], nx.Graph)
    with pytest.raises(nrl.NetrevlocError, match=r"'lenght'.*edge a -> b.*are: length"):
        nrl.solve_reverse(graph, "a", 1, length="lenght")
    graph.add_edge("b", "c", time=3)
    with pytest.raises(nrl.NetrevlocError, match=r"edge b -> c: 'length' is missing.*are: time"):
        nrl.solve_reverse(graph, "a", 1)
    with pytest.raises(nrl.NetrevlocError, match="no attribute 'length' or 'weight'"):
        nrl.solve_reverse(nx.path_graph(3), 0, 1)


def test_edge_weight_stands_in_for_length_and_vertices_weigh_one(caplog):
    assert nrl.solve_reverse(nx.Graph([(0, 1, {"weight": 4})]), 0, 0).objective_before == 4
    assert "weight 1 and cost 1" in caplog.text


@pytest.mark.parametrize("bad", [-1, np.nan, inf, "much"])
@pytest.mark.parametrize("what", ["length", "weight", "cost", "budget"])
def test_bad_numbers_are_refused(what, bad):
    graph = graph_of([("a", "b", bad if what == "length" else 1)])
    graph.nodes["a"][what] = bad
    with pytest.raises(nrl.NetrevlocError, match=f"{what}.*'{bad}'"):
        nrl.solve_reverse(graph, "b", bad if what == "budget" else 1)


def test_an_unreachable_vertex_without_weight_is_silent():
    solution = nrl.solve_reverse(
        graph_of([("a", "b", 2), ("c", "d", 1)], a=3, b=0, c=0, d=0), "b", 1
    )
    assert (solution.objective_before, solution.objective_after) == (6, 4)
    assert solution.unreachable.clients == 0


def test_policies_on_unreachable_clients():
    graph = graph_of([("a", "b", 2), ("c", "d", 1)], a=3, b=1, c=2, d=0)
    with pytest.warns(nrl.NetrevlocWarning, match=r"1 client has no route.*weight 2.*: c\."):
        solution = nrl.solve_reverse(graph, "b", "50%")
    assert (solution.budget, solution.unreachable.weight) == (2, 2)
    with pytest.raises(nrl.NetrevlocError, match="no route"):
        nrl.solve_reverse(graph, "b", 1, unreachable="error")
    with pytest.raises(nrl.NetrevlocError, match="probably on a fragment"):
        nrl.solve_reverse(graph, "d", 1)
    assert nrl.solve_reverse(graph, "d", 1, unreachable="drop").objective_after == 1


def test_several_facilities_serve_their_nearest_clients():
    graph = graph_of([(0, 1, 1), (1, 2, 5), (2, 3, 2)], nx.Graph)
    found = nrl.solve_reverse(graph, [0, 3], "100%").to_dict()
    assert [(r["client"], r["facility"]) for r in found["reductions"]] == [("2", "3"), ("1", "0")]
    assert (found["facility"], found["median"], found["objective_before"]) == (["0", "3"], None, 3)
    assert "several" in found["median_note"]


def test_no_weight_left_means_no_median():
    solution = nrl.solve_reverse(graph_of([("a", "b", 2)], a=3, b=0), "b", "100%")
    assert solution.median is None
    assert "every place is optimal" in solution.median_note


def test_targets():
    graph = graph_of([("a", "f", 4), ("b", "f", 1)], a=2, b=2, f=0)
    graph.nodes["b"]["max_reduction"] = 1
    assert nrl.solve_reverse(graph, "f", target="60%").spent == 1
    assert nrl.solve_reverse(graph, "f", target=1).spent == 3
    assert nrl.solve_reverse(graph, "f", target=50).spent == 0
    with pytest.raises(nrl.NoAnswerError, match=r"lowest objective is 1 .* budget of 3"):
        nrl.solve_reverse(graph, "f", target=0.5)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_any_graph_with_any_ids_is_left_unchanged(kind):
    ids = [(0, 1), frozenset([2]), "7", 7, 1.5]
    graph = graph_of([(one, ids[0], 1 + k) for k, one in enumerate(ids[1:])], kind)
    before = copy.deepcopy(graph)
    solution = nrl.solve_reverse(graph, (0, 1), 2)
    assert [row.client for row in solution.reductions] == [1.5, 7]
    assert nrl.compare_facilities(graph, 1, candidates=[(0, 1)]).ranking[0].facility == (0, 1)
    assert nrl.find_median(graph).location == (0, 1)
    assert solution.to_networkx().nodes[7]["new_weight"] == 0
    assert nx.utils.graphs_equal(graph, before)


def test_results_are_frozen_tables_that_pickle_and_show_themselves():
    town = nrl.read_network(TOWN)
    results = [
        nrl.solve_reverse(town, "depot", "20%"),
        nrl.find_median(town),
        nrl.compare_facilities(town, "20%", top=3),
        nrl.budget_curve(town, "depot"),
        nrl.solve_inverse(town, "mill"),
    ]
    for result in results:
        with pytest.raises(dataclasses.FrozenInstanceError):
            result.unreachable = None
        assert len(pd.DataFrame(result.table()))
        assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
        assert "<table>" in result._repr_html_()
        assert len(str(result).splitlines()) < 25
    with pytest.raises(ValueError, match="read-only"):
        town.clients.weight[0] = 1


def test_names_stay_text_in_a_notebook():
    html = nrl.solve_reverse(graph_of([("<b>x</b>", "<i>", 1)]), "<i>", 1)._repr_html_()
    assert "&lt;b&gt;x&lt;/b&gt;" in html
    assert "<i>" not in html


def test_columns_cannot_be_chosen_after_reading():
    with pytest.raises(nrl.NetrevlocError, match="already read"):
        nrl.find_median(nrl.read_network(TOWN), weight="cost")


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_a_graph_comes_back_as_networkx_would_build_it(kind):
    graph = kind(random_graph(4))
    back = nrl.Network.from_networkx(graph).to_networkx()
    assert type(back) is kind
    assert back.adj == graph.adj
    assert not graph.is_directed() or back.pred == graph.pred
