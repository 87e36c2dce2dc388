"""Extra variables and rows for the constraints that the standard form cannot hold as they are."""

from dataclasses import replace

import numpy as np

from ipsolve.base.arrays import Mask, as_indices
from ipsolve.base.csc import Csc
from ipsolve.checker.terms import Terms
from ipsolve.problem import Problem
from ipsolve.problem.constraints import Cones, joined
from ipsolve.problem.point import Point
from ipsolve.reformulate.extension import triangles_by_rows, with_matrix, with_rows


def with_slacks(problem: Problem, rows: Mask) -> Problem:
    """Each of these rows becomes r − w = 0, and its bounds or its cone pass to the new variable w.

    A cone's rows go all together or not at all.
    """
    if not np.count_nonzero(rows):
        return problem
    chosen = as_indices(np.flatnonzero(rows))
    count, A, n = len(chosen), problem.A_csc, problem.variable_count
    widened = Csc(
        np.concatenate((A.data, np.full(count, -1.0))),
        np.concatenate((A.indices, chosen)),
        np.concatenate((A.indptr, np.arange(A.nnz + 1, A.nnz + count + 1, dtype=np.int32))),
        problem.row_count,
    )
    problem = with_matrix(problem, widened)
    problem.lower[n:], problem.upper[n:] = problem.row_lower[chosen], problem.row_upper[chosen]
    problem.row_lower[chosen] = problem.row_upper[chosen] = 0.0
    if rows[problem.row_cones.members].any():
        moved = replace(problem.row_cones, members=as_indices(n + np.searchsorted(chosen, problem.row_cones.members)))
        problem = problem.changed(variable_cones=joined(problem.variable_cones, moved), row_cones=Cones())
    return problem


def with_fixed_variables_as_rows(problem: Problem) -> Problem:
    """Equal bounds leave no interior, so they become an equation on a free variable."""
    fixed = problem.lower == problem.upper
    if not np.count_nonzero(fixed):
        return problem
    values = problem.lower[fixed]
    problem = with_rows(problem, (np.arange(len(values)), np.flatnonzero(fixed), np.ones(len(values))), values, values)
    problem.lower[fixed], problem.upper[fixed] = -np.inf, np.inf
    return problem


def rows_that_need_slacks(problem: Problem) -> Mask:
    """A row with one bound, or in a cone, is a cone on y. One with two bounds, or none, is not."""
    rows = problem.row_lower != problem.row_upper
    rows &= np.isfinite(problem.row_lower) == np.isfinite(problem.row_upper)
    rows[problem.row_cones.members] = False
    return rows


def with_additions(problem: Problem, point: Point) -> Point:
    """The point with the values of the slacks, and the multipliers of the fixed variables' rows."""
    terms = Terms(problem, point)
    x = np.concatenate((point.x, terms.activities[rows_that_need_slacks(problem)]))
    return replace(point, x=x, y=np.concatenate((point.y, terms.reduced_costs[problem.lower == problem.upper])))


def without_additions(problem: Problem, point: Point) -> Point:
    """A point of a problem with added rows and variables, in the terms of this one, which had none."""
    n, blocks, matrix_values = problem.variable_count, problem.matrix_variables, point.matrix_values
    if blocks and not len(matrix_values):
        below, above = blocks.places(*triangles_by_rows(blocks))
        matrix_values = np.empty(blocks.flat_starts[-1])
        matrix_values[below] = matrix_values[above] = point.x[n : n + len(below)]
    return Point(
        point.x[:n],
        point.y[: problem.row_count],
        point.cone_duals[: len(problem.variable_cones.members)],
        matrix_values,
        point.matrix_duals[: problem.matrix_inequalities.flat_starts[-1]],
    )
