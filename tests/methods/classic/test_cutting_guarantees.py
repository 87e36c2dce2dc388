"""The cutting-plane methods keep their promises."""

import math
from functools import partial

import numpy as np
import pytest
from pytest import approx

import ipsolve
from ipsolve.methods.classic.conic.cutting_planes import cuts
from ipsolve.methods.classic.ellipsoid import Ellipsoid
from ipsolve.methods.classic.inscribed import Polytope, largest_ellipsoid


def checked_cuts(case, localiser, epsilon):
    form = case.form
    iterates = list(cuts(form, np.zeros(4), 6.0, lambda _: localiser, epsilon, lambda x: epsilon))
    productive = [iterate.point for iterate in iterates if iterate.quantities["cut"] == "objective"]
    best = min(productive, key=case.error)
    assert case.error(best) <= epsilon
    assert math.isfinite(form.barrier.value(best.s + epsilon * form.barrier.interior_point()))
    assert form.E @ best.x == approx(form.d, abs=1e-12)
    return np.array([iterate.quantities["size"] for iterate in iterates])


def test_ellipsoid_method(case):
    sizes = checked_cuts(case, Ellipsoid(3), 1e-4)
    assert np.all(sizes <= np.exp(-np.arange(1, len(sizes) + 1) / (2 * 3**2)))


def test_inscribed_ellipsoid_method(case):
    sizes = checked_cuts(case, Polytope(3, ipsolve.solve), 3e-2)
    assert np.all(sizes**3 <= 0.85 ** np.arange(1, len(sizes) + 1))  # Khachiyan's 0.844 a cut


def test_largest_ellipsoid_in_a_triangle():
    centre, L = largest_ellipsoid(np.array([[-1.0, 0], [0, -1], [1, 1]]), np.array([0.0, 0, 1]), ipsolve.solve)
    assert [*centre, np.linalg.det(L)] == approx([1 / 3, 1 / 3, 1 / (6 * math.sqrt(3))], rel=1e-2)


@pytest.mark.parametrize("localiser", [Ellipsoid, partial(Polytope, subsolve=ipsolve.solve)])
def test_in_one_dimension_both_bisect(localiser):
    line = localiser(1)
    line.cut(np.array([3.0]))
    assert (line.centre[0], line.size) == approx((-0.5, 0.5), abs=1e-3)


def test_a_cut_keeps_the_half_ellipsoid():
    rng, ellipsoid = np.random.default_rng(0), Ellipsoid(3)
    for _ in range(10):
        a, u = rng.normal(size=3), rng.normal(size=(200, 3))
        offsets = u / np.linalg.norm(u, axis=1)[:, None] @ ellipsoid.B.T
        kept = ellipsoid.centre + offsets[offsets @ a <= 0]
        ellipsoid.cut(a)
        assert np.linalg.norm(np.linalg.solve(ellipsoid.B, (kept - ellipsoid.centre).T), axis=0).max() <= 1 + 1e-9
        assert ellipsoid.size**3 == approx(np.linalg.det(ellipsoid.B))
