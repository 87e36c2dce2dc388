"""Each rule on a case that can be followed by hand, and all of them together on random problems."""

import numpy as np
import pytest
import scipy.sparse as sp
from presolve.reducible import INF, reducible_lp

import ipsolve
from ipsolve import Problem, Status
from ipsolve.checker import assess, assess_certificate
from ipsolve.presolve.linear import reduce
from ipsolve.problem.constraints import Cone
from ipsolve.problem.point import Point
from ipsolve.reformulate.transform import Decided


def restored(problem):
    """The reduction, and its answer in the problem's own terms, which the checker must confirm."""
    reduction = reduce(problem)
    if not isinstance(reduction, Decided):
        result = ipsolve.solve(reduction.problem, presolve=False, tol=1e-9)
        assert result.status.is_verdict
        claim, point = result.status, reduction.postsolve(result.point or result.certificate, result.status)
    else:
        claim, point = reduction
    measures = assess(problem, point) if claim == Status.OPTIMAL else assess_certificate(problem, point, claim)
    assert measures.error < 1e-6
    return reduction, claim, point


SOLVED_OUTRIGHT = {
    "singleton row": (Problem([3], [[2]], 4, INF, 0), [2], [1.5]),
    "singleton row that does not bind": (Problem([3], [[2]], -INF, 4, 1), [1], [0]),
    "redundant row": (Problem([1, -1], [[1, 1]], -INF, 5, 0, 2), [0, 2], [0]),
    "forcing row": (Problem([-1, -6], [[1, 2]], -INF, 0, 0), [0, 0], [-3]),
    "doubleton, on the bound that it passes on": (Problem([1, 0], [[2, 1]], 4, 4, [1, 0]), [1, 2], [0]),
    "implied free singleton": (Problem([1, 3, 3], [[1, 1, 1]], 5, INF, 0, [INF, 1, 1]), [5, 0, 0], [1]),
    "a free ride satisfies its rows": (Problem([0, 1], [[1, 1], [2, -1]], [3, 8], INF, 0), [4, 0], [0, 0]),
    "parallel rows": (Problem([1, 2], [[1, 1], [-2, -2]], [1, -INF], [INF, -6], 0), [3, 0], [0, -0.5]),
    "split free variable": (Problem([1, -1], [[1, -1]], -2, 7, 0), [0, 2], [1]),
    "fixed variable in P": (Problem([0, -5], lower=[2, 0], upper=[2, 1], P=[[3, 0], [0, 0]]), [2, 1], []),
}


@pytest.mark.parametrize("name", SOLVED_OUTRIGHT)
def test_rule_leaves_nothing_and_restores_the_solution(name):
    problem, x, y = SOLVED_OUTRIGHT[name]
    reduction = reduce(problem)
    assert reduction.problem.A.shape == (0, 0)
    point = reduction.postsolve(Point.zero(reduction.problem), Status.OPTIMAL)
    assert (point.x.tolist(), point.y.tolist()) == (x, y)
    assert reduction.problem.constant == assess(problem, point).objective


@pytest.mark.parametrize(
    ("problem", "claim"),
    [
        (Problem([0, 0], [[1, 1]], 3, INF, 0, 1), Status.PRIMAL_INFEASIBLE),
        (Problem([0], [[0]], 1, 1), Status.PRIMAL_INFEASIBLE),
        (Problem([0], [[1], [1]], [1, -INF], [INF, 0]), Status.PRIMAL_INFEASIBLE),
        (Problem([1, 2, 4], [[1, 2, 3], [2, 4, 6]], [1, 3], [1, 3]), Status.PRIMAL_INFEASIBLE),
        (Problem([-1, 0], [[1, -1]], 2, 2, 0), Status.DUAL_INFEASIBLE),
    ],
)
def test_presolve_finds_a_certificate(problem, claim):
    assert reduce(problem).claim == restored(problem)[1] == claim


def test_nothing_to_do():
    assert reduce(Problem([-1, -1], [[1, 2], [2, 1]], -INF, 3, 0)) is None


def test_a_huge_bound_that_has_gone_leaves_no_rounding_behind():
    # With x0 at its bound, the row's greatest activity is 0.3 + 0.3, which a running sum would round to zero.
    problem = Problem([1, 1, 2], [[1, 1, 1], [1, 0, 0]], [0.4, -INF], [INF, 0], 0, [1e18, 0.3, 0.3])
    assert restored(problem)[2].x == pytest.approx([0, 0.3, 0.1], abs=1e-7)


