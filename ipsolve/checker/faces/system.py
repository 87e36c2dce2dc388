"""A problem's constraints as one exact system: Gx + h lies in a product of cones.

The unknowns are the variables, and then the lower triangles of the matrix variables. A semidefinite cone has a row
for each entry of its lower triangle, by rows, so a multiplier off the diagonal is twice the matrix's entry. A scalar
inequality is a matrix of order one, and an equation is the cone that holds zero alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from ipsolve.base.arrays import Vector
from ipsolve.base.csc import entries
from ipsolve.base.text import distinct
from ipsolve.checker.faces.rational import Exact, exact
from ipsolve.problem import Problem
from ipsolve.problem.constraints import SYMMETRIC_KINDS, ConeKind, Cones, MatrixBlocks
from ipsolve.problem.point import Point

MAX_ROWS = 400  # and as many unknowns. Beyond this, exact elimination in Python takes many seconds.
KINDS = dict(zip(SYMMETRIC_KINDS, ("soc", "rotated", "psd"), strict=True))


@dataclass(frozen=True, eq=False)
class System:
    G: Exact
    h: Exact
    c: Exact  # to be minimised
    cones: list[tuple[str, slice]]  # "zero", "psd", "soc" or "rotated", and its rows
    labels: list[str]
    unknowns: list[str]

    @property
    def weights(self) -> Exact:
        """The multipliers of a matrix, beside its entries."""
        weights = np.ones(len(self.h), object)
        for kind, rows in self.cones:
            if kind == "psd":
                i, j = np.tril_indices(order_of(rows.stop - rows.start))
                weights[rows] += (i != j).astype(object)
        return weights

    @property
    def rows_in_cones(self) -> list[int]:
        return [row for kind, rows in self.cones if kind != "zero" for row in range(rows.start, rows.stop)]

    def dual(self) -> "System":
        """Minimise h'z subject to G'z = c, with z in the dual cones."""
        n, cones = len(self.c), [(kind, rows) for kind, rows in self.cones if kind != "zero"]
        own = self.rows_in_cones
        members = np.diag([Fraction(1, weight) for weight in self.weights])[own].reshape(len(own), len(self.h))
        return System(
            np.vstack((self.G.T, members)),
            np.concatenate((-self.c, np.zeros(len(own), object))),
            self.h,
            _numbered([("zero", n)] + [(kind, rows.stop - rows.start) for kind, rows in cones]),
            self.unknowns + [f"dual of {self.labels[row]}" for row in own],
            self.labels,
        )


def order_of(size: int) -> int:
    return int((2 * size) ** 0.5)


def obstacle(problem: Problem) -> str | None:
    """Why a problem is beyond this module, if it is."""
    kinds = {*problem.row_cones.kinds.tolist(), *problem.variable_cones.kinds.tolist()}
    if problem.quadratic_rows or not kinds <= set(KINDS):
        return "only linear, second-order and semidefinite constraints are reduced"
    entry_count = sum(
        _triangle_starts(blocks)[-1] for blocks in (problem.matrix_inequalities, problem.matrix_variables)
    )
    if problem.row_count + problem.variable_count + len(problem.variable_cones.members) + entry_count > MAX_ROWS:
        return f"only problems of up to {MAX_ROWS} variables, rows and matrix entries are reduced"
    return None


class Statement:
    """A problem's system, and the way from its unknowns and multipliers to a Point."""

    def __init__(self, problem: Problem) -> None:
        self.problem, n, m = problem, problem.variable_count, problem.row_count
        variables, rows = distinct(problem.variable_names), distinct(problem.row_names)
        unknowns = [f"variable {name}" for name in variables] + _labels("matrix variable", problem.matrix_variables)
        # The rows and the objective over the unknowns; and the matrix inequalities, with their constants last.
        A, identity = np.zeros((m + 1, len(unknowns))), np.eye(len(unknowns))
        i, j, values = entries(problem.A_csc)
        A[i, j], A[m, :n], blocks = values, problem.c, problem.matrix_variables
        A[blocks.owners, n + _places(blocks)] = np.where(blocks.i == blocks.j, 1.0, 2.0) * blocks.values
        blocks = problem.matrix_inequalities
        H = np.zeros((_triangle_starts(blocks)[-1], len(unknowns) + 1))
        H[_places(blocks), blocks.owners] = blocks.values

        self._cones: list[tuple[str, int]] = []
        self._lines: list[tuple[str, Vector, float]] = []
        self._duals: list[tuple[str, int, int, float]] = []  # a field of Point, a place in it, a row here, a factor
        self._add_limits("row", rows, A, problem.row_lower, problem.row_upper)
        self._add_limits("variable", variables, identity, problem.lower, problem.upper)
        for name, cones, lines in (("row", problem.row_cones, A), ("variable", problem.variable_cones, identity)):
            for number in range(len(cones)):
                self._add_cone(name, cones, number, lines)
        self._first_entry = len(self._lines)
        self._lines += zip(_labels("matrix inequality", blocks), H[:, :-1], H[:, -1], strict=True)
        self._lines += zip(unknowns[n:], identity[n:], np.zeros(len(unknowns) - n), strict=True)
        for own in (blocks, problem.matrix_variables):
            self._cones += [("psd", size) for size in np.diff(_triangle_starts(own)).tolist()]
        labels, G, h = zip(*self._lines, strict=True)
        c = exact(-A[m] if problem.maximize else A[m])
        self.system = System(exact(G), exact(h), c, _numbered(self._cones), list(labels), unknowns)

    def _add_limits(self, what: str, names: Sequence[str], lines: np.ndarray, lower: Vector, upper: Vector) -> None:
        for k, name in enumerate(names):
            sides = [("=", 1.0, lower[k])] if lower[k] == upper[k] else [(">=", 1.0, lower[k]), ("<=", -1.0, upper[k])]
            for relation, sign, limit in sides:
                if np.isfinite(limit):
                    self._duals += [("y", k, len(self._lines), sign)] * (what == "row")
                    self._cones.append(("zero" if relation == "=" else "psd", 1))
                    self._lines.append((f"{what} {name} {relation}", sign * lines[k], -sign * limit))

    def _add_cone(self, what: str, cones: Cones, number: int, lines: np.ndarray) -> None:
        kind, size = KINDS[ConeKind(cones.kinds[number])], int(cones.sizes[number])
        members, divisors = np.arange(size), np.ones(size)
        if kind == "psd":
            i, j = np.tril_indices(order := order_of(size))
            members, divisors = j * (2 * order - j - 1) // 2 + i, np.where(i == j, 1.0, np.sqrt(2.0))
        self._cones.append((kind, size))
        for member, divisor in zip(members.tolist(), divisors.tolist(), strict=True):
            k = cones.starts[number] + member
            line = np.append(lines[cones.members[k]], cones.offsets[k])
            if divisor != 1:  # The file's √2 is rounded, so what it multiplied is known to fewer digits.
                line = np.array([float(f"{value / divisor:.14g}") for value in line])
            field, place = ("y", cones.members[k]) if what == "row" else ("cone_duals", k)
            self._duals.append((field, place, len(self._lines), 1 / divisor))
            self._lines.append((f"{what} cone {number} [{member}]", line[:-1], line[-1]))

    def unknowns_of(self, point: Point) -> Vector:
        matrices = self.problem.matrix_variables.split(point.matrix_values)
        return np.concatenate([point.x, *(matrix[np.tril_indices(len(matrix))] for matrix in matrices)])

    def point(self, unknowns: Vector, multipliers: Vector) -> Point:
        problem, n = self.problem, self.problem.variable_count
        z = -multipliers if problem.maximize else multipliers
        duals = _unpacked(problem.matrix_inequalities, (z / self.system.weights.astype(float))[self._first_entry :])
        values = _unpacked(problem.matrix_variables, unknowns[n:])
        point = replace(Point.zero(problem), x=unknowns[:n].copy(), matrix_values=values, matrix_duals=duals)
        for field, place, row, factor in self._duals:
            getattr(point, field)[place] += factor * z[row]
        return point


