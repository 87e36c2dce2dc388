"""The system that a certificate must solve, by the theorems of the alternative.

Both kinds have one shape: a vector w in some cones, whose image Mw lies in others, and whose value is positive.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from ipsolve.base.arrays import Sparse, Vector, as_indices, starts_of
from ipsolve.base.csc import to_scipy
from ipsolve.checker.membership import SvecLayout, dual_cones, svec_position
from ipsolve.checker.terms import tangent_points
from ipsolve.problem import Problem
from ipsolve.problem.constraints import ConeKind, Cones, MatrixBlocks, joined
from ipsolve.problem.point import Point
from ipsolve.problem.quadratic_forms import QuadraticForms


@dataclass(frozen=True)
class Space:
    """Where a vector must lie, and what it is worth.

    An entry v is worth v·lower if positive and v·upper if negative, so an infinite price forbids that sign.
    """

    lower: Vector
    upper: Vector
    cones: Cones = field(default_factory=Cones)


@dataclass(frozen=True)
class Alternative:
    vector: Vector
    matrix: Sparse
    source: Space
    image: Space
    curvature: Callable[[Vector], float] = lambda vector: 0.0  # what the tangents of quadratic rows take off the value


def farkas_system(problem: Problem, point: Point) -> Alternative:
    """Multipliers that combine the constraints into 0 ≥ a positive number. The image is the reduced costs."""
    rows, cones = problem.row_cones, problem.variable_cones
    lower, upper = problem.row_lower.copy(), problem.row_upper.copy()
    lower[rows.members] = upper[rows.members] = -rows.offsets
    vectors, sources = [point.y], [Space(lower, upper, dual_cones(rows))]
    columns, images = [problem.A.T], [Space(problem.lower, problem.upper)]
    if cones:
        vectors.append(point.cone_duals)
        sources.append(_in_cones(dual_cones(cones), -cones.offsets))
        columns.append(_picker(cones.members, problem.variable_count).T)
    if problem.matrix_inequalities:
        cones, data, constant = _as_svec(problem.matrix_inequalities, problem.variable_count)
        vectors.append(_packed(cones, point.matrix_duals))
        sources.append(_in_cones(cones, -constant))
        columns.append(data.T)
    if problem.quadratic_rows:
        forms = QuadraticForms(problem)
        (cones, factors), convex = forms.cone_rows, forms.is_in_convex_row
        pulls = point.y[forms.rows] * tangent_points(forms, point)
        spread = _picker(forms.variables, problem.variable_count).T
        vectors += [2 * (forms.Q @ pulls)[cones.members] / factors, pulls * convex]
        sources += [_in_cones(cones, cones.offsets), _in_cones(Cones(), np.zeros(len(pulls)))]
        columns += [
            spread @ _picker(cones.members, len(pulls), factors).T,
            2 * spread @ _only(convex, to_scipy(forms.Q)),
        ]
    matrix = sp.hstack(columns, format="csc") if len(columns) > 1 else columns[0]
    if problem.matrix_variables:
        cones, data, _ = _as_svec(problem.matrix_variables, problem.row_count)
        data.resize(data.shape[0], matrix.shape[1])
        matrix = sp.vstack([matrix, data], format="csc")
        images.append(_in_cones(cones, cones.offsets))
    system = Alternative(np.concatenate(vectors), -matrix, _joined(sources), _joined(images))
    return replace(system, curvature=lambda w: _curvature(forms, w)) if problem.quadratic_rows else system


def ray_system(problem: Problem, point: Point) -> Alternative:
    """A direction that no constraint stops, and along which the objective improves without bending."""
    n, gain = problem.variable_count, 1.0 if problem.maximize else -1.0
    vectors, sources = [point.x], [_unblocked(problem.lower, problem.upper, gain * problem.c)]
    rows = [problem.A]
    images = [replace(_unblocked(problem.row_lower, problem.row_upper, 0.0), cones=problem.row_cones)]
    if problem.P.nnz:
        rows.append(problem.P)
        images.append(_origin(n))
    if cones := problem.variable_cones:
        rows.append(_picker(cones.members, n))
        images.append(_in_cones(cones, np.zeros(len(cones.members))))
    if problem.matrix_inequalities:
        cones, data, _ = _as_svec(problem.matrix_inequalities, n)
        rows.append(data)
        images.append(_in_cones(cones, cones.offsets))
    if problem.quadratic_rows:
        forms = QuadraticForms(problem)
        cones, factors = forms.cone_rows
        rows += [_picker(forms.variables[cones.members], n, factors)]
        rows += [_only(forms.is_in_convex_row, to_scipy(forms.Q)) @ _picker(forms.variables, n)]
        images += [_in_cones(cones, cones.offsets), _origin(len(forms.rows))]
    matrix = sp.vstack(rows, format="csc") if len(rows) > 1 else rows[0]
    if problem.matrix_variables:
        cones, data, costs = _as_svec(problem.matrix_variables, problem.row_count)
        data.resize(data.shape[0], matrix.shape[0])
        matrix = sp.hstack([matrix, data.T], format="csc")
        vectors.append(_packed(cones, point.matrix_values))
        sources.append(_in_cones(cones, gain * costs))
    return Alternative(np.concatenate(vectors), matrix, _joined(sources), _joined(images))


def _curvature(forms: QuadraticForms, vector: Vector) -> float:
    """Σ |y|·p'Qp over the convex rows, from a vector that begins with y and ends with y·p."""
    pulls, y = vector[len(vector) - len(forms.rows) :], vector[: forms.problem.row_count]
    squares = np.abs(forms.by_row(pulls * (forms.Q @ pulls)))
    return float(np.sum(squares[squares > 0] / np.abs(y[squares > 0])))


