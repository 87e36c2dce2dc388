"""The choices in a predictor-corrector method that depend on the kind of problem."""

import math
from dataclasses import dataclass

from ipsolve.base.settings import number
from ipsolve.cones.base import ScalingMode
from ipsolve.cones.product import ProductScaling, Steps
from ipsolve.kkt.base import KktSolver
from ipsolve.kkt.newton import NewtonSystem
from ipsolve.linalg.costs import SECONDS_A_DIRECTION, SECONDS_A_SLACK
from ipsolve.methods.predictor_corrector.starting_points import central_start, least_squares_start
from ipsolve.standard_form import Iterate, StandardForm
from ipsolve.standard_form.residuals import Residuals

MAX_CORRECTORS = 5
MIN_RATIO = 1e-3  # σ is its cube: μ should not fall further in one step than the solves can follow.


@dataclass(frozen=True)
class StepLengths:
    min_fraction: float | None = number(None, "of the way to the boundary, in a very short step; by the cones", below=1)
    max_fraction: float | None = number(None, "the same in a full step", below=1)


class StepRule:
    """For linear and quadratic programs. The figures were chosen by iteration counts on public problems."""

    self_dual_first = correctors_are_fixed = False
    # The fraction of the way to the boundary, for a very short step and for a full one. A blocked step stays well
    # inside, or the same cone would block the next one too.
    fractions = (0.92, 0.9999)
    step_limit = 1.2  # No step is longer than 1, so the boundary is of no interest beyond this.
    trusted_step = 0.1  # The second-order term of a predictor that is blocked before this is mostly wrong.
    # Where the residuals have lifted the dual objective above the primal one, the point is too small for them.
    # The products then aim at this multiple of the excess, if that is more than they have.
    excess_weight = 10.0

    def __init__(self, form: StandardForm, kkt: KktSolver, lengths: StepLengths) -> None:
        self.fractions = lengths.min_fraction or self.fractions[0], lengths.max_fraction or self.fractions[1]
        self.form, self.kkt, self.mode = form, kkt, ScalingMode()
        self.direction_cost = kkt.solve_cost + SECONDS_A_SLACK * form.cone.size + SECONDS_A_DIRECTION
        self.correctors = min(max(int(math.log2(1 + kkt.factor_cost / self.direction_cost)), 1), MAX_CORRECTORS)

    def fix_correctors(self, count: int) -> None:
        """Overrule the cost model, for good."""
        self.correctors, self.correctors_are_fixed, self.mode = count, True, self.mode._replace(correctors=count > 0)

    def starting_point(self) -> Iterate:
        return least_squares_start(self.form, self.kkt)

    def self_dual_starting_point(self) -> Iterate:
        return self.starting_point()

    def centring(self, predicted_ratio: float, steps: Steps) -> float:
        """σ, from the fraction of μ that the predictor would leave."""
        return min(max(predicted_ratio, MIN_RATIO), 1.0) ** 3

    def second_order_weight(self, steps: Steps) -> float:
        return min(1.0, min(steps) / self.trusted_step) ** 2

    def residual_fraction(self, sigma: float) -> float:
        """How much of the residuals the corrector aims to remove."""
        return 1.0

    def shortened(self, steps: Steps, residuals: Residuals) -> Steps:
        """The steps to take, from those to the boundary."""
        return Steps(self._shortened(steps.primal), self._shortened(steps.dual))

    def _shortened(self, step: float) -> float:
        short, full = self.fractions
        return min(1.0, step * (short + (full - short) * min(step, 1.0)))

    def is_central_enough(self, point: Iterate, scaling: ProductScaling) -> bool:
        return True

    def learn_from(self, newton: NewtonSystem) -> None:
        """See how accurate the solves of an iteration were."""


class SecondOrderStepRule(StepRule):
    fractions = (0.8, 0.995)  # A curved boundary punishes a close approach more than a flat one.


class NonsymmetricStepRule(StepRule):
    """No least-squares start is known to be interior here, and the embedding copes best with a poor start."""

    self_dual_first = True
    fractions = (0.75, 0.999)
    neighbourhood = 1e-3  # The scaling only describes a cone whose pair is at least this central.

    def starting_point(self) -> Iterate:
        return central_start(self.form)

    def is_central_enough(self, point: Iterate, scaling: ProductScaling) -> bool:
        return scaling.least_product >= self.neighbourhood * float(point.s @ point.z) / self.form.cone.degree
