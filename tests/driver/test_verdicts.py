"""Problems whose answer is known by construction get that answer."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import ALL_CONES, VECTOR_CONES, Planted

import ipsolve
from ipsolve import Problem, Status

FAMILIES = {
    "lp": ((), False),
    "qp": ((), True),
    "socp": (("soc", "rotated"), False),
    "vector cones": (VECTOR_CONES, True),
    "every cone": (ALL_CONES, True),
}
each_family = pytest.mark.parametrize(("cones", "quadratic"), FAMILIES.values(), ids=FAMILIES)
cases = given(seed=st.integers(0, 10**6), method=st.sampled_from(["auto", "homogeneous"]), presolve=st.booleans())


@each_family
@cases
def test_planted_optimum(cones, quadratic, seed, method, presolve):
    problem, value = Planted(seed, cones, quadratic).solvable()
    result = ipsolve.solve(problem, method=method, presolve=presolve)
    assert result.status is Status.OPTIMAL
    assert result.objective == pytest.approx(value, rel=2e-6, abs=2e-6)


@each_family
@cases
def test_planted_infeasibility(cones, quadratic, seed, method, presolve):
    problem = Planted(seed, cones, quadratic).infeasible()
    result = ipsolve.solve(problem, method=method, presolve=presolve)
    assert result.status is Status.PRIMAL_INFEASIBLE
    assert result.objective is None
    assert ipsolve.check(problem, result)


@each_family
@cases
def test_planted_ray(cones, quadratic, seed, method, presolve):
    problem = Planted(seed, cones, quadratic).unbounded()
    result = ipsolve.solve(problem, method=method, presolve=presolve)
    assert result.status is Status.DUAL_INFEASIBLE
    assert ipsolve.check(problem, result)


@given(seed=st.integers(0, 10**6), quadratic=st.booleans())
def test_units_do_not_matter(seed, quadratic):
    problem, value = Planted(seed, quadratic=quadratic).solvable()
    rng = np.random.default_rng(seed)
    rows, columns = 10 ** rng.uniform(-3, 3, problem.row_count), 10 ** rng.uniform(-3, 3, problem.variable_count)
    scaled = Problem(
        problem.c * columns,
        rows[:, None] * problem.A.toarray() * columns,
        problem.row_lower * rows,
        problem.row_upper * rows,
        problem.lower / columns,
        problem.upper / columns,
        P=columns[:, None] * problem.P.toarray() * columns,
    )
    result = ipsolve.solve(scaled)
    assert result.status is Status.OPTIMAL
    assert result.objective == pytest.approx(value, rel=2e-6, abs=2e-6)


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("method", ["infeasible", "homogeneous"])
class TestKnownTraps:
    def test_a_huge_curvature_is_not_infeasibility(self, method, presolve):
        bound = np.array([2e4, 0.3491, 2e4, 0.3491, np.inf, np.inf])
        rows = [[1, 0, 1, 0, 1, 0], [2.4, 0, -2.4, 0, 0, 1]]
        problem = Problem(np.zeros(6), rows, 0, 0, -bound, bound, P=np.diag([61, 2e9, 61, 2e9, 1000, 100]))
        result = ipsolve.solve(problem, method=method, presolve=presolve)
        assert (result.status, result.objective) == (Status.OPTIMAL, pytest.approx(0, abs=1e-7))

    def test_infeasible_is_not_called_unbounded(self, method, presolve):
        rows = [[1, 0, 0], [-1, 1, 1], [0, 8, 9]]
        problem = Problem(
            [1, 0, 0], rows, [3, 0, -np.inf], [3, 0, 25], [-np.inf, -np.inf, 0], [np.inf, 0, np.inf], maximize=True
        )
        assert ipsolve.solve(problem, method=method, presolve=presolve).status is Status.PRIMAL_INFEASIBLE

    def test_no_variables(self, method, presolve):
        assert ipsolve.solve(Problem([], constant=3), method=method, presolve=presolve).objective == 3
        impossible = Problem([], np.empty((1, 0)), 1, 1)
        assert ipsolve.solve(impossible, method=method, presolve=presolve).status is Status.PRIMAL_INFEASIBLE

    def test_dependent_rows_and_free_variables(self, method, presolve):
        rows = [[1, 1, 0], [0, 1, 1], [1, 2, 1]]
        problem = Problem([1, 3, 1], rows, [1, 2, 3], [1, 2, 3], [-np.inf, 0.5, -np.inf])
        assert ipsolve.solve(problem, method=method, presolve=presolve).x == pytest.approx([0.5, 0.5, 1.5], abs=1e-6)

    def test_bounds_alone_set_the_scale(self, method, presolve):
        problem = Problem([-1, -1], [[1, -2]], 0, 0, 0, [4e6, 1e6])
        assert ipsolve.solve(problem, method=method, presolve=presolve).objective == pytest.approx(-3e6)

    def test_a_rotated_cone_in_disguise(self, method, presolve):
        """Minimise t with ‖(t − 1, 2x)‖ ≤ t + 1, that is t ≥ ‖x‖², where Θ written out would lose an eigenvalue."""
        rows = np.block([[np.ones((2, 1)), np.zeros((2, 8))], [np.zeros((8, 1)), 2 * np.eye(8)]])
        cone = ipsolve.Cone("soc", range(10), [1, -1, *[0] * 8])
        problem = Problem([1, *[0] * 8], rows, lower=[0, *[150] * 8], row_cones=[cone])
        result = ipsolve.solve(problem, method=method, presolve=presolve)
        assert (result.status, result.objective) == (Status.OPTIMAL, pytest.approx(8 * 150**2))


def test_duals_are_rates_of_change_in_either_sense():
    rows = [[2, 1], [1, 2]]
    least = ipsolve.solve(Problem([1, 1], rows, [8, 10], lower=0))
    most = ipsolve.solve(Problem([-1, -1], rows, [8, 10], lower=0, constant=1, maximize=True))
    assert (least.objective, most.objective) == pytest.approx((6, -5))
    assert least.duals == pytest.approx([1 / 3, 1 / 3], abs=1e-7)
    assert most.duals == pytest.approx([-1 / 3, -1 / 3], abs=1e-7)
    assert most.log[-1]["primal_objective"] == pytest.approx(-5)


@pytest.mark.parametrize(("constant", "cost"), [(1e9, 1), (0, 1e-12)])
def test_neither_a_constant_nor_tiny_costs_excuse_a_poor_point(constant, cost):
    rows = [[1, 1, 1], [1, -1, 2]]
    problem = Problem(cost * np.array([1, 2, 3]), rows, [1, -np.inf], [np.inf, 0.5], 0, constant=constant)
    assert ipsolve.solve(problem, presolve=False).x == pytest.approx([0.75, 0.25, 0], abs=1e-4)


def test_bounds_that_cross_by_rounding_are_no_contradiction():
    assert ipsolve.solve(Problem([1], lower=0.1 + 0.2, upper=0.3)).objective == pytest.approx(0.3)
    assert ipsolve.solve(Problem([1], lower=0.3001, upper=0.3)).status is Status.PRIMAL_INFEASIBLE


def test_a_ray_may_leave_a_constant_diagonal_entry_alone():
    """[[t, x − 3y], [x − 3y, 1]] stays semidefinite as x = 3y grows, but for rounding off the diagonal."""
    swap = np.array([[0, 1.0], [1, 0]])
    block = {None: np.diag([0, 1]), 0: np.diag([1, 0]), 1: 0.1 * swap, 2: -0.3 * swap}
    assert ipsolve.solve(Problem([1, -1, -0.7], matrix_inequalities=[block])).status is Status.DUAL_INFEASIBLE


def test_the_embedding_goes_on_from_the_iterate_of_an_lp_that_looks_infeasible():
    rng = np.random.default_rng(0)
    A, weights = rng.normal(size=(60, 20)), rng.random(60)
    A[-1] = -weights[:-1] @ A[:-1] / weights[-1]  # so the rows add up to 0 ≥ a positive number
    result = ipsolve.solve(Problem(np.ones(20), A, np.ones(60), lower=-1e3))
    assert (result.status, result.method) == ("primal_infeasible", "homogeneous")
    first = next(k for k, record in enumerate(result.log) if record["method"] == "homogeneous")
    assert result.log[first]["dual_objective"] == result.log[first - 1]["dual_objective"]


def test_costs_that_underflow_raise_nothing():
    result = ipsolve.solve(ipsolve.Problem([0, 1e-320], [[1, 1], [1, 3]], [1, 2], lower=0), presolve=False)
    assert not result.status.endswith("infeasible") and abs(result.objective) < 1e-300
