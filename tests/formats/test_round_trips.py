"""Write then read: the identity for what a format holds natively, and an equivalent model otherwise."""

import csv
import io
import pickle
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import ipsolve
from ipsolve import Cone, InputError, Problem

SEEDS = st.integers(0, 2**32 - 1)
# A point inside each kind of cone, and its weights.
INSIDE = {
    "soc": ([3, 1, -1], ()),
    "rotated": ([2, 2, 1, -1], ()),
    "one_norm": ([3, 1, -1], ()),
    "inf_norm": ([2, 1, -1], ()),
    "svec_psd": ([2, 1, 0, 2, 1, 2], ()),
    "exp": ([4, 1, 1], ()),
    "dual_exp": ([3, 1, -1], ()),
    "power": ([2, 2, 1, 0.5], (1, 3)),
    "dual_power": ([2, 2, 2, 1], (1, 1, 2)),
    "half_power": ([2, 2, 1], (1, 3)),
    "dual_half_power": ([2, 2, -1], (1, 1)),
}
POLYHEDRAL_OR_ROUND = ["soc", "rotated", "one_norm", "inf_norm"]
EXPRESSIBLE = {
    "mps": [kind for kind in INSIDE if kind != "svec_psd"],
    "lp": POLYHEDRAL_OR_ROUND,
    "sdpa": [*POLYHEDRAL_OR_ROUND, "svec_psd"],
    "sdpa-dense": [*POLYHEDRAL_OR_ROUND, "svec_psd"],
    "cbf": list(INSIDE),
}


def round_trip(problem, format):
    file = io.BytesIO()
    notes = ipsolve.write(problem, file, format)
    return ipsolve.read(io.BytesIO(file.getvalue()), format), notes


def numbers(rng, *shape):
    """Doubles of all 17 digits and many magnitudes, half of them zero."""
    return rng.normal(size=shape) * 10.0 ** rng.integers(-12, 12, shape) * rng.integers(0, 2, shape)


def symmetric(square):
    return np.tril(square) + np.tril(square, -1).T


def sides(rng, count, values, ranged):
    """Bounds of each sort: none, lower, upper, equal and, if `ranged`, both."""
    sort = rng.integers(0, 4 + ranged, count)
    lower, upper = np.where(np.isin(sort, (1, 3)), values, -np.inf), np.where(np.isin(sort, (2, 3)), values, np.inf)
    lower[sort == 4], upper[sort == 4] = (rng.integers(-9, 9, np.sum(sort == 4)) / 4 for _ in range(2))
    return lower, upper


def native_algebraic(rng, format):
    m, n = rng.integers(0, 6), rng.integers(3, 9)
    cone = [Cone("soc", [2, 0]), Cone("exp", [1, 2, 0]), Cone("dual_power", [0, 2, 1], weights=(1, 3))][rng.integers(3)]
    return Problem(
        numbers(rng, n),
        numbers(rng, m, n),
        *np.sort(sides(rng, m, numbers(rng, m), format == "mps"), axis=0),
        *sides(rng, n, numbers(rng, n), True),
        P=symmetric(numbers(rng, n, n)),
        quadratic_rows={row: symmetric(numbers(rng, n, n)) for row in range(m) if rng.random() < 0.4},
        variable_cones=[cone] if format == "mps" else [],
        constant=numbers(rng, 1)[0],
        maximize=rng.random() < 0.5,
        integer=rng.random(n) < 0.3,
        name="a model",
        variable_names=[f"x({'é' * j})" for j in range(n)],
        row_names=[f"limit.{i}" for i in range(m)],
    )


def random_blocks(rng, owners):
    orders = rng.integers(1, 4, rng.integers(1, 3))
    return [{owner: symmetric(numbers(rng, order, order)) for owner in (None, *range(owners))} for order in orders]


def native_sdpa(rng, format):
    m, n = rng.integers(0, 4), rng.integers(0, 4)
    blocks = random_blocks(rng, n)
    return Problem(
        numbers(rng, n), numbers(rng, m, n), numbers(rng, m), matrix_inequalities=blocks, integer=rng.random(n) < 0.3
    )


def native_cbf(rng, format):
    def section(offsets):
        members, weights = INSIDE[kind := rng.choice(list(INSIDE))]
        lower, upper = sides(rng, len(members) + 4, offsets * numbers(rng, len(members) + 4), False)
        lower[2:-2], upper[2:-2] = -np.inf, np.inf
        return lower, upper, [Cone(kind, 2 + np.arange(len(members)), offsets * numbers(rng, len(members)), weights)]

    (lower, upper, variable_cones), (row_lower, row_upper, row_cones) = section(0), section(1)
    m, n = len(row_lower), len(lower)
    return Problem(
        *(numbers(rng, n), numbers(rng, m, n), row_lower, row_upper, lower, upper),
        constant=numbers(rng, 1)[0],
        maximize=rng.random() < 0.5,
        row_cones=row_cones,
        variable_cones=variable_cones,
        matrix_inequalities=random_blocks(rng, n),
        matrix_variables=random_blocks(rng, m),
        integer=rng.random(n) < 0.3,
    )


