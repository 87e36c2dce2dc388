"""Symmetric problems, folded, against closed forms and the unfolded problem."""

import numpy as np
import pytest
import scipy.sparse as sp

import ipsolve
from ipsolve import Problem
from ipsolve.base.csc import as_csc, zero_matrix
from ipsolve.presolve._colours import Graph
from ipsolve.presolve.folding import fold

SIZE = 301


def ring(size=SIZE):
    """Row k has variables k and k + 1."""
    return sp.eye_array(size) + sp.eye_array(size, k=1) + sp.eye_array(size, k=1 - size)


def cover(**changes):
    return Problem(**{"c": np.ones(SIZE), "A": ring(), "row_lower": 1, "lower": 0, **changes})


def copies(seed, quadratic):
    """Ten shuffled copies of a random problem, tied by one row."""
    rng = np.random.default_rng(seed)
    block, root = rng.integers(-2, 6, (8, 12)), rng.normal(size=(3, 12))
    A = sp.vstack([sp.block_diag([block] * 10), np.ones((1, 120))]).tocsr()
    P = sp.kron(np.eye(10) + 1, root.T @ root * quadratic, "csr")
    P.eliminate_zeros()
    sides, c = A @ np.tile(rng.random(12), 10), np.tile(rng.normal(size=12), 10)
    i, j = rng.permutation(81), rng.permutation(120)
    sides = np.round(sides, 6)[i]
    return Problem(c[j], A[i][:, j], sides - 1, sides, 0, 2, P=P[j][:, j])


def test_an_odd_ring_folds_to_one_variable():
    assert fold(cover()).problem.A.toarray().tolist() == [[2]]
    result = ipsolve.solve(cover())
    assert result.x == pytest.approx(0.5) and result.point.y == pytest.approx(0.5)


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_copies_fold_to_one_with_the_same_optimum(seed, quadratic):
    problem = copies(seed, quadratic)
    folding = fold(problem)
    assert folding.problem.A.shape == (9, 12)
    small = ipsolve.solve(folding.problem, presolve=False)
    point = folding.postsolve(small.point, small.status)
    assert ipsolve.check(problem, point)
    assert small.objective == pytest.approx(ipsolve.solve(problem, presolve=False).objective, rel=1e-7)
    again = folding.forward(point)
    assert again.x == pytest.approx(small.x) and again.y == pytest.approx(small.point.y)


@pytest.mark.parametrize(
    ("changes", "status"), [({"upper": 0.4}, "primal_infeasible"), ({"c": -np.ones(SIZE)}, "dual_infeasible")]
)
def test_certificates_unfold(changes, status):
    problem = cover(**changes)
    folding = fold(problem)
    small = ipsolve.solve(folding.problem)
    assert small.status == status
    certificate = folding.postsolve(small.certificate, small.status)
    assert ipsolve.checker.assess_certificate(problem, certificate, small.status).error < 1e-9


def test_one_other_cost_leaves_the_mirror_and_two_leave_nothing():
    c = np.ones(SIZE)
    c[0] = np.nextafter(1, 2)
    assert fold(cover(c=c)).problem.variable_count == SIZE // 2 + 1
    c[5] = 2
    assert fold(cover(c=c)) is None


def test_entries_that_cancel_leave_no_rounding():
    A = 0.1 * sp.eye_array(SIZE) + 0.2 * (ring() - sp.eye_array(SIZE)) - 0.3 * (ring().T - sp.eye_array(SIZE))
    assert fold(cover(A=A, row_lower=0)).problem.A.nnz == 0


@pytest.mark.parametrize(
    ("A", "is_equitable"),
    [([[1, 2], [2, 1]], True), ([[1, 2], [1, 2]], False), ([[1, 2], [3, 0]], False), ([[1, 2], [2, 1 + 1e-15]], False)],
)
def test_the_partition_is_verified_on_the_entries(A, is_equitable):
    graph = Graph(as_csc(A), zero_matrix(2, 2))
    assert graph.is_equitable(np.array([0, 0, 2, 2], np.int32)) is is_equitable


def test_a_vertex_is_one_of_the_whole_problem():
    result = ipsolve.solve(Problem(np.ones(300), ring(300), 1, lower=0), vertex=True)
    assert sorted(result.x) == [0] * 150 + [1] * 150


def test_a_solver_follows_an_update_that_breaks_the_symmetry_and_one_that_restores_it():
    problem = copies(0, False)
    solver = ipsolve.Solver(problem)
    for c in (problem.c, 2 * problem.c, problem.c + np.linspace(0, 1, 120), problem.c):
        solver.update(c=c)
        expected = ipsolve.solve(problem.changed(c=c), presolve=False).objective
        assert solver.solve().objective == pytest.approx(expected, rel=1e-7)
