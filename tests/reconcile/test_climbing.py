"""The climb against dense matrices, and against SciPy's optimiser."""

import numpy as np
import pytest
from scipy.optimize import minimize

from treemend.reconcile.likelihood.climbing import Curvature, Foothold, climbed


def dense(curvature):
    return np.diag(curvature.diagonal) + curvature.vectors.T * curvature.signs @ curvature.vectors


@pytest.mark.parametrize("size", [3, 40])
def test_a_curvature_acts_as_its_matrix_and_learns_each_step(rng, size):
    curvature, truth = Curvature.of(rng.uniform(1, 3, size), rng.normal(size=(2, size))), rng.uniform(2, 9, size)
    for step in rng.normal(size=(12, size)):
        curvature = curvature.improved(step, truth * step, has_lost=False)
        matrix, is_free = dense(curvature), np.arange(size) != rng.integers(size)
        solved = np.linalg.solve(matrix[is_free][:, is_free], step[is_free])
        assert curvature.solved(step, is_free) == pytest.approx(np.insert(solved, is_free.argmin(), 0))
        assert curvature.scaled(3).times(step) == pytest.approx(3 * matrix @ step)
        assert matrix @ step == pytest.approx(truth * step)


def counts_problem(rng):
    """Poisson regression with alike predictors, whose best point is on several bounds."""
    design = rng.normal(size=(300, 8)) / 4 + rng.normal(size=(300, 1)) / 2
    counts = rng.poisson(np.exp(2 + design @ rng.uniform(-1, 1, 8)))

    def measure(point):
        means = np.exp(logs := 2 + design @ point)
        return counts @ logs - means.sum(), (counts - means) @ design

    start = np.zeros(8)
    return measure, Foothold(start, *measure(start), Curvature.of(counts @ design**2)), np.outer([-0.5, 0.5], [1] * 8)


def test_a_climb_reaches_the_top_within_its_bounds(rng):
    for _ in range(20):
        measure, start, bounds = counts_problem(rng)
        best = minimize(lambda x, f=measure: (-f(x)[0], -f(x)[1]), start.point, jac=True, bounds=bounds.T, tol=1e-14)
        top = climbed(measure, start, lambda _, bounds=bounds: bounds, 1e-6)
        assert top.score == pytest.approx(-best.fun, abs=1e-3)
        assert ((np.abs(top.point) == 0.5) == (np.abs(best.x) == 0.5)).all()


def test_a_climb_far_behind_its_rival_ends_sooner(rng):
    measure, start, bounds = counts_problem(rng)
    alone = climbed(measure, start, lambda _: bounds, 1e-3)
    behind = climbed(measure, start, lambda _: bounds, 1e-3, rival=alone.score + 5000)
    assert start.score < behind.score < alone.score
    assert len(behind.curvature.signs) < len(alone.curvature.signs)


def test_a_climb_ends_at_its_best_point_if_a_score_is_no_number(rng):
    _, start, bounds = counts_problem(rng)
    top = climbed(lambda point: (np.nan, np.nan * point), start, lambda _: bounds, 1e-3)
    assert top.score == start.score
