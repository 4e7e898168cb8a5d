"""The peer of `netrevloc solve`: parse line by line, build a networkx graph, search and sort."""

import csv
import gzip
import sys
from math import inf

import networkx as nx


def solve(arcs, demand, facility, share):
    reverse = nx.DiGraph()
    with gzip.open(arcs, "rt") as lines:
        for line in lines:
            if line.startswith("a"):
                tail, head, length = map(int, line.split()[1:])
                if length < reverse.get_edge_data(head, tail, {"weight": inf})["weight"]:
                    reverse.add_edge(head, tail, weight=length)
    distance = nx.single_source_dijkstra_path_length(reverse, facility)
    with gzip.open(demand, "rt") as lines:
        clients = [
            (distance[int(r["node"])], float(r["weight"]), float(r["cost"]))
            for r in csv.DictReader(lines)
        ]
    budget, objective = share * sum(weight * cost for _, weight, cost in clients), 0
    for far, weight, cost in sorted(clients, key=lambda client: -client[0] / client[2]):
        cut = min(weight, budget / cost)
        budget -= cut * cost
        objective += (weight - cut) * far
    return objective


if __name__ == "__main__":
    print(solve(sys.argv[1], sys.argv[2], int(sys.argv[3]), float(sys.argv[4])))
