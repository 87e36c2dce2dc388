"""Quadratic rows and objectives as second-order cones."""

from dataclasses import replace

import numpy as np

from ipsolve.base.arrays import Vector, as_indices, starts_of
from ipsolve.base.budget import NO_DEADLINE, Budget
from ipsolve.base.csc import assemble, entries, zero_matrix
from ipsolve.base.status import Status
from ipsolve.linalg.square_root import SquareRoot
from ipsolve.problem import Problem
from ipsolve.problem.constraints import CONSTANT, Cone, ConeKind, Cones, QuadraticRows, joined
from ipsolve.problem.point import Point
from ipsolve.problem.quadratic_forms import QuadraticForms
from ipsolve.reformulate.extension import cut_to, with_matrix
from ipsolve.reformulate.transform import Transform

APEX = 1e-8  # The multiplier of a cone row grows without bound towards the apex; it stops growing this near.


def rewrite_quadratic_rows(problem: Problem, budget: Budget = NO_DEADLINE) -> Transform | None:
    """Each quadratic row of a convex problem becomes the first member of a cone; the other members are new rows."""
    return _RowsAsCones(problem, budget) if problem.quadratic_rows else None


def quadratic_objective_to_cone(problem: Problem, budget: Budget = NO_DEADLINE) -> Transform | None:
    """x'Px/2 becomes one more variable t, with 2·t·1 ≥ ‖Fx‖² over new rows. Either sense will do."""
    return _ObjectiveAsCone(problem, budget) if problem.P_csc.nnz else None


