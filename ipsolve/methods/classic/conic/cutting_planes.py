"""Cutting planes: keep a set that holds the solution, and halve it at its centre by a subgradient.

These are not interior-point methods. They are dense, and their work grows fast with the number of variables.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Protocol

import numpy as np
import scipy.linalg

from ipsolve.base.arrays import Vector
from ipsolve.base.options import Record
from ipsolve.methods.classic.conic import phase_one
from ipsolve.methods.classic.conic.big_m import BigMProblem
from ipsolve.methods.classic.conic.form import Form
from ipsolve.methods.classic.conic.iterate import Iterate, Pair, Position
from ipsolve.methods.classic.conic.path import centre_near
from ipsolve.methods.classic.loops import sumt

FEASIBILITY_FRACTION = 0.1
"""Of the tolerance, how far a constraint may be violated. The objective gains that much, times the duals."""


class Localiser(Protocol):
    """A set that holds the solution. It starts as one that covers the unit ball."""

    centre: Vector
    size: float  # (its volume / that of the ball)^(1/n)

    def cut(self, a: Vector) -> None:
        """Keep the points u with a'(u − centre) ≤ 0."""


def cuts(
    form: Form,
    x: Vector,
    radius: float,
    start: Callable[[int], Localiser],
    slack: float,
    accuracy: Callable[[Vector], float],
) -> Iterator[Iterate]:
    """Search the ball of the points origin + axes·u with ‖u‖ ≤ 1, which satisfy Ex = d and are near x.

    Ends when the best productive point violates no constraint by `slack`, and is optimal to `accuracy`.
    """
    E = form.E.toarray()
    origin, axes = x + np.linalg.lstsq(E, form.d - E @ x)[0], radius * scipy.linalg.null_space(E)
    localiser = start(axes.shape[1])
    e, nu = form.barrier.interior_point(), math.inf
    while True:
        u = localiser.centre
        point = form.position(origin + axes @ u)
        if u @ u > 1:
            kind, a, allowance = "ball", u, math.inf
        elif (z := form.barrier.separator(point.s + slack * e)).any():
            kind, a, allowance = "constraint", -(form.Bt @ z) @ axes / (z @ e), slack
        else:
            kind, a, allowance = "objective", form.objective_gradient(point.x) @ axes, accuracy(point.x)
        if a.any():
            localiser.cut(a)
            if kind != "ball":
                nu = min(nu, allowance / max(float(np.linalg.norm(a) - u @ a), math.ulp(0)))
        quantities: Record = {"cut": kind, "size": localiser.size}
        yield Iterate(point, quantities)
        if not a.any() or localiser.size < 1 / (1 + 1 / nu):
            return


def cutting_planes(big_m: BigMProblem, start: Callable[[int], Localiser]) -> Iterator[Iterate]:
    form, slack = big_m.boxed, FEASIBILITY_FRACTION * big_m.tol
    best: Position | None = None
    for iterate in cuts(form, big_m.guess.x, big_m.radius * math.sqrt(len(form.c)), start, slack, big_m.accuracy):
        yield iterate
        productive = iterate.quantities["cut"] == "objective"
        if productive and (best is None or form.objective(iterate.point.x) < form.objective(best.x)):
            best = iterate.point
    quantities = iterate.quantities | {"cut": None}
    if best is None:  # The cuts have shown that no point is feasible. The multipliers of phase I prove it.
        for proof in phase_one.basic(form, big_m.guess, sumt.Parameters()):
            yield replace(proof, quantities=quantities)
    else:
        gap = big_m.accuracy(best.x)
        yield Iterate(best, quantities, gap, _with_duals(form, best, slack, gap))


def _with_duals(form: Form, point: Position, slack: float, gap: float) -> Pair:
    """Cuts give no multipliers. Take those of a centring in the cones widened so that the point is interior."""
    widened = form.changed(h=form.h + 2 * slack * form.barrier.interior_point())
    dual = centre_near(widened, widened.position(point.x), form.barrier.degree / gap).pair
    return Pair(point.x, point.s, dual.y, dual.z)
