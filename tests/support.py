"""Paths, random instances and small tools that tests and benchmarks share."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

import netrevloc as nrl

ROOT = Path(__file__).parents[1]
GRAPHS = ROOT / "graphs"
DATA = Path(os.environ.get("NETREVLOC_DATA", ROOT.parent / "shared" / "data")).resolve()
TOWN = GRAPHS / "town.graphml"
VILLAGE = (GRAPHS / "village.csv", "--demand", GRAPHS / "village-demand.csv")
TABLE_1 = GRAPHS / "table1.csv"
DIRECTIONS = ("to", "from", "round-trip")


def random_graph(seed, most=28):
    """Awkward on purpose: zones, zero and tied lengths, parallel edges, loops and islands."""
    random = np.random.default_rng(seed)
    size = int(random.integers(2, most))
    graph = nx.MultiDiGraph() if random.random() < 0.75 else nx.MultiGraph()
    whole, zones = random.random() < 0.6, random.choice([0, 0.15, 0.3])

    def number(high):
        return float(random.integers(0, high) if whole else random.uniform(0, high))

    for vertex in random.permutation(size).tolist():
        weight = number(5) * (random.random() < 0.8)
        graph.add_node(vertex, weight=weight, cost=number(4), through=random.random() >= zones)
        cap = weight * random.choice([0, 0.5, 1, 1, 1])
        graph.nodes[vertex].update(
            max_reduction=cap, increase_cost=1 + number(3), max_increase=number(4)
        )
    graph.nodes[0]["weight"] += 1
    for tail, head in random.integers(0, size, (int(size * random.uniform(1, 3)), 2)).tolist():
        graph.add_edge(tail, head, length=number(6))
        if random.random() < 0.5:
            graph.add_edge(head, tail, length=number(6))
    return graph


def street_grid(side, seed=0, one_way=0.1, zones=0.01):
    random = np.random.default_rng(seed)
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)).to_directed()
    graph.remove_edges_from([(a, b) for a, b in graph.edges if a < b and random.random() < one_way])
    for data in graph.edges.values():
        data["length"] = random.uniform(1, 9)
    for vertex, data in graph.nodes.items():
        data.update(
            weight=random.uniform(1, 10),
            cost=random.uniform(1, 10),
            x=vertex % side,
            y=vertex // side,
        )
        data["through"] = random.random() >= zones
    return graph


def points(xy, weight=1.0, norm=2, **columns):
    x, y = np.array(xy, dtype=float).T
    return nrl.read_points(pd.DataFrame({"x": x, "y": y, "weight": weight, **columns}), norm)


def distances(source, facility, **options):
    """Each client's distance by its name, as text; None if it has no route."""
    solution = nrl.solve_reverse(source, facility, 0, median="none", unreachable="drop", **options)
    table = solution.table(all_clients=True)
    return dict(zip(map(str, table["client"]), table["distance"], strict=True))


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    quiet = "background-networking component-update gpu quic sync".split()  # noqa: SIM905
    with sync_playwright() as playwright:
        flags = ["--no-first-run", *(f"--disable-{feature}" for feature in quiet)]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        yield browser
        browser.close()


def random_streets(seed, turns=True):
    """Bent and one-way streets, with zones, barriers, restrictions, and clients along them."""
    random = np.random.default_rng(seed)
    side = int(random.integers(3, 5))
    graph = nx.DiGraph()
    for k in range(side**2):
        x, y = 10 * np.array(divmod(k, side)) + random.uniform(-2, 2, 2)
        graph.add_node(k, x=x, y=y, through=random.random() > 0.08)
    for a, b in nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)).edges:
        start, end = (np.array([graph.nodes[v]["x"], graph.nodes[v]["y"]]) for v in (a, b))
        street = [a]
        for share in np.sort(random.uniform(0.2, 0.8, random.integers(0, 3))):
            x, y = start + share * (end - start) + random.uniform(-1, 1, 2)
            street.append(len(graph))
            graph.add_node(street[-1], x=x, y=y, through=True, impassable=random.random() < 0.05)
        for run in ([*street, b], [b, *street[::-1]]):
            if random.random() < 0.8:
                graph.add_weighted_edges_from(
                    ((*arc, float(random.integers(0, 9))) for arc in nx.utils.pairwise(run)),
                    "length",
                )
    graph.graph["turn_restrictions"] = []
    for _ in range(int(random.integers(1, 14)) * turns):
        run = [int(random.integers(len(graph)))]
        while len(run) < random.choice([3, 3, 4, 6]) and graph[run[-1]]:
            run.append(int(random.choice(list(graph[run[-1]]))))
        if len(run) > 2:
            graph.graph["turn_restrictions"].append(
                ["only" if random.random() < 0.3 else "no", run]
            )
    rows = []
    for arc in random.choice(list(graph.edges), 14).tolist():
        share = random.choice([0, random.random(), random.random()])
        x, y = ((1 - share) * graph.nodes[arc[0]][k] + share * graph.nodes[arc[1]][k] for k in "xy")
        rows.append(
            {"x": x, "y": y, "weight": random.integers(1, 6), "cost": random.integers(1, 4)}
        )
    return graph, pd.DataFrame(rows)
