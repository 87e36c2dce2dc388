"""The alternating direction method of multipliers on the standard form, for many constraints on small matrices.

This is the boundary point method of Malick, Povh, Rendl and Wiegele (2009). With v = s − z/ρ, an iteration splits v
into its parts in the cone and in its dual, by one eigendecomposition for each block, and then solves

    (M + ρB'B) u = B'(z + ρ(s − h)) − g,        v ← Bu + h − z/ρ.

That matrix is often diagonal, and changes only with ρ. Cones on y have 1/ρ in place of ρ.
"""

import itertools
import math
from collections.abc import Callable

import numpy as np

from ipsolve.base.arrays import Vector, as_indices
from ipsolve.base.csc import assemble, entries
from ipsolve.base.status import Status
from ipsolve.cones.base import Hessian
from ipsolve.linalg.ldl import SparseLdl
from ipsolve.methods.first_order.anderson import Anderson
from ipsolve.methods.records import record
from ipsolve.methods.run import Run
from ipsolve.problem.noise import NOISE
from ipsolve.standard_form import Iterate, StandardForm
from ipsolve.standard_form.residuals import Residuals

NAME = "admm"
STEPS = 10  # to an iteration of the log
PROXIMITY = 1e-6  # holds u near its last value, where the matrix is singular
MARGIN = 10.0  # Every digit costs as much as the first, so the checker's bound is met with this to spare and no more.
LAG = 30.0  # the error from which a steady fall is reckoned, to allow for a slow start
SETTLING = 5  # ρ is kept for one in this many of the iterations so far.
PROJECTION_SECONDS = (2e-10, 8e-8, 0.0, 1e-4)  # of a step, as a polynomial in a block's order
MAX_PRODUCTS = 2e7  # in B'B


class Splitting:
    def __init__(self, form: StandardForm, run: Run) -> None:
        self.form, self.run, n = form, run, form.x_count
        rows, unknowns, values = form.B.entries()
        B = assemble((form.cone.size, form.size), (rows, unknowns, values))
        i, j, values = entries(B.T @ B)
        self._gram, self._is_on_x = values[i >= j], i[i >= j] < n
        P, A = entries(form.M.P), entries(form.M.A)
        lower = P[0] >= P[1]
        self._fixed = np.concatenate((P[2][lower], A[2]))
        self._signs = np.where(np.arange(form.size) < n, 1.0, -1.0)
        i, j = np.concatenate((i[i >= j], P[0][lower], A[0] + n)), np.concatenate((j[i >= j], P[1][lower], A[1]))
        self._ldl = SparseLdl(form.size, as_indices(i), as_indices(j), self._signs, form.zero_diagonal, run.budget)
        self._weights = np.empty(form.cone.size)
        self.u = np.zeros(form.size)
        self.set_rho(1.0)

    def set_rho(self, rho: float) -> None:
        self.rho = rho
        for _, rows, on_x in self.form.cone.parts:
            self._weights[rows] = rho if on_x else 1 / rho
        self._proximity = PROXIMITY * self.form.zero_diagonal * np.where(self._signs > 0, rho, 1 / rho) + 1e-12
        values = np.concatenate((np.where(self._is_on_x, rho, -1 / rho) * self._gram, self._fixed))
        self._ldl.factor(values, self._signs * self._proximity)

    def step(self, v: Vector) -> tuple[Iterate, Vector]:
        """The point that v stands for, and the next v."""
        form, s = self.form, np.empty(len(v))
        for family, rows, _ in form.cone.parts:
            family.project(v[rows], s[rows])
        scaled_z = s - v
        u = form.B.adjoint(1.0, self._weights * (scaled_z + s - form.h), -1.0, form.g) + self._proximity * self.u
        self._ldl.solve(u)
        self.u = u = u * self._signs
        return Iterate(u, s, self._weights * scaled_z), form.B.product(u, 1.0, form.h) - scaled_z

    def v_of(self, point: Iterate) -> Vector:
        return point.s - point.z / self._weights

    def imbalance(self, point: Iterate, earlier: Iterate, residuals: Residuals) -> float:
        """The logarithm of a factor on ρ, for equal relative residuals and equal progress on both sides.

        In a long drift, only the distances that the primal and dual parts of v have come tell which side is behind.
        """
        form, norm = self.form, np.linalg.norm
        shares = [norm(part) / (norm(form.g) or 1.0) for part in np.split(residuals.equations, [form.x_count])]
        distances, ds, dz = [0.0, 0.0], point.s - earlier.s, (point.z - earlier.z) / self._weights
        for _, rows, on_x in form.cone.parts:
            shares[on_x] += norm(residuals.slacks[rows]) / (norm(point.s) or 1.0)
            distances[on_x] += float(dz[rows] @ dz[rows])
            distances[not on_x] += float(ds[rows] @ ds[rows])
        return sum(float(np.log(sizes[1] / sizes[0])) / 2 for sizes in (shares, distances) if min(sizes) > 0)


def solve(form: StandardForm, run: Run, affords: Callable[[float], bool]) -> Status:
    """Give up as soon as a steady fall of the error to the tolerance would take more iterations than it affords."""
    method, anderson, aim = Splitting(form, run), Anderson(form.cone.size), run.options.tol
    v, imbalances, least_error = np.zeros(form.cone.size), [], math.inf
    earlier: Iterate | None = None
    run.begin(NAME)
    for number in itertools.count():
        for _ in range(STEPS):
            point, image = method.step(v)
            v = anderson.next(v, image)
            run.budget.poll()
        residuals = Residuals(form, point)
        record(form, run, point, residuals, 1.0 if number else None, rho=method.rho)
        if residuals.error <= MARGIN * aim:
            if run.confirms(Status.OPTIMAL, form.restore(point)) and run.is_sharp(MARGIN):
                return Status.OPTIMAL
            aim /= 2
        if run.out_of_iterations(math.inf):
            return Status.ITERATION_LIMIT
        least_error = min(residuals.error, least_error)  # The last point may be an extrapolation that went wrong.
        if not NOISE < least_error < LAG or not affords(number * math.log(run.options.tol, least_error / LAG)):
            break  # An error that is only rounding cannot fall, and the checker has refused that point.
        imbalances.append(method.imbalance(point, earlier or point, residuals))
        earlier = point
        if len(imbalances) > number // SETTLING and abs(change := float(np.mean(imbalances))) > math.log(2):
            method.set_rho(method.rho * math.exp(min(max(change, -3), 3)))
            v, imbalances = method.v_of(point), []
            anderson.restart()
    return Status.STALLED


def seconds_an_iteration(form: StandardForm) -> float:
    """By the cost model; infinite where a cone has no projection."""
    if any(part.family.hessian not in (Hessian.DIAGONAL, Hessian.SCHUR) for part in form.cone.parts):
        return math.inf
    orders = np.concatenate([family.orders for family in form.cone.families_with(Hessian.SCHUR).values()]).astype(float)
    return STEPS * float(np.polyval(PROJECTION_SECONDS, orders).sum())


def is_sparse(form: StandardForm) -> bool:
    counts = np.bincount(form.B.entries()[0]).astype(float)
    return float(counts @ counts) <= MAX_PRODUCTS
