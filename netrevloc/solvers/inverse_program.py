"""The inverse problem's linear program, to which rows are added as they prove necessary."""

from functools import partial
from typing import Any

import numpy as np

from netrevloc._util.arrays import Bools, Floats
from netrevloc.errors import NoAnswerError
from netrevloc.model.clients import Clients
from netrevloc.solvers.highs import run_highs

# The share of its weight that a client keeps when only its presence rules a rival out.
_TRACE = 1e-9
_ROUNDING, _SLIVER = 1e-11, 1e-7
_TOLERANCES = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


class InverseProgram:
    """The cheapest new weights w with `row @ w <= 0` for every row.

    The variables are each client's increase, then each one's decrease, in mean weights.
    """

    def __init__(self, clients: Clients, active: Bools) -> None:
        self._weight = clients.weight[active]
        self._scale = float(self._weight.mean())
        cost = np.concatenate([clients.increase_cost[active], clients.cost[active]])
        self._most = np.concatenate([clients.max_increase[active], clients.max_reduction[active]])
        self._least = np.zeros(len(cost))
        paid = cost[(cost > 0) & (self._most > 0)]
        self._cost = cost / (np.median(paid) if len(paid) else 1.0)
        self._rows: dict[bytes, Floats] = {}
        self._kept: set[int] = set()

    @property
    def size(self) -> int:
        return len(self._rows)

    def add(self, rows: Floats) -> bool:
        """Whether any row was new. One that comes again is violated only by rounding."""
        known = len(self._rows) + len(self._kept)
        for row in rows:
            if np.isinf(row).any():
                self._keep_one(np.isinf(row))
            else:
                self._rows.setdefault(row.tobytes(), row / np.abs(row).max())
        return len(self._rows) + len(self._kept) > known

    def solve(self) -> Floats | None:
        """The new weights; None if the caps allow none."""
        size = len(self._weight)
        rows = np.array(list(self._rows.values())).reshape(-1, size)
        matrix, room = np.hstack([rows, -rows]), -rows @ self._weight / self._scale
        changes = self._minimise(self._cost, matrix, room)
        if changes is not None and not self._new_weights(changes).any():
            # Where changes are free, another answer may be as cheap and leave some demand.
            matrix, room = np.vstack([matrix, self._cost]), np.append(room, self._cost @ changes)
            fuller = self._minimise(np.repeat([-1.0, 1.0], size), matrix, room)
            changes = changes if fuller is None else fuller
        return None if changes is None else self._new_weights(changes)

    def _keep_one(self, clients: Bools) -> None:
        """A site that some client cannot reach is no rival while that client has any weight."""
        size = len(self._weight)
        client = int(np.argmax(np.where(clients, self._weight, -1.0)))
        self._kept.add(client)
        if self._weight[client]:
            most = self._weight[client] * (1 - _TRACE)
            self._most[size + client] = min(self._most[size + client], most)
        else:
            self._least[client] = self._most[client] * _TRACE

    def _minimise(self, cost: Floats, matrix: Floats, room: Floats) -> Floats | None:
        from scipy.optimize import linprog

        free = self._most > 0
        if not free.any():
            return None
        bounds = np.column_stack([self._least, self._most])[free] / self._scale
        program: Any = partial(linprog, cost[free], matrix[:, free], room, bounds=bounds)
        result = run_highs(partial(program, options={"presolve": False, **_TOLERANCES}))
        if result.status not in (0, 2):  # Extreme scales may defeat the tight tolerances.
            result = run_highs(program)
        if result.status == 2:
            return None
        if result.status != 0:
            raise NoAnswerError(
                f"The linear program could not be solved ({result.message}). The weights or costs "
                "may span too many orders of magnitude: rescale or remove the extreme ones."
            )
        changes = np.zeros(len(cost))
        changes[free] = result.x
        return changes

    def _new_weights(self, changes: Floats) -> Floats:
        """Changes that are at a bound but for rounding are put exactly on it."""
        changes = changes * self._scale
        near = _ROUNDING * np.minimum(self._most, self._scale)
        changes = np.where(changes <= self._least + near, self._least, changes)
        changes = np.where(changes >= self._most * (1 - _ROUNDING), self._most, changes)
        increase, decrease = np.split(changes, 2)
        new: Floats = np.maximum(self._weight + (increase - decrease), 0.0)
        # Slivers that only the solver's tolerance lets through are no demand.
        return new * (new > _SLIVER * np.where(self._weight > 0, self._weight, self._scale)).any()
