"""The Newton equations at one iterate, for a share η of the residuals and a right-hand side r of the cones:

    M du − B'dz = −η (Mu + g − B'z),     ds = B du + η (Bu + h − s),     dz + Θ ds = r.

The last two hold by construction. All the error of a solve is in the first, and that is what refinement measures.
"""

import numpy as np

from ipsolve.arrays import Vector
from ipsolve.cones.product import ProductScaling
from ipsolve.kkt.base import KktSolver
from ipsolve.standard_form import Iterate, StandardForm
from ipsolve.standard_form.residuals import Residuals

ALLOWED_SHARE = 0.05  # A solve may miss by this share of the residual, or of the tolerance once that is larger.
GAP_SHARE = 1e-3  # An error this far below the gap is harmless too: the iterations that close the gap remove it.
KRYLOV_STEPS = 8
USEFUL_GAIN = 0.8  # Refinement ends after two steps that each leave more than this of the error.


class NewtonSystem:
    def __init__(
        self,
        form: StandardForm,
        kkt: KktSolver,
        scaling: ProductScaling,
        point: Iterate,
        residuals: Residuals,
        tol: float,
    ) -> None:
        self.form, self.kkt, self.scaling, self.point, self.residuals = form, kkt, scaling, point, residuals
        self._zeros = np.zeros(form.cone.size)
        self._reduced = form.B.adjoint(
            1.0, scaling.subtract_product(self._zeros, residuals.slacks), -1.0, residuals.equations
        )
        self._weights = self._error_weights(tol)
        self._trusted = False
        self.worst_error = 0.0  # after refinement; 1 is what is allowed
        self.refinements = 0
        self.first_miss: tuple[Vector, Vector, Vector] | None = None  # du, the weights, and the weighted error

    def solve(self, r: Vector, share: float) -> Iterate:
        form = self.form
        du = self.kkt.solve(form.B.adjoint(1.0, r, share, self._reduced))
        ds = form.B.product(du, share, self.residuals.slacks)
        direction = Iterate(du, ds, self.scaling.subtract_product(r, ds))
        if self._trusted:
            return direction
        error = self._weighted_error(direction, share)
        if _size(error) <= 1:
            self._trusted = self.refinements == 0  # The factors are good, so later solves go unchecked.
            return direction
        if self.first_miss is None:
            self.first_miss = (du, self._weights, error)
        return self._refined(direction, error)

    def _error_weights(self, tol: float) -> Vector:
        """The inverse of the error that each equation can bear, in its own residual and in the objective."""
        residuals, n = self.residuals, self.form.x_count
        may_be_ray = residuals.primal_objective < residuals.dual_objective  # Then there is no gap to close.
        floor = tol if may_be_ray else max(tol, GAP_SHARE * min(residuals.gap, 1.0))
        bearable = residuals.sizes.copy()
        bearable[:n] *= max(residuals.dual, floor)
        bearable[n:] *= max(residuals.primal, floor)
        weights = np.abs(self.point.u)
        weights *= 1 / (residuals.objective_size * max(residuals.gap, tol))
        weights += 1 / bearable
        weights *= 1 / ALLOWED_SHARE
        return weights

    def _weighted_error(self, direction: Iterate, share: float) -> Vector:
        error = self.form.B.adjoint(-1.0, direction.z, share, self.residuals.equations)
        self.form.M.add_product(direction.u, error)
        error *= self._weights
        return error

    def _completed(self, du: Vector) -> Iterate:
        """The change of a whole direction that goes with a change of du."""
        ds = self.form.B.product(du, 0.0, self._zeros)
        return Iterate(du, ds, self.scaling.subtract_product(self._zeros, ds))

    def _refined(self, direction: Iterate, error: Vector) -> Iterate:
        """Generalised conjugate residuals, with the factors as preconditioner: the error can only fall."""
        basis: list[tuple[Vector, Vector]] = []  # corrections of du, and their orthonormal effects on the error
        correction, norm, slow_steps = np.zeros(len(error)), float(np.sqrt(error @ error)), 0
        while len(basis) < KRYLOV_STEPS and slow_steps < 2 and _size(error) > 1:
            du = self.kkt.solve(error / self._weights)
            effect = self._weighted_error(self._completed(du), 0.0)
            for earlier_du, earlier_effect in basis:
                overlap = effect @ earlier_effect
                du, effect = du - overlap * earlier_du, effect - overlap * earlier_effect
            length = np.sqrt(effect @ effect)
            if not 0 < length < np.inf:
                break
            basis.append((du / length, effect / length))
            amount = (error @ effect) / length**2
            correction -= amount * du
            error = error - amount * effect
            previous, norm = norm, float(np.sqrt(error @ error))
            slow_steps += norm > USEFUL_GAIN * previous
        self.refinements += max(len(basis), 1)
        self.worst_error = max(self.worst_error, _size(error))
        return direction.plus(1.0, self._completed(correction))


def _size(error: Vector) -> float:
    return float(np.abs(error).max(initial=0.0))
