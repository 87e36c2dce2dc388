from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from ipsolve.base.budget import Budget
from ipsolve.base.csc import to_scipy
from ipsolve.base.errors import NumericalTrouble, TimeUp, TooLarge
from ipsolve.linalg import memory
from ipsolve.linalg.ldl import SparseLdl


def saddle(top, a, bottom):
    m, n = a.shape
    return sp.block_array([[top, a.T], [a, -bottom]], format="csr"), np.repeat([1.0, -1.0], [n, m])


def random_saddle(rng, n, m, density, coupling=0.0):
    root = sp.random_array((n, n), density=coupling, random_state=rng)
    return saddle(
        root @ root.T + sp.eye_array(n), sp.random_array((m, n), density=density, random_state=rng), sp.eye_array(m)
    )


def analysed(matrix, signs, zero_diagonal=None, **options):
    lower = sp.tril(matrix, format="coo")
    zero_diagonal = np.zeros(len(signs), bool) if zero_diagonal is None else zero_diagonal
    return SparseLdl(len(signs), lower.row, lower.col, signs, zero_diagonal, **options), lower.data


def factored(matrix, signs, zero_diagonal=None, **options):
    ldl, values = analysed(matrix, signs, zero_diagonal, **options)
    assert ldl.factor(values, np.zeros(len(signs))) == 0
    return ldl


def solution(ldl, rhs):
    result = np.array(rhs, dtype=float)
    for row in np.atleast_2d(result):
        ldl.solve(row)
    return result


def assert_factors_are_right(matrix, signs):
    ldl, dense = factored(matrix, signs), matrix.toarray()
    factor, pivots, order = ldl.factors()
    triangle = to_scipy(factor)
    triangle = triangle.toarray()
    assert np.array_equal(triangle, np.tril(triangle, -1) + np.eye(len(signs)))
    assert np.array_equal(np.sign(pivots), signs[order])
    assert np.count_nonzero(triangle) == ldl.nonzeros
    np.testing.assert_allclose(triangle * pivots @ triangle.T, dense[np.ix_(order, order)], atol=1e-9)
    rhs = np.random.default_rng(0).normal(size=(2, len(signs)))
    np.testing.assert_allclose(solution(ldl, rhs) @ dense, rhs, atol=1e-8)


@pytest.fixture(scope="module")
def large():
    """Many subtrees under a front of several panels."""
    return random_saddle(np.random.default_rng(1), 3000, 1500, 0.002)


@given(st.integers(1, 90), st.integers(1, 90), st.floats(0, 1), st.sampled_from([0, 0.01, 0.1]), st.integers(0, 99))
def test_factors_of_small_matrices(n, m, density, coupling, seed):
    assert_factors_are_right(*random_saddle(np.random.default_rng(seed), n, m, density**3, coupling))


@pytest.mark.parametrize(("density", "coupling"), [(0.003, 0), (0.02, 0), (0.02, 0.004), (0.1, 0), (0.9, 0), (1, 0.02)])
def test_factors_with_wide_panels(density, coupling):
    assert_factors_are_right(*random_saddle(np.random.default_rng(2), 400, 330, density, coupling))


def test_empty_and_diagonal_matrices():
    nothing = np.empty(0, np.int32)
    for size in (0, 3):
        ldl = SparseLdl(size, nothing, nothing, np.ones(size), np.zeros(size, bool))
        assert ldl.factor(np.empty(0), np.full(size, 4.0)) == 0
        np.testing.assert_allclose(solution(ldl, np.ones(size)), np.full(size, 0.25), rtol=1e-15)


def test_entries_may_repeat_and_lie_in_either_triangle():
    ldl = SparseLdl(2, [0, 1, 0, 0], [1, 0, 0, 0], np.array([1.0, -1.0]), np.array([False, True]))
    for values, dense in (([1.0, 2, 3, 4], [[8, 3], [3, -2]]), ([5.0, 0, 0, 1], [[2, 5], [5, -2]])):
        ldl.factor(np.array(values), np.array([1.0, -2.0]))
        np.testing.assert_allclose(solution(ldl, [1, 2]), np.linalg.solve(dense, [1, 2]))


def test_the_order_can_be_adjusted():
    matrix, signs = random_saddle(np.random.default_rng(0), 30, 20, 0.1)
    ldl = factored(matrix, signs, adjust=lambda order: np.sort(order)[::-1].copy())
    assert ldl.nonzeros == np.count_nonzero(np.linalg.cholesky(abs(matrix).toarray()[::-1, ::-1] + 99 * np.eye(50)))
    np.testing.assert_allclose(matrix @ solution(ldl, signs), signs)


def test_arguments_that_do_not_fit_are_refused():
    with pytest.raises(ValueError, match="outside"):
        SparseLdl(2, [2], [0], [1, 1], [False, False])
    with pytest.raises(ValueError, match="one entry for each"):
        SparseLdl(2, [1], [0], [1], [False, False])
    ldl = SparseLdl(2, [1], [0], np.ones(2), np.zeros(2, bool))
    with pytest.raises(ValueError, match="pattern"):
        ldl.factor(np.ones(2), np.ones(2))
    with pytest.raises(ValueError, match="length 3"):
        ldl.solve(np.ones(3))