class _RowsAsCones:
    """Turned to read ≤, a convex row is a'x + ‖Fx‖² ≤ b.

    That is ((b − a'x)/γ, γ/2, Fx) in a rotated cone, with γ chosen to balance the first two members. A ball, with no
    a and with b > 0, is (√b, Fx) in a second-order cone.
    """

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._original = problem
        self._forms = forms = QuadraticForms(problem)
        m, Q = problem.row_count, forms.convex_part()
        self._root = root = SquareRoot(Q, budget)
        convex = np.unique(forms.rows[root.pivots])
        b = np.where(forms.sides > 0, problem.row_upper, -problem.row_lower)[convex]
        is_ball = ~forms.has_linear_part[convex] & (b > 0)
        curvatures = np.zeros(m)
        np.maximum.at(curvatures, forms.rows, Q.diagonal())
        gamma = np.where(is_ball, 2 * np.sqrt(np.abs(b)), np.sqrt(np.maximum(np.abs(b), curvatures[convex])))
        self._row_factors = np.ones(m)
        self._row_factors[convex] = -forms.sides[convex] / gamma

        # The new rows: the constants γ/2, then Fx, then the members of the cone rows but the first.
        halves = np.count_nonzero(~is_ball)
        self._squares = slice(m + halves, m + halves + len(root.pivots))
        owners = np.concatenate((convex, convex[~is_ball], forms.rows[root.pivots]))
        members = np.concatenate((convex, np.arange(m, self._squares.stop)))
        offsets = np.concatenate((np.where(is_ball, 2, 1) * b / gamma, gamma[~is_ball] / 2, np.zeros(len(root.pivots))))
        order = np.argsort(owners, kind="stable")
        kinds = as_indices(np.where(is_ball, ConeKind.SOC, ConeKind.ROTATED))
        starts = starts_of(np.bincount(owners, minlength=m)[convex])
        from_convex = Cones(kinds, starts, as_indices(members[order]), offsets[order], np.zeros(len(order)))

        cones, factors = forms.cone_rows
        self._cone_members = (
            self._squares.stop + np.arange(len(factors)) - np.repeat(np.arange(len(cones)), cones.sizes) - 1
        )
        self._cone_members[cones.starts[:-1]] = np.flatnonzero(forms.is_cone_row)
        from_cone_rows = replace(cones, members=as_indices(self._cone_members))

        (i, j, values), (squares, local, roots) = entries(problem.A_csc), entries(root.F)
        parts = (
            (i, j, values * self._row_factors[i]),
            (self._squares.start + squares, forms.variables[local], roots),
            (self._cone_members, forms.variables[cones.members], factors),
        )
        shape = int(self._squares.stop) + len(factors) - len(cones), problem.variable_count
        extended, blocks = with_matrix(problem, assemble(shape, *parts)), problem.matrix_variables
        self._added = added = joined(from_convex, from_cone_rows)
        extended.row_lower[added.members], extended.row_upper[added.members] = -np.inf, np.inf
        block_factors = np.where(blocks.owners == CONSTANT, 1.0, self._row_factors[blocks.owners])
        self.problem = extended.changed(
            quadratic_rows=QuadraticRows(),
            row_cones=joined(problem.row_cones, added),
            matrix_variables=replace(blocks, values=blocks.values * block_factors),
        )

    def forward(self, point: Point) -> Point:
        """On a cone's boundary the multiplier is a multiple of the members, reflected. The row's own says which."""
        cones, forms, m = self._added, self._forms, self._original.row_count
        y = np.concatenate((point.y / self._row_factors, np.zeros(self.problem.row_count - m)))
        values = (self.problem.A_csc @ point.x)[cones.members] + cones.offsets
        first = cones.starts[:-1]
        second, rows, reflected = first + (cones.kinds == ConeKind.ROTATED), cones.members[first], -values
        reflected[first], reflected[second] = values[second], values[first]
        multiples = np.where(forms.is_cone_row[rows], -2 * forms.sides[rows] * y[rows], y[rows] / reflected[first])
        y[cones.members] = multiples.repeat(cones.sizes) * reflected
        return replace(point, y=y, tangents=None)

    def postsolve(self, point: Point, claim: Status) -> Point:
        """A cone's multiplier is 2yQp for one tangent point p, which is near x but proves the sharper bound."""
        restored, forms, root = cut_to(self._original, point), self._forms, self._root
        y = restored.y
        y *= self._row_factors
        tangents = point.x[forms.variables] if claim == Status.OPTIMAL else np.zeros(len(forms.rows))
        image, weights = root.F @ tangents, 2 * (forms.sides * y)[forms.rows[root.pivots]]
        wanted = np.divide(point.y[self._squares], weights, out=image.copy(), where=weights != 0)
        tangents += root.preimage(wanted - image)
        if forms.is_cone_row.any():
            self._postsolve_cone_rows(point.y[self._cone_members], claim, y, tangents)
        return replace(restored, tangents=tangents)

    def _postsolve_cone_rows(self, duals: Vector, claim: Status, y: Vector, tangents: Vector) -> None:
        forms = self._forms
        cones, factors = forms.cone_rows
        first = cones.starts[:-1]
        second = first + (cones.kinds == ConeKind.ROTATED)
        values = factors * tangents[cones.members]
        heights = np.maximum(values[first] + values[second], APEX) if claim == Status.OPTIMAL else 1.0
        rates = (duals[first] + duals[second]) / (2 * heights)
        y[forms.is_cone_row] = -forms.sides[forms.is_cone_row] * rates
        reflected, weights = -duals, 2 * factors * np.repeat(rates, cones.sizes)
        reflected[first], reflected[second] = duals[second], duals[first]
        tangents[cones.members] = np.divide(reflected, weights, out=np.zeros(len(duals)), where=weights != 0)


class _ObjectiveAsCone:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._original = problem
        m, n, sense = problem.row_count, problem.variable_count, -1.0 if problem.maximize else 1.0
        F = SquareRoot(-problem.P_csc if problem.maximize else problem.P_csc, budget).F
        i, j, values = entries(F)
        A = assemble((m + 2 + F.shape[0], n + 1), entries(problem.A_csc), ([m], [n], [1.0]), (m + 2 + i, j, values))
        cone = Cone("rotated", np.arange(m, A.shape[0]), offsets=np.arange(A.shape[0] - m) == 1)
        self.problem = with_matrix(problem, A).changed(
            c=np.append(problem.c, sense),
            P=zero_matrix(n + 1, n + 1),
            row_cones=joined(problem.row_cones, Cones.of([cone])),
        )

    def postsolve(self, point: Point, claim: Status) -> Point:
        return cut_to(self._original, point)
