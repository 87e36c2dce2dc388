"""Every kind of transform, there and back, with no driver to fall back on the whole problem."""

import numpy as np
import pytest
from cones.semidefinite.planted import bisection, cycle, in_shape, max_cut, unit

import ipsolve
from ipsolve import Cone, Problem
from ipsolve.driver.prepare import reformulated
from ipsolve.presolve.pipeline import presolved


def rank_one():
    c, (block,) = max_cut(500, np.arange(500).reshape(-1, 2))
    return in_shape("inequalities", np.append(c, 500**2 / 4), [block | {500: np.ones((500, 500))}])


def zero_row():
    block = {None: -unit(2, 0, 1), 0: unit(2, 0, 1), 1: np.diag([0.0, 1.0])}
    return Problem([1, 1], matrix_inequalities=[block])


# The name of a transform's class, and a problem that gets it.
CASES = {
    "Minimisation": lambda: Problem([3, 2], [[1, 1], [1, 3]], row_upper=[4, 6], lower=0, maximize=True),
    "_RowsAsCones": lambda: Problem([1, 1], [[0, 0]], row_upper=1, quadratic_rows={0: np.eye(2)}),
    "_BasicCones": lambda: Problem([1, 0, 0], lower=[0, 1, 2], variable_cones=[Cone("one_norm", [0, 1, 2])]),
    "Reduction": lambda: Problem([1, 2, 3], [[1, 0, 0], [1, 1, 1], [1, -1, 2]], [1, 4, 0], lower=0),
    "Folding": lambda: Problem(np.ones(30), np.ones((30, 30)) + np.eye(30), 1, lower=0),
    "ZeroRows": zero_row,
    "FaceRestriction": lambda: in_shape("variables", *bisection(20)[:2]),
    "Separation": lambda: in_shape("variables", *max_cut(12, cycle(5) + cycle(7, first=5))),
    "BasisChange": rank_one,
    "Decomposition": lambda: in_shape("inequalities", *max_cut(201, cycle(201))),
}


@pytest.mark.parametrize("name", CASES)
def test_there_and_back(name):
    problem = CASES[name]()
    chain = presolved(reformulated(problem))
    assert name in [type(transform).__name__ for transform in chain.transforms]
    result = ipsolve.solve(chain.problem, presolve=False)
    first, again = (chain.postsolve(result.point, result.status) for _ in range(2))
    assert ipsolve.check(problem, first)
    assert np.array_equal(first.x, again.x) and np.array_equal(first.y, again.y)
