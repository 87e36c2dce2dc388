"""Mehrotra's predictor-corrector method, from a point that need satisfy no equation.

The primal and the dual quantities take steps of their own, and one solve fewer is needed than in the homogeneous
embedding, so this is the faster method where a solution exists.
"""

from ipsolve.cones.product import Steps
from ipsolve.kkt.newton import NewtonSystem
from ipsolve.methods.path_following import PathFollower
from ipsolve.standard_form import Iterate


class InfeasibleMethod(PathFollower):
    name = "infeasible"

    def starting_point(self) -> Iterate:
        return self.rules.starting_point()

    def step(self, newton: NewtonSystem) -> tuple[Iterate, Steps]:
        point, complementarity = newton.point, newton.residuals.complementarity
        predictor = newton.solve(-point.z, 1.0)
        if not self.form.cone.degree:
            return predictor, Steps(1.0, 1.0)
        steps = self.max_steps(newton, predictor)
        sigma = self.rules.centring(self.form.complementarity_after(point, predictor, steps) / complementarity, steps)
        target = sigma * complementarity / self.form.cone.degree
        r = newton.scaling.corrector(target, predictor.s, predictor.z, self.rules.second_order_weight(steps))
        share = self.rules.residual_share(sigma)
        direction, steps = self.recentred(newton, lambda r: newton.solve(r, share), r, target)
        return direction, self.rules.shortened(steps, newton.residuals)

    def max_steps(self, newton: NewtonSystem, direction: Iterate, limit: float = 1.0) -> Steps:
        steps = newton.scaling.max_steps(direction.s, direction.z, limit)
        return steps if self.rules.separate_steps else Steps(min(steps), min(steps))

    def moved(self, point: Iterate, direction: Iterate, steps: Steps) -> Iterate:
        return self.form.moved(point, direction, steps)
