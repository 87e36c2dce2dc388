"""A limit or cost that should be zero, and is a rounding error, changes no answer. A small real one does."""

import numpy as np
import pytest

import ipsolve
from ipsolve import Problem
from ipsolve.base.options import Options
from ipsolve.driver.core import subsolve
from ipsolve.driver.prepare import candidates
from ipsolve.methods.run import Run

NOISE = 0.1 + 0.2 - 0.3
INF = np.inf


@pytest.mark.parametrize(
    "changes",
    [
        {"row_upper": [INF, -NOISE, 0]},
        {"row_upper": [INF, 0, -NOISE]},
        {"lower": [0, NOISE, 0]},
        {"lower": [0, NOISE, 0], "upper": [INF, 0, INF]},
        {"c": [2, 1, -NOISE], "lower": [3, 0, 0]},
    ],
    ids=["closed route", "empty row", "bound", "crossed bounds", "cost"],
)
@pytest.mark.parametrize("presolve", [True, False])
def test_noise_makes_no_problem_infeasible_or_unbounded(changes, presolve):
    A = [[1, 1, 1 if "c" in changes else 0], [0, 1, 0], [0, 0, 0]]
    problem = Problem([2, 1, 1], A, [3, -INF, -INF], [INF, 0, 0], lower=0)
    problem = problem.changed(**{name: np.array(values, float) for name, values in changes.items()})
    result = ipsolve.solve(problem, presolve=presolve)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(6, abs=1e-7)
    assert ipsolve.check(problem, result)


@pytest.mark.parametrize("upper", [INF, 1e3])
def test_a_model_of_tiny_limits_keeps_them(upper):
    problem = Problem([2, 1], [[1, 1], [0, 1]], [3e-11, -INF], [INF, 1e-11], lower=0, upper=upper)
    assert ipsolve.solve(problem).x == pytest.approx([2e-11, 1e-11], rel=1e-6, abs=0)
    assert not ipsolve.check(problem, [0, 0])
    assert ipsolve.solve(problem.changed(upper=np.array([1e-11, upper]))).status == "primal_infeasible"


def test_a_faint_limit_on_an_exponential_is_real():
    """The most that y can be with x = −34 and exp(x) + exp(y) ≤ 1e-14."""
    cones = [ipsolve.Cone("exp", rows, [0, 1, 0]) for rows in ([2, 3, 4], [5, 6, 7])]
    A = np.zeros((8, 4))
    A[[0, 1, 1, 2, 4, 5, 7], [0, 2, 3, 2, 0, 3, 1]] = 1
    problem = Problem([0, -1, 0, 0], A, [-34] + [-INF] * 7, [-34, 1e-14] + [INF] * 6, row_cones=cones)
    result = ipsolve.solve(problem)
    assert result.status == "optimal"
    assert result.x[1] == pytest.approx(np.log(1e-14 - np.exp(-34)), rel=1e-7)


@pytest.mark.parametrize("presolve", [True, False])
def test_bounds_that_cross_by_rounding_are_mended_on_the_attempt_without_noise(presolve):
    problem = Problem([1, 2, 1], [[1, 1, 0], [0, 0, 1]], [3, -INF], [INF, -NOISE], [0.1 + 0.2, 0, 0], [0.3, INF, INF])
    first = next(candidates(Run(problem, Options(presolve=False), subsolve)))
    assert (first.problem.lower <= first.problem.upper).all() and first.problem.row_upper[1] == 0
    assert ipsolve.solve(problem, presolve=presolve).objective == pytest.approx(5.7)
