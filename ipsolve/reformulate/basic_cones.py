"""Every other cone in terms of those that the methods know.

These are the second-order cone of two members or more, the rotated cone of three or more, the exponential cone, the
power cone of three members and two weights, the duals of the last two, and matrix blocks.

A recipe says v ∈ K as "Tv + Uw lies in basic cones for some w". If y are the multipliers of those, T'y is that of v.
"""

from collections.abc import Callable, Container
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ipsolve.base.arrays import Mask, Matrix, Vector, as_indices
from ipsolve.base.csc import Csc, assemble, entries, to_scipy, without_zeros
from ipsolve.base.errors import InputError
from ipsolve.base.status import Status
from ipsolve.checker.terms import Terms
from ipsolve.problem import Problem
from ipsolve.problem.constraints import CONSTANT, POWER_KINDS, ConeKind, Cones, MatrixBlocks, joined
from ipsolve.problem.point import Point
from ipsolve.reformulate.extension import cut_to, selected, with_entries, with_matrix
from ipsolve.reformulate.transform import Transform

Symbols = NDArray[np.integer]
"""Numbers that stand for the members v, and after them the new variables w. The first axis runs over like cones."""

MAX_FITTING_STEPS = 500  # for the multipliers of a warm start, which need not be exact

_BASIC = {"SOC": 2, "ROTATED": 3, "EXP": 3, "DUAL_EXP": 3, "POWER": 3, "DUAL_POWER": 3}


def rewrite_to_basic_cones(problem: Problem, native: Container[ConeKind] = ()) -> Transform | None:
    """Cones of a `native` kind are left too, even if that kind is not basic."""
    if not (problem.row_cones or problem.variable_cones):
        return None
    min_sizes = np.array([_BASIC.get(kind.name, 1 if kind in native else np.inf) for kind in ConeKind])
    over_rows, over_variables = _is_exotic(problem.row_cones, min_sizes), _is_exotic(problem.variable_cones, min_sizes)
    return _BasicCones(problem, over_rows, over_variables) if over_rows.any() or over_variables.any() else None


def _weight_counts(cones: Cones) -> NDArray[np.int64]:
    return np.add.reduceat(cones.weights > 0, cones.starts[:-1], dtype=np.int64)


def _is_exotic(cones: Cones, min_sizes: Vector) -> Mask:
    if not cones:
        return np.zeros(0, bool)
    is_exotic = cones.sizes < min_sizes[cones.kinds]
    if cones.weights.any():
        counts = _weight_counts(cones)
        is_exotic |= (counts > 0) & ((counts != 2) | (cones.sizes != 3))
    return is_exotic


