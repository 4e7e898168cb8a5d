"""The peer: an OR-Library instance by spopt and its default solver. Prints the objective."""

import sys

import numpy as np
import pulp
from scipy.sparse import csgraph
from spopt.locate import PMedian

numbers = np.loadtxt(sys.argv[1], dtype=int)
size, _, facilities = numbers[0]
lengths = np.zeros((size, size))
for tail, head, length in numbers[1:]:
    lengths[tail - 1, head - 1] = lengths[head - 1, tail - 1] = length
model = PMedian.from_cost_matrix(csgraph.dijkstra(lengths), np.ones(size), int(facilities))
print(model.solve(pulp.PULP_CBC_CMD(msg=False), results=False).problem.objective.value())
