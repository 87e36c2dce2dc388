"""The methods that form no Schur complement give closed forms, and leave what they cannot solve to the direct one."""

import numpy as np
import pytest
from cones.semidefinite.planted import cut_of_cycle, cycle, in_shape, max_cut, unit
from planted import Planted
from scipy import sparse

import ipsolve
from ipsolve.methods.first_order import low_rank
from ipsolve.methods.first_order.anderson import Anderson

each_shape = pytest.mark.parametrize("shape", ["inequalities", "variables"])


def forced(problem, name, **options):
    return ipsolve.solve(problem, parameters={"first_order": name}, **options)


def theta(order, edges):
    """The least t with tI + Σ xₑEₑ ⪰ the matrix of ones."""
    block = {None: -np.ones((order, order)), 0: np.eye(order)} | {k + 1: unit(order, *e) for k, e in enumerate(edges)}
    return np.eye(len(edges) + 1)[0], [block]


def random_edges(order, density):
    return np.argwhere(np.triu(np.random.default_rng(0).random((order, order)) < density, 1))


@each_shape
@pytest.mark.parametrize("name", ["low-rank", "admm"])
def test_the_cut_of_a_cycle(shape, name):
    problem = in_shape(shape, *max_cut(15, cycle(15)))
    result = forced(problem, name)
    assert (result.status, result.method) == ("optimal", name)
    assert result.objective == pytest.approx(cut_of_cycle(15), rel=2e-7)
    assert ipsolve.check(problem, result)


@each_shape
def test_a_diagonal_in_any_units(shape):
    c, (block,) = max_cut(15, cycle(15))
    factors = 10.0 ** np.arange(-7, 8) * (-1) ** np.arange(15)
    problem = in_shape(shape, c * factors, [block | {k: factors[k] * block[k] for k in range(15)}])
    result = forced(problem, "low-rank")
    assert (result.method, result.objective) == ("low-rank", pytest.approx(cut_of_cycle(15), rel=2e-7))


def balanced_cut(order, edges, a, total):
    """A cut of least weight with a'Za = total."""
    c, (block,) = max_cut(order, edges)
    return np.append(c, total), [block | {None: -block[None], order: np.outer(a, a)}]


@each_shape
def test_the_bisection_of_a_hypercube(shape):
    edges = [(k, k | bit) for k in range(64) for bit in (1, 2, 4, 8, 16, 32) if not k & bit]
    problem = in_shape(shape, *balanced_cut(64, edges, np.ones(64), 0.0))
    result = ipsolve.solve(problem)
    assert (result.status, result.method) == ("optimal", "low-rank")
    assert result.objective == pytest.approx(-32, rel=2e-7)
    assert ipsolve.check(problem, result)


@each_shape
@pytest.mark.parametrize("total", [0.0, 9.0, 400.0])
def test_a_balance_of_unequal_weights(shape, total):
    a = np.random.default_rng(1).integers(0, 4, 40) / 2
    problem = in_shape(shape, *balanced_cut(40, random_edges(40, 0.3), a, total))
    result = forced(problem, "low-rank")
    assert (result.status, result.method) == ("optimal", "low-rank")
    assert result.objective == pytest.approx(forced(problem, "none").objective, rel=2e-7)


def test_a_balance_that_no_matrix_meets():
    problem = in_shape("variables", *balanced_cut(60, cycle(60), np.ones(60), 4000.0))
    assert ipsolve.solve(problem).status == "primal_infeasible"


def test_a_constraint_of_rank_two_is_no_balance():
    c, (block,) = balanced_cut(12, cycle(12), np.ones(12), 30.0)
    block[12] += unit(12, 3, 4)
    assert forced(in_shape("inequalities", c, [block]), "low-rank").method == "infeasible"


def test_too_low_a_rank_is_raised(monkeypatch):
    monkeypatch.setattr(low_rank, "RANK", 0.0)
    problem = in_shape("inequalities", *max_cut(120, random_edges(120, 0.3)))
    result = forced(problem, "low-rank")
    assert result.method == "low-rank" and result.log[-1]["rank"] > result.log[0]["rank"]
    assert result.objective == pytest.approx(forced(problem, "none").objective, rel=1e-7)


def test_the_rank_stops_growing_at_the_order():
    """Squares of these costs underflow, so that every point looks stationary."""
    c, (block,) = max_cut(15, cycle(15))
    result = forced(in_shape("inequalities", c, [block | {None: 1e-200 * block[None]}]), "low-rank", time_limit=5)
    assert max(record.get("rank", 0) for record in result.log) < 2 * 15
    assert result.status == "optimal" and 1e200 * result.objective == pytest.approx(cut_of_cycle(15), rel=2e-7)