@pytest.mark.parametrize("m", [5, 60])
def test_dependent_rows_leave_the_solution_sane(m):
    rng = np.random.default_rng(m)
    a = rng.normal(size=(m, m // 2)) @ rng.normal(size=(m // 2, 2 * m))
    matrix, signs = saddle(sp.eye_array(2 * m), sp.csr_array(a), sp.csr_array((m, m)))
    ldl, values = analysed(matrix, signs, signs < 0)
    ldl.factor(values, np.zeros(3 * m))
    rhs = matrix @ rng.normal(size=3 * m)
    found = solution(ldl, rhs)
    np.testing.assert_allclose(matrix @ found, rhs, atol=1e-8)
    assert np.abs(found).max() < 100


def test_a_pivot_of_the_wrong_sign_is_counted():
    ldl, values = analysed(sp.csr_array([[1.0, 2], [2, 1]]), np.ones(2))
    assert ldl.factor(values, np.zeros(2)) == 1
    assert ldl.factor(values, np.full(2, 2.0)) == 0


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("size", [3, 60])
def test_numbers_that_are_not_finite_are_reported(bad, size):
    ldl, values = analysed(sp.csr_array(np.ones((size, size))), np.ones(size))
    for entry in (0, 1, -1):
        spoilt = values.copy()
        spoilt[entry] = bad
        with pytest.raises(NumericalTrouble):
            ldl.factor(spoilt, np.ones(size))
    assert ldl.factor(values, np.ones(size)) == 0


def test_wide_and_tall_problems_condense_opposite_sides():
    a = sp.random_array((20, 400), density=0.15, random_state=np.random.default_rng(3))
    wide, tall = (factored(*saddle(sp.eye_array(b.shape[1]), b, sp.eye_array(b.shape[0]))) for b in (a, a.T))
    assert wide.description.startswith("normal equations of order 20,")
    assert tall.description.startswith("dual normal equations of order 20,")


def test_dense_and_free_columns_stay_in_the_border():
    a = sp.hstack([sp.eye_array(500), sp.eye_array(500, k=1), np.ones((500, 2))])
    matrix, signs = saddle(sp.eye_array(1002), a, sp.eye_array(500))
    zero_diagonal = (signs < 0) | (np.arange(1502) == 7)
    ldl = factored(matrix, signs, zero_diagonal)
    assert ldl.description.startswith("normal equations of order 503,")
    assert ldl.nonzeros < 5000


def test_small_blocks_are_condensed():
    blocks = sp.kron(sp.eye_array(50), np.eye(3) + 1)
    matrix, signs = saddle(
        blocks, sp.random_array((9, 150), density=0.2, random_state=np.random.default_rng(4)), sp.eye_array(9)
    )
    assert factored(matrix, signs, signs < 0).description.startswith("normal equations of order 9,")


def test_weak_pivots_cost_no_accuracy():
    """The short equality rows would be eliminated first, but for their zero diagonal."""
    rng = np.random.default_rng(5)
    root = rng.normal(size=(40, 40))
    a = sp.eye_array(10, 40) + sp.eye_array(10, 40, k=20)
    matrix, signs = saddle(sp.csr_array(root @ root.T + np.eye(40)), a, 1e-14 * sp.eye_array(10))
    rhs = rng.normal(size=50)
    np.testing.assert_allclose(matrix @ solution(factored(matrix, signs, signs < 0), rhs), rhs, atol=1e-10)


def test_a_dissected_cube():
    line = sp.diags_array([-1.0, 2.1, -1.0], offsets=[-1, 0, 1], shape=(24, 24))
    matrix = sp.kronsum(sp.kronsum(line, line), line)
    ldl, rhs = factored(matrix, np.ones(24**3), budget=Budget(2)), np.cos(np.arange(24**3))
    assert ldl.description.endswith("nested dissection")
    np.testing.assert_allclose(matrix @ solution(ldl, rhs), rhs, atol=1e-12)


@pytest.mark.parametrize("threads", [2, 3])
def test_a_given_number_of_threads_repeats_every_bit(large, threads):
    matrix, signs = large
    rhs = np.arange(len(signs))
    first, second = (solution(factored(matrix, signs, budget=Budget(threads)), rhs) for _ in range(2))
    np.testing.assert_allclose(matrix @ first, rhs, atol=1e-8)
    assert np.array_equal(first, second)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_poll_can_end_a_factorisation(threads):
    size, polls_left = 1600, [np.inf]

    def poll():
        polls_left[0] -= 1
        if polls_left[0] < 0:
            raise TimeUp

    i, j = np.tril_indices(size)
    ldl = SparseLdl(size, i, j, np.ones(size), np.zeros(size, bool), SimpleNamespace(threads=threads, poll=poll))
    polls_left[0] = threads - 1  # Handing out the work polls once.
    with pytest.raises(TimeUp):
        ldl.factor(np.ones(len(i)), np.ones(size))
    assert np.float64(1e-300) * 1e-10 > 0  # Subnormal numbers work again.
    polls_left[0] = np.inf
    assert ldl.factor(np.ones(len(i)), np.ones(size)) == 0
    np.testing.assert_allclose(solution(ldl, np.ones(size)), 1 / (size + 1))


def test_a_factor_that_will_not_fit_is_refused(large, monkeypatch):
    monkeypatch.setattr(memory, "ALWAYS_AVAILABLE", 0)
    monkeypatch.setattr(memory, "available", lambda: 1e6)
    with pytest.raises(TooLarge, match=r"the sparse factor needs about \d+ MB of memory, and 1 MB is available"):
        analysed(*large)
