import numpy as np
import pytest
import scipy.sparse as sp

from ipsolve.linalg.ldl import SparseLdl


def kkt(rng, n, m, density, coupling=0.0):
    a = sp.random_array((m, n), density=density, rng=rng)
    root = sp.random_array((n, n), density=coupling, rng=rng)
    matrix = sp.block_array([[root @ root.T + sp.eye_array(n), a.T], [a, -sp.eye_array(m)]])
    return sp.coo_array(matrix), np.repeat([1.0, -1.0], [n, m])


def factored(matrix, signs, **options):
    lower = sp.tril(matrix, format="coo")
    ldl = SparseLdl(len(signs), lower.row, lower.col, signs, np.zeros(len(signs), bool), **options)
    assert ldl.factor(lower.data, np.zeros(len(signs))) == 0
    return ldl


@pytest.mark.parametrize("coupling", [0, 0.01])
@pytest.mark.parametrize("density", [0.003, 0.02, 0.1, 0.7, 1])
@pytest.mark.parametrize(("n", "m"), [(1, 1), (7, 3), (60, 25), (30, 200), (500, 330)])
def test_factors_and_solutions_are_right(n, m, density, coupling):
    rng = np.random.default_rng(n)
    matrix, signs = kkt(rng, n, m, density, coupling)
    ldl, dense = factored(matrix, signs), matrix.toarray()
    triangle, pivots, order = ldl.factors()
    triangle = triangle.toarray()
    np.testing.assert_allclose(triangle * pivots @ triangle.T, dense[np.ix_(order, order)], atol=1e-9)
    rhs = rng.normal(size=(4, n + m))
    solution = rhs.copy()
    ldl.solve(solution)
    np.testing.assert_allclose(solution @ dense, rhs, atol=1e-8)
