import numpy as np
import pytest

cp = pytest.importorskip("cvxpy")

from cvxpy.tests import solver_test_helpers as helpers  # noqa: E402

from ipsolve import InputError  # noqa: E402
from ipsolve.cvxpy import IPSOLVE  # noqa: E402

GROUPS = ("LPs", "QPs", "SOCPs", "SDPs", "ECPs", "MixedCPs", "PCPs", "InfeasibleProblems")
STANDARD = {
    name: getattr(group, name)
    for group in (getattr(helpers, f"StandardTest{kind}") for kind in GROUPS)
    for name in vars(group)
    if name.startswith("test_") and "_mi_" not in name and name != "test_lp_7"  # That one needs another solver.
}


@pytest.mark.parametrize("name", STANDARD)
def test_standard(name):
    STANDARD[name](solver=IPSOLVE(tol=1e-10))


def test_statuses_options_and_the_log(capsys):
    x = cp.Variable(3)
    problem = cp.Problem(cp.Maximize(cp.sum(cp.entr(x)) + 5), [cp.sum(x) == 1])
    assert problem.solve(solver=IPSOLVE()) == pytest.approx(np.log(3) + 5)
    assert problem.solver_stats.extra_stats.status == "optimal" and capsys.readouterr().out == ""
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=IPSOLVE(), max_iter=2, verbose=True)
    assert problem.status == cp.USER_LIMIT and "primal obj" in capsys.readouterr().out
    assert cp.Problem(cp.Minimize(x[0]), [cp.norm(x[1:]) <= 1]).solve(solver=IPSOLVE()) == -np.inf


def test_a_power_cone_of_many_members():
    x, t, weights = cp.Variable(4), cp.Variable(), np.array([0.1, 0.2, 0.3, 0.4])
    problem = cp.Problem(cp.Maximize(t), [cp.PowConeND(x, t, weights), cp.sum(x) == 1])
    assert problem.solve(solver=IPSOLVE()) == pytest.approx(np.prod(weights**weights))


def test_integers_are_refused():
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(cp.Variable(boolean=True))).solve(solver=IPSOLVE())


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_the_imaginary_part_of_a_real_trace_is_no_constraint(seed, unit):
    rng = np.random.default_rng(seed)
    U = np.linalg.qr(rng.normal(size=(3, 3)) + 1j * rng.normal(size=(3, 3)))[0]
    energy, weights = unit * U @ np.diag([1.0, 2.0, 3.0]) @ U.conj().T, cp.Variable(3, nonneg=True)
    state = sum(weights[k] * np.outer(u, u.conj()) for k, u in enumerate(U.T))
    rows = [cp.trace(energy @ state) == 1.8 * unit, cp.sum(weights) == 1]
    assert cp.Problem(cp.Maximize(cp.sum(cp.entr(weights))), rows).solve(solver=IPSOLVE()) == pytest.approx(1.0683834)


def test_a_real_row_in_small_units_stays():
    x, z = cp.Variable(2, nonneg=True), cp.Variable(complex=True)
    rows = [z == 1e3 + 1j, small := 1e-13 * x[0] == 1e-13, 1e3 * cp.sum(x) == 3e3]
    with pytest.warns(UserWarning, match=f"entry 0 of the constraint whose id is {small.id} "):
        assert cp.Problem(cp.Maximize(x[1]), [*rows, x <= 1e3 * x[1], 1e3 * x <= 9e3]).solve(
            "IPSOLVE"
        ) == pytest.approx(2)


def test_it_is_known_by_name():
    x, s = cp.Variable(), cp.Variable(nonneg=True)
    problem = cp.Problem(cp.Minimize(cp.perspective(cp.square(x), s)), [x == 2, s <= 4])
    for how in ({"solver": IPSOLVE()}, {"solver": "IPSOLVE"}, {"solver_path": ["IPSOLVE"]}):
        assert problem.solve(**how) == pytest.approx(1) and problem.solver_stats.solver_name == "IPSOLVE"
    problem.solve()
    assert "IPSOLVE" in cp.installed_solvers() and problem.solver_stats.solver_name != "IPSOLVE"


def test_a_parametrised_problem_is_compiled_once():
    x, floor = cp.Variable(), cp.Parameter(value=1.0)
    problem = cp.Problem(cp.Minimize(x), [x >= floor])
    problem.solve(solver=IPSOLVE())
    compiled, floor.value = problem._cache.param_prog, 2.0
    assert problem.solve(solver=IPSOLVE()) == pytest.approx(2) and problem._cache.param_prog is compiled
    problem.solve(solver=IPSOLVE(method="barrier", presolve=False))
    assert problem.solver_stats.extra_stats.method == "barrier"


def test_a_refusal_is_an_error_of_both_libraries():
    x = cp.Variable(2)
    with pytest.raises(cp.SolverError, match="nonconvex") as refusal:
        cp.Problem(cp.Minimize(cp.quad_form(x, -np.eye(2), assume_PSD=True))).solve(solver=IPSOLVE())
    assert isinstance(refusal.value, InputError)


@pytest.mark.parametrize("Q", [[[-2e-11, 0], [0, 4]], [[0, 1e-12], [1e-12, 4]], [[1e-20, 1e-6], [1e-6, 4]]])
def test_what_cvxpy_calls_semidefinite_is_solved(Q):
    x = cp.Variable(2)
    problem = cp.Problem(cp.Minimize(cp.quad_form(x, np.array(Q))), [x == [3, 1]])
    assert problem.is_dcp() and problem.solve(solver=IPSOLVE()) == pytest.approx(4 + 6 * Q[0][1])


def test_bounds_that_cvxpy_infers_are_not_trusted():
    x = cp.Variable(2)
    problem = cp.Problem(cp.Maximize(cp.sum(x)), [cp.abs(2 * (np.array([[1, 2], [3, -1]]) @ x)) <= 1])
    assert problem.solve(solver=IPSOLVE()) == pytest.approx(5 / 14)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("slowest", [0.5, -0.5])
def test_a_lyapunov_inequality_in_mixed_units(seed, slowest):
    """It is feasible just if A is stable. A huge X must not excuse what it misses."""
    A, units = np.random.default_rng(seed).normal(size=(4, 4)), np.array([1e-3, 1, 1e3, 10])
    A = (A + (slowest - np.linalg.eigvals(A).real.max()) * np.eye(4)) * units[:, None] / units
    X = cp.Variable((4, 4), symmetric=True)
    problem = cp.Problem(cp.Minimize(0), [A.T @ X + X @ A << 0, X >> np.diag(units**-2)])
    problem.solve(solver=IPSOLVE())
    assert problem.status == ("optimal" if slowest < 0 else "infeasible")


def test_bisection_gets_points_inside_its_strict_inequalities():
    x = cp.Variable(2)
    problem = cp.Problem(cp.Maximize(cp.min(cp.ceil(x))), [x[0] >= 11.9, x[0] <= 15.8, x[1] >= 17.4])
    problem.solve(solver=IPSOLVE(), qcp=True)
    assert problem.objective.value == 16


def test_a_failure_comes_with_its_diagnosis():
    x, stopped = cp.Variable(2, nonneg=True), {"termination.max_iterations": 1, "rescalings": 0}
    problem = cp.Problem(cp.Minimize(cp.sum(x)), [x[0] + 2 * x[1] >= 8, 2 * x[0] + x[1] >= 10])
    with pytest.raises(cp.SolverError, match=r"stalled; no verdict, as .*max_iterations\. The best point"):
        problem.solve(solver=IPSOLVE(method="infeasible"), presolve=False, parameters=stopped)
