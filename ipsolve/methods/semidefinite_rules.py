"""The choices in a predictor-corrector method for problems with semidefinite blocks."""

import numpy as np

from ipsolve.cones.product import Steps
from ipsolve.kkt.base import KktSolver
from ipsolve.kkt.dense import DenseKkt
from ipsolve.kkt.newton import NewtonSystem
from ipsolve.methods.rules import Rules
from ipsolve.methods.starting_points import central_start
from ipsolve.standard_form import Iterate, StandardForm
from ipsolve.standard_form.residuals import Residuals

S_START = 30.0
Z_START = 10.0
FRACTION = 0.85
BONUS = 0.14
POWER = 3.0
SHARE = 0.0
COR = 0
EMBED = False
CHEAP, DEAR = 1e9, 5e10


class SemidefiniteRules(Rules):
    def __init__(self, form: StandardForm, kkt: KktSolver) -> None:
        super().__init__(form, kkt)
        self.correctors = COR
        self.embed_first = EMBED

    def starting_point(self) -> Iterate:
        form = self.form
        family, slots, on_x = form.cone.parts[-1]
        n = float(family.orders.max())
        own = slice(0, form.x_count) if on_x else slice(form.x_count, None)
        z = Z_START * max(1.0, np.sqrt(n) * np.abs(form.g[own]).max(initial=0.0))
        s = S_START * max(1.0, float(np.sqrt(form.h @ form.h)))
        return central_start(form, *((s, z) if on_x else (z, s)))

    def embedded_starting_point(self) -> Iterate:
        return central_start(self.form)

    def centring(self, predicted_ratio: float, steps: Steps) -> float:
        return min(max(predicted_ratio, 1e-3), 1.0) ** max(1.0, POWER * min(*steps, 1.0) ** 2)

    def second_order_weight(self, steps: Steps) -> float:
        return 1.0

    def residual_share(self, sigma: float) -> float:
        return 1.0 - SHARE * sigma

    def learn_from(self, newton: NewtonSystem) -> None:
        if newton.worst_error > 1 and isinstance(self.kkt, DenseKkt):
            self.kkt.take_care(DEAR if newton.residuals.error > 1e-6 else CHEAP)

    def shortened(self, steps: Steps, residuals: Residuals) -> Steps:
        fraction = FRACTION + BONUS * min(*steps, 1.0)
        return Steps(min(1.0, fraction * steps.primal), min(1.0, fraction * steps.dual))