def _unblocked(lower: Vector, upper: Vector, price: Vector | float) -> Space:
    return Space(np.where(upper < np.inf, -np.inf, price), np.where(lower > -np.inf, np.inf, price))


def _origin(size: int) -> Space:
    return Space(np.full(size, -np.inf), np.full(size, np.inf))


def _in_cones(cones: Cones, prices: Vector) -> Space:
    return Space(prices, prices, replace(cones, members=as_indices(np.arange(len(cones.members)))))


def _joined(spaces: Sequence[Space]) -> Space:
    if len(spaces) == 1:
        return spaces[0]
    starts = starts_of([len(space.lower) for space in spaces])
    cones = joined(*(replace(s.cones, members=at + s.cones.members) for at, s in zip(starts, spaces, strict=False)))
    return Space(np.concatenate([s.lower for s in spaces]), np.concatenate([s.upper for s in spaces]), cones)


def _picker(picks: ArrayLike, size: int, factors: Vector | float = 1.0) -> Sparse:
    picks = as_indices(picks)
    return Sparse((factors * np.ones(len(picks)), (np.arange(len(picks)), picks)), shape=(len(picks), size))


def _only(columns: ArrayLike, matrix: Sparse) -> Sparse:
    return matrix @ sp.diags_array(np.asarray(columns, float))


def _as_svec(blocks: MatrixBlocks, owner_count: int) -> tuple[Cones, Sparse, Vector]:
    """The blocks as SVEC_PSD cones: with a column of the matrix for each owner, and the constant apart."""
    orders = blocks.orders.astype(np.int64)
    starts = starts_of(orders * (orders + 1) // 2)
    zeros, kinds = np.zeros(starts[-1]), np.full(len(orders), ConeKind.SVEC_PSD, np.int32)
    places = starts[blocks.blocks] + svec_position(orders[blocks.blocks], blocks.i, blocks.j)
    values, owned = np.where(blocks.i == blocks.j, 1.0, np.sqrt(2.0)) * blocks.values, blocks.owners >= 0
    data = Sparse((values[owned], (places[owned], blocks.owners[owned])), shape=(starts[-1], owner_count))
    constant = np.bincount(places[~owned], values[~owned], starts[-1]).astype(float)
    return Cones(kinds, starts, as_indices(np.arange(starts[-1])), zeros, zeros), data, constant


def _packed(cones: Cones, flat: Vector) -> Vector:
    layout = SvecLayout(cones)
    return flat[layout.flat_places] * layout.factors
