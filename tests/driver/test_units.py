"""A model's answer, and the checker's verdict on a point, are the same in any units."""

import csv
from dataclasses import replace
from pathlib import Path

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import ALL_CONES, VECTOR_CONES, Planted

import ipsolve
from benchmarks.units import WAYS, Units
from ipsolve import Cone, Problem
from ipsolve.cvxpy import IPSOLVE
from ipsolve.problem.point import Point

FOLDER = Path(__file__).parents[1] / "data" / "units"
CASES = list(csv.DictReader((FOLDER / "reference.csv").read_text().splitlines()))
FAMILIES = {"lp": ((), False), "qp": ((), True), "vector cones": (VECTOR_CONES, False), "every cone": (ALL_CONES, True)}
each_family = pytest.mark.parametrize(("cones", "quadratic"), FAMILIES.values(), ids=FAMILIES)
changes = {"seed": st.integers(0, 10**6), "way": st.sampled_from(WAYS), "digits": st.sampled_from([3, 6, 9])}


@each_family
@given(**changes)
def test_the_optimum_is_found_in_any_units(cones, quadratic, seed, way, digits):
    problem, value = Planted(seed, cones, quadratic).solvable()
    units = Units(problem, way, digits, np.random.default_rng(seed))
    assert units.keeps_limits_finite
    result = ipsolve.solve(units.problem)
    assert result.status == "optimal"
    assert result.objective / units.objective == pytest.approx(value, rel=2e-6, abs=2e-6)


@pytest.mark.parametrize(("kind", "status"), [("infeasible", "primal_infeasible"), ("unbounded", "dual_infeasible")])
@pytest.mark.parametrize("cones", [(), ("soc", "rotated"), ("exp", "power"), ("psd",)], ids=str)
@given(**changes)
def test_a_certificate_is_found_in_any_units(kind, status, cones, seed, way, digits):
    problem = getattr(Planted(seed, cones), kind)()
    assert ipsolve.solve(Units(problem, way, digits, np.random.default_rng(seed)).problem).status == status


@pytest.mark.parametrize(("kind", "status"), [("infeasible", "primal_infeasible"), ("unbounded", "dual_infeasible")])
@pytest.mark.parametrize("seed", [71, 116])
def test_a_certificate_is_found_among_blocks_in_different_units(kind, status, seed):
    problem = getattr(Planted(seed, ("psd",)), kind)()
    assert ipsolve.solve(Units(problem, "variables", 6, np.random.default_rng(seed)).problem).status == status


def test_a_cost_at_the_edge_of_noise_is_a_cost():
    assert ipsolve.solve(Problem([1, -1e-12], [[1, 0]], [1], lower=0)).status == "dual_infeasible"


@each_family
@given(**changes, spoil=st.sampled_from([0, 1e-8, 1e-6, 1e-4, 1e-2]))
def test_the_checker_finds_the_same_error_in_any_units(cones, quadratic, seed, way, digits, spoil):
    problem, _ = Planted(seed, cones, quadratic).solvable()
    rng, point = np.random.default_rng(seed), ipsolve.solve(problem).point
    point = replace(point, x=point.x + spoil * rng.normal(size=len(point.x)), y=point.y * (1 + spoil))
    units = Units(problem, way, digits, rng)
    before, after = ipsolve.check(problem, point), ipsolve.check(units.problem, units.of(point))
    assert after.error == pytest.approx(before.error, rel=0.02, abs=1e-11)
    assert bool(before) or spoil


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_models_in_raw_units(case):
    result = ipsolve.solve(ipsolve.read(FOLDER / case["file"]))
    assert result.status == case["status"]
    if case["objective"]:
        assert result.objective == pytest.approx(float(case["objective"]), rel=1e-6, abs=1e-6 * float(case["scale"]))


@pytest.mark.parametrize("size", [1e-6, 1, 1e7])
@pytest.mark.parametrize("kind", ["soc", "rotated"])
def test_a_square_that_exceeds_its_limit_is_seen_however_the_cone_is_written(size, kind):
    """x² ≤ t, as (1 + t, 2x, 1 − t) or as (t, 1/2, x)."""
    rows, offsets = ([[0, 1], [2, 0], [0, -1]], [1, 0, 1]) if kind == "soc" else ([[0, 1], [0, 0], [1, 0]], [0, 0.5, 0])
    problem = Problem([-1, 0], rows, upper=[np.inf, size**2], row_cones=[Cone(kind, [0, 1, 2], offsets)])
    assert ipsolve.check(problem, [size, size**2])
    assert not ipsolve.check(problem, [1.0001 * size, size**2])
    assert ipsolve.check(problem, result := ipsolve.solve(problem))
    assert result.x[0] == pytest.approx(size, rel=1e-6)


@pytest.mark.parametrize("size", [1e-9, 1, 1e9])
def test_an_optimum_of_zero_is_judged_by_the_size_of_the_model(size):
    """min s with x + s = size and x ≤ 2·size."""
    problem = Problem([0, 1], [[1, 1]], size, size, 0, [2 * size, np.inf])
    for s, accepted in ((0, True), (1e-9 * size, True), (1e-4 * size, False)):
        assert bool(ipsolve.check(problem, replace(Point.zero(problem), x=np.array([size - s, s])))) == accepted


def test_a_stand_in_excuses_no_row():
    problem = Problem([0, 0, -1], [[1, -1, 0], [0, 1, -1]], 0, 0, 0, [10, 1e15, 1e15])
    assert ipsolve.check(problem, [10, 10, 10])
    assert not ipsolve.check(problem, [10, 10, 10.001])


def test_large_residuals_are_no_infeasibility():
    rng = np.random.default_rng(0)
    A, b, x, t = rng.normal(size=(300, 5)), 1e6 * rng.normal(size=300), cp.Variable(5), cp.Variable()
    value = cp.Problem(cp.Minimize(t), [cp.sum_squares(A @ x - b) <= t]).solve(solver=IPSOLVE())
    assert value == pytest.approx(np.linalg.lstsq(A, b)[1][0], rel=1e-6)


def test_a_contradiction_beside_a_matrix_is_found():
    A = cp.Variable((2, 2))
    problem = cp.Problem(cp.Minimize(cp.lambda_max(A)), [np.array([[5.0, 7.0], [1.0, 3.0]]) == A])
    problem.solve(solver=IPSOLVE())
    assert problem.status == "infeasible"


def test_a_failure_names_what_is_at_fault():
    problem = Problem([1, 1], [[1, 2], [2, 1]], [8, 10], lower=0, row_names=["iron", "zinc"])
    stopped = {"termination.max_iterations": 1, "rescalings": 0}
    result = ipsolve.solve(problem, presolve=False, method="infeasible", parameters=stopped)
    assert result.status == "stalled"
    assert "max_iterations" in result.warnings[-1] and "'x0' = " in result.warnings[-1]
