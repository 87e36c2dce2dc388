"""Factors whose large products are formed in single precision."""

import numpy as np
import pytest
import scipy.sparse as sp

import ipsolve
from ipsolve.linalg._numeric import HAS_SINGLE_PRODUCTS
from ipsolve.linalg.ldl import SparseLdl
from ipsolve.methods.predictor_corrector import loop

pytestmark = pytest.mark.skipif(not HAS_SINGLE_PRODUCTS, reason="the processor has no 512-bit vectors")


@pytest.mark.parametrize("order", [97, 400, 731])
def test_a_solve_has_about_half_the_digits(order):
    rng = np.random.default_rng(order)
    root = sp.random_array((order, order), density=0.03, random_state=rng).toarray()
    root[:, :2] = 1.0 * (np.arange(order) % 3 > 0)[:, None]  # a dense front, whose rows are scattered
    matrix, rhs = root @ root.T + np.eye(order), rng.normal(size=order)
    lower = sp.tril(matrix, format="coo")
    ldl, errors = SparseLdl(order, lower.row, lower.col, np.ones(order), np.zeros(order, bool)), []
    for single in (True, False):
        ldl.factor(lower.data, np.zeros(order), single)
        ldl.solve(x := rhs.copy())
        errors.append(np.abs(x - np.linalg.solve(matrix, rhs)).max())
    assert errors[1] < 1e-11 < errors[0] < 1e-3


@pytest.mark.parametrize(("condition", "allowed_error"), [(1.0, 0.1), (1e6, 0.1), (1.0, 1e-9)])
def test_the_optimum_loses_nothing(condition, allowed_error, monkeypatch):
    rng, (m, n) = np.random.default_rng(0), (150, 300)
    mixing = np.linalg.qr(rng.normal(size=(m, m)))[0] * np.geomspace(1, 1 / condition, m)
    A, is_basic = mixing @ rng.normal(size=(m, n)), np.arange(n) < m
    x, slack = rng.uniform(1, 2, (2, n)) * [is_basic, ~is_basic]
    c = A.T @ rng.normal(size=m) + slack
    precisions, factor = [], SparseLdl.factor
    monkeypatch.setattr(loop, "WORTH_SINGLE", 0.0)
    monkeypatch.setattr(SparseLdl, "factor", lambda *given: (precisions.append(given[3]), factor(*given))[1])
    parameters = {"refinement.allowed_fraction": allowed_error}
    result = ipsolve.solve(ipsolve.Problem(c, A, A @ x, A @ x, lower=0), presolve=False, parameters=parameters)
    assert result.status == "optimal" and result.objective == pytest.approx(c @ x, rel=1e-7)
    assert sum(precisions) > 1 if allowed_error == 0.1 else sum(precisions) == 1