class _Recipes:
    """Writes the new rows [T U], all cones of one kind and shape at a time. A row in no cone is nonnegative."""

    def __init__(self, cones: Cones) -> None:
        self.symbol_count, self.row_count = len(cones.members), 0
        self.cones = [Cones()]
        self.matrices: list[tuple[int, Symbols]] = []  # an order, and the members of the cones of that order
        self.helpers: list[tuple[Symbols, Callable[[Vector], Matrix]]] = []  # each w, from the symbols before it
        self._entries = [(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))]
        shapes, groups = np.unique(np.c_[cones.kinds, cones.sizes, _weight_counts(cones)], axis=0, return_inverse=True)
        for group, (kind, size, heads) in enumerate(shapes.tolist()):
            v = cones.starts[:-1][groups == group, None] + np.arange(size)
            if kind == ConeKind.SVEC_PSD:
                self.matrices.append((int(np.sqrt(2 * size)), v))
            elif kind in (ConeKind.SOC, ConeKind.ROTATED) or size in (1, heads):
                self._rows(v)
            elif kind == ConeKind.INF_NORM:
                self._bound_absolute(v[:, :1], v[:, 1:])
            elif kind == ConeKind.ONE_NORM:
                self._one_norm(v)
            elif kind in POWER_KINDS:
                self._power(ConeKind(kind), v[:, :heads], v[:, heads:], cones.weights[v[:, :heads]])
            else:
                raise InputError(f"the cone {ConeKind(kind).name.lower()} cannot be put in terms of others")

    def matrix(self) -> Csc:
        return assemble((self.row_count, self.symbol_count), *self._entries)

    def _one_norm(self, v: Symbols) -> None:
        absolute = self._variables(len(v), v.shape[1] - 1)
        self.helpers.append((absolute, lambda values: np.abs(values[v[:, 1:]])))
        self._bound_absolute(absolute, v[:, 1:])
        self._add(self._rows(v[:, :1]), absolute, -1.0)

    def _bound_absolute(self, bounds: Symbols, v: Symbols) -> None:
        for sign in (1.0, -1.0):
            self._add(self._rows(v, sign), bounds, 1.0)

    def _power(self, kind: ConeKind, heads: Symbols, tail: Symbols, weights: Matrix) -> None:
        count, length = heads.shape
        radius = self._variables(count, 1) if kind == ConeKind.HALF_POWER or tail.shape[1] > 1 else tail
        if radius is not tail:
            self.helpers.append((radius, lambda values: np.linalg.norm(values[tail], axis=1, keepdims=True)))
        if kind == ConeKind.HALF_POWER:
            self._add(self._rows(radius), tail, -1.0)
        elif kind == ConeKind.DUAL_HALF_POWER:
            self._rows(tail, -1.0)
        elif tail.shape[1] > 1:
            self.cones.append(Cones.alike(ConeKind.SOC, self._rows(np.hstack((radius, tail)))))
        if length == 1:
            self.cones.append(Cones.alike(ConeKind.SOC, self._rows(np.hstack((heads, radius)))))
            return
        # A chain of means: the mean of the first k heads is a mean of the mean of the first k − 1 and the kth.
        means = np.hstack((heads[:, :1], self._variables(count, length - 2), radius))
        factors, totals = np.ones((count, length - 1, 3)), np.cumsum(weights, axis=1)
        if kind in (ConeKind.DUAL_POWER, ConeKind.DUAL_HALF_POWER):
            factors[:, 0, 0], factors[:, :, 1] = 1 / weights[:, 0], 1 / weights[:, 1:]
        units = weights if kind in (ConeKind.DUAL_POWER, ConeKind.DUAL_HALF_POWER) else 1.0

        def running_means(values: Vector) -> Matrix:
            return (np.cumprod(np.abs(values[heads] / units) ** weights, axis=1) ** (1 / totals))[:, 1:-1]

        self.helpers.append((means[:, 1:-1], running_means))
        rows = self._rows(np.dstack((means[:, :-1], heads[:, 1:], means[:, 1:])), factors)
        shares = np.dstack((totals[:, :-1], weights[:, 1:], np.zeros((count, length - 1)))) / totals[:, 1:, None]
        self.cones.append(Cones.alike(ConeKind.POWER, rows.reshape(-1, 3), weights=shares.reshape(-1, 3)))

    def _variables(self, count: int, each: int) -> Symbols:
        self.symbol_count += count * each
        return np.arange(self.symbol_count - count * each, self.symbol_count).reshape(count, each)

    def _rows(self, symbols: Symbols, factors: Matrix | float = 1.0) -> Symbols:
        rows = self.row_count + np.arange(symbols.size).reshape(symbols.shape)
        self.row_count += symbols.size
        self._add(rows, symbols, factors)
        return rows

    def _add(self, rows: Symbols, symbols: Symbols, factors: Matrix | float) -> None:
        values, places, terms = (array.ravel() for array in np.broadcast_arrays(factors, rows, symbols))
        self._entries.append((places, terms, values))


