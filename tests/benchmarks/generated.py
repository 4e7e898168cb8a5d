"""Generated road-like networks, of any size."""

from pathlib import Path

import numpy as np
from scipy.sparse import coo_array, csgraph


def roads(side, seed=0):
    """A shaken grid with New York's 2.8 arcs a vertex: points in metres, and pairs of ends.

    A random spanning tree keeps it in one piece, and every sixteenth street runs right through.
    """
    random, number = np.random.default_rng(seed), np.arange(side**2).reshape(side, side)
    row, column = np.divmod(number.ravel(), side)
    xy = 100 * (np.column_stack([column, row]) + random.uniform(-0.35, 0.35, (side**2, 2)))
    tail = np.concatenate([number[:, :-1].ravel(), number[:-1].ravel()])
    head = np.concatenate([number[:, 1:].ravel(), number[1:].ravel()])
    avenue = np.where(head == tail + 1, row[tail], column[tail]) % 16 == 0
    priority = np.where(avenue, 1, 2 + np.arange(len(tail))[random.permutation(len(tail))])
    tree = csgraph.minimum_spanning_tree(
        coo_array((priority, (tail, head)), shape=(side**2, side**2))
    )
    kept = avenue | np.isin(priority, tree.data) | (random.random(len(tail)) < 0.39)
    return xy, np.column_stack([tail, head])[kept]


def write_dimacs(side, name):
    xy, ends = roads(side)
    arcs = np.concatenate([ends, ends[:, ::-1]])
    length = np.round(10 * np.linalg.norm(xy[arcs[:, 0]] - xy[arcs[:, 1]], axis=1))
    header = f"p sp {len(xy)} {len(arcs)}"
    np.savetxt(
        f"{name}.gr", np.column_stack([arcs + 1, length]), "a %d %d %d", header=header, comments=""
    )
    demand = np.column_stack(
        [np.arange(1, len(xy) + 1), np.random.default_rng(1).uniform(1, 10, (len(xy), 2))]
    )
    np.savetxt(f"{name}.csv", demand, "%d,%.1f,%.3f", header="node,weight,cost", comments="")
    return f"{name}.gr", f"{name}.csv"


def write_osm(side, name):
    """Ways of eight nodes along every row and column."""
    lonlat, number = 1e-5 * roads(side)[0] + (25, 60), np.arange(1, side**2 + 1).reshape(side, side)
    lines = [f'<node id="{k}" lon="{x:.7f}" lat="{y:.7f}"/>' for k, (x, y) in enumerate(lonlat, 1)]
    ways = (street[k : k + 8] for street in (*number, *number.T) for k in range(0, side - 1, 7))
    for way, nodes in enumerate(ways, 1):
        tags = '<tag k="highway" v="residential"/>' + '<tag k="oneway" v="yes"/>' * (way % 9 == 0)
        refs = "".join(f'<nd ref="{node}"/>' for node in nodes)
        lines.append(f'<way id="{way}">{refs}{tags}</way>')
    Path(name).write_text(
        "\n".join(['<?xml version="1.0"?>', '<osm version="0.6">', *lines, "</osm>"])
    )
    return name
