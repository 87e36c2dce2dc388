"""What a problem is made of, and what in it a modeller may want to mend."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ipsolve.base.arrays import Mask, Vector
from ipsolve.base.csc import entries
from ipsolve.base.errors import InputError, TooLarge
from ipsolve.problem.constraints import CONSTANT, SYMMETRIC_KINDS, ConeKind
from ipsolve.problem.convexity import require_convex
from ipsolve.problem.problem import Problem

WIDE_RANGE = 1e9
"""Coefficients further apart than this leave fewer than seven digits of their sum."""

HUGE_BOUND = 1e10
"""A bound this large most often stands for infinity, and drags the iterates away from the answer."""

NAMES_SHOWN = 3


def statistics(problem: Problem) -> dict[str, Any]:
    """Counts and ranges, ready for JSON."""
    in_cones = len(problem.row_cones.members)
    rows = _bound_counts(problem.row_lower, problem.row_upper, "equality", "ranged")
    rows["free"] -= in_cones
    return {
        "kind": kind_of(problem),
        "sense": "maximize" if problem.maximize else "minimize",
        "variables": _bound_counts(problem.lower, problem.upper, "fixed", "boxed")
        | {"integer": int(problem.integer.sum())},
        "rows": rows | {"in_cones": in_cones, "quadratic": len(np.unique(problem.quadratic_rows.rows))},
        "nonzeros": {part: int(np.count_nonzero(values)) for part, values in _coefficients(problem).items()},
        "cones": _cone_counts(problem),
        "ranges": {part: _range(values) for part, values in (_coefficients(problem) | _limits(problem)).items()},
    }


def kind_of(problem: Problem) -> str:
    """The narrowest of the usual classes that holds the problem."""
    kinds = {*problem.row_cones.kinds.tolist(), *problem.variable_cones.kinds.tolist()}
    if kinds - set(SYMMETRIC_KINDS):
        return "conic"
    if problem.has_matrices or ConeKind.SVEC_PSD in kinds:
        return "SDP"
    if kinds:
        return "SOCP"
    return "QCQP" if problem.quadratic_rows else "QP" if problem.P.nnz else "LP"


def suspicions(problem: Problem) -> list[str]:
    """One line for each kind of oddity: what it is, where, and what to do."""
    lines = [
        f"{complaint}: {_some(names, found)}; {advice}"
        for names, findings in ((problem.variable_names, _odd_variables), (problem.row_names, _odd_rows))
        for found, complaint, advice in findings(problem)
        if found.any()
    ]
    costs = problem.matrix_variables.values[problem.matrix_variables.owners == CONSTANT]
    if not (problem.c.any() or problem.P.nnz or costs.any()):
        lines.append("there is no objective, so any feasible point is optimal")
    return [*_curvature(problem), *lines, *_wide_ranges(problem)]


def _curvature(problem: Problem) -> tuple[str, ...]:
    try:
        return require_convex(problem) if problem.P.nnz or problem.quadratic_rows else ()
    except InputError as refusal:
        return (str(refusal),)
    except TooLarge as shortage:
        return (f"convexity was not checked: {shortage}",)


def _odd_variables(problem: Problem) -> Iterator[tuple[Mask, str, str]]:
    lower, upper = problem.lower, problem.upper
    yield problem.integer, "integer variables", "--relax solves the problem with them continuous"
    yield lower > upper, "variables with a lower bound above the upper", "the problem is infeasible"
    yield _huge(lower) | _huge(upper), f"variables with a bound of {HUGE_BOUND:g} or more", "leave it out if it is none"
    loose = np.ones(problem.variable_count, bool)
    owners = problem.matrix_inequalities.owners
    quadratic = problem.quadratic_rows.i, problem.quadratic_rows.j, problem.P.indices
    linear = entries(problem.A_csc)[1][problem.A.data != 0]
    loose[np.concatenate((linear, problem.variable_cones.members, owners[owners >= 0], *quadratic))] = False
    cost = -problem.c if problem.maximize else problem.c
    runaway = loose & ((cost > 0) & np.isinf(lower) | (cost < 0) & np.isinf(upper))
    yield runaway, "variables in no constraint that improve the objective without end", "bound them"
    yield loose & ~runaway, "variables in no constraint", "look for a misspelt name"


def _odd_rows(problem: Problem) -> Iterator[tuple[Mask, str, str]]:
    lower, upper = problem.row_lower, problem.row_upper
    linear = np.ones(problem.row_count, bool)
    owners = problem.matrix_variables.owners
    linear[np.concatenate((problem.row_cones.members, problem.quadratic_rows.rows, owners[owners >= 0]))] = False
    empty = linear & (np.bincount(problem.A.indices[problem.A.data != 0], minlength=problem.row_count) == 0)
    impossible = (lower > upper) | empty & ((lower > 0) | (upper < 0))
    yield impossible, "rows that no point satisfies", "the problem is infeasible"
    yield empty & ~impossible, "rows without a coefficient", "look for a term that was left out"
    yield _huge(lower) | _huge(upper), f"rows with a side of {HUGE_BOUND:g} or more", "leave it out if it is none"
    yield _repeats(problem, linear & ~empty), "rows that repeat an earlier one", "their duals are not unique"


def _repeats(problem: Problem, among: Mask) -> Mask:
    """Rows with the coefficients and sides of an earlier row, known by equal products with random vectors."""
    probes = np.random.default_rng(0).uniform(1, 2, (problem.variable_count, 2))
    prints = np.column_stack((problem.A @ probes, problem.row_lower, problem.row_upper))
    rows = np.flatnonzero(among)
    repeats = among.copy()
    repeats[rows[np.unique(prints[rows], axis=0, return_index=True)[1]]] = False
    return repeats


def _wide_ranges(problem: Problem) -> Iterator[str]:
    for part, values in _coefficients(problem).items():
        span = _range(values)
        if span and span[1] > WIDE_RANGE * span[0]:
            entries = {size: int(np.argmax(abs(values) == size)) for size in span}
            least, greatest = (f"{size:.1e}{_place(problem, part, entry)}" for size, entry in entries.items())
            what = part.replace("_", " ")
            yield f"coefficients of the {what} run from {least} to {greatest}; change units, or drop what is only noise"


def _place(problem: Problem, part: str, entry: int) -> str:
    if part == "objective":
        return f" ({problem.variable_names[entry]})"
    if part == "matrix":
        rows, columns, _ = entries(problem.A_csc)
        return f" ({problem.variable_names[columns[entry]]} in {problem.row_names[rows[entry]]})"
    return ""


def _coefficients(problem: Problem) -> dict[str, Vector]:
    P = problem.P.tocoo()
    return {
        "matrix": problem.A.data,
        "objective": problem.c,
        "quadratic_objective": P.data[P.row >= P.col],
        "quadratic_rows": problem.quadratic_rows.values,
        "semidefinite_blocks": np.concatenate((problem.matrix_inequalities.values, problem.matrix_variables.values)),
    }


def _limits(problem: Problem) -> dict[str, Vector]:
    return {
        "right_hand_sides": np.concatenate((problem.row_lower, problem.row_upper, problem.row_cones.offsets)),
        "bounds": np.concatenate((problem.lower, problem.upper)),
    }


def _range(values: Vector) -> list[float] | None:
    sizes = abs(values[np.isfinite(values) & (values != 0)])
    return [float(sizes.min()), float(sizes.max())] if len(sizes) else None


def _bound_counts(lower: Vector, upper: Vector, equal: str, two_sided: str) -> dict[str, int]:
    below, above = np.isfinite(lower), np.isfinite(upper)
    kinds = {
        equal: lower == upper,
        "lower_bounded": below & ~above,
        "upper_bounded": above & ~below,
        two_sided: below & above & (lower != upper),
        "free": ~below & ~above,
    }
    return {"total": len(lower)} | {kind: int(members.sum()) for kind, members in kinds.items()}


def _cone_counts(problem: Problem) -> dict[str, dict[str, int]]:
    kinds = np.concatenate((problem.row_cones.kinds, problem.variable_cones.kinds))
    sizes = np.concatenate((problem.row_cones.sizes, problem.variable_cones.sizes))
    groups = {kind.name.lower(): sizes[kinds == kind] for kind in ConeKind} | {
        "matrix_inequality": problem.matrix_inequalities.orders,
        "matrix_variable": problem.matrix_variables.orders,
    }
    return {
        kind: {"count": len(group), "smallest": int(group.min()), "largest": int(group.max())}
        for kind, group in groups.items()
        if len(group)
    }


def _huge(bounds: Vector) -> Mask:
    return np.isfinite(bounds) & (abs(bounds) >= HUGE_BOUND)


def _some(names: Sequence[str], found: Mask) -> str:
    places = np.flatnonzero(found)
    more = f" and {len(places) - NAMES_SHOWN} more" if len(places) > NAMES_SHOWN else ""
    return ", ".join(names[place] for place in places[:NAMES_SHOWN]) + more
