"""Polished solutions are exactly complementary on the original problem."""

import numpy as np
import pytest
from presolve.reducible import INF, reducible_lp

import ipsolve
from ipsolve import Problem

ROUNDING = 1e-11


def assert_polished(result):
    """Nothing hovers just off a bound, and nothing clearly off one has a multiplier."""
    problem, x = result.problem, result.x
    room = np.minimum(x - problem.lower, problem.upper - x)
    assert np.all((room == 0) | (room > 1e-7)) and not result.reduced_costs[room > 0].any()
    slack = np.minimum(result.activities - problem.row_lower, problem.row_upper - result.activities)
    assert np.all((np.abs(slack) < ROUNDING) | (result.duals == 0))
    assert result.reduced_costs == pytest.approx(problem.c + problem.P @ x - result.duals @ problem.A, abs=ROUNDING)


def planted(seed, quadratic):
    """With one optimum, which is returned too."""
    rng = np.random.default_rng(seed)
    A, x = rng.normal(size=(12, 20)), np.r_[rng.uniform(0.5, 1.5, 6), np.zeros(10), np.full(4, 2.1)]
    y, z = np.r_[rng.uniform(1, 2, 6), np.zeros(6)], np.r_[np.zeros(6), np.ones(10), -np.ones(4)]
    P = np.diag(rng.random(20)) * quadratic
    lower = A @ x - (y == 0)
    return Problem(A.T @ y + z - P @ x, A, lower, np.where(np.arange(12) % 2, lower + 3, INF), 0, 2.1, P=P), x, y


@pytest.mark.parametrize("method", ["infeasible", "homogeneous"])
@pytest.mark.parametrize("quadratic", [False, True])
def test_a_planted_optimum_comes_out_with_its_zeros(quadratic, method):
    for seed in range(10):
        problem, x, y = planted(seed, quadratic)
        result = ipsolve.solve(problem, method=method)
        assert_polished(result)
        assert result.x == pytest.approx(x, rel=1e-8, abs=0) and result.duals == pytest.approx(y, rel=1e-8, abs=0)


@pytest.mark.parametrize("presolve", [True, False])
def test_through_every_presolve_rule_in_either_sense(presolve):
    for seed in range(80):
        problem = reducible_lp(seed)
        problem = problem.changed(c=-problem.c, maximize=True) if seed % 2 else problem
        assert_polished(ipsolve.solve(problem, presolve=presolve))


def test_a_small_value_is_not_taken_for_zero():
    result = ipsolve.solve(Problem([1, 2, 3], [[1, 1, 1], [0, 1, 0.5]], [1, 1e-7], lower=0), presolve=False)
    assert result.x == pytest.approx([1 - 1e-7, 1e-7, 0], rel=1e-7, abs=0)


def test_a_bound_that_is_active_without_a_multiplier():
    result = ipsolve.solve(Problem([0, -1], [[1, 1]], row_upper=5, lower=0, P=np.eye(2)), presolve=False)
    assert result.x[0] == 0 and result.duals[0] == 0


def test_it_can_be_switched_off():
    problem, x, _ = planted(0, False)
    result = ipsolve.solve(problem, parameters={"polish": "false"})
    assert result.status == "optimal" and result.x == pytest.approx(x, abs=1e-6) and (result.x[6:16] != 0).all()


@pytest.mark.parametrize("quadratic", [False, True])
def test_it_keeps_within_the_iteration_limit(quadratic):
    for problem in [*(planted(seed, quadratic)[0] for seed in range(5)), *map(reducible_lp, range(10))]:
        needed = ipsolve.solve(problem).iterations
        assert ipsolve.solve(problem, max_iter=needed).status == "optimal"
        assert all(ipsolve.solve(problem, max_iter=limit).iterations == limit for limit in range(1, needed))


def test_an_early_projection_is_an_iteration_of_its_own():
    problem = planted(0, False)[0]
    polished, interior = ipsolve.solve(problem), ipsolve.solve(problem, parameters={"polish": False})
    *gaps, last = (record["gap"] for record in polished.log)
    assert gaps == [record["gap"] for record in interior.log[: len(gaps)]] and last < ROUNDING and gaps[-1] > 1e-8
