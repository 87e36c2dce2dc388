"""Crossover, after Megiddo and after Bixby and Saltzman: guess a basis, push the point onto it, and clean up."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ipsolve.arrays import Vector, as_indices
from ipsolve.checker import assess
from ipsolve.errors import NumericalTrouble
from ipsolve.result import Residuals, Result
from ipsolve.vertex._tableau import Tableau
from ipsolve.vertex.basis import Basis, BasisStatus
from ipsolve.vertex.form import SlackForm

TOLERANCES = (1e-9,) * 6 + (1e-8,) * 3 + (1e-7,) * 3
"""The miss of a scaled bound or sign that each round of cleaning up accepts. Only rounding needs the looser ones."""

BALANCE = 1.0
VERTEX_TOLERANCE = 1e-7
"""What the checker must confirm of a vertex."""


def find_vertex(result: Result, poll: Callable[[], object]) -> Result:
    """The result with an optimal vertex and its basis; or as it was, with a warning. `poll` may raise to stop."""
    if result.point is None or not result.problem.is_linear:
        return _warned(result, "only a solved linear program has one")
    form = SlackForm(result.problem)
    try:
        crossover = Crossover(form, *form.scaled(result.point), poll)
        crossover.push()
        crossover.clean_up()
    except NumericalTrouble as trouble:
        return _warned(result, str(trouble))
    point = form.unscaled(crossover.x, crossover.z)
    measures = assess(result.problem, point)
    if not measures.error <= VERTEX_TOLERANCE:
        return _warned(result, f"the basis that crossover found has an error of {measures.error:.1e}")
    return replace(
        result,
        basis=crossover.basis(),
        point=point,
        objective=measures.objective,
        dual_objective=measures.dual_objective,
        residuals=Residuals(measures.primal, measures.dual, measures.gap),
        activities=measures.activities,
        reduced_costs=measures.reduced_costs,
    )


def _warned(result: Result, reason: str) -> Result:
    return replace(result, warnings=(*result.warnings, f"no vertex is given: {reason}"))


class Crossover:
    """Values x and reduced costs z on their way from the interior to a basis. Both change in place."""

    def __init__(self, form: SlackForm, x: Vector, z: Vector, poll: Callable[[], object]) -> None:
        self.form, self.x, self.z = form, x, z
        self.basic = np.empty(form.row_count, np.int32)
        self.tableau = Tableau(form.values, form.rows, form.starts, form.lower, form.upper, x, z, self.basic, poll)

    def push(self) -> None:
        """Make the point complementary, then basic: first z, then x. Neither push changes the objective."""
        form, x, z = self.form, self.x, self.z
        np.clip(x, form.lower, form.upper, out=x)
        pressed = np.where(z > 0, form.lower, form.upper)
        is_active = np.abs(x - pressed) <= np.abs(z) * BALANCE
        x[is_active], z[~is_active] = pressed[is_active], 0.0
        room = np.minimum(x - form.lower, form.upper - x)
        candidates = as_indices(np.argsort(-room)[: np.count_nonzero(room > TOLERANCES[0])])
        x[room <= TOLERANCES[0]] = form.nearest_bounds(x)[room <= TOLERANCES[0]]
        self.tableau.crash(candidates)
        self.tableau.push_duals(self.basic[np.argsort(-np.abs(z[self.basic]), kind="stable")], TOLERANCES[0])
        self.tableau.push_primals(candidates, TOLERANCES[0])

    def clean_up(self) -> None:
        """Let the simplex method remove what the pushes rounded off."""
        form, x, z = self.form, self.x, self.z
        most_steps = form.row_count + 1000
        for tolerance in TOLERANCES:
            self.recompute()
            wrong = form.has_wrong_sign(x, z)
            if form.primal_miss(x) > tolerance:
                z[wrong] = 0.0
                self.tableau.dual_simplex(tolerance / 2, most_steps)
            elif np.abs(z[wrong]).max(initial=0.0) > tolerance:
                self.tableau.primal_simplex(tolerance / 2, most_steps)
            else:
                return
        raise NumericalTrouble("crossover did not reach an optimal basis")

    def recompute(self) -> None:
        """Set x and z to the basis's own, with a step of iterative refinement."""
        form, x, z, basic = self.form, self.x, self.z, self.basic
        self.tableau.refactor()
        x[:] = form.nearest_bounds(x)
        x[basic], z[:] = 0.0, form.costs
        y = np.zeros(form.row_count)
        for _ in range(2):
            x[basic] -= self.tableau.solve(form.times(x), False)
            y += self.tableau.solve(z[basic], True)
            z[:] = form.reduced_costs(y)
        z[basic] = 0.0

    def basis(self) -> Basis:
        form, x = self.form, self.x
        at_upper = (x == form.upper) & ((x != form.lower) | (self.z < 0))
        statuses = np.where(x == form.lower, BasisStatus.LOWER, BasisStatus.ZERO).astype(np.int8)
        statuses[at_upper], statuses[self.basic] = BasisStatus.UPPER, BasisStatus.BASIC
        return Basis(statuses[: form.column_count], statuses[form.column_count :])