def symmetric(triangle: np.ndarray) -> np.ndarray:
    order = order_of(len(triangle))
    matrix, (i, j) = np.zeros((order, order), triangle.dtype), np.tril_indices(order)
    matrix[i, j] = matrix[j, i] = triangle
    return matrix


def _unpacked(blocks: MatrixBlocks, triangles: Vector) -> Vector:
    parts = (symmetric(triangles[start:stop]).ravel() for start, stop in pairwise(_triangle_starts(blocks)))
    return np.concatenate([np.empty(0), *parts])


def _triangle_starts(blocks: MatrixBlocks) -> np.ndarray:
    orders = blocks.orders.astype(np.int64)
    return np.concatenate(([0], np.cumsum(orders * (orders + 1) // 2)))


def _places(blocks: MatrixBlocks) -> np.ndarray:
    return _triangle_starts(blocks)[blocks.blocks] + blocks.i * (blocks.i + 1) // 2 + blocks.j


def _labels(what: str, blocks: MatrixBlocks) -> list[str]:
    return [
        f"{what} {k} [{i},{j}]" for k, order in enumerate(blocks.orders) for i in range(order) for j in range(i + 1)
    ]


def _numbered(cones: list[tuple[str, int]]) -> list[tuple[str, slice]]:
    starts = np.cumsum([0, *(size for _, size in cones)]).tolist()
    return [(kind, slice(start, start + size)) for (kind, size), start in zip(cones, starts, strict=False)]
