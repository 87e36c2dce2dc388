"""Bases are checked by dense algebra, and by HiGHS's simplex method."""

import csv
from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from presolve.reducible import INF, reducible_lp

import ipsolve
from ipsolve import Problem, Status
from ipsolve.base.errors import TimeUp
from ipsolve.crossover._tableau import Tableau
from ipsolve.crossover.crossover import find_vertex
from ipsolve.problem.point import Point
from ipsolve.result import Result
from ipsolve.result.basis import BasisStatus


def assert_optimal_basis(result):
    """From the statuses alone, the basis must be regular, give the point, and be primal and dual feasible."""
    problem = result.problem
    m, n = problem.A.shape
    statuses = np.concatenate((result.basis.variables, result.basis.rows))
    matrix, costs = np.hstack((problem.A.toarray(), -np.eye(m))), np.append(problem.c, np.zeros(m))
    lower, upper = np.append(problem.lower, problem.row_lower), np.append(problem.upper, problem.row_upper)
    basic, at_lower, at_upper = (statuses == s for s in (BasisStatus.BASIC, BasisStatus.LOWER, BasisStatus.UPPER))
    assert np.linalg.matrix_rank(matrix[:, basic]) == basic.sum() == m
    x = np.select([at_lower, at_upper], [lower, upper])
    x[basic] = np.linalg.solve(matrix[:, basic], -matrix @ x)
    y = np.linalg.solve(matrix[:, basic].T, costs[basic])
    z = (costs - y @ matrix) * (-1 if problem.maximize else 1)
    assert result.x == pytest.approx(x[:n], abs=1e-9) and result.duals == pytest.approx(y, abs=1e-9)
    assert (x >= lower - 1e-9).all() and (x <= upper + 1e-9).all()
    assert (z[~at_upper] >= -1e-9).all() and (z[~at_lower] <= 1e-9).all()


def from_the_origin(problem, poll=lambda: None):
    """With no solution to start from, all the work falls to the simplex method."""
    return find_vertex(Result(problem=problem, status=Status.OPTIMAL, method="", point=Point.zero(problem)), poll)


def assignment(size):
    """Degenerate on both sides: most basic variables are zero, and many assignments tie."""
    ones, identity = np.ones((1, size)), sp.eye_array(size)
    costs = np.random.default_rng(0).integers(1, 4, size * size)
    return Problem(costs, sp.vstack([sp.kron(ones, identity), sp.kron(identity, ones)]), 1, 1, 0)


def test_an_optimal_edge_gives_one_of_its_ends():
    problem = Problem([1, 1], [[1, 1], [1, -1]], -INF, [4, 10], 0, 3, maximize=True)
    result = ipsolve.solve(problem, vertex=True, presolve=False)
    assert sorted(result.x) == [1, 3] and result.objective == 4
    assert sorted(result.basis.variable_words) == ["basic", "upper"]
    assert result.basis.row_words == ["upper", "basic"] and result.duals.tolist() == [1, 0]


def test_no_rows_and_a_free_variable():
    result = ipsolve.solve(Problem([1, -1, 0], lower=[2, 0, -INF], upper=[3, 5, INF]), vertex=True)
    assert result.basis.variable_words == ["lower", "upper", "zero"]


def test_an_assignment_comes_out_whole():
    result = ipsolve.solve(assignment(20), vertex=True)
    assert_optimal_basis(result)
    assert set(result.x) == {0, 1}


@pytest.mark.parametrize("scale", [1e-7, 1e7])
def test_the_scale_of_the_solution_does_not_matter(scale):
    problem = assignment(10)
    result = ipsolve.solve(problem)
    sides = problem.row_lower * scale
    scaled = problem.changed(row_lower=sides, row_upper=sides)
    vertex = find_vertex(replace(result, problem=scaled, point=replace(result.point, x=result.x * scale)), lambda: None)
    assert np.sort(vertex.x)[-11:] == pytest.approx([0] + [scale] * 10, rel=1e-12, abs=0)


@pytest.mark.parametrize("presolve", [True, False])
def test_random_problems_in_either_sense(presolve):
    for seed in range(60):
        problem = reducible_lp(seed)
        problem = problem.changed(c=-problem.c, maximize=True) if seed % 2 else problem
        assert_optimal_basis(ipsolve.solve(problem, vertex=True, presolve=presolve))


def test_the_clean_up_alone_reaches_the_optimum():
    for problem in (assignment(20), *map(reducible_lp, range(100))):
        assert_optimal_basis(from_the_origin(problem))


