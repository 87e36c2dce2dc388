"""The predictor-corrector method on the homogeneous embedding:

    Mu + gτ = B'z,     s = Bu + hτ,     κ = −(g'u + h'z + x'Px/τ),     τ, κ ≥ 0.

Its solutions have τ > 0 and are optimal, or have κ > 0 and are certificates of infeasibility. Every point here is
divided by its τ, so a certificate shows as a point that grows without limit.

A direction is written as d + dτ · (point + e), where d and e solve ordinary Newton systems. Solving for the
coefficient of dτ directly would need the right-hand side Θh, which is huge near a bound and cancels.
"""

from dataclasses import replace

from ipsolve.arrays import Vector
from ipsolve.cones.product import Steps
from ipsolve.kkt.newton import NewtonSystem
from ipsolve.methods.correctors import Candidate, recentred
from ipsolve.methods.path_following import PathFollower
from ipsolve.standard_form import Iterate


class EmbeddedSystem:
    """The Newton system with the row and column of τ.

    That row is the linearised gap. It is written through the identity gap = s'z + (residuals)'(point), as then an
    inexact solve disturbs it by the residuals' size and not by the point's.
    """

    def __init__(self, newton: NewtonSystem) -> None:
        self.newton, point = newton, newton.point
        self.products = newton.residuals.complementarity + point.kappa
        response = newton.solve(-2 * point.z, 1.0)
        self.along_tau = point.plus(1.0, response)
        self.along_tau.kappa = -point.kappa
        self.pivot = self._against_residuals(response) - self.products

    def completed(self, direction: Iterate, r: Vector, r_kappa: float, share: float) -> Iterate:
        """From the ordinary direction for r, with dκ + κ dτ = r_kappa as one more complementarity condition."""
        direction.kappa = r_kappa
        unmet = share * self.products + float(self.newton.point.s @ r) + r_kappa + self._against_residuals(direction)
        return direction.plus(-unmet / self.pivot if self.pivot < 0 else 0.0, self.along_tau)

    def _against_residuals(self, direction: Iterate) -> float:
        residuals = self.newton.residuals
        return float(residuals.equations @ direction.u + residuals.slacks @ direction.z)


class HomogeneousMethod(PathFollower):
    name = "homogeneous"

    def starting_point(self) -> Iterate:
        point = self.rules.embedded_starting_point()
        degree = self.form.cone.degree
        return replace(point, tau=1.0, kappa=float(point.s @ point.z) / degree if degree else 1.0)

    def step(self, newton: NewtonSystem) -> tuple[Iterate, Steps]:
        point, rules, system = newton.point, self.rules, EmbeddedSystem(newton)
        r = -point.z
        predictor = system.completed(newton.rough_solve(r, 1.0), r, -point.kappa, 1.0)
        steps = _max_steps(newton, predictor, 1.0)
        sigma, weight = rules.centring(1 - steps.primal, steps), rules.second_order_weight(steps)
        target = sigma * system.products / (self.form.cone.degree + 1)
        r_kappa = target - point.kappa - weight * predictor.tau * predictor.kappa

        def solved(r: Vector) -> Candidate:
            direction = system.completed(newton.solve(r, 1 - sigma), r, r_kappa, 1 - sigma)
            return Candidate(r, direction, _max_steps(newton, direction, rules.step_limit))

        corrector = solved(newton.scaling.corrector(target, predictor.s, predictor.z, weight))
        best = recentred(corrector, solved, newton.scaling, target, rules.correctors)
        return best.direction, rules.shortened(best.steps, newton.residuals)

    def moved(self, point: Iterate, direction: Iterate, steps: Steps) -> Iterate:
        moved = point.plus(steps.primal, direction)
        for vector in (moved.u, moved.s, moved.z):
            vector *= 1 / moved.tau
        return Iterate(moved.u, moved.s, moved.z, 1.0, moved.kappa / moved.tau)


def _max_steps(newton: NewtonSystem, direction: Iterate, limit: float) -> Steps:
    """τ ties the primal and the dual quantities together, so they take the same step."""
    for value, change in ((1.0, direction.tau), (newton.point.kappa, direction.kappa)):
        if value + limit * change < 0:
            limit = -value / change
    step = min(newton.scaling.max_steps(direction.s, direction.z, limit))
    return Steps(step, step)