def test_a_chain_of_substitutions_does_not_blow_up_a_row():
    n = 60
    chain = sp.diags_array([3.0, -1.0], offsets=[0, 1], shape=(n - 1, n))
    A = sp.vstack([chain, np.random.default_rng(0).uniform(1, 2, (2, n))])
    sides = np.append(np.zeros(n - 1), [1, 1])
    reduction = reduce(Problem(np.ones(n), A, np.append(sides[:-2], [-1, -1]), sides))
    assert np.abs(reduction.problem.A.data).max(initial=0) < 1e6


@pytest.mark.parametrize("solvable", [True, False])
def test_random_linear_programs(solvable):
    problems = [reducible_lp(seed, solvable) for seed in range(150)]
    claims = {restored(problem)[1] for problem in problems if reduce(problem)}
    assert len(claims) == (1 if solvable else 3)


def test_random_quadratic_programs():
    for seed in range(60):
        lp, rng = reducible_lp(seed), np.random.default_rng(seed)
        root = rng.integers(-2, 3, (2, lp.variable_count)) * (rng.random(lp.variable_count) < 0.4)
        problem = Problem(lp.c, lp.A, lp.row_lower, lp.row_upper, lp.lower, lp.upper, P=root.T @ root)
        assert reduce(problem) is not None
        assert restored(problem)[1] == Status.OPTIMAL


def test_random_conic_programs():
    claims = []
    for seed in range(60):
        lp, rng = reducible_lp(seed), np.random.default_rng(seed)
        m, n = lp.A.shape
        copies = np.eye(n)[rng.integers(n, size=3)] * rng.choice([1, 1, 1, -2], (3, 1))
        problem = Problem(
            lp.c,
            sp.vstack([lp.A, copies]),
            np.append(lp.row_lower, [-INF] * 3),
            np.append(lp.row_upper, [INF] * 3),
            lp.lower,
            lp.upper,
            row_cones=[Cone("soc", m + np.arange(3), [20, 1, -1])],
            variable_cones=[Cone("soc", rng.permutation(n)[:2], 0 if n < 2 else [9, 0])] if seed % 2 else [],
            matrix_inequalities=[{None: 8 * np.eye(2), int(rng.integers(n)): [[1, 1], [1, -1]]}] if seed % 3 else [],
        )
        if reduce(problem) is not None:
            claims.append(restored(problem)[1])
            assert claims[-1] == ipsolve.solve(problem, presolve=False).status
    assert len(claims) >= 50
    assert claims.count(Status.OPTIMAL) > 30


def test_a_cone_on_copies_of_variables_moves_to_the_variables():
    A = np.vstack([np.eye(3), [0, 1, 1]])
    problem = Problem([1, 0, 0], A, [-INF] * 3 + [2], INF, row_cones=[Cone("soc", [0, 1, 2], [0, 1, 1])])
    reduction, _, point = restored(problem)
    assert (reduction.problem.row_count, len(reduction.problem.row_cones)) == (1, 0)
    assert point.x == pytest.approx([8**0.5, 1, 1], abs=1e-6)


def test_a_free_variable_is_substituted_into_a_cone():
    A = [[1, 0, 0], [0, 2, 0], [0, 0, 1], [0, 1, 1]]
    sides = np.array([INF, INF, INF, 0])
    problem = Problem([1, 0, 0], A, 5 - sides, 5 + sides, row_cones=[Cone("soc", [0, 1, 2])])
    reduction, _, point = restored(problem)
    assert reduction.problem.A.shape == (3, 2)
    assert point.x == pytest.approx([20**0.5, 1, 4], abs=1e-4)


def test_rows_of_a_matrix_variable_are_renumbered():
    # The first row goes; the second says trace X = x0 + 1.
    blocks = [{None: [[2, 1], [1, 2]], 1: np.eye(2)}]
    problem = Problem([0], [[1], [-1]], [3, 1], [3, 1], matrix_variables=blocks)
    reduction, _, point = restored(problem)
    assert reduction.problem.A.shape == (1, 0)
    assert assess(problem, point).objective == pytest.approx(4)
