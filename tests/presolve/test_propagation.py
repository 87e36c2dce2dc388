"""Contradictions that only a chain of tightened bounds shows."""

import numpy as np
import pytest

import ipsolve
from ipsolve import Problem
from ipsolve.checker import assess_certificate
from ipsolve.presolve.linear import reduce
from ipsolve.reformulate.transform import Decided


def relay(stages, demand, seed=0):
    """Each of a stage's three amounts is at most a mean of the last stage's. So none is above 1, the first's bound."""
    rng = np.random.default_rng(seed)
    A = np.zeros((3 * stages + 1, 3 * stages + 3))
    for row in range(3 * stages):
        A[row, row + 3], A[row, row // 3 * 3 : row // 3 * 3 + 3] = 1, -rng.dirichlet(np.ones(3))
    A[-1, -3:] = -1
    upper = np.r_[np.ones(3), np.full(3 * stages, np.inf)]
    return Problem(np.ones(len(upper)), A, row_upper=np.r_[np.zeros(3 * stages), -demand], lower=0, upper=upper)


@pytest.mark.parametrize("seed", range(5))
def test_the_rows_of_a_chain_add_up_to_the_certificate(seed):
    problem = relay(12, 3.01, seed)
    decided = reduce(problem)
    assert isinstance(decided, Decided) and decided.claim == "primal_infeasible"
    assert np.count_nonzero(decided.point.y) == problem.row_count
    assert assess_certificate(problem, decided.point, decided.claim).error < 1e-9
    assert ipsolve.solve(problem).iterations == 0


@pytest.mark.parametrize("demand", [2.99, 3.0])
def test_a_chain_that_just_holds_is_no_contradiction(demand):
    assert not isinstance(reduce(relay(12, demand)), Decided)
    assert ipsolve.solve(relay(12, demand)).status == "optimal"


def test_every_contradiction_found_in_random_problems_is_proved():
    found = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        A = rng.integers(-3, 4, (12, 10)) * (rng.random((12, 10)) < 0.4)
        sides, upper = rng.integers(-4, 3, 12), rng.choice([2, 5, np.inf], 10)
        problem = Problem(np.ones(10), A, sides, sides + rng.choice([3, 8, np.inf], 12), 0, upper)
        if isinstance(decided := reduce(problem), Decided):
            found += 1
            assert assess_certificate(problem, decided.point, decided.claim).error < 1e-9
    assert found > 100
