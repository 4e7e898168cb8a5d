"""The integer program, on the arcs that the bound leaves to each client."""

from typing import Any, NamedTuple

import numpy as np
import scipy

from netrevloc._util.arrays import Floats, Ints
from netrevloc._util.race import PROOF, Race
from netrevloc.solvers.highs import FINE, FINE_OBJECTIVE, Program
from netrevloc.solvers.upgrading.lagrangian import TollAscent
from netrevloc.solvers.upgrading.roads import Roads, Traffic

MOST_PAIRS = 150_000


class Usable(NamedTuple):
    """Pairs of a trip, which is a position in `Roads.ends`, and an arc that it may take."""

    trip: Ints
    arc: Ints


class Finish(NamedTuple):
    saving: Floats | None
    bound: float


def usable_arcs(roads: Roads, ascent: TollAscent, race: Race) -> Usable | None:
    """None if there are too many for HiGHS, or time runs out.

    An arc is out if it is too far round even when all is upgraded, or if taking it with the
    client's tolls would lift the bound above the best plan.
    """
    graph, most, room = roads.graph, MOST_PAIRS, race.best * (1 + PROOF) - ascent.bound
    present, upgraded = graph.tree(graph.length)[0], graph.length - roads.most_saved
    free = _Detours(roads, upgraded)
    trips: list[Ints] = []
    arcs: list[Ints] = []
    for client, ends in enumerate(roads.ends):
        tolled, weight = _Detours(roads, ascent.lengths_for(client)), roads.weight[client]
        cheapest = ascent.trips[client] + room / weight
        spare = cheapest - tolled.distance[ends].sum(axis=1)
        for (option, leg), end in np.ndenumerate(ends):
            if spare[option] >= 0:
                kept = tolled.through(end) <= tolled.distance[end] + spare[option]
                kept &= free.through(end) <= present[end] * (1 + PROOF)
                arcs.append(np.flatnonzero(kept & (graph.tail != graph.head)))
                trip = np.ravel_multi_index((client, option, leg), roads.ends.shape)
                trips.append(np.full(len(arcs[-1]), trip))
                most -= len(arcs[-1])
        if most < 0 or race.is_over:
            return None
    return Usable(np.concatenate(trips), np.concatenate(arcs))


class _Detours:
    def __init__(self, roads: Roads, length: Floats) -> None:
        self._graph, self._length = roads.graph, length
        matrix = roads.graph.matrix(length)
        self.distance = scipy.sparse.csgraph.dijkstra(matrix, indices=[roads.graph.root])[0]
        self._backward = matrix.T.tocsr()

    def through(self, end: int) -> Floats:
        """For each arc, the shortest route to this node that takes it."""
        onward = scipy.sparse.csgraph.dijkstra(self._backward, indices=[end])[0]
        through: Floats = self.distance[self._graph.tail] + self._length + onward[self._graph.head]
        return through


def solve_program(roads: Roads, usable: Usable, start: Traffic, race: Race) -> Finish:
    """Each trip is a unit of flow, on plain and upgraded copies of the arcs of one tree.

    The columns: plain flows, upgraded flows, edges built, arcs in the tree, options taken.
    """
    graph, (trip, arc), (clients, options, legs) = roads.graph, usable, roads.ends.shape
    weight = roads.weight[trip // (options * legs)]
    edges, edge_of = np.unique(roads.edge[arc], return_inverse=True)
    arcs, arc_of = np.unique(arc, return_inverse=True)
    pairs, choices = len(arc), clients * options
    plain = weight * graph.length[arc]
    cost = np.concatenate(
        [plain, plain - weight * roads.most_saved[arc], np.zeros(len(edges) + len(arcs) + choices)]
    )
    scale = FINE_OBJECTIVE / race.best
    program = Program(scale * cost, 0.0, 1.0, **FINE)
    program.require_integers(np.arange(2 * pairs + len(edges), len(cost)))

    balance, demand = _balance(roads, usable)
    in_tree = _ones(arc_of, len(arcs))
    users = scipy.sparse.diags_array(np.bincount(arc_of).astype(np.float64))
    saves = np.flatnonzero(roads.most_saved[arc] > 0)
    price = (roads.cost * roads.limit)[edges] / (roads.budget or 1.0)
    heads = np.unique(graph.head[arcs], return_inverse=True)[1]
    constraints: list[tuple[list[Any], float, float]] = [
        ([balance, balance, None, None, -demand], 0, 0),
        ([None, None, None, None, _ones(np.arange(choices) // options, clients)], 1, 1),
        (
            [None, _ones(saves, pairs).T, -_ones(edge_of[saves], len(edges)).T, None, None],
            -np.inf,
            0,
        ),
        (
            [None, None, scipy.sparse.coo_array(price[None]), None, None],
            -np.inf,
            float(roads.budget > 0),
        ),
        ([in_tree, in_tree, None, -users, None], -np.inf, 0),
        ([None, None, None, _ones(heads, heads.max() + 1), None], -np.inf, 1),
    ]
    heights = [next(b for b in blocks if b is not None).shape[0] for blocks, _, _ in constraints]
    blocks, low, high = zip(*constraints, strict=True)
    program.add_rows(
        scipy.sparse.block_array(blocks), np.repeat(low, heights), np.repeat(high, heights)
    )
    taken = np.arange(choices) % options == np.repeat(start.option, options)
    program.start_from(
        np.arange(2 * pairs + len(edges), len(cost)),
        np.append(start.tree[graph.head[arcs]] == arcs, taken).astype(np.float64),
    )

    solved = program.solve(race.seconds_left)
    if solved.values is None:
        return Finish(None, 0.0 if solved.infeasible else solved.lower_bound / scale)
    saving = np.zeros(len(roads.limit))
    saving[edges] = solved.values[2 * pairs :][: len(edges)].clip(0, 1) * roads.limit[edges]
    return Finish(saving, solved.lower_bound / scale)


def _balance(roads: Roads, usable: Usable) -> tuple[Any, Any]:
    """A row for each trip and node but the root: what its arcs bring, and what its option needs."""
    graph, (trip, arc), ends = roads.graph, usable, roads.ends.ravel()
    size, inner = graph.root + 1, np.flatnonzero(graph.tail[arc] != graph.root)
    keys = [
        trip * size + graph.head[arc],
        (trip * size + graph.tail[arc])[inner],
        np.arange(len(ends)) * size + ends,
    ]
    rows, row = np.unique(np.concatenate(keys), return_inverse=True)
    entering, leaving, ending = np.split(row, np.cumsum([len(arc), len(inner)]))
    balance = _ones(entering, len(rows)) - _ones(leaving, len(rows)) @ _ones(inner, len(arc)).T
    legs = roads.ends.shape[2]
    return balance, _ones(ending, len(rows)) @ _ones(
        np.arange(len(ends)) // legs, len(ends) // legs
    ).T


def _ones(row: Ints, rows: int) -> Any:
    """A matrix with a 1 in each column, in the row given for it."""
    places = row, np.arange(len(row))
    return scipy.sparse.csr_array((np.ones(len(row)), places), shape=(rows, len(row)))
