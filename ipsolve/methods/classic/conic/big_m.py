"""What gives any problem a bounded feasible set and a known interior point.

A box of half-width R around a guess x̂ bounds the set. One more variable w, between 0 and 2, buys feasibility:

    minimise f₀ + Mw   subject to   Ex + w(d − Ex̂) = d,   Bx + h + w·shift in K,

so that (x̂, 1) is strictly feasible, even if the problem has no interior. With R and M large enough the solution has
w = 0 and leaves the box alone. The multipliers show when either is too small, and then it is enlarged.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ipsolve.base.arrays import Vector
from ipsolve.methods.classic.conic.build import ClassicProblem
from ipsolve.methods.classic.conic.form import Form
from ipsolve.methods.classic.conic.iterate import Pair, Position

FIRST_RADIUS = 1e3
"""R, as a multiple of the size that the data suggests for x. Rounding errors grow with R·M, so both start modestly."""

FIRST_PRICE = 1e3
"""M, as a multiple of the size that the data suggests for the objective."""

GROWTH = 1e3
"""Each enlargement costs a whole run, so there should be few."""

LARGEST_W = 2.0
"""Puts the start in the middle of its range."""


class Shortfall(NamedTuple):
    """Which of R and M is too small."""

    radius: bool
    M: bool


@dataclass(frozen=True)
class BigMProblem:
    classic: ClassicProblem
    tol: float
    radius: float  # R
    M: float

    @classmethod
    def first(cls, classic: ClassicProblem, tol: float) -> Self:
        costs = np.abs(classic.form.objective_gradient(classic.guess)).sum()
        return cls(classic, tol, FIRST_RADIUS * classic.size, FIRST_PRICE * classic.size * max(costs, 1))

    def enlarged(self, shortfall: Shortfall) -> Self:
        return replace(self, radius=self.radius * GROWTH**shortfall.radius, M=self.M * GROWTH**shortfall.M)

    def accuracy(self, x: Vector) -> float:
        """The gap that the tolerance allows at x."""
        classic = self.classic
        return (
            self.tol
            * (1 + abs(classic.in_own_terms(classic.form.objective(x[: len(classic.guess)]))))
            / classic.objective_scale
        )

    @cached_property
    def boxed(self) -> Form:
        classic = self.classic
        lower, upper = classic.guess - self.radius, classic.guess + self.radius
        return classic.form.with_bounds(
            np.where(lower > classic.lower, lower, -np.inf), np.where(upper < classic.upper, upper, np.inf)
        )

    @cached_property
    def guess(self) -> Position:
        """x̂ with an interior slack: its own where it is inside its bounds, and shifted in the other cones."""
        form = self.boxed
        point, direction = form.position(self.classic.guess), form.barrier.interior_point()
        scalars = slice(form.barrier.size - form.scalar_count, None)
        direction[scalars] = point.s[scalars] <= 0
        return replace(point, s=point.s + form.depth(point.s, direction, self.classic.size) * direction)

    @cached_property
    def solid(self) -> Form:
        """With w, at no cost."""
        form, (x, s) = self.boxed, (self.guess.x, self.guess.s)
        form = form.with_variables(np.zeros(1), (form.d - form.E @ x)[:, None], (s - form.position(x).s)[:, None])
        return form.with_bounds(np.where(self.violation, 0, -np.inf), np.where(self.violation, LARGEST_W, np.inf))

    @cached_property
    def violation(self) -> Vector:
        """The f with f'x = w."""
        return np.append(np.zeros_like(self.classic.guess), 1.0)

    @cached_property
    def form(self) -> Form:
        return self.solid.changed(c=self.solid.c + self.M * self.violation)

    @property
    def start(self) -> Position:
        return self.solid.position(np.append(self.guess.x, 1.0))

    def shortfall(self, pair: Pair, level: float) -> Shortfall:
        """Whether the box, and w, add more than `level` to the objective. Unless too small, neither adds the gap."""
        form, size = self.boxed, self.boxed.barrier.size
        x, s, z = pair.x[: len(form.c)], pair.s[:size], pair.z[:size]
        confinement = self.radius * z[self.classic.form.barrier.size :].sum()
        penalty = pair.y @ (form.E @ x - form.d) + z @ (s - form.B @ x - form.h)
        return Shortfall(bool(confinement > level), bool(penalty > level))
