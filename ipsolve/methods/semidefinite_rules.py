"""The choices in a predictor-corrector method for problems with semidefinite blocks."""

from ipsolve.cones.product import Steps
from ipsolve.kkt.base import KktSolver
from ipsolve.methods.rules import Rules
from ipsolve.methods.starting_points import central_start
from ipsolve.standard_form import Iterate, StandardForm
from ipsolve.standard_form.residuals import Residuals


class SemidefiniteRules(Rules):
    def __init__(self, form: StandardForm, kkt: KktSolver) -> None:
        super().__init__(form, kkt)
        self.correctors = 0

    def starting_point(self) -> Iterate:
        return central_start(self.form, 100.0, 100.0)

    def embedded_starting_point(self) -> Iterate:
        return central_start(self.form)

    def shortened(self, steps: Steps, residuals: Residuals) -> Steps:
        fraction = 0.9 + 0.09 * min(*steps, 1.0)
        return Steps(min(1.0, fraction * steps.primal), min(1.0, fraction * steps.dual))
