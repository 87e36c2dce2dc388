"""The dense factor against NumPy's, at orders that leave every kind of partial tile."""

import numpy as np
import pytest

from ipsolve.base.budget import Budget
from ipsolve.linalg._cholesky import HAS_SINGLE_PRODUCTS
from ipsolve.linalg.dense_cholesky import eliminate
from ipsolve.linalg.thread_pool import ThreadPool


def factor_error(order, threads, single):
    G = np.random.default_rng(order).normal(size=(order, 2 * order))
    A = G @ G.T / order
    expected = np.linalg.cholesky(A).T
    assert eliminate(A, 0, order, ThreadPool(Budget(threads)), single)
    return np.abs(np.triu(A) - expected).max()


@pytest.mark.parametrize("order", [1, 17, 33, 41, 100, 257, 263, 305, 707])
@pytest.mark.parametrize("threads", [1, 3])
def test_the_factor_in_doubles(order, threads):
    assert factor_error(order, threads, False) < 1e-13


@pytest.mark.skipif(not HAS_SINGLE_PRODUCTS, reason="needs 512-bit vectors")
@pytest.mark.parametrize("order", [265, 273, 289, 305, 707])
def test_single_products_cost_half_the_digits(order):
    assert 1e-10 < factor_error(order, 2, True) < 1e-5
