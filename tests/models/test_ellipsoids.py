import itertools

import numpy as np
import pytest
from pytest import approx

import ipsolve
from ipsolve import models

TRIANGLE = np.array([[0, 0], [1, 0], [0, 1]])


def reach(ellipsoid, points):
    """1 on the boundary, less inside."""
    return np.linalg.norm(np.linalg.solve(ellipsoid.axes, (points - ellipsoid.center).T), axis=0)


def test_ball_in_the_cube():
    ball = models.inscribed_ellipsoid(np.vstack([np.eye(3), -np.eye(3)]), np.ones(6)).solve()
    assert ball.axes == approx(np.eye(3), abs=1e-4)
    assert ball.volume == approx(4 * np.pi / 3)


def test_ellipse_in_the_triangle():
    ellipse = models.inscribed_ellipsoid([[-1, 0], [0, -1], [1, 1]], [0, 0, 1]).solve()
    assert ellipse.center == approx([1 / 3, 1 / 3], abs=1e-4)
    assert np.linalg.det(ellipse.axes) == approx(1 / (6 * np.sqrt(3)))


def test_ball_around_the_cube():
    ball = models.enclosing_ellipsoid(list(itertools.product([-1, 1], repeat=3))).solve()
    assert ball.axes == approx(np.sqrt(3) * np.eye(3), abs=1e-4)


def test_ellipse_around_the_triangle():
    application = models.enclosing_ellipsoid(TRIANGLE)
    result = ipsolve.solve(application.problem)
    assert result.objective == approx(np.log(27 / 4))
    assert np.linalg.det(application.answer(result).axes) ** -2 == approx(27 / 4)


def test_thin_and_distant_points_lose_no_accuracy():
    points = TRIANGLE * [1e3, 1e-3] + [1e7, 5]
    ellipse = models.enclosing_ellipsoid(points).solve()
    assert ellipse.volume == approx(np.pi * np.sqrt(4 / 27))
    assert reach(ellipse, points) == approx(1)


def test_ellipsoid_around_an_ellipsoid_is_itself():
    inner = models.Ellipsoid([1, 2], [[2, 1], [0, 1]])
    outer = models.enclosing_ellipsoid([[1, 2.5]], [inner]).solve()
    assert outer.center == approx(inner.center, abs=1e-4)
    assert outer.axes @ outer.axes == approx(inner.axes @ inner.axes.T, abs=1e-3)


def test_reachable_intervals_are_exact():
    reached = models.reachable_sets([[0.5]], [[1]], [[0], [1]], models.Ellipsoid([0], [[2]]), steps=2)
    assert np.array([(e.center[0], e.axes[0, 0]) for e in reached]) == approx(
        np.array([(0.5, 1.5), (0.75, 1.25)]), 1e-5
    )


def test_reachable_sets_hold_the_trajectories():
    rng = np.random.default_rng(0)
    A, B, inputs = np.array([[0.9, 0.3], [0, 0]]), np.array([[0.2], [1]]), np.array([[-1], [2]])
    angles = rng.uniform(0, 2 * np.pi, 500)
    states = np.column_stack([np.cos(angles), np.sin(angles)])
    for ellipsoid in models.reachable_sets(A, B, inputs, models.Ellipsoid([0, 0], np.eye(2)), steps=3):
        states = states @ A.T + rng.choice(inputs, len(states)) @ B.T
        assert 0.8 < reach(ellipsoid, states).max() < 1 + 1e-6


def test_flat_points_are_refused():
    with pytest.raises(ipsolve.InputError, match="hyperplane"):
        models.enclosing_ellipsoid([[0, 0], [1, 1], [2, 2]])