def content(problem):
    """Everything that a problem says, as plain values."""
    vectors = ("c", "lower", "upper", "row_lower", "row_upper", "integer")
    said = {name: getattr(problem, name).tolist() for name in vectors}
    said |= {name: getattr(problem, name) for name in ("constant", "maximize", "name", "variable_names", "row_names")}
    said |= {"A": problem.A.toarray().tolist(), "P": problem.P.toarray().tolist()}
    for name in ("row_cones", "variable_cones"):
        said[name] = [
            getattr(getattr(problem, name), part).tolist()
            for part in ("kinds", "starts", "members", "offsets", "weights")
        ]
    terms = problem.quadratic_rows
    said["quadratic_rows"] = sorted(zip(terms.rows, terms.i, terms.j, terms.values, strict=True))
    for name in ("matrix_inequalities", "matrix_variables"):
        blocks = getattr(problem, name)
        entries = zip(blocks.blocks, blocks.owners, blocks.i, blocks.j, blocks.values, strict=True)
        said[name] = blocks.orders.tolist(), sorted(entries)
    return said


NATIVE = {
    "mps": native_algebraic,
    "lp": native_algebraic,
    "sdpa": native_sdpa,
    "sdpa-dense": native_sdpa,
    "cbf": native_cbf,
}


@pytest.mark.parametrize("format", NATIVE)
@given(SEEDS)
def test_what_a_format_holds_comes_back_bit_for_bit(format, seed):
    problem = NATIVE[format](np.random.default_rng(seed), format)
    back, notes = round_trip(problem, format)
    assert content(back) == content(problem)
    assert notes == ()


def solvable(rng, kinds, matrices):
    """A bounded problem with every sort of constraint, and a point strictly inside those that are no equations."""
    n, sense = 7, rng.choice([-1, 1])
    x, first, second = rng.normal(size=n), *rng.choice(kinds, 2)
    (in_rows, row_weights), (in_variables, variable_weights) = INSIDE[first], INSIDE[second]
    m, members = 5 + len(in_rows), rng.permutation(n)[: len(in_variables)]
    A, order = rng.normal(size=(m, n)) * (rng.random((m, n)) < 0.7), rng.permutation(m)
    if rng.random() < 0.5:
        x[members] = in_variables
    root, (curved, cone_rows) = rng.normal(size=(2, n)), (order[0], order[5:])
    activities, extras = A @ x, {}
    activities[curved] += np.sum((root @ x) ** 2)
    if matrices:  # The matrix variable is the identity at the point.
        coupled = {int(row): symmetric(rng.normal(size=(3, 3))) for row in order[[0, 2, 5]]}
        activities[list(coupled)] += [np.trace(matrix) for matrix in coupled.values()]
        terms = {j: symmetric(rng.normal(size=(2, 2))) for j in (0, 3)}
        extras["matrix_variables"] = [{None: sense * (np.eye(3) + 0.3), **coupled}]
        extras["matrix_inequalities"] = [{None: np.eye(2) - sum(x[j] * H for j, H in terms.items()), **terms}]
    lower, upper = np.full(m, -np.inf), np.full(m, np.inf)
    lower[order[1:4]], upper[order[:3]] = activities[order[1:4]] - [0, 1, 1], activities[order[:3]] + [1, 0, 1]
    factor = rng.normal(size=(2, n))
    return Problem(
        *(rng.normal(size=n), A, lower, upper, x - rng.random(n) - 1, x + rng.random(n) + 1),
        P=sense * factor.T @ factor,
        constant=rng.normal(),
        maximize=sense < 0,
        quadratic_rows={int(curved): root.T @ root},
        row_cones=[Cone(first, cone_rows, in_rows - activities[cone_rows], row_weights)],
        variable_cones=[Cone(second, members, in_variables - x[members], variable_weights)],
        **extras,
    )


@pytest.mark.parametrize("format", EXPRESSIBLE)
@settings(max_examples=12)
@given(SEEDS)
def test_anything_else_comes_back_with_the_same_optimal_value(format, seed):
    problem = solvable(np.random.default_rng(seed), EXPRESSIBLE[format], matrices=format not in ("mps", "lp"))
    before = pickle.dumps(content(problem))
    back, notes = round_trip(problem, format)
    assert notes and pickle.dumps(content(problem)) == before
    original, converted = ipsolve.solve(problem), ipsolve.solve(back)
    assert original.status == converted.status == "optimal"
    sign = -1 if problem.maximize != back.maximize else 1
    assert sign * converted.objective == pytest.approx(original.objective, rel=1e-5, abs=1e-5)
    assert back.maximize == (problem.maximize and not format.startswith("sdpa"))


def test_a_range_comes_back_within_one_rounding():
    rng = np.random.default_rng(0)
    lower, upper = np.sort(numbers(rng, 2, 500), axis=0)
    back, _ = round_trip(Problem([1], sp.csc_array(np.ones((500, 1))), lower, upper), "mps")
    assert back.row_lower == pytest.approx(lower, rel=1e-15, abs=0)
    assert back.row_upper == pytest.approx(upper, rel=1e-15, abs=0)


DIALECTS = Path(__file__).parents[1] / "data" / "dialects"


@pytest.mark.parametrize(
    "case", list(csv.DictReader((DIALECTS / "reference.csv").read_text().splitlines())), ids=lambda case: case["file"]
)
def test_each_dialect_file_keeps_its_answer_in_each_format(case):
    problem = ipsolve.read(DIALECTS / case["file"])
    for format in ("mps", "fixed-mps", "lp", "sdpa", "cbf"):
        try:
            back, _ = round_trip(problem, format)
        except InputError as refusal:
            assert "cannot express" in str(refusal) and format != "cbf" and not problem.is_polyhedral
            continue
        result = ipsolve.solve(back, relax=True)
        assert result.status == case["status"], format
        if case["objective"]:
            sign = -1 if problem.maximize != back.maximize else 1
            assert sign * result.objective == pytest.approx(float(case["objective"]), rel=1e-6, abs=1e-6), format
