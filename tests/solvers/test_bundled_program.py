import numpy as np
import pytest
from scipy.optimize import linprog

from netrevloc.solvers import bundled_program, highs


@pytest.mark.parametrize("with_ray", [True, False])
def test_bundles_reach_the_optimum_of_the_whole_program(with_ray, monkeypatch):
    monkeypatch.setattr(bundled_program, "BUNDLE_FROM", 0)
    if not with_ray:
        monkeypatch.setattr(highs.Program, "infeasibility_prices", lambda _: None)
    outcomes = set()
    for seed in range(40):
        rng = np.random.default_rng(seed)
        cost, most = rng.integers(0, 5, (2, 120)).astype(float)
        rows, limits = rng.integers(-3, 4, (6, 60)).astype(float), rng.uniform(-110, 10, 6)
        program = bundled_program.BundledProgram(cost, most)
        for part in (slice(0, 3), slice(3, 6)):
            program.add_rows(list(rows[part]), list(limits[part]))
            found = program.solve()
        while found.optimal and not program.is_exact:
            found = program.solve()
        matrix = np.hstack([rows, -rows])
        naive = linprog(cost, matrix, limits, bounds=np.column_stack([0 * most, most]))
        outcomes.add(naive.success)
        assert found.optimal == naive.success
        if naive.success:
            assert cost @ found.values == pytest.approx(naive.fun)
            assert (matrix @ found.values <= limits + 1e-6).all()
    assert outcomes == {True, False}
