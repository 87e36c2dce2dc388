"""What the low-rank method takes: minimise ⟨C, Z⟩ over Z ⪰ 0 with a given diagonal, and perhaps a'Za."""

import math
from typing import NamedTuple

import numpy as np

from ipsolve.base.arrays import Indices, Matrix, Vector
from ipsolve.base.csc import Csc, assemble
from ipsolve.problem import Problem
from ipsolve.problem.constraints import CONSTANT
from ipsolve.problem.point import Point

NOISE = 1e-14  # in the entries of a matrix of rank one


class Balance(NamedTuple):
    """The constraint a'Za = radius², as in graph bisection."""

    a: Vector
    radius: float


class FixedDiagonal(NamedTuple):
    """The problem, scaled so that the diagonal of Z is 1. Then S = C + Diag(t) + y aa'."""

    problem: Problem
    C: Csc  # off the diagonal
    diagonal: Vector  # of C
    roots: Vector  # of the diagonal that Z has in the problem
    balance: Balance | None
    owners: np.ndarray  # the unknown behind each t, and then y,
    factors: Vector  # and what a unit of it is worth there

    def point(self, V: Matrix, t: Vector, y: float, shrink: float) -> Point:
        """Z moves a little towards its own diagonal, so that a Cholesky factor can show it to be semidefinite."""
        scaled, unknowns = V * (math.sqrt(1 - shrink) * self.roots[:, None]), np.empty(len(self.owners))
        Z = scaled @ scaled.T
        np.fill_diagonal(Z, self.roots**2)
        if self.balance is not None:  # It must move less along a, as y may be huge.
            a, t = self.balance.a, np.append(t, y)
            back = a * self.roots * math.sqrt(shrink * abs(y) / (self.cost_size + abs(y)) / (a @ a))
            Z -= np.outer(back, back)
        unknowns[self.owners], none = t / self.factors, np.empty(0)
        if self.problem.matrix_variables:
            return Point(none, unknowns, none, Z.ravel(), none)
        return Point(unknowns, none, none, none, Z.ravel())

    @property
    def cost_size(self) -> float:
        """Of a row of C."""
        return float(np.abs(self.C.data).sum()) / len(self.roots)


def fixed_diagonal(problem: Problem) -> FixedDiagonal | None:
    """Of a minimisation that is one block, in either shape, with no other constraints."""
    if len(problem.matrix_variables) + len(problem.matrix_inequalities) != 1 or problem.P_csc.nnz:
        return None
    if blocks := problem.matrix_variables:
        sign, sums, others = -1.0, problem.row_lower, problem.variable_count
        others += int((problem.row_lower != problem.row_upper).sum())
    else:
        blocks, sign, sums, others = problem.matrix_inequalities, 1.0, problem.c, problem.row_count
        others += int(np.isfinite([problem.lower, problem.upper]).sum()) + len(problem.variable_cones)
    order = int(blocks.orders[0])
    if others or len(sums) not in (order, order + 1):
        return None
    counts = np.bincount(blocks.owners - CONSTANT, minlength=len(sums) + 1)[1:]
    if not counts.all() or len(larger := np.flatnonzero(counts > 1)) != len(sums) - order:
        return None
    own = np.flatnonzero(np.append(counts == 1, False)[blocks.owners])
    own, is_cost = own[np.argsort(blocks.i[own])], blocks.owners == CONSTANT
    owners, values = blocks.owners[own], blocks.values[own]
    if not all(np.array_equal(rows[own], np.arange(order)) for rows in (blocks.i, blocks.j)):
        return None
    i, j, costs = blocks.i[is_cost], blocks.j[is_cost], blocks.values[is_cost]
    if not (sums[owners] * values > 0).all() or not costs[off := i != j].any():
        return None
    roots = np.sqrt(sums[owners] / values)
    factors, balance = values * roots**2, None
    if len(larger):
        chosen, total = blocks.owners == larger[0], float(sums[larger[0]])
        a, factor = _rank_one(order, blocks.i[chosen], blocks.j[chosen], blocks.values[chosen])
        if not factor or total / factor < 0:
            return None
        balance = Balance(a * roots, math.sqrt(total / factor))
        owners, factors = np.append(owners, larger), np.append(factors, factor)
    costs = costs * roots[i] * roots[j]
    C = assemble((order, order), (i[off], j[off], costs[off]), (j[off], i[off], costs[off]))
    diagonal = np.bincount(i[~off], costs[~off], order).astype(float)
    return FixedDiagonal(problem, C, diagonal, roots, balance, owners, sign * factors)


def _rank_one(order: int, i: Indices, j: Indices, values: Vector) -> tuple[Vector, float]:
    """a and f such that these are the entries of f aa'. If there are none, f is zero."""
    largest = int(np.abs(values).argmax())
    pivot, factor = i[largest], float(values[largest])
    a, crossing = np.zeros(order), np.flatnonzero((i == pivot) | (j == pivot))
    a[i[crossing] + j[crossing] - pivot] = values[crossing] / (factor or 1.0)
    support, fits = np.count_nonzero(a), np.abs(factor * a[i] * a[j] - values) <= NOISE * np.abs(values)
    return a, factor if 2 * np.count_nonzero(values) == support * (support + 1) and fits.all() else 0.0
