"""Where the diagonal of a matrix inequality is zero whatever x is, the rest of that row must be zero too.

Left in the block, such a row would be met only to the square root of the tolerance, or not at all if another diagonal
entry grows without limit. So its entries become equations.
"""

from dataclasses import replace

import numpy as np

from ipsolve.base.arrays import Mask, starts_of
from ipsolve.base.status import Status
from ipsolve.presolve.semidefinite.shapes import entries_of
from ipsolve.problem import Problem
from ipsolve.problem.constraints import CONSTANT
from ipsolve.problem.point import Point
from ipsolve.reformulate.extension import with_rows

SHIFT = 1e-8  # Added to the rest of a multiplier's diagonal, so that the new diagonal entries stay below its inverse.


def equate_zero_rows(problem: Problem) -> "ZeroRows | None":
    blocks = problem.matrix_inequalities
    firsts, present = starts_of(blocks.orders), blocks.values != 0
    rows, columns = firsts[blocks.blocks] + blocks.i, firsts[blocks.blocks] + blocks.j
    hollow = np.ones(firsts[-1], bool)
    hollow[rows[present & (rows == columns)]] = False
    equated = present & (hollow[rows] | hollow[columns])
    return ZeroRows(problem, hollow, equated) if equated.any() else None


class ZeroRows:
    def __init__(self, problem: Problem, hollow: Mask, equated: Mask) -> None:
        blocks = self._blocks = problem.matrix_inequalities
        numbers, owners, i, j, values = entries_of(blocks, equated)
        self._places, rows = np.unique(blocks.places(numbers, i, j)[0], return_inverse=True)
        self._hollow, self._touched = np.split(hollow, starts_of(blocks.orders)[1:-1]), np.unique(numbers).tolist()
        owned = owners != CONSTANT
        sides = -np.bincount(rows[~owned], values[~owned], len(self._places)).astype(float)
        equations = rows[owned], owners[owned], values[owned]
        rest = blocks.taken(~equated)
        self.problem = with_rows(problem, equations, sides, sides).changed(matrix_inequalities=rest)

    def forward(self, point: Point) -> Point:
        flat = point.matrix_duals.copy()
        for number in self._touched:
            Z, hollow = self._blocks.split(flat)[number], self._hollow[number]
            Z[hollow], Z[:, hollow] = 0.0, 0.0
        return replace(point, y=np.append(point.y, 2 * point.matrix_duals[self._places]), matrix_duals=flat)

    def postsolve(self, point: Point, claim: Status) -> Point:
        """The equations' multipliers go into Z, and its diagonal, which costs nothing there, makes it semidefinite."""
        kept = len(point.y) - len(self._places)
        flat, lower = point.matrix_duals.copy(), np.zeros(len(point.matrix_duals))
        lower[self._places] = point.y[kept:] / 2
        matrices, triangles = self._blocks.split(flat), self._blocks.split(lower)
        for number in self._touched:
            Z, hollow = matrices[number], self._hollow[number]
            Z[hollow], Z[:, hollow] = 0.0, 0.0
            Z += triangles[number] + triangles[number].T
            rest = np.flatnonzero(~hollow)
            Z[rest, rest] += SHIFT * (1.0 if claim is Status.OPTIMAL else np.abs(Z).max())
            if np.isfinite(Z).all():
                coupling = Z[rest][:, hollow]
                needed = coupling.T @ np.linalg.lstsq(Z[rest][:, rest], coupling)[0] - Z[hollow][:, hollow]
                Z[hollow, hollow] = 2 * np.abs(needed).sum(axis=1)
        return replace(point, y=point.y[:kept], matrix_duals=flat)
