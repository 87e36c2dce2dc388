"""The central path: the minimisers of F_t = t·f₀ + φ on the plane Ex = d."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Self

import numpy as np

from ipsolve.base.errors import NumericalTrouble
from ipsolve.base.options import Record
from ipsolve.methods.classic.conic.form import Form
from ipsolve.methods.classic.conic.iterate import Iterate, Pair, Position
from ipsolve.methods.classic.conic.local_model import Direction, LocalModel
from ipsolve.methods.classic.loops.newton import centre, exact

FLAT = 1e-30
"""Stands for the squared norm of an objective that is constant on the plane, for which any large t will do."""

CERTIFYING_DECREMENT = 0.5
"""Any centring below 1 gives a strictly feasible dual point."""


class PathStep:
    """Newton's step for F_t at a point."""

    def __init__(self, form: Form, point: Position, t: float, model: LocalModel | None = None) -> None:
        """`model` is one that was made at the same point. It serves again unless the Hessian depends on t."""
        self.form, self.point, self.t = form, point, t
        self.model = model if model and form.P is None else LocalModel(form, point, 0 if form.P is None else t)
        self.direction = self.model.descent(t * form.reduced_cost(point) + self.model.gradient)
        self._curvature = t * form.curvature(self.direction.dx)
        self.decrement = math.sqrt(abs(self.direction.dot(self.direction) + self._curvature))
        if not math.isfinite(self.decrement):
            raise NumericalTrouble("the Newton step is not finite")
        self.y = point.y + self.direction.nu / t

    def change(self, length: float) -> float:
        # The slope is −λ². Computed from its terms, which grow with t, it would be lost to cancellation.
        quadratic = length * (length * self._curvature / 2 - self.decrement**2)
        return quadratic + self.model.curved_change(self.direction, length)

    def after(self, length: float) -> Self:
        return type(self)(self.form, self.model.moved(self.direction, length, self.y), self.t)

    def at(self, t: float) -> Self:
        """The step at the same point for another t."""
        return type(self)(self.form, Position(self.point.x, self.point.s, self.y), t, self.model)

    @property
    def gap(self) -> float:
        """The gap if the point is central: θ/t for a logarithmic barrier."""
        return -float(self.model.g @ self.point.s) / self.t

    @cached_property
    def pair(self) -> Pair:
        """Strictly feasible on both sides if λ < 1, with the gap (θ − ‖ds‖²)/t."""
        return self.model.pair(self.direction, self.point.y, self.t)

    @cached_property
    def tangent(self) -> Direction:
        """The rate at which the direction changes with t, for a linear objective."""
        return self.model.descent(self.form.reduced_cost(self.point))


def gap_bound(theta: int, kappa: float, t: float) -> float:
    """The most that the objective can exceed its minimum where λ(F_t) ≤ κ."""
    return (theta + kappa * math.sqrt(theta) / (1 - kappa)) / t


def larger_root(a: float, b: float, c: float) -> float:
    """Of at² + 2bt + c, where a > 0 > c."""
    root = math.sqrt(max(b * b - a * c, 0))
    return -c / (b + root) if b > 0 else (root - b) / max(a, FLAT)


def largest_t(form: Form, model: LocalModel, kappa: float) -> float:
    """At a point near the analytic centre, the largest t with λ(F_t) ≤ κ. A quadratic term only lowers λ."""
    cost = model.descent(form.objective_gradient(model.x))
    inward = model.centring
    return larger_root(max(cost.dot(cost), FLAT), cost.dot(inward), inward.dot(inward) - kappa**2)


def nearest_t(form: Form, point: Position) -> float:
    """The t at which a point has its least decrement. If there is none, the t at which the cost has norm 1."""
    model = LocalModel(form, point)
    cost = model.descent(form.objective_gradient(point.x))
    square = max(cost.dot(cost), FLAT)
    return max(-cost.dot(model.centring) / square, 1 / math.sqrt(square))


def centre_near(form: Form, point: Position, t: float | None = None, kappa: float = CERTIFYING_DECREMENT) -> PathStep:
    """One centring, for a method that needs a dual point to start with or has none to end with."""
    return centre(PathStep(form, point, t or nearest_t(form, point)), kappa, exact)[0]


def follow_both_paths(
    form: Form, start: Position, kappa: float, advance: Callable[[PathStep, int, float], tuple[PathStep, Record]]
) -> Iterator[Iterate]:
    """The start is the point τ = 1 of the path of τq'x + φ with q = −∇φ(start), which leads to the centre. There
    the objective's path takes over. `advance` lowers (−1) or raises (+1) the parameter, and centres to a decrement.
    """
    model = LocalModel(form, start)
    step = PathStep(form.with_linear_objective(-model.gradient), without_multipliers(start), 1.0, model)
    while step.model.centring.norm() > 3 * kappa / 4:
        step, quantities = advance(step, -1, kappa / 2)
        yield Iterate(step.point, {"phase": 0, **quantities})
    step = PathStep(form, without_multipliers(step.point), largest_t(form, step.model, kappa), step.model)
    while True:
        step, quantities = advance(step, +1, kappa)
        yield Iterate(step.point, {"phase": 1, **quantities}, gap_bound(form.barrier.degree, kappa, step.t), step.pair)


def without_multipliers(point: Position) -> Position:
    return Position(point.x, point.s, np.zeros_like(point.y))
