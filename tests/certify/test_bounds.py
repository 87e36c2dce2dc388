"""No proof may exclude a planted optimum, whatever point it is given."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp
from certify.planted import KINDS, planted, spoiled
from hypothesis import given, settings
from hypothesis import strategies as st

import ipsolve
from ipsolve import Problem, Status
from ipsolve.base.budget import NO_DEADLINE
from ipsolve.certify.projection import projected
from ipsolve.certify.search import certified
from ipsolve.checker.exact import balls
from ipsolve.checker.exact.bounds import lower_bound, upper_bound
from ipsolve.checker.exact.curvature import curvatures
from ipsolve.checker.exact.decimals import UNIT_ROUNDOFF, Decimals
from ipsolve.checker.exact.definite import SymmetricMatrix, holds_only_semidefinite
from ipsolve.checker.exact.form import ConicForm
from ipsolve.result import Result

seeds = st.integers(0, 10**6)
spoilage = st.sampled_from([0, 1e-16, 1e-14, 1e-11, 1e-8, 1e-4, 1, 1e6, 1e200])


def assert_encloses(proof, value):
    assert proof.lower is None or max(Fraction(proof.lower), Fraction(repr(proof.lower))) <= value
    assert proof.upper is None or min(Fraction(proof.upper), Fraction(repr(proof.upper))) >= value
    assert proof.exact is None or Fraction(proof.exact) == value
    assert proof.status in (None, Status.OPTIMAL)


@settings(max_examples=120)
@given(st.sampled_from(KINDS), seeds, st.booleans(), spoilage)
def test_the_search_from_a_spoiled_point_never_excludes_the_optimum(kind, seed, maximize, size):
    problem, value, point = planted(kind, seed, maximize)
    claim = Result(problem=problem, status=Status.OPTIMAL, method="", point=spoiled(point, size, seed))
    assert_encloses(certified(claim, NO_DEADLINE).proof, value)


@settings(max_examples=300)
@given(st.sampled_from(KINDS), seeds, spoilage, st.booleans())
def test_the_bounds_of_a_spoiled_point_never_exclude_the_optimum(kind, seed, size, from_inside):
    problem, value, point = planted(kind, seed)
    point = (from_inside and ipsolve.solve(problem).point) or point
    form = ConicForm.of(problem)
    x, z = form.vectors(spoiled(point, size, seed))
    with np.errstate(all="ignore"):
        mu = curvatures(form, Decimals(problem, NO_DEADLINE), NO_DEADLINE)
        assert lower_bound(form, x, z, mu, UNIT_ROUNDOFF, NO_DEADLINE) <= value
        assert upper_bound(form, x, UNIT_ROUNDOFF, NO_DEADLINE) >= value


@pytest.mark.parametrize("kind", KINDS)
def test_most_planted_problems_get_close_bounds(kind):
    close = 0
    for seed in range(10):
        problem, value, _ = planted(kind, seed, maximize=seed % 2)
        proof = ipsolve.solve(problem, certify=True).proof
        assert_encloses(proof, value)
        assert proof.exact or kind != "lp"
        close += proof.status == "optimal" and proof.upper - proof.lower <= 1e-6 * max(1, abs(value))
    assert close >= (10 if kind in ("lp", "qp") else 6)  # The others may lack an interior.


def test_a_relaxation_can_be_pulled_inward():
    problem, value, point = planted("soc", 0)
    problem = problem.changed(integer=np.ones(problem.variable_count, bool))
    claim = Result(problem=problem, status=Status.OPTIMAL, method="", point=point)
    assert_encloses(proof := certified(claim, NO_DEADLINE).proof, value)
    assert proof.status == "optimal"


@pytest.mark.parametrize(("third", "is_feasible"), [(1.7, True), (1.700000000000001, False)])
def test_an_equation_is_left_out_only_if_it_follows_exactly(third, is_feasible):
    A, b = [[0, 1, 0, 0], [0, 0, 1, 0], [0, 1, 1, 1]], [0.3, 0.4, third]
    bounds = np.append(np.full(3, -np.inf), 1), np.append(np.full(3, np.inf), 1)
    problem = Problem([1, 0, 0, 0], A, b, b, *bounds, variable_cones=[ipsolve.Cone("soc", [0, 1, 2])])
    assert_encloses(proof := ipsolve.solve(problem, certify=True).proof, Fraction(1, 2))
    assert (proof.upper is not None) == is_feasible


@given(seeds)
def test_a_sum_lies_in_its_ball(seed):
    rng = np.random.default_rng(seed)
    a, b = rng.normal(size=(2, 60)) * 10.0 ** rng.integers(-170, 20, (2, 60))
    a, b, groups = np.append(a, -a[:50]), np.append(b, np.nextafter(b[:50], 0)), np.arange(110) % 5
    found = balls.sums(balls.product(balls.exactly(a), balls.exactly(b)), groups, 5)
    for k in range(5):
        true = sum(Fraction(p) * Fraction(q) for p, q in zip(a[groups == k], b[groups == k], strict=True))
        assert found.least[k] <= true <= found.most[k]


def test_a_singular_matrix_that_cholesky_accepts_is_not_proved_definite():
    rng, fooled = np.random.default_rng(0), 0
    for _ in range(50):
        root = rng.integers(-9, 10, (5, 6)).astype(float)
        matrix = root.T @ root
        fooled += np.linalg.eigvalsh(matrix)[0] > 0
        assert not holds_only_semidefinite(matrix, np.zeros((6, 6)), NO_DEADLINE)
        assert holds_only_semidefinite(matrix + 1e-9 * np.eye(6), np.zeros((6, 6)), NO_DEADLINE)
        assert not holds_only_semidefinite(matrix + 1e-9 * np.eye(6), np.full((6, 6), 1e-9), NO_DEADLINE)
    assert fooled


@pytest.mark.parametrize("order", [50, 1500])
def test_the_least_eigenvalue_of_a_path_is_bounded_from_below(order):
    path = sp.diags_array([-0.5, 1.0, -0.5], offsets=[-1, 0, 1], shape=(order, order))
    least = 1 - np.cos(np.pi / (order + 1))
    assert least / 100 < SymmetricMatrix(path, NO_DEADLINE).least_eigenvalue() < least
    assert SymmetricMatrix(path - 1.001 * least * sp.eye_array(order), NO_DEADLINE).least_eigenvalue() == -np.inf


def test_a_matrix_of_several_panels_is_factored_whole():
    matrix, radius = np.eye(700) + np.ones((700, 700)), np.zeros((700, 700))
    assert holds_only_semidefinite(matrix, radius, NO_DEADLINE)
    matrix[0, 699] = matrix[699, 0] = -0.1
    assert not holds_only_semidefinite(matrix, radius, NO_DEADLINE)


def test_an_objective_that_is_convex_only_within_rounding_gets_no_lower_bound():
    result = ipsolve.solve(Problem([0, 0], P=[[1, 1], [1, 0.999999999999999]]), certify=True)
    assert (result.proof.lower, result.proof.status) == (None, None)


def test_a_projection_spares_a_small_eigenvalue():
    equations = [np.array([[1.0, 0], [0, 1]]), np.array([[0.0, 1], [1, 1]])]
    form = ConicForm.of(Problem([1, 1e-6 - 1e-4], matrix_inequalities=[dict(enumerate(equations))]))
    z = projected(form, np.zeros(2), np.array([1 - 1e-6, 0, 0, 1e-6]), NO_DEADLINE)
    assert np.allclose(form.G.T.times(z, 2), form.c, rtol=0, atol=1e-15)
    assert np.linalg.eigvalsh(z.reshape(2, 2))[0] > 9e-7


@pytest.mark.parametrize("options", [{"certify": True}, {"precision": 128}])
@pytest.mark.parametrize("P", [None, [[1.0]]])
@pytest.mark.parametrize(
    "limit", [{"lower": np.inf}, {"upper": -np.inf}, {"row_lower": 1e30}, {"row_upper": -np.inf}], ids=str
)
def test_no_point_reaches_an_infinite_limit(limit, P, options):
    result = ipsolve.solve(Problem([0.0], [[1.0]], P=P, **limit), **options)
    assert result.status == "primal_infeasible"
    assert "precision" in options or result.proof.status == "primal_infeasible"