def test_a_division_by_zero_leaves_the_problem_to_the_direct_method():
    c, (block,) = max_cut(15, cycle(15))
    result = forced(in_shape("inequalities", c, [block | {None: 1e-320 * block[None]}]), "low-rank", max_iter=3)
    assert result.method == "infeasible"


@each_shape
def test_the_lovasz_number_of_the_pentagon(shape):
    result = forced(in_shape(shape, *theta(5, cycle(5))), "admm")
    assert (result.method, result.objective) == ("admm", pytest.approx(np.sqrt(5), rel=2e-7))


@pytest.mark.parametrize("seed", range(6))
def test_splitting_beside_rows_bounds_and_a_quadratic_objective(seed):
    problem, value = Planted(seed, ("psd",), quadratic=True).solvable()
    assert forced(problem, "admm").objective == pytest.approx(value, rel=2e-6, abs=2e-6)


def test_auto_chooses_by_cost():
    dense, sparse = (in_shape("inequalities", *theta(130, random_edges(130, density))) for density in (0.35, 0.02))
    assert ipsolve.solve(dense).method == "admm"
    assert {record["method"] for record in ipsolve.solve(sparse).log} == {"infeasible"}
    assert ipsolve.solve(in_shape("variables", *max_cut(300, random_edges(300, 0.05)))).method == "low-rank"


def test_the_direct_method_finds_the_certificate():
    c, (block,) = theta(5, cycle(5))
    result = forced(ipsolve.Problem(c, upper=[2, *[np.inf] * 5], matrix_inequalities=[block]), "admm")
    assert result.status == "primal_infeasible" and result.log[0]["method"] == "admm" != result.method


@pytest.mark.parametrize("name", ["low-rank", "admm"])
def test_a_limit_leaves_a_point(name):
    result = forced(in_shape("inequalities", *max_cut(60, random_edges(60, 0.2))), name, max_iter=1)
    assert (result.status, result.iterations, len(result.x)) == ("iteration_limit", 1, 60)


def test_anderson_solves_a_linear_map_in_as_many_steps_as_it_has_dimensions():
    rates, anderson, v = np.array([0.999, 0.9, 0.5, -0.7]), Anderson(4), np.zeros(4)
    for _ in range(10):
        v = anderson.next(v, rates * v + 1)
    assert v == pytest.approx(1 / (1 - rates), rel=1e-4)


def test_anderson_strides_through_a_drift():
    anderson, v = Anderson(2), np.zeros(2)
    for _ in range(60):
        v = anderson.next(v, np.array([min(v[0] + 1e-3, 0.999 * v[0] + 5e-3), v[1] / 2 + 1]))
    assert v == pytest.approx([5, 2])


def test_splitting_crosses_between_two_minima_that_nearly_tie():
    """The moments of (x² − 1)² + εx, whose least value is −ε − ε²/16 at second order."""
    moments = {k - 1 if k else None: np.fliplr(np.eye(3, k=2 - k)) for k in range(5)}
    result = forced(ipsolve.Problem([1e-4, -2, 0, 1], matrix_inequalities=[moments], constant=1), "admm")
    assert (result.method, result.objective) == ("admm", pytest.approx(-1e-4, abs=2e-7)) and result.iterations < 15


def test_splitting_leaves_a_fixed_point_that_the_checker_refuses():
    """Weakly infeasible, so that the residuals vanish at a point that is no solution."""
    pairs = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)]
    block = {k: unit(4, *pair) for k, pair in enumerate(pairs)} | {6: np.diag([0.0, 0, 0, 1])}
    block[None] = np.diag([0.0, 0, -1, 0])
    block[2], block[4] = block[2] + np.diag([0, -2, 0, 0]), block[4] + np.diag([0, 0, -2, 0])
    result = forced(ipsolve.Problem(np.zeros(7), matrix_inequalities=[block]), "admm")
    assert result.status == "primal_infeasible" and 0 < sum(row["method"] == "admm" for row in result.log) < 20


def test_splitting_that_wins_early_needs_no_analysis():
    """The nearest correlation matrix to one with 2 off its diagonal is the matrix of ones."""
    order = 60
    pairs = np.column_stack(np.triu_indices(order, 1))
    block = {None: np.eye(order)} | {k: 2 * unit(order, *pair) for k, pair in enumerate(pairs)}
    problem = ipsolve.Problem(np.full(len(pairs), -2.0), P=sparse.eye(len(pairs)), matrix_inequalities=[block])
    result = ipsolve.solve(problem)
    assert (result.status, result.method) == ("optimal", "admm") and "factor" not in result.outline
    assert result.x == pytest.approx(1.0, abs=1e-5)
