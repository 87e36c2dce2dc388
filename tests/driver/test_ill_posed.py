"""Problems without an interior get their true answer with a chain that proves it, or no verdict."""

import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import cvxpy as cp
import numpy as np
import pytest
from cli.support import run, valid_result
from hypothesis import given
from hypothesis import strategies as st

import ipsolve
from ipsolve import Cone, Problem
from ipsolve.base.budget import Budget
from ipsolve.base.errors import TimeUp
from ipsolve.checker.faces.rational import exact, is_semidefinite, null_space
from ipsolve.cvxpy import IPSOLVE


def unit(order, i, j):
    matrix = np.zeros((order, order))
    matrix[i, j] = matrix[j, i] = 1
    return matrix


def hidden(c, block, seed):
    """The same matrix inequality after an integer congruence."""
    rng, order = np.random.default_rng(seed), len(block[None])
    T = np.eye(order) + np.tril(rng.integers(-1, 2, (order, order)), -1) * (seed > 0)
    return Problem(c, matrix_inequalities=[{owner: T @ matrix @ T.T for owner, matrix in block.items()}])


def gap(seed=0):
    """The zero on the diagonal makes x₀ zero, but the dual's value is −1."""
    return hidden([1, 0], {None: unit(3, 2, 2), 0: unit(3, 0, 1) + unit(3, 2, 2), 1: unit(3, 1, 1)}, seed)


def weakly_infeasible(seed=0):
    return hidden([0], {None: unit(2, 0, 1), 0: unit(2, 1, 1)}, seed)


def no_ray():
    """Maximise r subject to r² ≤ t."""
    return Problem([0, 1], [[1, 0], [1, 0], [0, 2]], row_cones=[Cone("soc", [0, 1, 2], [1, -1, 0])], maximize=True)


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_a_duality_gap_gives_the_primal_value(seed, presolve):
    result = ipsolve.solve(problem := gap(seed), presolve=presolve)
    assert (result.status, result.objective) == ("optimal", pytest.approx(0, abs=1e-7))
    assert ipsolve.check(problem, result)


@pytest.mark.parametrize("seed", range(4))
def test_weak_infeasibility_is_proved(seed):
    result = ipsolve.solve(problem := weakly_infeasible(seed), presolve=False)
    assert result.status == "primal_infeasible"
    assert ipsolve.check(problem, result)


def test_a_gap_in_a_second_order_cone_when_maximising():
    """(t, t, r) in the cone makes r zero, though r ≥ −4 is all that the dual sees."""
    rows, cone = [[1, 0], [1, 0], [0, 1]], Cone("soc", [0, 1, 2])
    problem = Problem([0, -1], rows, lower=[-np.inf, -4], row_cones=[cone], maximize=True, constant=3)
    result = ipsolve.solve(problem)
    assert (result.status, result.objective, result.dual_objective) == ("optimal", pytest.approx(3), pytest.approx(3))
    assert "ill-posed" in result.warnings[-1]


def test_a_matrix_variable_without_an_interior():
    """X₀₀ = 0 leaves X₀₁ + X₂₂ = 1 only X₂₂."""
    X = {None: unit(3, 2, 2), 0: unit(3, 0, 0), 1: unit(3, 0, 1) / 2 + unit(3, 2, 2)}
    result = ipsolve.solve(Problem([], np.zeros((2, 0)), [0, 1], [0, 1], matrix_variables=[X]), presolve=False)
    assert (result.status, result.objective) == ("optimal", pytest.approx(1))
    assert result.matrix_values[0][2, 2] == pytest.approx(1)


def test_unbounded_along_no_ray():
    result = ipsolve.solve(no_ray())
    assert (result.status, result.facial_chain.side) == ("dual_infeasible", "dual")
    assert ipsolve.check(no_ray(), result)


def test_without_reduction_the_verdict_is_withheld():
    result = ipsolve.solve(gap(2), presolve=False, parameters={"reduce": False})
    assert result.status in ("almost_optimal", "stalled")


def test_a_direction_may_be_beyond_the_range_of_doubles():
    problem = Problem([0], matrix_inequalities=[{None: [[0, 1], [1, 0]], 0: [[1, 0], [0, 0]]}])
    result = ipsolve.solve(problem)
    huge = tuple({label: z * 10**400 for label, z in each.items()} for each in result.facial_chain.directions)
    assert ipsolve.check(problem, replace(result, facial_chain=replace(result.facial_chain, directions=huge)))


def test_a_chain_proves_nothing_once_it_or_the_problem_is_changed():
    result = ipsolve.solve(no_ray())
    chain = result.facial_chain
    assert not ipsolve.check(no_ray().changed(upper=np.array([5.0, np.inf])), result)
    assert not ipsolve.check(no_ray(), replace(result, facial_chain=replace(chain, directions=chain.directions[1:])))
    assert not ipsolve.check(no_ray(), replace(result, status=ipsolve.Status.PRIMAL_INFEASIBLE))
    last = {label: value + Fraction(k, 10**30) for k, (label, value) in enumerate(chain.directions[-1].items(), 1)}
    spoiled = replace(chain, directions=(*chain.directions[:-1], last))
    assert not ipsolve.check(no_ray(), replace(result, facial_chain=spoiled))


