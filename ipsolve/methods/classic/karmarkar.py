"""Karmarkar's method: reduce the potential V = φ(x) + θ ln(c'x − ℓ), where ℓ is a lower bound on the optimum.

The text works with rays through (x, 1), on which the barrier gains −ln τ, so θ is one more than that of φ. Its
direction is p = (dx + x·dτ, dτ), and its condition ∇F'p = 0 says dτ = ∇φ'dx/θ. What is left is to minimise

    (tc + ∇φ)'dx + ½dx'∇²φ dx − (∇φ'dx)²/2θ,   with t = θ/(c'x − ℓ),

which the directions of c and of ∇φ solve between them. The step v + ap is x + a·dx/(1 + a·dτ).

After Karmarkar (1984), as in Nemirovski (1996, chapter 6).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ipsolve.base.errors import NumericalTrouble
from ipsolve.base.options import Record
from ipsolve.base.settings import Checked, number, switch
from ipsolve.methods.classic.conic.big_m import BigMProblem
from ipsolve.methods.classic.conic.form import Form
from ipsolve.methods.classic.conic.iterate import Iterate, Position
from ipsolve.methods.classic.conic.local_model import LocalModel
from ipsolve.methods.classic.conic.path import FLAT, centre_near, larger_root
from ipsolve.methods.classic.loops.line_search import minimise


@dataclass(frozen=True)
class Parameters(Checked):
    optimum: float | None = number(None, "the optimal value if known; else a bound slides up to it", -math.inf)
    threshold: float = number(1.0, "the bound slides when ω is below this; the text has 1/3", below=1 + 1e-9)
    line_search: bool = switch(True, "minimise the potential along the step, not only take 1/(1 + ω) of it")


def with_duals(big_m: BigMProblem, parameters: Parameters) -> Iterator[Iterate]:
    """The method has no dual point. An iterate that is accurate enough gets that of a centring at its own gap."""
    form = big_m.form
    if parameters.optimum is not None:
        parameters = replace(parameters, optimum=big_m.classic.in_form_terms(parameters.optimum))
    for iterate in karmarkar(form, big_m.start, parameters):
        if iterate.gap <= big_m.accuracy(iterate.point.x):
            pair = centre_near(form, iterate.point, form.barrier.degree / iterate.gap).pair
            iterate = replace(iterate, pair=pair)
        yield iterate


def karmarkar(form: Form, start: Position, parameters: Parameters) -> Iterator[Iterate]:
    """`parameters.optimum` is in the form's own terms."""
    point, gap = start, 0.0 if parameters.optimum is None else form.objective(start.x) - parameters.optimum
    while True:
        if gap <= 0:  # No bound is known, or the one that was given has proved false.
            point, gap = _proved_bound(form, point)
        step = ProjectiveStep(form, point, gap)
        if step.omega < parameters.threshold:
            step.slide(parameters.threshold)
        length = 1 / (1 + step.omega + step.d_tau)
        if parameters.line_search:
            length = minimise(step.change, length)
        fall = -step.change(length)
        if not fall > 0:
            raise NumericalTrouble("the potential no longer falls")
        point, gap = step.moved(length), step.gap + length * step.slope
        if gap > 0:
            potential = form.barrier.value(point.s) + step.theta * math.log(gap)
            quantities: Record = {"bound_gap": gap, "omega": step.omega, "potential": potential, "fall": fall}
            yield Iterate(point, quantities, gap, step=length)


class ProjectiveStep:
    def __init__(self, form: Form, point: Position, gap: float) -> None:
        self.point, self.theta = point, form.barrier.degree + 1
        self.model = LocalModel(form, point)
        self._cost, self._inward = self.model.descent(form.reduced_cost(point)), self.model.centring
        self._room = max(self.theta - self._inward.dot(self._inward), 1.0)
        self._aim(gap)

    def _aim(self, gap: float) -> None:
        self.gap, self._t = gap, self.theta / gap  # c'x − ℓ
        newton = self._inward.plus(self._t, self._cost)
        self.d_tau = -self._inward.dot(newton) / self._room
        self.direction = newton.plus(-self.d_tau, self._inward)
        self.omega = math.sqrt(abs(newton.dot(newton)) + self._room * self.d_tau**2)
        self.slope = -self._cost.dot(self.direction)  # c'dx

    def slide(self, threshold: float) -> None:
        """Raise ℓ until ω, whose square is a quadratic in t, reaches the threshold."""
        cost, inward, room = self._cost, self._inward, self._room
        newton = inward.plus(self._t, cost)
        a = cost.dot(cost) + inward.dot(cost) ** 2 / room
        b = cost.dot(newton) - inward.dot(cost) * self.d_tau
        self._aim(self.theta / (self._t + larger_root(max(a, FLAT), b, self.omega**2 - threshold**2)))

    def change(self, length: float) -> float:
        """Of the potential. It is −∞ at an interior point below the bound."""
        barrier, remaining = self.model.barrier_change(self.direction, length), 1 + length * self.slope / self.gap
        if barrier == math.inf:
            return barrier
        return barrier + self.theta * math.log(remaining) if remaining > 0 else -math.inf

    def moved(self, length: float) -> Position:
        return self.model.moved(self.direction, length, self.point.y + self.direction.nu / self._t)


def _proved_bound(form: Form, point: Position) -> tuple[Position, float]:
    """A central point, and its distance from the dual objective of its certificate."""
    step = centre_near(form, point)
    return Position(step.point.x, step.point.s, step.y), float(step.point.s @ step.pair.z)
