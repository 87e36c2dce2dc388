"""`ipsolve.analytic_center` against closed forms."""

import numpy as np
import pytest
from pytest import approx

from ipsolve import Cone, InputError, Problem, analytic_center


def test_simplex():
    centre = analytic_center(Problem(np.arange(5), np.ones((1, 5)), 1, 1, lower=0))
    assert centre.x == approx(np.full(5, 0.2))
    assert centre.axes @ centre.axes.T == approx((np.eye(5) - 0.2) / 25)


def test_box_gives_its_middle_and_its_axes_by_length():
    centre = analytic_center(Problem([0, 0, 0], lower=[0, -1e4, 7], upper=[2, 3e4, 7]))
    assert centre.x == approx([1, 1e4, 7])
    assert np.abs(centre.axes) == approx(np.array([[0, 1], [2e4, 0], [0, 0]]) / np.sqrt(2), abs=1e-6)


def test_a_repeated_inequality_pushes_the_centre():
    assert analytic_center(Problem([0], [[1], [1], [5]], [0, 0, -np.inf], [np.inf, np.inf, 5])).x == approx([2 / 3])


def test_matrices_of_unit_trace():
    (X,) = analytic_center(Problem([], np.empty((1, 0)), 1, 1, matrix_variables=[{0: np.eye(3)}])).matrix_values
    assert approx(np.eye(3) / 3) == X


@pytest.mark.parametrize(
    "disc",
    [
        Problem([0, 0], [[0, 0], [1, 0], [0, 1]], row_cones=[Cone("soc", [0, 1, 2], [2, -3, 0])]),
        Problem([0, 0], [[-6, 0]], row_upper=-5, quadratic_rows={0: np.eye(2)}),
    ],
    ids=["cone", "quadratic row"],
)
def test_disc(disc):
    centre = analytic_center(disc)
    assert centre.x == approx([3, 0])
    assert centre.axes @ centre.axes.T == approx(2 * np.eye(2))


def test_the_ellipsoid_is_inside_and_its_enlargement_covers():
    rng = np.random.default_rng(0)
    A, b = rng.normal(size=(30, 4)), rng.uniform(0.1, 3, 30)
    centre = analytic_center(Problem(np.zeros(4), A, row_upper=b))
    slacks = b - A @ centre.x
    assert (1 / slacks) @ A == approx(np.zeros(4), abs=1e-7)
    assert np.all(np.linalg.norm(A @ centre.axes, axis=1) <= slacks)
    rates = A @ centre.axes @ (u := rng.normal(size=(4, 500))) / np.linalg.norm(u, axis=0)
    assert 1 / (rates / slacks[:, None]).max(axis=0).min() <= centre.covering_radius


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (Problem([0, 0], lower=0), "unbounded"),
        (Problem([0, 0], [[1, 1]], 0, 1), "unbounded"),
        (Problem([0, 0], [[1, -1]], 0, 1, lower=0), "unbounded"),
        (Problem([0, 0], [[1, 1]], row_upper=0, lower=0), "no point"),
        (Problem([0, 0], [[1, 1]], row_upper=-1, lower=0), "no point"),
        (Problem([0, 0], [[1, 1], [1, 1]], [1, 2], [1, 2], lower=0), "no point"),
        (Problem([0, 0], lower=[np.inf, 0], upper=[np.inf, 1]), "no point"),
        (Problem([0, 0], lower=0, upper=[-np.inf, 1]), "no point"),
        (Problem([0, 0], [[1, 1]], row_lower=1e30, lower=0, upper=1), "no point"),
    ],
)
def test_sets_without_a_centre(problem, words):
    with pytest.raises(InputError, match=words):
        analytic_center(problem)


@pytest.mark.parametrize("tol", [1e-8, 1e-18])
def test_rounding_does_not_make_a_polytope_unbounded(tol):
    for seed in range(100 if tol == 1e-8 else 10):
        rng = np.random.default_rng(seed)
        A, b = rng.normal(size=(30, 4)), rng.uniform(0.1, 3, 30)
        centre = analytic_center(Problem(np.zeros(4), A, row_upper=b), tol)
        assert (1 / (b - A @ centre.x)) @ A == approx(np.zeros(4), abs=1e-6)
