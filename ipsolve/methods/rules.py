"""The choices in a predictor-corrector method that depend on the kind of problem."""

import math

from ipsolve.cones.nonsymmetric import NonsymmetricCones
from ipsolve.cones.product import ProductScaling, Steps
from ipsolve.kkt.base import KktSolver, Regularisation
from ipsolve.kkt.newton import NewtonSystem
from ipsolve.methods.starting_points import central_start, least_squares_start
from ipsolve.problem import Problem
from ipsolve.standard_form import Iterate, StandardForm
from ipsolve.standard_form.residuals import Residuals


class Rules:
    """For linear and quadratic programs."""

    embed_first = False
    separate_steps = True
    regularisation = Regularisation(free=1e-9, equality=1e-11, covered=1e-13)
    step_fraction = 0.9999
    step_limit = 1.2  # No step is longer than 1, so the boundary is of no interest beyond this.
    most_correctors = 5
    trust = 0.1
    power = 3
    least_fraction = 0.92
    extra = 0
    trust_power = 2

    def __init__(self, form: StandardForm, kkt: KktSolver) -> None:
        self.form, self.kkt = form, kkt
        direction_cost = kkt.solve_cost + 1e-8 * form.cone.size + 3e-5
        self.correctors = min(max(int(math.log2(1 + kkt.factor_cost / direction_cost) + self.extra), 1), self.most_correctors)

    def starting_point(self) -> Iterate:
        return least_squares_start(self.form, self.kkt)

    def embedded_starting_point(self) -> Iterate:
        return self.starting_point()

    def centring(self, predicted_ratio: float, steps: Steps) -> float:
        """σ, from the share of μ that the predictor would leave."""
        return min(max(predicted_ratio, 1e-3), 1.0) ** self.power

    def second_order_weight(self, steps: Steps) -> float:
        """How far to believe the predictor's second-order term."""
        return min(1.0, min(steps) / self.trust) ** self.trust_power

    def learn_from(self, newton: NewtonSystem) -> None:
        """See how accurate the solves of an iteration were."""

    def residual_share(self, sigma: float) -> float:
        return 1.0

    def shortened(self, steps: Steps, residuals: Residuals) -> Steps:
        """The steps to take, from those to the boundary."""
        primal, dual = (min(1.0, step * (self.least_fraction + (self.step_fraction - self.least_fraction) * min(1.0, step))) for step in steps)
        return Steps(primal, dual)

    def is_central_enough(self, point: Iterate, scaling: ProductScaling) -> bool:
        return True


class SecondOrderRules(Rules):
    embed_first = True
    step_fraction = least_fraction = 0.99


class NonsymmetricRules(SecondOrderRules):
    neighbourhood = 1e-4

    def starting_point(self) -> Iterate:
        return central_start(self.form)

    def is_central_enough(self, point: Iterate, scaling: ProductScaling) -> bool:
        return scaling.least_product >= self.neighbourhood * (point.s @ point.z) / self.form.cone.degree


def rules_for(problem: Problem, form: StandardForm, kkt: KktSolver) -> Rules:
    if form.cone.holds(NonsymmetricCones):
        return NonsymmetricRules(form, kkt)
    if problem.has_matrices:
        from ipsolve.methods.semidefinite_rules import SemidefiniteRules

        return SemidefiniteRules(form, kkt)
    return (Rules if problem.is_polyhedral else SecondOrderRules)(form, kkt)
