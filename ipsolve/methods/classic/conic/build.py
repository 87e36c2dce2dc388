"""From a Problem to the texts' form, by way of the engine's equilibrated standard form, and a pair back."""

from functools import cached_property

import numpy as np
import scipy.sparse as sp

from ipsolve import standard_form
from ipsolve.base.arrays import Vector
from ipsolve.base.budget import NO_DEADLINE, Budget
from ipsolve.base.csc import to_scipy
from ipsolve.cones.base import Hessian
from ipsolve.methods.classic.conic.form import Form
from ipsolve.methods.classic.conic.iterate import Pair
from ipsolve.problem import Problem
from ipsolve.problem.point import Point


class ClassicProblem:
    """A minimisation with only the basic cones, as `form`."""

    def __init__(self, problem: Problem, budget: Budget = NO_DEADLINE) -> None:
        self._standard = standard = standard_form.to_standard_form(problem, budget, primal_cones_only=True)
        n, cone_map = standard.x_count, standard.B
        P, A = to_scipy(standard.M.P), to_scipy(standard.M.A)
        rows, unknowns, values = cone_map.entries()
        B = sp.csr_array((values, (rows, unknowns)), shape=(len(standard.h), n))
        # The orthant goes last, where added bounds can join it.
        ordered = sorted(standard.cone.parts, key=lambda part: part.family.hessian is Hessian.DIAGONAL)
        parts = [(part, place.start + own) for family, place, _ in ordered for part, own in family.parts()]
        self._rows = order = np.concatenate([np.empty(0, int), *(own for _, own in parts)])
        families = [part for part, _ in parts]
        self.form = Form(P, standard.g[:n], A, -standard.g[n:], B[order], standard.h[order], families, budget)
        self.objective_scale, self._projected_origin = standard.objective_scale, standard.projected_origin[:n]

        # Each scalar inequality is a bound: those on rows have passed to slack variables.
        bounds = slice(self.form.scalar_count)
        columns, signs, h = cone_map.picked[bounds], cone_map.signs[bounds], standard.h[bounds]
        self.lower, self.upper = np.full(n, -np.inf), np.full(n, np.inf)
        self.lower[columns[signs > 0]], self.upper[columns[signs < 0]] = -h[signs > 0], h[signs < 0]

    @cached_property
    def size(self) -> float:
        """How far from its bounds the data suggests that a solution lies."""
        form = self.form
        in_cones = form.position(self._projected_origin).s[: form.barrier.size - form.scalar_count]
        return float(np.abs(np.append(form.d - form.E @ self._projected_origin, in_cones)).max(initial=1.0))

    @cached_property
    def guess(self) -> Vector:
        """A point of that size, strictly inside the bounds."""
        margins = np.minimum(self.size, (self.upper - self.lower) / 2)
        return np.clip(self._projected_origin, self.lower + margins, self.upper - margins)

    def in_own_terms(self, objective: float) -> float:
        return self._standard.objective(objective)

    def in_form_terms(self, objective: float) -> float:
        return (objective - self._standard.constant) / self.objective_scale

    def restricted(self, pair: Pair) -> Pair:
        """Without the variables and cones that a method has added."""
        n, size = len(self.form.c), self.form.barrier.size
        return Pair(pair.x[:n], pair.s[:size], pair.y, pair.z[:size])

    def restore(self, pair: Pair) -> Point:
        pair, places = self.restricted(pair), np.argsort(self._rows)
        return self._standard.mapping.to_problem(np.append(pair.x, -pair.y), pair.z[places])
