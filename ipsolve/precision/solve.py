"""A solve in high precision from end to end."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from flint import arb, ctx

from ipsolve.base.budget import Budget
from ipsolve.base.errors import NumericalTrouble, OptionError, TimeUp
from ipsolve.base.options import ALMOST_TOLERANCE, CHECK_MARGIN, Record
from ipsolve.base.status import Status
from ipsolve.checker import assess, check
from ipsolve.checker.certificate import has_empty_interval
from ipsolve.checker.exact.decimals import Unprovable
from ipsolve.driver.diagnosis import suspicion
from ipsolve.precision.blocks import Longs, filled
from ipsolve.precision.method import Iterate, Measures, largest
from ipsolve.precision.model import Model
from ipsolve.problem import Problem
from ipsolve.problem.convexity import require_convex
from ipsolve.problem.point import Point
from ipsolve.result import Residuals, Result
from ipsolve.result.proof import Digits

METHOD = "multiprecision"
GUARD_BITS = 48  # The Newton matrix has a condition of up to 1/tol², so the work needs twice tol's bits, and these.
START_SIZES = (1e4, 1e14)  # relative to the data; the second is for a solution far beyond the first
EARLY_BITS = ((1e-4, 128), (1e-12, 192))  # Above each gap, a step of the first attempt takes only so many.
PATIENCE = 30  # iterations in which no measure has halved
LEAST_AIM = 85  # bits. The measures are absolute below 1, so fewer would pass a wrong point of a model in small units.
WATCHED_ERROR = 1e-8  # Growth before this may be the way to a far solution.
LAST_THIRD, GROWTH = 2 / 3, 10.0  # A side that grows so much over the last third of the digits has no limit in sight.
RAY_TOLERANCE = 1e-6  # for the checker, which sees a certificate rounded to doubles
UNREACHED = "the tolerance was not reached; more bits may help, unless the problem is ill-posed"


class Snapshot(NamedTuple):
    measures: Measures
    x: Longs
    multipliers: Iterator[Longs]


def solve_precisely(
    problem: Problem,
    bits: int,
    tol: float,
    budget: Budget,
    max_iter: int | None = None,
    callback: Callable[[Record], object] | None = None,
) -> Result:
    """A limit or Ctrl-C gives that status, and the best point so far. Integrality is ignored.

    The method aims at a third of the bits, and at 25 digits, even if `tol` asks for less, since an ill-posed problem
    can meet a loose tolerance far from its true value.

    Raises:
        OptionError: the problem is too large, or has other cones than second-order and semidefinite ones.
    """
    run = _Run(problem, min(tol, 2.0 ** -min(max(bits // 3, LEAST_AIM), 1000)), budget, max_iter, callback)
    with ctx.workprec(max(bits, GUARD_BITS - 2 * math.floor(math.log2(run.tol)))), np.errstate(all="ignore"):
        try:
            status = run.status(bits)
        except Unprovable as reason:
            raise OptionError(f"--precision does not take this problem: {reason}") from None
        except TimeUp:
            status = Status.TIME_LIMIT
        except KeyboardInterrupt:
            status = Status.INTERRUPTED
        return run.result(status)


@dataclass
class _Run:
    problem: Problem
    tol: float
    budget: Budget
    max_iter: int | None
    callback: Callable[[Record], object] | None
    started: float = field(default_factory=time.perf_counter)
    log: list[Record] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    sizes: list[tuple[float, float, float]] = field(default_factory=list)  # an error, and the largest x and multiplier
    iterations: int = 0
    best: Snapshot | None = None
    certificate: Point | None = None

    def status(self, bits: int) -> Status:
        problem = self.problem
        if has_empty_interval(problem):
            self.certificate = Point.zero(problem)
            return Status.PRIMAL_INFEASIBLE
        self.model = Model(problem, bits, self.budget)
        if problem.P_csc.nnz:
            self.warnings += require_convex(problem, self.budget)
        side = None
        for size in START_SIZES:
            iterate = Iterate(self.model, size, self.tol / CHECK_MARGIN**2, self.budget)
            self.sizes.clear()
            status = self._follow_path(iterate, is_thrifty=size == START_SIZES[0])
            if status not in (Status.OPTIMAL, Status.STALLED):
                return status
            side = side or self._side_without_interior()  # The second start is too far out to show any growth.
            if self.best is not None and self.best.measures.error <= CHECK_MARGIN * self.tol:
                if side is None:
                    return Status.OPTIMAL
                break
        is_near = self.best is not None and self.best.measures.error <= ALMOST_TOLERANCE
        self.warnings.append(suspicion(side) if side else UNREACHED)
        return Status.ALMOST_OPTIMAL if is_near else Status.STALLED

    def _side_without_interior(self) -> str | None:
        """A problem that is weakly infeasible, or has a duality gap, meets any tolerance if its point is far enough."""
        if not self.sizes:
            return None
        last = min(self.sizes)
        earlier = next(sizes for sizes in self.sizes if sizes[0] <= last[0] ** LAST_THIRD)
        x_grows, multipliers_grow = (last[k] > GROWTH * (1 + earlier[k]) for k in (1, 2))
        return "dual" if x_grows else "primal" if multipliers_grow else None

    def _follow_path(self, iterate: Iterate, is_thrifty: bool) -> Status:
        records, idle, step, distance = np.full(5, np.inf), 0, None, np.inf
        while idle < PATIENCE:
            measures = iterate.measure()
            self._record(measures, step)
            if measures.error <= WATCHED_ERROR and not self.problem.is_polyhedral:
                self.sizes.append((measures.error, largest(iterate.x), largest(*iterate.multipliers())))
            is_solved = measures.error <= self.tol / CHECK_MARGIN
            if is_solved or measures.error < (np.inf if self.best is None else self.best.measures.error):
                self.best = Snapshot(measures, iterate.x, iterate.multipliers())
            if is_solved:  # A variable is off by about the distance from the path times the root of the gap.
                last, distance = distance, iterate.distance()
                if (
                    not (distance * measures.gap**0.5 > self.tol and distance < last)
                    or self.iterations == self.max_iter
                ):
                    return Status.OPTIMAL
            if (status := self._refutation(iterate, measures)) is not None:
                return status
            if self.iterations == self.max_iter:
                return Status.ITERATION_LIMIT
            current = np.maximum(measures[2:], self.tol / CHECK_MARGIN)
            has_halved = current < records / 2
            records, idle = np.where(has_halved, current, records), 0 if has_halved.any() else idle + 1
            try:
                enough = next((bits for gap, bits in EARLY_BITS if is_thrifty and measures.gap > gap), ctx.prec)
                with ctx.workprec(min(enough, ctx.prec)):
                    step = iterate.step(centres=is_solved)
            except NumericalTrouble:
                break
            self.iterations += 1
        return Status.STALLED

    def _refutation(self, iterate: Iterate, measures: Measures) -> Status | None:
        if min(measures.dual_ray, measures.primal_ray) > self.tol:
            return None
        x, multipliers = iterate.x, list(iterate.multipliers())
        if measures.dual_ray <= self.tol:
            size = max(abs(entry).mid() for part in multipliers for entry in part)
            status, x, multipliers = Status.PRIMAL_INFEASIBLE, filled(len(x)), [part / size for part in multipliers]
        else:
            size = max(abs(entry).mid() for entry in x)
            status, x, multipliers = Status.DUAL_INFEASIBLE, x / size, [filled(len(part)) for part in multipliers]
        ray = self.model.point(x, multipliers, is_ray=True)
        if not check(self.problem, ray, RAY_TOLERANCE, claim=status):
            return None
        self.certificate = ray
        return status

    def _record(self, measures: Measures, step: float | None) -> None:
        sense = self.model.form.sense
        record: Record = {
            "iteration": self.iterations,
            "method": METHOD,
            "primal_objective": sense * float(measures.objective),
            "dual_objective": sense * float(measures.dual_objective),
            "primal_residual": measures.primal,
            "dual_residual": measures.dual,
            "gap": measures.gap,
            "step": step,
            "seconds": time.perf_counter() - self.started,
        }
        self.log.append(record)
        if self.callback is not None:
            self.callback(record)

    def result(self, status: Status) -> Result:
        result = Result(
            problem=self.problem,
            status=status,
            method=METHOD,
            iterations=self.iterations,
            certificate=self.certificate,
            log=tuple(self.log),
            warnings=(*self.problem.warnings, *self.warnings),
        )
        if self.best is not None and self.certificate is None:
            result = self._with_point(result, *self.best)
        return replace(result, seconds={"solve": time.perf_counter() - self.started})

    def _with_point(self, result: Result, measures: Measures, x: Longs, multipliers: Iterator[Longs]) -> Result:
        rounded, count = (
            assess(self.problem, self.model.point(x, list(multipliers))),
            2 - math.floor(math.log10(self.tol)),
        )
        values = [value * self.model.form.sense for value in (measures.objective, measures.dual_objective)]
        objective, dual_objective, *variables = (
            _decimal(v, count) for v in (*values, *x[: self.problem.variable_count])
        )
        residuals = Residuals(measures.primal, measures.dual, measures.gap)
        figures = rounded.figures(objective=float(values[0]), dual_objective=float(values[1]), residuals=residuals)
        return replace(result, digits=Digits(objective, dual_objective, tuple(variables)), **figures)


def _decimal(value: arb, digits: int) -> str:
    return str(value.mid().str(digits, radius=False, more=True))
