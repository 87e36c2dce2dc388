"""`ipsolve.analytic_center`: the minimiser of a feasible set's logarithmic barrier, and its Dikin ellipsoid."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.linalg

from ipsolve.base.arrays import Matrix, Vector
from ipsolve.base.errors import InputError, NumericalTrouble
from ipsolve.base.options import Options
from ipsolve.base.status import Status
from ipsolve.checker.certificate import has_empty_interval
from ipsolve.driver.prepare import reformulated
from ipsolve.methods.classic.conic import phase_one
from ipsolve.methods.classic.conic.big_m import BigMProblem, Shortfall
from ipsolve.methods.classic.conic.build import ClassicProblem
from ipsolve.methods.classic.conic.iterate import Pair, Position
from ipsolve.methods.classic.conic.path import PathStep
from ipsolve.methods.classic.loops import sumt
from ipsolve.methods.classic.loops.newton import Backtracking, centre
from ipsolve.problem import Problem
from ipsolve.problem.convexity import require_convex
from ipsolve.problem.point import Point

BOXES = 3
"""Phase I searches a box, which is enlarged twice."""

ON_PLANE = 1e-6
"""Relative to a row's terms. Phase I starts from a projection, which misses by more only if the equalities clash."""

CLEARLY_BOUNDED = 0.01
"""A decrement far enough below 1 to allow for rounding, and so the most that `tol` can be."""

WIDEST = 1e9
"""Relative to the data. A set that reaches further is taken to be unbounded."""


@dataclass(frozen=True, eq=False)
class AnalyticCenter:
    """The set contains {x + axes·u : ‖u‖ ≤ 1}, and lies within `covering_radius` times that ellipsoid about x."""

    x: Vector
    matrix_values: list[Matrix]
    axes: Matrix  # the Dikin ellipsoid's half-axes as columns, the longest first
    covering_radius: float
    decrement: float
    iterations: int  # Newton steps, once inside


def analytic_center(problem: Problem, tol: float = 1e-8) -> AnalyticCenter:
    """The analytic centre of a problem's constraints. It depends on how the set is stated, so nothing is presolved.

    Parameters:
        problem: its objective and integrality are ignored.
        tol: the Newton decrement to reach, as far as rounding allows.

    Returns:
        The centre `x`, with the `axes` of its Dikin ellipsoid.

    Raises:
        InputError: the set has no interior relative to its equalities, or is unbounded.

    >>> analytic_center(Problem([0], lower=1, upper=3)).x.round(6)
    array([2.])
    """
    with np.errstate(all="ignore"):
        return _Centring(problem).solved(Options(tol=tol).tol)


def _converged(step: PathStep, count: int, tol: float) -> tuple[PathStep, int]:
    """Full steps, which square the decrement until rounding stops them. A line search could not see their gain."""
    while step.decrement > tol and (following := step.after(1.0)).decrement < step.decrement / 2:
        step, count = following, count + 1
    return step, count


class _Centring:
    def __init__(self, problem: Problem) -> None:
        if has_empty_interval(problem):
            raise InputError("no point lies between some pair of limits, so there is no analytic centre")
        self.problem = problem.changed(c=0 * problem.c, P=Problem(problem.c).P, maximize=False)
        require_convex(self.problem)
        self.chain = reformulated(self.problem)
        self.classic = ClassicProblem(self.chain.problem)
        self.form = self.classic.form.with_linear_objective(np.zeros(len(self.classic.form.c)))

    def solved(self, tol: float) -> AnalyticCenter:
        inside = self._inside()
        try:
            if np.linalg.matrix_rank(self._moves) < len(self._moves):
                raise NumericalTrouble("the set holds a line")
            step, count = centre(PathStep(self.form, inside, 1.0), CLEARLY_BOUNDED / 2, Backtracking())
            step, count = _converged(step, count, tol)
            half_axes = self._half_axes(step.point)
        except NumericalTrouble:
            raise InputError("the feasible set is unbounded, so it has no analytic centre") from None
        point = self._postsolved(step.point.x)
        images = np.array([self._postsolved(step.point.x + axis).x - point.x for axis in half_axes.T])
        directions, lengths, _ = np.linalg.svd(images.reshape(len(half_axes.T), len(point.x)).T, full_matrices=False)
        theta = self.form.barrier.degree
        matrices = self.problem.matrix_variables.split(point.matrix_values)
        return AnalyticCenter(
            point.x, matrices, directions * lengths, theta + 2 * math.sqrt(theta), step.decrement, count
        )

    def _inside(self) -> Position:
        big_m = BigMProblem.first(self.classic, 1.0)
        for _ in range(BOXES):
            if (point := phase_one.interior_point(big_m.boxed, big_m.guess, sumt.Parameters())) is not None:
                misses = np.abs(self.form.E @ point.x - self.form.d)
                if np.all(misses <= ON_PLANE * (1 + self.form.E_sizes @ np.abs(point.x))):
                    return self.form.position(point.x)
            big_m = big_m.enlarged(Shortfall(radius=True, M=False))
        raise InputError("no point satisfies the inequalities strictly, so there is no analytic centre")

    @cached_property
    def _plane(self) -> Matrix:
        return scipy.linalg.null_space(self.form.E.toarray())

    @cached_property
    def _moves(self) -> Matrix:
        """What each direction of the plane does to the slack, by rows."""
        return (self.form.B @ self._plane).T

    def _half_axes(self, point: Position) -> Matrix:
        """Of the Dikin ellipsoid, in the form's own variables."""
        moves = self._moves
        bent = np.array([self.form.barrier.hessian_product(point.s, ds) for ds in moves]).reshape(moves.shape)
        curvatures, directions = np.linalg.eigh(moves @ bent.T)
        if not np.all(curvatures > (WIDEST * self.classic.size) ** -2):
            raise NumericalTrouble("the ellipsoid is endless")
        axes = self._plane @ directions / np.sqrt(curvatures)
        # Far out, rounding hides an endless direction from the sparse factors. On an unbounded set λ is never below 1.
        decrement = np.linalg.norm(self.form.barrier.gradient(point.s) @ (self.form.B @ axes))
        if decrement > CLEARLY_BOUNDED or np.abs(point.x).max(initial=0) > WIDEST * self.classic.size:
            raise NumericalTrouble("the point is no centre")
        return axes

    def _postsolved(self, x: Vector) -> Point:
        at = self.form.position(x)
        return self.chain.postsolve(self.classic.restore(Pair(at.x, at.s, at.y, 0 * at.s)), Status.OPTIMAL)
