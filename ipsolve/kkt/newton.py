"""The Newton equations at one iterate, for a fraction η of the residuals and a right-hand side r of the cones:

    M du − B'dz = −η (Mu + g − B'z),     ds = B du + η (Bu + h − s),     dz + Θ ds = r.

The last two hold by construction. All the error of a solve is in the first, and that is what refinement measures.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ipsolve.base.arrays import Vector
from ipsolve.base.errors import NumericalTrouble
from ipsolve.base.settings import number
from ipsolve.cones.product import ProductScaling
from ipsolve.kkt.base import KktSolver, Regularisation
from ipsolve.kkt.regularisation import Probe
from ipsolve.standard_form import Iterate, StandardForm
from ipsolve.standard_form._vectors import add_multiple
from ipsolve.standard_form.residuals import Residuals

GAP_FRACTION = 1e-3  # An error this far below the gap is harmless too: the iterations that close the gap remove it.
CORRECTION_GAIN = 10.0  # what a correction must achieve to be followed by another
USEFUL_GAIN = 0.8  # Refinement ends after two steps that each leave more than this of the error.


@dataclass(frozen=True)
class Refinement:
    allowed_fraction: float = number(0.1, "a solve's error, beside the residual or the tolerance", below=1)
    max_corrections: int = number(3, "of one solve", above=-1)
    krylov_steps: int = number(8, "in a correction; beyond the default a new factorisation is the better buy")


class NewtonSystem:
    def __init__(
        self,
        form: StandardForm,
        kkt: KktSolver,
        scaling: ProductScaling,
        point: Iterate,
        residuals: Residuals,
        tol: float,
        refinement: Refinement = Refinement(),
    ) -> None:
        self.refinement = refinement
        self.form, self.kkt, self.scaling, self.point, self.residuals = form, kkt, scaling, point, residuals
        self.worst_error = 0.0  # after refinement; 1 is what is allowed
        self.probe: Probe | None = None  # the last step of refinement, if any was needed
        self.extra_solves, self.max_extra_solves = 0, math.inf  # for refinement; more raise NumericalTrouble
        self._trusted = False
        pull = scaling.subtract_product(form.no_slack, residuals.slacks)
        self._reduced_residual = form.B.adjoint(1.0, pull, -1.0, residuals.equations)

        may_be_ray = residuals.primal_objective < residuals.dual_objective  # Then there is no gap to close.
        floor = tol if may_be_ray else max(tol, GAP_FRACTION * min(residuals.gap, 1.0))
        self._allowed_dual = self.refinement.allowed_fraction * max(residuals.dual, floor)
        self._allowed_primal = self.refinement.allowed_fraction * max(residuals.primal, floor)
        self._allowed_effect = self.refinement.allowed_fraction * max(residuals.gap, tol) * residuals.objective_size

    def prepare(self, regularisation: Regularisation) -> None:
        """Do what all the directions from these factors share."""

    def rough_solve(self, r: Vector, fraction: float) -> Iterate:
        """Straight from the factors: good enough for a predictor, along which no step is taken."""
        return self._substituted(r, fraction)

    def _substituted(self, r: Vector, fraction: float, extra_rhs: Vector | None = None) -> Iterate:
        rhs = self.form.B.adjoint(1.0, r, fraction, self._reduced_residual)
        du = self.kkt.solve(rhs if extra_rhs is None else rhs + extra_rhs)
        ds = self.form.B.product(du, fraction, self.residuals.slacks)
        return Iterate(du, ds, self.scaling.subtract_product(r, ds))

    def solve(self, r: Vector, fraction: float) -> Iterate:
        direction = self.rough_solve(r, fraction)
        if self._trusted:
            return direction
        error = self._error(direction, fraction)
        if self._size(error) <= 1:
            self._trusted = self.probe is None  # The factors are good, so later solves go unchecked.
            return direction
        return self._refined(direction, error, fraction)

    def _refined(self, direction: Iterate, error: Vector, fraction: float) -> Iterate:
        """A large correction brings its own rounding errors, so the result is measured afresh and corrected again."""
        size = self._size(error)
        for _ in range(self.refinement.max_corrections):
            refined = direction.plus(1.0, self._completed(self._correction(error)))
            error = self._error(refined, fraction)
            previous, size = size, min(size, self._size(error))
            direction = refined if size < previous else direction
            if size <= 1 or not size < previous / CORRECTION_GAIN:
                break
        self.worst_error = max(self.worst_error, size)
        return direction

    def _error(self, direction: Iterate, fraction: float) -> Vector:
        error = self.form.B.adjoint(-1.0, direction.z, fraction, self.residuals.equations)
        self.form.M.add_product(direction.u, error)
        return error

    def _size(self, error: Vector) -> float:
        """As a multiple of what is allowed, in the worst equation or in the objective."""
        dual, primal, effect = self.residuals.measure(error)
        return max(effect / self._allowed_effect, dual / self._allowed_dual, primal / self._allowed_primal)

    @cached_property
    def _weights(self) -> Vector:
        """Of a Euclidean norm that is near `_size`."""
        n, u = self.form.x_count, self.point.u
        weights = 1 / self.residuals.sizes
        weights[:n] /= self._allowed_dual
        weights[n:] /= self._allowed_primal
        return add_multiple(weights, np.sqrt(len(u)) / self._allowed_effect, np.abs(u))

    def _completed(self, du: Vector) -> Iterate:
        """The change of a whole direction that goes with a change of du."""
        ds = self.form.B.product(du, 0.0, self.form.no_slack)
        return Iterate(du, ds, self.scaling.subtract_product(self.form.no_slack, ds))

    def _correction(self, error: Vector) -> Vector:
        """Generalised conjugate residuals, with the factors as preconditioner: the error can only fall."""
        weights, correction = self._weights, np.zeros(len(error))
        basis: list[tuple[Vector, Vector, float]] = []  # corrections, their orthogonal effects, and those squared
        weighted = weights * error
        square, size, slow_steps = float(weighted @ weighted), np.inf, 0
        while len(basis) < self.refinement.krylov_steps and slow_steps < 2 and size > 1:
            self.extra_solves += 1
            if self.extra_solves > self.max_extra_solves:
                raise NumericalTrouble("refinement costs more than better factors would")
            du = self.kkt.solve(error)
            change = self._completed(du)
            effect = weights * self._error(change, 0.0)
            self.probe = Probe(weights, weighted, change.u, effect)
            for earlier_du, earlier_effect, earlier_square in basis:
                overlap = float(effect @ earlier_effect) / earlier_square
                du, effect = add_multiple(du, -overlap, earlier_du), add_multiple(effect, -overlap, earlier_effect)
            if not 0 < (effect_square := float(effect @ effect)) < np.inf:
                break
            basis.append((du, effect, effect_square))
            amount = float(weighted @ effect) / effect_square
            correction, weighted = add_multiple(correction, -amount, du), add_multiple(weighted, -amount, effect)
            previous, square = square, float(weighted @ weighted)
            slow_steps += square > USEFUL_GAIN**2 * previous
            error = weighted / weights
            size = self._size(error)
        return correction
