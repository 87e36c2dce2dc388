"""Crossover, after Megiddo (1991) and Bixby and Saltzman (1994): guess a basis, push the point onto it, clean up."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ipsolve.base.arrays import Vector, as_indices
from ipsolve.checker import Assessment, assess
from ipsolve.crossover._tableau import Tableau
from ipsolve.crossover.form import SlackForm
from ipsolve.problem import Problem
from ipsolve.problem.point import Point
from ipsolve.result import Result
from ipsolve.result.basis import Basis, BasisStatus

TOLERANCES = (1e-9, 1e-11)
"""By how much a scaled value may miss its bound or sign. The second is for when scaling has hidden a miss."""

ROUNDS = 8
"""The primal and the dual simplex method each leave a little for the other, so they take turns, this many at most."""

GOOD_ERROR, LARGEST_ERROR = 1e-10, 1e-7
"""By the checker's measure: the error that ends the search, and the most that a vertex may have."""

STOPS_SHORT = (
    "the optimal set stretches to bounds so large that a vertex there would lose the objective's digits; they were "
    "taken to mean no bound, so the basis calls some bounded variables or rows `zero`"
)


class Vertex(NamedTuple):
    measures: Assessment
    basis: Basis
    stops_short: bool  # of a far bound: something that has one is nonbasic at zero

    @property
    def rank(self) -> tuple[bool, bool, float]:
        return not self.measures.error <= LARGEST_ERROR, self.stops_short, self.measures.error


def find_vertex(result: Result, poll: Callable[[], object]) -> Result:
    """The result with an optimal vertex and its basis; or as it was, with a warning. `poll` may raise to stop."""
    if result.point is None or not result.problem.is_linear:
        return _without_vertex(result, "crossover is for linear programs only")
    found = []
    for vertex in _vertices(result.problem, result.point, poll):
        found.append(vertex)
        if vertex.measures.error <= GOOD_ERROR and not vertex.stops_short:
            break
    measures, basis, stops_short = min(found, key=lambda vertex: vertex.rank)
    if not measures.error <= LARGEST_ERROR:
        return _without_vertex(result, f"the best basis that crossover found has an error of {measures.error:.1e}")
    reduced_costs = np.where(basis.variables == BasisStatus.BASIC, 0.0, measures.reduced_costs)
    warnings = (*result.warnings, STOPS_SHORT) if stops_short else result.warnings
    return replace(result, basis=basis, warnings=warnings, **measures.figures(reduced_costs=reduced_costs))


def _vertices(problem: Problem, point: Point, poll: Callable[[], object]) -> Iterator[Vertex]:
    """The attempts in turn: in typical and then in fine units, each without the far bounds and then with them."""
    is_bounded = np.isfinite(np.append(problem.lower, problem.row_lower))
    is_bounded |= np.isfinite(np.append(problem.upper, problem.row_upper))
    near: Assessment | None = None
    for finely in (False, True):
        for drops_bounds in (True, False):
            form = SlackForm(problem, point.x, finely)
            x, z = form.scaled(point)
            if drops_bounds and not form.drop_far_bounds(x):
                continue
            crossover = Crossover(form, x, z, poll)
            crossover.push(TOLERANCES[0])
            for tolerance in TOLERANCES:
                crossover.clean_up(tolerance)
                measures, basis = assess(problem, form.unscaled(x, z)), crossover.basis()
                stops_short = bool((np.append(basis.variables, basis.rows)[is_bounded] == BasisStatus.ZERO).any())
                if stops_short and measures.error <= LARGEST_ERROR:
                    near = measures
                # Far out the terms are so large that the checker would excuse an objective that is plainly off.
                if near is None or math.isclose(measures.objective, near.objective, rel_tol=LARGEST_ERROR):
                    yield Vertex(measures, basis, stops_short)


def _without_vertex(result: Result, reason: str) -> Result:
    return replace(result, warnings=(*result.warnings, f"this is the interior solution, not a vertex: {reason}"))


class Crossover:
    """Values x and reduced costs z on their way from the interior to a basis. Both change in place."""

    def __init__(self, form: SlackForm, x: Vector, z: Vector, poll: Callable[[], object]) -> None:
        self.form, self.x, self.z = form, x, z
        self.basic = np.empty(form.row_count, np.int32)
        self.tableau = Tableau(form.values, form.rows, form.starts, form.lower, form.upper, x, z, self.basic, poll)

    def push(self, tolerance: float) -> None:
        """Make the point complementary, then basic: first z, then x. Neither push changes the objective."""
        form, x, z = self.form, self.x, self.z
        pressed = form.pressed_bounds(z)
        is_active = np.abs(x - pressed) <= np.abs(z)  # Of each pair, the smaller is taken to be zero.
        x[is_active], z[~is_active] = pressed[is_active], 0.0
        room = form.room(x)
        np.copyto(x, form.nearest_bounds(x), where=room <= tolerance)
        inside = as_indices(np.flatnonzero(room > tolerance))
        inside = inside[np.argsort(-room[inside], kind="stable")]
        self.tableau.crash(inside)
        self.tableau.push_duals(self.basic[np.argsort(-np.abs(z[self.basic]), kind="stable")], tolerance)
        self.tableau.push_primals(inside, tolerance)
        self._recompute()

    def clean_up(self, tolerance: float) -> None:
        """Let the simplex method remove what the pushes rounded off."""
        form, x, z = self.form, self.x, self.z
        most_steps = form.row_count + 1000  # Hundreds are needed at worst; this only ends a cycle.
        for _ in range(ROUNDS):
            has_wrong_sign = x != form.pressed_bounds(z)
            if form.room(x).min(initial=0.0) < -tolerance:
                z[has_wrong_sign] = 0.0
                self.tableau.dual_simplex(tolerance / 2, most_steps)
            elif np.abs(z[has_wrong_sign]).max(initial=0.0) > tolerance:
                self.tableau.primal_simplex(tolerance / 2, most_steps)
            else:
                return
            self._recompute()

    def basis(self) -> Basis:
        form, x = self.form, self.x
        at_upper = (x == form.upper) & ((x != form.lower) | (self.z < 0))
        statuses = np.where(x == form.lower, BasisStatus.LOWER, BasisStatus.ZERO).astype(np.int8)
        statuses[at_upper], statuses[self.basic] = BasisStatus.UPPER, BasisStatus.BASIC
        return Basis(statuses[: form.column_count], statuses[form.column_count :], self.tableau.pivots)

    def _recompute(self) -> None:
        """Set x and z to the basis's own, from fresh factors and with a step of iterative refinement."""
        form, x, z, basic = self.form, self.x, self.z, self.basic
        self.tableau.refactor()
        x[:] = form.nearest_bounds(x)
        x[basic], z[:] = 0.0, form.costs
        y = np.zeros(form.row_count)
        for _ in range(2):
            x[basic] -= self.tableau.solve(form.residual(x), False)
            y += self.tableau.solve(z[basic], True)
            z[:] = form.reduced_costs(y)
        z[basic] = 0.0
