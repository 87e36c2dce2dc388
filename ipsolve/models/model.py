"""State a problem as affine expressions in cones."""

import math
from dataclasses import astuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from ipsolve.base.arrays import SYMMETRY_TOLERANCE, Vector, as_indices
from ipsolve.base.errors import InputError
from ipsolve.models.affine import Affine, Expression, as_affine, block, broadcast, coefficients, joined, spread_to
from ipsolve.problem import Problem, constraints
from ipsolve.problem.constraints import CONSTANT, ConeKind, Cones, MatrixBlocks


class Model:
    """Collects variables and constraints; `minimize` or `maximize` then gives the Problem.

    A constraint on arrays stands for many: the last axis of a cone's vector runs along the cone, the last two of a
    matrix along the matrix, and all other axes broadcast. Each constraint returns its place in `Result.duals` or,
    if it is semidefinite, in `Result.matrix_duals`.
    """

    def __init__(self, name: str = "") -> None:
        self._name = name
        self._lower, self._upper = [np.empty(0)], [np.empty(0)]
        self._rows = [as_affine(np.empty(0))]
        self._row_lower, self._row_upper = [np.empty(0)], [np.empty(0)]
        self._cones = [Cones()]
        self._blocks: list[tuple[np.ndarray, ...]] = [astuple(MatrixBlocks())]  # its fields, a batch at a time
        self._variable_count = self._row_count = self._block_count = 0

    def variable(self, *shape: int, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Affine:
        """An array of new variables; a single one if no shape is given."""
        size, first = math.prod(shape), self._variable_count
        self._lower.append(np.full(shape, lower, dtype=np.float64).ravel())
        self._upper.append(np.full(shape, upper, dtype=np.float64).ravel())
        self._variable_count += size
        return Affine(sp.eye_array(size, first + size, k=first, format="csr"), np.zeros(shape), self)

    def symmetric(self, order: int) -> Affine:
        """A symmetric matrix of new variables."""
        numbers = np.zeros((order, order), dtype=np.intp)
        i, j = np.tril_indices(order)
        numbers[i, j] = numbers[j, i] = np.arange(len(i))
        return self.variable(len(i))[numbers]

    def zero(self, expression: Expression) -> slice:
        """expression = 0"""
        return self._add_rows(as_affine(expression), 0.0, 0.0)

    def nonnegative(self, expression: Expression) -> slice:
        """expression ≥ 0"""
        return self._add_rows(as_affine(expression), 0.0, np.inf)

    def second_order(self, r: Expression, u: Expression) -> slice:
        """r ≥ ‖u‖"""
        return self._add_cones(ConeKind.SOC, [r], as_affine(u))

    def rotated(self, a: Expression, b: Expression, u: Expression) -> slice:
        """ab ≥ ‖u‖², with a, b ≥ 0"""
        return self._add_cones(ConeKind.ROTATED, [a, as_affine(b) / 2], as_affine(u))

    def exponential(self, a: Expression, b: Expression, c: Expression) -> slice:
        """b·exp(a/b) ≤ c, with b ≥ 0"""
        return self._add_cones(ConeKind.EXP, [c, b], as_affine(a)[..., None])

    def power(self, a: Expression, b: Expression, c: Expression, alpha: float) -> slice:
        """a^α·b^(1−α) ≥ |c|, with a, b ≥ 0"""
        if not 0 < alpha < 1:
            raise InputError(f"the exponent of a power cone lies strictly between 0 and 1; {alpha} does not")
        return self._add_cones(ConeKind.POWER, [a, b], as_affine(c)[..., None], (alpha, 1 - alpha, 0.0))

    def semidefinite(self, matrix: Expression) -> slice:
        """The symmetric matrix is positive semidefinite."""
        matrix = as_affine(matrix)
        if len(matrix.shape) < 2 or matrix.shape[-1] != matrix.shape[-2] or matrix.shape[-1] == 0:
            raise InputError(f"a semidefinite constraint needs a square matrix, not the shape {matrix.shape}")
        order = matrix.shape[-1]
        stack = matrix.reshape(-1, order, order)
        i, j = np.tril_indices(order)
        below, above = self._augmented(stack[:, i, j]), self._augmented(stack[:, j, i])
        if abs(below - above).max() > SYMMETRY_TOLERANCE * abs(below).max():
            raise InputError("the matrix of a semidefinite constraint is not symmetric")
        entries = below.tocoo()
        blocks, places = np.divmod(entries.row, len(i))
        owners = np.where(entries.col == self._variable_count, CONSTANT, entries.col)
        first, count = self._block_count, stack.shape[0]
        indices = np.full(count, order), first + blocks, owners, i[places], j[places]
        self._blocks.append((*map(as_indices, indices), entries.data))
        self._block_count += count
        return slice(first, self._block_count)

    def minimize(self, objective: Expression = 0.0, squares: Expression = ()) -> Problem:
        """The problem of minimising objective + ‖squares‖²."""
        return self._problem(as_affine(objective), as_affine(squares), maximize=False)

    def maximize(self, objective: Expression) -> Problem:
        return self._problem(as_affine(objective), as_affine(()), maximize=True)

    def _coefficients(self, expression: Affine) -> tuple[sp.csr_array, Vector]:
        return coefficients(expression, self, self._variable_count)

    def _augmented(self, expression: Affine) -> sp.csr_array:
        """The coefficients, with the constants as a last column."""
        terms, constant = self._coefficients(expression)
        return sp.hstack([terms, sp.csr_array(constant[:, None])], "csr")

    def _add_rows(self, expression: Affine, lower: float, upper: float) -> slice:
        _, constant = self._coefficients(expression)
        if not np.isfinite(constant).all():
            raise InputError("a constraint holds a number that is not finite")
        self._rows.append(expression.reshape(-1))
        self._row_lower.append(lower - constant)
        self._row_upper.append(upper - constant)
        self._row_count += len(constant)
        return slice(self._row_count - len(constant), self._row_count)

    def _add_cones(self, kind: ConeKind, heads: list[Expression], tail: Affine, weights: ArrayLike = 0.0) -> slice:
        tail = tail if tail.shape else tail[None]
        *leading, _ = broadcast(*heads, np.zeros(tail.shape[:-1]))
        shape = leading[0].shape
        members = block([[*(head[..., None] for head in leading), spread_to(tail, (*shape, tail.shape[-1]))]])
        rows = self._add_rows(members, -np.inf, np.inf)
        numbers = np.arange(rows.start, rows.stop).reshape(-1, members.shape[-1])
        self._cones.append(Cones.alike(kind, numbers, self._coefficients(members)[1].reshape(numbers.shape), weights))
        return rows

    def _problem(self, objective: Affine, squares: Affine, maximize: bool) -> Problem:
        if math.prod(objective.shape) != 1:
            raise InputError(f"an objective is one number, not an array of shape {objective.shape}")
        (costs, constant), (factor, shift) = self._coefficients(objective), self._coefficients(squares)
        return Problem(
            costs.toarray()[0] + 2 * factor.T @ shift,
            self._coefficients(joined(np.concatenate, self._rows))[0],
            *map(np.concatenate, (self._row_lower, self._row_upper, self._lower, self._upper)),
            P=2 * factor.T @ factor,
            constant=constant[0] + shift @ shift,
            maximize=maximize,
            row_cones=constraints.joined(*self._cones),
            matrix_inequalities=MatrixBlocks(*map(np.concatenate, zip(*self._blocks, strict=True))),
            name=self._name,
        )
