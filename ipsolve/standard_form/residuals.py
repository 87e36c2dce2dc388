"""How far an iterate is from optimal, measured as the checker will measure it."""

from dataclasses import dataclass

import numpy as np

from ipsolve.arrays import Vector
from ipsolve.standard_form._vectors import equation_miss, slack_miss
from ipsolve.standard_form.form import Iterate, StandardForm

ROUNDING = 1e-15  # A matrix residual this small is set to zero, which saves the products with it.


@dataclass(slots=True)
class SideResidual:
    """The sums over the equations of x, or of y, and over the cones that lie on it."""

    equation_miss: float  # relative, at its worst
    equation_effect: float  # u'r
    linear_term: float  # g'u
    slack_miss: float = 0.0
    slack_effect: float = 0.0  # z'r
    constant_term: float = 0.0  # h'z


class Residuals:
    """`equations` is Mu + g − B'z and `slacks` is Bu + h − s. Objectives are in the scale of the standard form."""

    def __init__(self, form: StandardForm, point: Iterate) -> None:
        n = form.x_count
        self.slacks = form.B.product(point.u, 1.0, form.h)
        self.slacks -= point.s
        self.equations = form.B.adjoint(-1.0, point.z, 1.0, form.g)
        self.sizes = np.abs(form.g)  # of the terms of each equation
        self.sizes += form.equation_units
        self.curvature = np.empty(n)  # Px
        form.M.add_product_and_sizes(point.u, self.equations, self.sizes, self.curvature)
        form.B.add_matrix_sizes(point.z, self.sizes)

        x, y = self.x, self.y = self._side(form, point, 0, n), self._side(form, point, n, form.size)
        self.complementarity = 0.0
        for _, slots, on_x in form.cone.parts:
            self._add_cones(form, point, slots, on_x)
        self.quadratic = float(self.curvature @ point.u[:n])  # x'Px
        self.primal_objective = x.linear_term + y.constant_term + self.quadratic / 2
        self.dual_objective = -y.linear_term - x.constant_term - self.quadratic / 2
        self.primal = max(y.equation_miss, x.slack_miss)
        self.dual = max(x.equation_miss, y.slack_miss)

        # Small residuals times a large point can still move the objective, so their effect counts as gap.
        self.objective_size = (1 + abs(form.objective(self.primal_objective))) / form.objective_scale
        effect = abs(y.equation_effect + x.slack_effect) + abs(x.equation_effect + y.slack_effect)
        difference = abs(self.primal_objective - self.dual_objective)
        self.gap = max(difference, effect, self.complementarity) / self.objective_size
        self.error = max(self.primal, self.dual, self.gap) if np.isfinite(effect + difference) else np.inf

    def _side(self, form: StandardForm, point: Iterate, start: int, stop: int) -> SideResidual:
        miss, effect = equation_miss(self.equations, self.sizes, point.u, start, stop)
        return SideResidual(miss, effect, float(form.g[start:stop] @ point.u[start:stop]))

    def _add_cones(self, form: StandardForm, point: Iterate, slots: slice, on_x: bool) -> None:
        if slots.stop <= len(form.slack_units):
            miss, effect, term, product = slack_miss(
                self.slacks, form.slack_units, form.h, point.s, point.z, slots.start, slots.stop
            )
        else:
            r, s, z = self.slacks[slots], point.s[slots], point.z[slots]
            miss = _largest(r) / (form.matrix_units[0 if on_x else 1] + s.max())
            if miss < ROUNDING:
                r[:] = 0.0
            effect, term, product = float(r @ z), float(form.h[slots] @ z), float(s @ z)
        side = self.x if on_x else self.y
        side.slack_miss = max(side.slack_miss, miss)
        side.slack_effect += effect
        side.constant_term += term
        self.complementarity += product


def _largest(v: Vector) -> float:
    return float(max(v.max(), -v.min()))
