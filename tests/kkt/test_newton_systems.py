"""The standard form's kernels and Newton solvers, against dense NumPy."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from planted import VECTOR_CONES, Planted

from ipsolve.base.budget import Budget
from ipsolve.cones.product import Steps
from ipsolve.kkt.base import Regularisation
from ipsolve.kkt.direct.factored import FactoredKkt
from ipsolve.kkt.direct.sparse import SparseKkt
from ipsolve.kkt.newton import NewtonSystem
from ipsolve.kkt.regularisation import Probe, rebalanced
from ipsolve.methods.predictor_corrector._starting_points import balance_products
from ipsolve.methods.predictor_corrector.starting_points import central_start
from ipsolve.standard_form import Iterate, to_standard_form
from ipsolve.standard_form._equilibration import typical_size
from ipsolve.standard_form._operators import ConeMap
from ipsolve.standard_form.residuals import Residuals

seeds = given(seed=st.integers(0, 10**6))


class Case:
    """A form with every vector cone, its operators as dense matrices, and a point off the central path."""

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        self.form = form = to_standard_form(Planted(seed, VECTOR_CONES, quadratic=True).solvable()[0])
        n, B, rows = form.x_count, form.B, form.cone.size
        P, A = (
            sp.csc_array((part.data, part.indices, part.indptr), shape=(rows, n)).toarray()
            for part, rows in ((form.M.P, n), (form.M.A, form.size - n))
        )
        self.P, self.M = P, np.block([[P, -A.T], [A, np.zeros((len(A), len(A)))]])
        self.B = np.zeros((rows, form.size))
        self.B[np.arange(len(B.picked)), B.picked] = B.signs
        self.B[B.rows, B.unknowns] = B.values
        s, z = (v + rng.uniform(-0.1, 0.1, rows) for v in form.cone.central_point())
        self.point = Iterate(rng.normal(size=form.size), s, z)
        self.scaling = form.cone.scaling(s, z)
        self.theta = -np.array([self.scaling.subtract_product(np.zeros(rows), e) for e in np.eye(rows)]).reshape(
            rows, rows
        )
        self.on_x = np.zeros(rows, bool)
        for part in form.cone.parts:
            self.on_x[part.rows] = part.on_x

    def direction(self):
        return Iterate(*(self.rng.normal(size=len(v)) for v in (self.point.u, self.point.s, self.point.z)))


@seeds
def test_residuals(seed):
    case = Case(seed)
    form, (u, s, z), n = case.form, (case.point.u, case.point.s, case.point.z), case.form.x_count
    residuals = Residuals(form, case.point)
    assert residuals.equations == pytest.approx(case.M @ u + form.g - case.B.T @ z)
    assert residuals.slacks == pytest.approx(case.B @ u + form.h - s)
    assert residuals.complementarity == pytest.approx(s @ z)
    gap = form.g @ u + form.h @ z + u[:n] @ case.P @ u[:n]
    assert residuals.primal_objective - residuals.dual_objective == pytest.approx(gap)
    listed = np.abs(case.B[len(form.B.picked) :]).T @ np.abs(z[len(form.B.picked) :])
    sizes = form.equation_units + np.abs(form.g) + np.abs(case.M) @ np.abs(u) + listed
    slack_residuals = np.abs(residuals.slacks) / (form.slack_units + np.abs(form.h) + np.abs(s))
    misses = np.abs(residuals.equations) / sizes
    assert residuals.dual == pytest.approx(np.r_[misses[:n], slack_residuals[~case.on_x]].max())
    assert residuals.primal == pytest.approx(np.r_[misses[n:], slack_residuals[case.on_x]].max())


@seeds
def test_primal_and_dual_quantities_take_their_own_steps(seed):
    case, steps = Case(seed), Steps(0.25, 0.75)
    direction, point = case.direction(), case.point
    moved = case.form.moved(point, direction, steps)
    assert moved.u == pytest.approx(
        point.u + np.where(np.arange(len(point.u)) < case.form.x_count, 0.25, 0.75) * direction.u
    )
    assert moved.s == pytest.approx(point.s + np.where(case.on_x, 0.25, 0.75) * direction.s)
    assert moved.z == pytest.approx(point.z + np.where(case.on_x, 0.75, 0.25) * direction.z)
    assert case.form.complementarity_after(point, direction, steps) == pytest.approx(moved.s @ moved.z)


@pytest.mark.parametrize("solver", [SparseKkt, FactoredKkt])
@seeds
def test_solvers_invert_the_shifted_newton_matrix(solver, seed):
    case = Case(seed)
    kkt, rhs = solver(case.form, Budget()), case.rng.normal(size=case.form.size)
    kkt.factor(case.scaling.scalings, Regularisation(0.01, 0.01, 0.01))
    matrix = case.M + case.B.T @ case.theta @ case.B + 0.01 * np.eye(len(rhs))
    assert kkt.solve(rhs.copy()) == pytest.approx(np.linalg.solve(matrix, rhs), rel=1e-7, abs=1e-7)


@seeds
def test_refinement_takes_out_the_regularisation(seed):
    case = Case(seed)
    form, residuals, r = case.form, Residuals(case.form, case.point), case.direction().z
    kkt = SparseKkt(form, Budget())
    kkt.factor(case.scaling.scalings, Regularisation(1e-9, 1e-9, 1e-3))
    newton = NewtonSystem(form, kkt, case.scaling, case.point, residuals, 1e-8)
    newton._allowed_dual = newton._allowed_primal = 1e-9
    # With a fraction of zero the system has a solution, even where the rows are dependent.
    direction = newton.solve(r, 0.0)
    assert np.abs(case.M @ direction.u - case.B.T @ direction.z).max() < 1e-6
    assert direction.s == pytest.approx(case.B @ direction.u)
    assert direction.z + case.theta @ direction.s == pytest.approx(r)


def test_regularisation_falls_when_it_is_the_error_and_rises_when_rounding_is():
    form, current = Case(1).form, Regularisation(1e-9, 1e-9, 1e-13)
    assert form.zero_diagonal[form.x_count :].any()
    ones = np.ones(form.size)
    du = 1e8 * form.zero_diagonal
    biased = rebalanced(form, current, Probe(ones, ones, du, ones - 1e-9 * du))
    noisy = rebalanced(form, current, Probe(ones, ones, ones, 2 * ones))
    assert biased.equality < current.equality < noisy.equality


@seeds
def test_equilibration_is_exact_and_brings_entries_near_one(seed):
    problem, _ = Planted(seed).solvable()
    rng = np.random.default_rng(seed)
    dense = rng.uniform(1, 2, problem.A.shape) * 10 ** rng.uniform(-3, 3, (problem.row_count, 1))
    form = to_standard_form(
        type(problem)(problem.c, dense * 10 ** rng.uniform(-2, 2, problem.variable_count), row_lower=1)
    )
    assert np.all((form.M.A.data > 1 / 16) & (form.M.A.data < 4))
    assert np.all(np.frexp(form.equation_units)[0] == 0.5)


def test_typical_size_ignores_zeros():
    assert typical_size([np.array([0.0, 7.0, 0.0]), np.array([-9.0])], [], 2.0**16) == 8
    assert typical_size([np.zeros(3)], [], 2.0**16) == 0


def test_typical_size_ignores_only_doubtful_sizes_beyond_a_gap():
    small, huge = np.array([7.0, 9.0]), np.array([2.0**40])
    assert typical_size([small], [huge], 2.0**16) == typical_size([], [small, huge], 2.0**16) == 8
    assert typical_size([huge], [small], 2.0**16) == 2.0**39


def test_mehrotras_shift_is_not_led_by_a_far_bound():
    primal, dual = np.array([1.0, 3.0, 1e9]), np.array([2.0, 2.0, 2.0])
    balance_products(primal, dual, np.ones(3), 3, 1e3)
    assert (primal[:2], dual[:2]) == (pytest.approx([2, 4]), pytest.approx([3, 3]))
    assert primal[2] * dual[2] < 100


@seeds
def test_a_start_satisfies_every_lone_bound(seed):
    case = Case(seed)
    point = central_start(case.form, 2.0, 3.0)
    picked = case.form.B.picked
    lone = np.count_nonzero(case.B, axis=0)[picked] == 1
    assert Residuals(case.form, point).slacks[: len(picked)][lone] == pytest.approx(0, abs=1e-12)
    assert point.s @ point.z == pytest.approx(6 * case.form.cone.degree)


@seeds
def test_runs_of_bounds_have_the_products_of_their_matrix(seed):
    rng, width = np.random.default_rng(seed), 300
    pieces = [np.arange(first, first + rng.integers(1, 90)) for first in rng.integers(0, 200, rng.integers(1, 8))]
    picked = np.concatenate(pieces, dtype=np.int32)
    signs = np.repeat(rng.choice([-1.0, 1.0], len(pieces)), list(map(len, pieces)))
    dense, (u, g), (z, h) = (
        np.eye(width)[picked] * signs[:, None],
        *(rng.normal(size=(2, k)) for k in (width, len(picked))),
    )
    B = ConeMap(dense.shape, picked, signs, np.empty(0, np.intp), np.empty(0, np.int32), np.empty(0), [])
    np.testing.assert_allclose(B.product(u, 2.0, h), dense @ u + 2 * h, atol=1e-13)
    np.testing.assert_allclose(B.adjoint(-1.0, z, 2.0, g), 2 * g - dense.T @ z, atol=1e-13)
