"""Linear, quadratic, geometric and separable programs against closed forms."""

import numpy as np
import pytest
import scipy.sparse as sp
from pytest import approx

import ipsolve
from ipsolve import models


def test_linear_program_in_both_forms():
    A, b = np.array([[2, 1], [1, 2]]), np.array([8, 10])
    inequality = models.linear_program([1, 1], -A, -b).solve()
    standard = models.linear_program([1, 1, 0, 0], sp.hstack([sp.csr_array(A), -sp.eye_array(2)]), b, form="standard")
    assert inequality.value == approx(6)
    assert inequality.x == approx([2, 4])
    assert standard.solve().x == approx([2, 4, 0, 0], abs=1e-6)


def test_piecewise_linear_minimum_is_where_the_pieces_cross():
    answer = models.piecewise_linear([[1], [-2], [0]], [0, 6, -5]).solve()
    assert (answer.x[0], answer.value) == approx((2, 2))


def test_chebyshev_fit_of_a_constant_is_half_the_range():
    answer = models.fit(np.ones((4, 1)), [3, -1, 0, 7], np.inf).solve()
    assert (answer.x[0], answer.value) == approx((3, 4))


@pytest.mark.parametrize("p", [1.5, 2, 3])
def test_constant_fitted_to_zero_and_one(p):
    total, norm = (models.fit([[1], [1]], [0, 1], p, form=form).solve() for form in ("sum", "norm"))
    assert (total.x[0], norm.x[0]) == approx((0.5, 0.5), abs=1e-4)
    assert (total.value, norm.value**p) == approx((2 ** (1 - p),) * 2)


def test_fit_in_the_one_norm_is_the_median():
    assert models.fit(np.ones((5, 1)), [0, 1, 2, 9, 50], 1).solve().x == approx([2])


@pytest.mark.parametrize("form", ["norm", "sum"])
def test_fit_in_the_two_norm_is_least_squares(form):
    rng = np.random.default_rng(1)
    A, b = rng.standard_normal((12, 3)), rng.standard_normal(12)
    assert models.fit(A, b, 2, form=form).solve().x == approx(np.linalg.lstsq(A, b)[0], abs=1e-4)


@pytest.mark.parametrize("form", ["quadratic", "cone", "matrix"])
class TestQuadraticPrograms:
    def test_linear_function_on_the_unit_ball(self, form):
        answer = models.quadratic_program((None, [3, -4], 0), [(np.eye(2), [0, 0], -1)], form=form).solve()
        assert answer.value == approx(-5)
        assert answer.x == approx([-0.6, 0.8], abs=1e-4)

    def test_projection_on_a_half_plane(self, form):
        answer = models.quadratic_program((np.eye(2), [-4, -4], 8), A=[[1, 1]], b=[2], form=form).solve()
        assert answer.value == approx(2)
        assert answer.x == approx([1, 1], abs=1e-3)


def test_geometric_program():
    answer = models.geometric_program(([1, 1], np.eye(2)), [([1], [[-1, -1]])]).solve()
    assert answer.value == approx(2)
    assert answer.x == approx([1, 1], abs=1e-3)


def test_geometric_program_with_an_equality():
    # The largest rectangle with x + y ≤ 6 that is twice as long as it is wide.
    answer = models.geometric_program(([1], [[-1, -1]]), [([1 / 6, 1 / 6], np.eye(2))], ([0.5], [[1, -1]])).solve()
    assert answer.x == approx([4, 2], rel=1e-5)


def test_geometric_program_of_monomials_alone():
    assert models.geometric_program(([3], [[2]]), [([2], [[-1]])]).solve().value == approx(12)


def test_entropy_on_the_simplex():
    answer = models.max_entropy(np.ones((1, 5)), [1]).solve()
    assert answer.value == approx(np.log(5))
    assert answer.x == approx(np.full(5, 0.2), abs=1e-4)


def test_entropy_under_an_inequality():
    assert models.max_entropy([[1, 1, 1]], [1], [[1, 0, 0]], [0.2]).solve().x == approx([0.2, 0.4, 0.4], abs=1e-4)


def test_center_of_the_simplex():
    assert models.polytope_center(-np.eye(4), np.zeros(4), [[1] * 4], [1]).solve().x == approx([0.25] * 4, abs=1e-4)


def test_center_of_the_matrices_of_trace_one():
    constant = np.diag([1.0, 0, 0])
    off_diagonal = [np.outer(np.eye(3)[i], np.eye(3)[j]) for i, j in ((0, 1), (0, 2), (1, 2))]
    matrices = [np.diag([-1, 1, 0]), np.diag([-1, 0, 1]), *(E + E.T for E in off_diagonal)]
    answer = models.matrix_center(constant, matrices).solve()
    assert constant + np.tensordot(answer.x, matrices, 1) == approx(np.eye(3) / 3, abs=1e-4)
    assert answer.value == approx(-3 * np.log(3))


@pytest.mark.parametrize("p", [2, 3])
def test_flow_on_parallel_arcs(p):
    costs = np.array([1.0, 2.0, 4.0])
    ease = costs ** (-1 / (p - 1))
    answer = models.network_flow([(0, 1), (0, 1), (1, 0)], [1, -1], costs, p=p).solve()
    assert answer.value == approx(ease.sum() ** (1 - p) / p)
    assert answer.x == approx(ease / ease.sum() * [1, 1, -1], abs=1e-4)


def test_robust_rows_hold_in_the_worst_case():
    # x + y + ‖(x, y)‖/2 ≤ 1 binds; of the other rows one is certain and one is uncertain along a line.
    A, b = [[1, 1], [1, 0], [0, 1]], [1, 5, 5]
    answer = models.robust_linear_program([-1, -1], A, b, [np.eye(2) / 2, None, [[1], [0]]]).solve()
    assert answer.value == approx(-2 / (2 + np.sqrt(0.5)))


def test_an_application_without_an_optimum_has_no_answer():
    application = models.linear_program([1], [[1], [-1]], [0, -1])
    with pytest.raises(models.NotSolved, match="primal_infeasible") as caught:
        application.solve()
    with pytest.raises(models.NotSolved):
        application.answer(caught.value.result)


def test_answer_reads_a_result_solved_elsewhere():
    application = models.fit([[1], [1]], [0, 1], np.inf)
    assert application.answer(ipsolve.solve(application.problem)).value == approx(0.5)


@pytest.mark.parametrize(
    ("build", "complaint"),
    [
        (lambda: models.fit([[1], [1]], [0, 1, 2]), r"b has the shape \(3,\); it needs \(2\)"),
        (lambda: models.fit([[1], [1, 2]], [0, 1]), "A is not a rectangular array"),
        (lambda: models.fit([[np.nan]], [0]), "A holds a number that is not finite"),
        (lambda: models.fit([[1]], [0], 0.5), "p must be"),
        (lambda: models.fit([[1]], [0], form="max"), "form must be one of norm, sum"),
        (lambda: models.geometric_program(([-1], [[1]])), "must be positive"),
        (lambda: models.network_flow([(0, 1)], [1, -2]), "add up to 0"),
        (lambda: models.network_flow([(0, 2)], [1, -1]), "0 to 1"),
        (lambda: models.robust_linear_program([1], [[1]], [1], []), "each of the 1 rows"),
    ],
)
def test_bad_data_is_refused(build, complaint):
    with pytest.raises(ipsolve.InputError, match=complaint):
        build()