@pytest.mark.parametrize(("problem", "code"), [(gap(1), 0), (weakly_infeasible(1), 10), (no_ray(), 11)])
def test_the_command_checks_a_stored_chain(problem, code, tmp_path):
    ipsolve.write(problem, model := tmp_path / "model.cbf")
    outputs = ("-o", stored := tmp_path / "r.json", "-o", tmp_path / "r.csv", "-o", tmp_path / "r.sol")
    assert run(model, "--no-presolve", "--explain", *outputs).exit_code == code
    assert valid_result(stored.read_text())["facial_chain"]["directions"]
    assert run("check", model, stored).exit_code == 0
    document = json.loads(stored.read_text())
    document["facial_chain"]["directions"] = []
    stored.write_text(json.dumps(document))
    assert run("check", model, stored).exit_code == 1


@given(seed=st.integers(0, 10**6))
def test_exact_algebra_agrees_with_numpy(seed):
    rng = np.random.default_rng(seed)
    root = rng.integers(-3, 4, (rng.integers(1, 5), 5)) / 10
    basis, _ = null_space(exact(root))
    assert basis.shape[1] == 5 - np.linalg.matrix_rank(root) and not (exact(root) @ basis).any()
    square = exact(root).T @ exact(root)
    assert is_semidefinite(square)
    assert not is_semidefinite(square - np.diag([Fraction(1, 10**20)] * 5))


def test_the_ill_posed_files_of_sdplib_get_no_verdict(suites):
    for number in (1, 4, 5, 7, 8, 14):
        result = ipsolve.solve(ipsolve.read(suites / "sdplib" / f"hinf{number}.dat-s.gz"))
        assert not result.status.is_verdict and "ill-posed" in result.warnings[-1]


def test_a_gap_through_cvxpy():
    x = cp.Variable(2)
    matrix = cp.bmat([[0, 3 * x[0], 0], [3 * x[0], x[1], 0], [0, 0, x[0] + 1]])
    T = np.array([[1, 0, 0], [1, 1, 0], [-1, 1, 1]])
    problem = cp.Problem(cp.Minimize(x[0]), [T @ matrix @ T.T >> 0])
    assert problem.solve(solver=IPSOLVE()) == pytest.approx(0, abs=1e-7)
    assert problem.status == "optimal"


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize("order", [4, 30])
def test_a_free_diagonal_entry_does_not_hide_a_zero_row(order):
    """Presolve drops the row of X[1, 1], which costs nothing. The larger matrix is beyond facial reduction."""
    X = cp.Variable((order, order), PSD=True)
    weak = cp.Problem(cp.Minimize(cp.trace(X[3:, 3:])), [X[2, 2] == 0, X[1, 2] == 1])
    gap = cp.Problem(cp.Minimize(X[0, 0] + cp.trace(X[3:, 3:])), [X[2, 2] == 0, X[0, 0] + 2 * X[1, 2] == 1])
    for problem in (weak, gap):
        problem.solve(solver=IPSOLVE())
        assert "ill-posed" in problem.solver_stats.extra_stats.warnings[-1]
    if order == 4:
        assert (weak.status, gap.status, gap.value) == ("infeasible", "optimal", pytest.approx(1))
    else:
        assert weak.status == gap.status == "optimal_inaccurate"


def test_a_large_point_without_an_objective_gets_a_closer_look():
    problem = ipsolve.read(Path(__file__).with_name("hidden_weak_infeasibility.dat-s"))
    assert ipsolve.solve(problem).status == "primal_infeasible"


def test_exact_elimination_heeds_the_time_limit():
    with pytest.raises(TimeUp):
        null_space(exact([[1, 2], [3, 4]]), Budget(deadline=0.0))


def test_a_start_does_not_cost_a_suspect_problem_its_verdict():
    """Rounding decides whether the cold solve withholds it, so the costs' last digits move until it does not."""
    problem = ipsolve.read(Path(__file__).parents[1] / "data" / "sos_roots.cbf")
    results = (ipsolve.solve(problem.changed(c=problem.c * (1 + k * 1e-13))) for k in range(8))
    cold = next(result for result in results if result.status == "optimal")
    warm = ipsolve.solve(cold.problem, start=cold)
    assert warm.status == cold.status == "optimal"
    assert warm.objective == pytest.approx(cold.objective, abs=1e-6)


@pytest.mark.parametrize(("limit", "status"), [(0.0, "almost_optimal"), (1e-7, "optimal")])
def test_an_exponential_is_never_zero(limit, status):
    cone = Cone("exp", [0, 1, 2], [0, 1, 0])
    problem = Problem([0, 0], [[1, 0], [0, 0], [0, 1]], upper=[limit, np.inf], row_cones=[cone])
    assert ipsolve.solve(problem).status == status


def test_a_gap_beside_an_exponential_cone_gets_no_false_optimum():
    """Minimise exp(−x) with ‖(x, y)‖ ≤ y, which forces x = 0. The dual's value is 0."""
    A = [[1, 0, 0], [0, 0, 0], [0, -1, 0], [0, 0, 1], [0, 1, 0], [0, 0, 1]]
    problem = Problem([1, 0, 0], A, row_cones=[Cone("exp", [0, 1, 2], [0, 1, 0]), Cone("soc", [3, 4, 5])])
    result = ipsolve.solve(problem)
    assert result.status != "optimal" or result.objective == pytest.approx(1)
