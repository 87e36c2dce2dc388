"""Adding rows, variables and cones to a problem, for the transforms that rewrite one kind of constraint as another."""

from dataclasses import replace

import numpy as np

from ipsolve.base.arrays import Indices, Mask, Vector, runs, starts_of
from ipsolve.base.csc import Csc, as_csc, assemble, enlarged, entries
from ipsolve.problem import Problem
from ipsolve.problem.constraints import CONSTANT, Cones, MatrixBlocks
from ipsolve.problem.point import Point

Data = tuple[np.ndarray, np.ndarray, Vector]  # of new rows or variables: the new one, the old one and the value


def with_matrix(problem: Problem, A: Csc) -> Problem:
    """The problem with a larger A, and no names. The new rows and variables come last, free and without cost."""
    m, n = A.shape

    def padded(values: Vector, size: int, filler: float) -> Vector:
        return np.concatenate((values, np.full(size - len(values), filler)))

    return problem.changed(
        A=as_csc(A),
        P=enlarged(problem.P_csc, n, n),
        c=padded(problem.c, n, 0.0),
        lower=padded(problem.lower, n, -np.inf),
        upper=padded(problem.upper, n, np.inf),
        integer=padded(problem.integer.astype(float), n, 0.0) != 0,
        row_lower=padded(problem.row_lower, m, -np.inf),
        row_upper=padded(problem.row_upper, m, np.inf),
        given_variable_names=problem.given_variable_names if n == problem.variable_count else None,
        given_row_names=None,
    )


def with_rows(problem: Problem, data: Data, lower: Vector, upper: Vector | float) -> Problem:
    (rows, columns, values), (m, n) = data, problem.A_csc.shape
    problem = with_matrix(problem, assemble((m + len(lower), n), entries(problem.A_csc), (m + rows, columns, values)))
    problem.row_lower[m:], problem.row_upper[m:] = lower, upper
    return problem


def with_variables(problem: Problem, data: Data, costs: Vector, lower: float) -> Problem:
    (columns, rows, values), (m, n) = data, problem.A_csc.shape
    problem = with_matrix(problem, assemble((m, n + len(costs)), entries(problem.A_csc), (rows, n + columns, values)))
    problem.c[n:], problem.lower[n:] = costs, lower
    return problem


def cut_to(problem: Problem, point: Point) -> Point:
    """A copy of the point without the rows and variables that were added to `problem`."""
    return replace(point, x=point.x[: problem.variable_count].copy(), y=point.y[: problem.row_count].copy())


def selected(cones: Cones, wanted: Mask) -> Cones:
    kept, starts = np.repeat(wanted, cones.sizes), starts_of(cones.sizes[wanted])
    return Cones(cones.kinds[wanted], starts, cones.members[kept], cones.offsets[kept], cones.weights[kept])


def with_entries(old: MatrixBlocks, orders: np.ndarray, *new: np.ndarray) -> MatrixBlocks:
    """With more at the end of each field. Added blocks are numbered from len(old)."""
    return MatrixBlocks.joined(np.append(old.orders, orders), [(old.blocks, old.owners, old.i, old.j, old.values), new])


def triangles_by_rows(blocks: MatrixBlocks) -> tuple[Indices, Indices, Indices]:
    """The block, row and column of every entry of the lower triangles."""
    lengths = runs(np.ones(len(blocks)), blocks.orders)
    numbers = np.repeat(np.arange(len(blocks), dtype=np.int32), blocks.orders)
    return np.repeat(numbers, lengths), np.repeat(lengths - 1, lengths), runs(0 * lengths, lengths)


def with_matrix_entries_as_variables(problem: Problem) -> Problem:
    """Each matrix variable becomes the variables of its lower triangle, under a matrix inequality."""
    blocks, old, n = problem.matrix_variables, problem.matrix_inequalities, problem.variable_count
    numbers, i, j = triangles_by_rows(blocks)
    columns = n + np.searchsorted(numbers, blocks.blocks) + blocks.i * (blocks.i + 1) // 2 + blocks.j
    values = np.where(blocks.i == blocks.j, 1.0, 2.0) * blocks.values  # An entry off the diagonal stands for two.
    costs = blocks.owners == CONSTANT
    terms = blocks.owners[~costs], columns[~costs], values[~costs]
    widened = with_matrix(problem, assemble((problem.row_count, n + len(i)), entries(problem.A_csc), terms))
    widened.c[columns[costs]] = values[costs]
    inequalities = with_entries(old, blocks.orders, len(old) + numbers, n + np.arange(len(i)), i, j, np.ones(len(i)))
    return widened.changed(matrix_inequalities=inequalities, matrix_variables=MatrixBlocks())