class _BasicCones:
    def __init__(self, problem: Problem, over_rows: Mask, over_variables: Mask) -> None:
        self._original = problem
        m, n = problem.A_csc.shape
        row_cones, variable_cones = (
            selected(problem.row_cones, over_rows),
            selected(problem.variable_cones, over_variables),
        )
        cones = joined(row_cones, variable_cones)
        recipes = _Recipes(cones)
        self._rows, self._member_count = row_cones.members, len(cones.members)
        self._is_rewritten = np.repeat(over_variables, problem.variable_cones.sizes)
        self._recipe, self._matrices = recipes.matrix(), recipes.matrices

        # A member's row moves into the recipe and leaves an empty row behind. But a row with a matrix variable in it
        # stays, as an equation that defines one more variable.
        self._stays = np.isin(self._rows, problem.matrix_variables.owners)
        staying, moving = self._rows[self._stays], self._rows[~self._stays]
        helpers = recipes.symbol_count - self._member_count
        width = n + helpers + len(staying)
        copies = n + helpers + np.arange(len(staying))
        others = np.concatenate((variable_cones.members, n + np.arange(helpers)))
        i, j, values = entries(without_zeros(problem.A_csc))
        symbols = np.full(m, -1)
        symbols[moving] = np.flatnonzero(~self._stays)
        moves = symbols[i] >= 0
        meanings = assemble(  # Each symbol in terms of the variables.
            (recipes.symbol_count, width),
            (symbols[i[moves]], j[moves], values[moves]),
            (np.flatnonzero(self._stays), copies, np.ones(len(copies))),
            (len(self._rows) + np.arange(len(others)), others, np.ones(len(others))),
        )
        constants = np.concatenate((cones.offsets, np.zeros(helpers)))

        self._helpers, self._meanings, self._constants = recipes.helpers, meanings, constants
        self._new_cones = joined(*recipes.cones)

        rows, columns, terms = entries(self._recipe @ meanings)
        old_rows = (i[~moves], j[~moves], values[~moves]), (staying, copies, -np.ones(len(copies)))
        extended = with_matrix(problem, assemble((m + recipes.row_count, width), *old_rows, (m + rows, columns, terms)))
        added, offsets = self._new_cones, self._recipe @ constants
        added = replace(added, members=m + added.members, offsets=offsets[added.members])
        extended.row_lower[m:] = -offsets
        extended.row_lower[added.members] = -np.inf
        extended.row_lower[staying] = extended.row_upper[staying] = 0.0
        blocks = problem.matrix_inequalities
        for order, members in self._matrices:
            picks = Csc(
                np.ones(members.size), as_indices(members), as_indices(np.arange(members.size + 1)), len(constants)
            )
            blocks = _with_blocks(blocks, order, meanings.T @ picks, constants[members.ravel()])
        self.problem = extended.changed(
            row_cones=joined(selected(problem.row_cones, ~over_rows), added),
            variable_cones=selected(problem.variable_cones, ~over_variables),
            matrix_inequalities=blocks,
        )

    def forward(self, point: Point) -> Point:
        original, count, n = self._original, self._member_count, self._original.variable_count
        x = np.concatenate((point.x, np.zeros(self.problem.variable_count - n)))
        x[len(x) - np.count_nonzero(self._stays) :] = Terms(original, point).activities[self._rows[self._stays]]
        symbols = self._meanings @ x + self._constants
        for places, value in self._helpers:
            symbols[places] = value(symbols)
        x[n : n + len(symbols) - count] = symbols[count:]
        duals = np.zeros(len(symbols))
        duals[:count] = np.concatenate((point.y[self._rows], point.cone_duals[self._is_rewritten]))
        matrices = [point.matrix_duals]
        for order, members in self._matrices:
            (i, j, factors), stack = _svec_entries(order), np.zeros((len(members), order, order))
            stack[:, i, j] = stack[:, j, i] = duals[members] / factors
            matrices.append(stack.ravel())
        y = np.concatenate((point.y, self._multipliers(symbols, duals)))
        y[self._rows[~self._stays]] = 0.0
        return Point(x, y, point.cone_duals[~self._is_rewritten], point.matrix_values, np.concatenate(matrices))

    def _multipliers(self, symbols: Vector, duals: Vector) -> Vector:
        """Those of the new rows add up to the symbols' own, and each cone's are orthogonal to its members."""
        from scipy.sparse.linalg import lsqr

        values, cones, count = self._recipe @ symbols, self._new_cones, self._recipe.shape[0]
        if not count:
            return values
        rows, owners, (i, j, terms) = np.arange(count), np.arange(count), entries(self._recipe)
        owners[cones.members] = cones.members[cones.starts[:-1]].repeat(cones.sizes)
        products = len(duals) + owners, rows, values / (np.abs(values).max() or 1.0)
        equations = to_scipy(assemble((len(duals) + count, count), (j, i, terms), products))
        return lsqr(equations, np.append(duals, np.zeros(count)), atol=1e-10, btol=1e-10, iter_lim=MAX_FITTING_STEPS)[0]

    def postsolve(self, point: Point, claim: Status) -> Point:
        original, restored = self._original, cut_to(self._original, point)
        duals = (self._recipe.T @ point.y[original.row_count :])[: self._member_count]
        start = own = original.matrix_inequalities.flat_starts[-1]
        for order, members in self._matrices:
            i, j, factors = _svec_entries(order)
            stack = point.matrix_duals[start : start + len(members) * order**2].reshape(-1, order, order)
            duals[members], start = stack[:, i, j] * factors, start + stack.size
        restored.y[self._rows[~self._stays]] = duals[: len(self._rows)][~self._stays]
        cone_duals = np.empty(len(self._is_rewritten))
        cone_duals[self._is_rewritten], cone_duals[~self._is_rewritten] = duals[len(self._rows) :], point.cone_duals
        return replace(restored, cone_duals=cone_duals, matrix_duals=point.matrix_duals[:own])


def _svec_entries(order: int) -> tuple[NDArray[np.intp], NDArray[np.intp], Vector]:
    j, i = np.triu_indices(order)
    return i, j, np.where(i == j, 1.0, np.sqrt(2.0))


def _with_blocks(blocks: MatrixBlocks, order: int, members: Csc, constants: Vector) -> MatrixBlocks:
    """Further inequalities of one order, whose vectorised matrices are members.T @ x + constants."""
    i, j, factors = _svec_entries(order)
    (variables, member_numbers, terms), given = entries(members), np.flatnonzero(constants)
    numbers, places = np.divmod(np.concatenate((member_numbers, given)), len(factors))
    orders, owners = np.full(len(constants) // len(factors), order), np.append(variables, np.full(len(given), CONSTANT))
    values = np.append(terms, constants[given]) / factors[places]
    return with_entries(blocks, orders, len(blocks) + numbers, owners, i[places], j[places], values)
