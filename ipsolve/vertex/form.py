"""An LP in the form that pivoting works on."""

import numpy as np

from ipsolve.arrays import Mask, Vector
from ipsolve.point import Point
from ipsolve.problem import Problem

SCALING_PASSES = 3


class SlackForm:
    """Minimise c'x subject to [A −I] x = 0 and bounds: the problem's variables, then its rows' activities.

    Rows, columns and costs are scaled to be near one, by powers of two so that no digit changes.
    """

    def __init__(self, problem: Problem) -> None:
        A = problem.A
        self.row_count, self.column_count = A.shape
        self.starts, self.rows = A.indptr, A.indices
        self._columns = np.repeat(np.arange(self.column_count), np.diff(A.indptr))
        row_units, column_units = self._units(A.data)
        self.values = A.data * column_units[self._columns] / row_units[self.rows]
        self.units = np.concatenate((column_units, row_units))
        self.lower = np.concatenate((problem.lower, problem.row_lower)) / self.units
        self.upper = np.concatenate((problem.upper, problem.row_upper)) / self.units
        costs = np.concatenate((problem.c, np.zeros(self.row_count))) * self.units
        self._cost_unit = typical_size(costs) * (-1.0 if problem.maximize else 1.0)
        self.costs = costs / self._cost_unit

    def _units(self, values: Vector) -> tuple[Vector, Vector]:
        """Bring each row's and each column's geometric mean to one."""
        present = values != 0
        rows, columns, logarithms = self.rows[present], self._columns[present], np.log2(np.abs(values[present]))
        row_lengths = np.maximum(np.bincount(rows, minlength=self.row_count), 1)
        column_lengths = np.maximum(np.bincount(columns, minlength=self.column_count), 1)
        column_powers = np.zeros(self.column_count)
        for _ in range(SCALING_PASSES):
            row_powers = np.bincount(rows, logarithms + column_powers[columns], self.row_count) / row_lengths
            column_powers = np.bincount(columns, row_powers[rows] - logarithms, self.column_count) / column_lengths
        return np.exp2(np.round(row_powers)), np.exp2(np.round(column_powers))

    def times(self, x: Vector) -> Vector:
        return np.bincount(self.rows, self.values * x[self._columns], self.row_count) - x[self.column_count :]

    def reduced_costs(self, y: Vector) -> Vector:
        return self.costs - np.concatenate(
            (np.bincount(self._columns, self.values * y[self.rows], self.column_count), -y)
        )

    def scaled(self, point: Point) -> tuple[Vector, Vector]:
        """A point of the problem as x and z."""
        n = self.column_count
        x = np.concatenate((point.x / self.units[:n], np.zeros(self.row_count)))
        x[n:] = self.times(x)
        return x, self.reduced_costs(point.y * self.units[n:] / self._cost_unit)

    def unscaled(self, x: Vector, z: Vector) -> Point:
        n, nothing = self.column_count, np.empty(0)
        return Point(
            x[:n] * self.units[:n] + 0.0, z[n:] * self._cost_unit / self.units[n:] + 0.0, nothing, nothing, nothing
        )

    def nearest_bounds(self, x: Vector) -> Vector:
        """Zero stands for the bound of a free variable."""
        bounds = np.where(x - self.lower <= self.upper - x, self.lower, self.upper)
        return np.where(np.isinf(bounds), 0.0, bounds)

    def primal_miss(self, x: Vector) -> float:
        return float(np.maximum(self.lower - x, x - self.upper).max(initial=0.0))

    def has_wrong_sign(self, x: Vector, z: Vector) -> Mask:
        return x != np.where(z > 0, self.lower, self.upper)


def typical_size(values: Vector) -> float:
    """The power of two nearest to the geometric mean of the nonzero magnitudes."""
    magnitudes = np.abs(values[values != 0])
    return float(np.exp2(np.round(np.log2(magnitudes).mean()))) if len(magnitudes) else 1.0
