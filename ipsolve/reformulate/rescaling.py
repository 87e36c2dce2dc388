"""A problem in the units that one of its points suggests, for when those guessed from its data have proved wrong.

Each variable and row is divided by its natural size at the point. A cone's members may differ hugely, as (t, 1, x) with
t ≥ x² do, so each cone is mapped onto itself in a way that brings them together: heads by (u, v) → (λu, v/λ), the
exponential cone by (a, b, c) → (a/λ, b, c − b ln λ), a matrix by a diagonal congruence. Limits far beyond the point are
left out. That is safe, as the checker sees them.
"""

from dataclasses import replace

import numpy as np

from ipsolve.base.arrays import Vector, as_indices, runs, starts_of
from ipsolve.base.csc import Csc, assemble, entries
from ipsolve.base.status import Status
from ipsolve.checker.graph import Nodes, diagonal_numbers, graph_of, head_weights
from ipsolve.checker.sizes import Sizes
from ipsolve.checker.terms import Terms
from ipsolve.problem import Problem
from ipsolve.problem.constraints import ConeKind, Cones, MatrixBlocks, joined
from ipsolve.problem.point import Point
from ipsolve.reformulate.extension import with_matrix

FAR = 1e6  # times the natural size


class Rescaling:
    def __init__(self, original: Problem, point: Point) -> None:
        self._original = original
        problem, point = _with_cones_on_rows(original, point)
        nodes = Nodes(problem)
        side = Sizes(Terms(problem, point), nodes, graph_of(problem, nodes)).primal
        sizes = _powers_of_four(np.where(np.isfinite(side.sizes) & (side.sizes > 0), side.sizes, 1.0))
        self._columns = columns = sizes[nodes.variables]
        rows, cones, m = sizes[nodes.rows], problem.row_cones, problem.row_count
        shears = np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0)
        if cones:
            own = side.own[cones.members]
            rows[cones.members], shears = _automorphisms(cones, own, np.maximum(own, side.sizes[cones.members]))
        self._roots = np.sqrt(sizes[nodes.inequalities]), np.sqrt(sizes[nodes.matrices])
        self._rows = rows_map = assemble((m, m), (np.arange(m), np.arange(m), 1 / rows), shears)
        self.sizes = sizes

        offsets = np.zeros(m)
        offsets[cones.members] = cones.offsets
        ones = np.ones(m)
        self.problem = problem.changed(
            c=problem.c * columns,
            P=_scaled(problem.P_csc, columns, columns),
            A=rows_map @ _scaled(problem.A_csc, ones, columns),
            lower=-_unless_far(-problem.lower / columns),
            upper=_unless_far(problem.upper / columns),
            row_lower=-_unless_far(-problem.row_lower / rows),
            row_upper=_unless_far(problem.row_upper / rows),
            row_cones=replace(cones, offsets=(rows_map @ offsets)[cones.members]),
            matrix_inequalities=_congruent(problem.matrix_inequalities, 1 / self._roots[0], columns),
            matrix_variables=_congruent(problem.matrix_variables, self._roots[1], 1 / rows),
        )

    def postsolve(self, point: Point, claim: Status) -> Point:
        original, y = self._original, self._rows.T @ point.y
        values = point.matrix_values * _outer_products(original.matrix_variables, self._roots[1])
        duals = point.matrix_duals / _outer_products(original.matrix_inequalities, self._roots[0])
        m = original.row_count
        return Point(point.x * self._columns, y[:m], y[m:], values, duals, is_polished=point.is_polished)


def _with_cones_on_rows(problem: Problem, point: Point) -> tuple[Problem, Point]:
    """A variable may be in several cones, but a row of its own is free to follow one."""
    cones, m = problem.variable_cones, problem.row_count
    added = as_indices(m + np.arange(len(cones.members)))
    A = assemble((m + len(added), len(problem.c)), entries(problem.A_csc), (added, cones.members, np.ones(len(added))))
    on_rows = joined(problem.row_cones, replace(cones, members=added))
    problem = with_matrix(problem, A).changed(row_cones=on_rows, variable_cones=Cones())
    return problem, replace(point, y=np.append(point.y, point.cone_duals), cone_duals=np.empty(0))


def _automorphisms(cones: Cones, own: Vector, sizes: Vector) -> tuple[Vector, tuple]:
    """What each member is divided by, and the entries that shear the exponential cones.

    The ratios of a cone's heads are the point's own, which mean something even near the apex, as the point is central.
    """
    firsts, weights = cones.starts[:-1], head_weights(cones)
    is_head, is_dual = weights > 0, cones.kinds == ConeKind.DUAL_EXP
    own = np.where(own > 0, own, np.where(sizes > 0, sizes, 1.0))
    is_exponential = is_dual | (cones.kinds == ConeKind.EXP)
    tops = firsts[is_exponential]
    bases, powers = tops + 1 + is_dual[is_exponential], tops + 2 - is_dual[is_exponential]
    ratios = np.where(is_head, _powers_of_four(own), 1.0)
    ratios /= np.where(is_head, np.exp2(np.add.reduceat(weights * np.log2(ratios), firsts)).repeat(cones.sizes), 1.0)
    ratios[tops] = _powers_of_four(own[tops] / own[bases])
    wanted = np.where(is_head, own, sizes) / ratios
    wanted[tops], wanted[powers] = 0.0, 0.0
    common = np.maximum.reduceat(wanted, firsts)
    divisors = ratios * _powers_of_four(np.where(common > 0, common, 1.0)).repeat(cones.sizes)
    return divisors, (cones.members[powers], cones.members[bases], -np.log(ratios[tops]) / divisors[bases])


def _powers_of_four(values: Vector) -> Vector:
    """The nearest. They and their roots scale without rounding."""
    return np.exp2(2 * np.round(np.log2(values) / 2))


def _unless_far(upper: Vector) -> Vector:
    return np.where(upper > FAR, np.inf, upper)


def _scaled(matrix: Csc, rows: Vector, columns: Vector) -> Csc:
    i, j, values = entries(matrix)
    return Csc(values * rows[i] * columns[j], matrix.indices, matrix.indptr, matrix.shape[0])


def _congruent(blocks: MatrixBlocks, factors: Vector, owner_factors: Vector) -> MatrixBlocks:
    i, j = diagonal_numbers(blocks, np.arange(len(blocks.values)))
    return replace(
        blocks, values=blocks.values * factors[i] * factors[j] * np.append(owner_factors, 1.0)[blocks.owners]
    )


def _outer_products(blocks: MatrixBlocks, factors: Vector) -> Vector:
    lengths = blocks.orders.repeat(blocks.orders)
    return factors.repeat(lengths) * factors[runs(starts_of(blocks.orders)[:-1].repeat(blocks.orders), lengths)]