def test_failure_leaves_the_result_and_says_so():
    infeasible = Problem([1], [[1]], 2, INF, 0, 1)
    for result in (from_the_origin(infeasible), ipsolve.solve(Problem([1], P=[[1]]), vertex=True)):
        assert result.basis is None and result.point is not None
        assert "not a vertex" in result.warnings[-1]


def test_the_poll_can_stop_it():
    def poll():
        raise TimeUp

    with pytest.raises(TimeUp):
        from_the_origin(assignment(5), poll)


@pytest.mark.parametrize("density", [0.005, 0.05])
def test_factors_stay_right_through_updates(density):
    m, n, rng = 200, 400, np.random.default_rng(1)
    A = sp.csc_array(sp.random_array((m, n), density=density, random_state=rng).toarray())  # with 32-bit indices
    matrix, basic = np.hstack((A.toarray(), -np.eye(m))), np.empty(m, np.int32)
    x = rng.uniform(0.1, 0.9, n + m)
    limits = np.zeros(n + m), np.ones(n + m)
    residual, tableau = matrix @ x, Tableau(A.data, A.indices, A.indptr, *limits, x, np.zeros(n + m), basic, int)
    tableau.crash(np.array([*range(100), 0, 1], np.int32))  # too few columns, and some of them twice
    for batch in np.array_split(np.arange(n + m, dtype=np.int32), 20):
        tableau.push_primals(batch, 1e-9)
        b = rng.normal(size=m)
        assert matrix[:, basic] @ tableau.solve(b, False) == pytest.approx(b, abs=1e-7)
        assert tableau.solve(b, True) @ matrix[:, basic] == pytest.approx(b, abs=1e-7)
    assert tableau.pivots > 50 and set(np.delete(x, basic)) == {0, 1}
    assert matrix @ x == pytest.approx(residual, abs=1e-7)


def test_highs_restarts_from_our_netlib_bases(suites):
    highspy = pytest.importorskip("highspy")
    from benchmarks.ranging import highs_from_basis

    with open(suites / "netlib" / "reference.csv") as table:
        files = [row for row in csv.DictReader(table) if int(row["nonzeros"]) < 3000]
    for row in files:
        path = suites / "netlib" / row["file"]
        result = ipsolve.solve(ipsolve.read(path), vertex=True)
        assert result.objective == pytest.approx(float(row["objective"]), rel=1e-9)
        highs = highs_from_basis(path, result.basis)
        assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        assert highs.getInfo().simplex_iteration_count == 0, row["file"]


@pytest.mark.parametrize("width", [0.01, 0.02, 0.05])
def test_the_tails_of_a_kernel_do_not_set_the_units(width):
    rng = np.random.default_rng(0)
    A = np.exp(-(((np.sort(rng.random(40))[:, None] - np.linspace(0, 1, 25)) / width) ** 2) / 2)
    assert A[A > 0].min() < 1e-60
    assert_optimal_basis(ipsolve.solve(Problem(np.ones(25), A, 1 + rng.random(40), lower=0), vertex=True))


@pytest.mark.parametrize("seed", range(10))
def test_an_optimum_on_huge_bounds(seed):
    rng = np.random.default_rng(seed)
    A, x = rng.normal(size=(15, 25)) * (rng.random((15, 25)) < 0.2), rng.random(25) * (rng.random(25) < 0.6)
    z, y = np.where(x == 0, rng.random(25), 0), rng.random(15) * (rng.random(15) < 0.6)
    x[:3], z[:3] = 1e10, -1
    problem = Problem(A.T @ y + z, A, A @ x - (y == 0), lower=0, upper=1e10)
    result = ipsolve.solve(problem, vertex=True)
    assert result.basis.variable_words[:3] == ["upper"] * 3 and not result.warnings
    assert result.objective == pytest.approx(problem.c @ x, rel=1e-12)


@pytest.mark.parametrize("box", [1e3, 1e10, 1e15, 1e18])
def test_an_optimal_line_that_only_a_box_ends(box):
    """The objective is the row, whose least value is 0.3 wherever x₁ + 3x₂ = 3."""
    result = ipsolve.solve(Problem([0.1, 0.3], [[0.1, 0.3]], 0.3, INF, -box, box), vertex=True)
    assert result.objective == pytest.approx(0.3, rel=1e-7)
    assert ("zero" in result.basis.variable_words) == bool(result.warnings)
    assert box > 1e3 or not result.warnings
