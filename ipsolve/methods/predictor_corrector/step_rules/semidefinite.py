"""The choices in a predictor-corrector method for problems with semidefinite blocks."""

import numpy as np

from ipsolve.cones.base import Hessian
from ipsolve.cones.product import Steps
from ipsolve.kkt.base import KktSolver
from ipsolve.kkt.newton import NewtonSystem
from ipsolve.linalg.costs import SECONDS_AN_OPERATION
from ipsolve.methods.predictor_corrector.starting_points import central_start
from ipsolve.methods.predictor_corrector.step_rules.vector import StepLengths, StepRule
from ipsolve.standard_form import Iterate, StandardForm
from ipsolve.standard_form.residuals import Residuals

# The start, as multiples of the size of the data. One too large costs an iteration; one too small, dozens.
S_START, Z_START = 30.0, 10.0
MAX_CORRECTORS = 3
CORRECTOR_FRACTION = 0.15  # of a factorisation's cost: about what a corrector saves

# Operations for an iteration from square roots: what is always worth paying, and what is to save a solve.
CHEAP_QR_WORK, MAX_QR_WORK = 1e9, 5e10
GOOD_ENOUGH = 1e-6
FAILURES_BEFORE_COSTLY_QR = 3


class SemidefiniteStepRule(StepRule):
    fractions = (0.85, 0.99)

    def __init__(self, form: StandardForm, kkt: KktSolver, lengths: StepLengths) -> None:
        super().__init__(form, kkt, lengths)
        blocks = form.cone.families_with(Hessian.SCHUR)
        self._families = {form.cone.parts[number].on_x: family for number, family in blocks.items()}
        self._failures = 0
        self.direction_cost += SECONDS_AN_OPERATION * sum(family.product_work for family in blocks.values())
        self._afford_correctors()

    def _afford_correctors(self) -> None:
        if self.correctors_are_fixed:
            return
        families = self._families.values()
        factoring = self.kkt.factor_cost + SECONDS_AN_OPERATION * sum(family.schur.work for family in families)
        correcting = self.kkt.solve_cost + SECONDS_AN_OPERATION * sum(family.eigen_work for family in families)
        self.correctors = min(int(CORRECTOR_FRACTION * factoring / correcting + 0.5), MAX_CORRECTORS)
        self.mode = self.mode._replace(correctors=self.correctors > 0)

    def starting_point(self) -> Iterate:
        """Far enough out to dominate a solution: S by the norm of its constants, Z by the costs that it must meet.

        Where equations fix the diagonal or the trace of Z, its size is known and nothing need be allowed for.
        """
        form, on_x = self.form, max(self._families, key=lambda side: self._families[side].size)
        own, other = form.g[: form.x_count], form.g[form.x_count :]
        costs, constants = (own, other) if on_x else (other, own)
        family, s = self._families[on_x], max(1.0, float(np.sqrt(form.h @ form.h + constants @ constants)))
        is_alone = len(form.cone.parts) == 1 and not len(constants) and not len(form.M.P.data)
        if not is_alone or (z := family.fixed_level(form.g)) is None:
            s, z = S_START * s, Z_START * max(1.0, np.sqrt(family.orders.max()) * np.abs(costs).max(initial=0.0))
        return central_start(form, *((s, z) if on_x else (z, s)))

    def self_dual_starting_point(self) -> Iterate:
        return central_start(self.form)

    def centring(self, predicted_ratio: float, steps: Steps) -> float:
        """The exponent falls from 3 to 1 as the predictor's step shortens (Toh, Todd and Tütüncü, 1999)."""
        return min(max(predicted_ratio, 1e-3), 1.0) ** max(1.0, 3 * min(*steps, 1.0) ** 2)

    def second_order_weight(self, steps: Steps) -> float:
        """Even after a short predictor: without the term, the iterates jam against a curved boundary."""
        return 1.0

    def learn_from(self, newton: NewtonSystem) -> None:
        """When refinement no longer mends the solves, go over to square roots."""
        if newton.worst_error > 1 and not self.mode.square_root:
            self._failures += 1
            needed = self._failures >= FAILURES_BEFORE_COSTLY_QR and newton.residuals.error > GOOD_ENOUGH
            if self.kkt.switch_to_square_roots(MAX_QR_WORK if needed else CHEAP_QR_WORK):
                self.mode = self.mode._replace(square_root=True)
                self._afford_correctors()

    def shortened(self, steps: Steps, residuals: Residuals) -> Steps:
        short, full = self.fractions
        fraction = short + (full - short) * min(*steps, 1.0)
        return Steps(min(1.0, fraction * steps.primal), min(1.0, fraction * steps.dual))
