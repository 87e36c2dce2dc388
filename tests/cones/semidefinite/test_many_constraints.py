"""The start and the precision of the direct method, on Lovász's number as Grötschel, Lovász and Schrijver state it."""

import numpy as np
import pytest
from cones.semidefinite.planted import cycle, in_shape, unit

import ipsolve
from ipsolve.kkt.direct import dense
from ipsolve.methods.predictor_corrector import loop


def lovasz(order, edges):
    """Z has a unit diagonal, and (eᵢ + eⱼ + eₙ)'Z(eᵢ + eⱼ + eₙ) = 1 for each edge."""
    rows = np.eye(order + 1)
    matrices = [np.outer(a, a) for a in (*rows, *(rows[i] + rows[j] + rows[order] for i, j in edges))]
    cost = sum(np.outer(rows[i], rows[i]) / 2 + unit(order + 1, i, order) / 2 for i in range(order))
    return np.ones(len(matrices)), [{None: -cost} | dict(enumerate(matrices))]


def of_odd_cycle(order):
    return order * np.cos(np.pi / order) / (1 + np.cos(np.pi / order))


@pytest.mark.parametrize("shape", ["inequalities", "variables"])
def test_a_fixed_diagonal_is_the_start(shape):
    problem = in_shape(shape, *lovasz(9, cycle(9)))
    start = ipsolve.solve(problem, max_iter=0, presolve=False).point
    assert np.append(start.matrix_values, start.matrix_duals) == pytest.approx(np.eye(10).ravel())
    assert ipsolve.solve(problem).objective == pytest.approx(of_odd_cycle(9), rel=1e-7)


@pytest.mark.skipif(not dense.HAS_SINGLE_PRODUCTS, reason="needs 512-bit vectors")
def test_single_precision_gives_way_to_doubles(monkeypatch):
    """The number of a complete bipartite graph is the size of its larger side."""
    precisions, eliminate = [], dense.eliminate
    monkeypatch.setattr(dense, "SINGLE_FROM", 0)
    monkeypatch.setattr(loop, "WORTH_SINGLE", 0.0)
    monkeypatch.setattr(dense, "eliminate", lambda *given: precisions.append(given[-1]) or eliminate(*given))
    problem = in_shape("inequalities", *lovasz(40, [(i, j) for i in range(23) for j in range(23, 40)]))
    result = ipsolve.solve(problem, presolve=False, parameters={"first_order": "none"})
    assert (result.status, result.objective) == ("optimal", pytest.approx(23, rel=1e-7))
    assert precisions[0] and not precisions[-1] and precisions == sorted(precisions, reverse=True)
