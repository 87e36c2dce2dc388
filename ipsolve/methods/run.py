"""What a method sees of the solve that it is part of: the clock, the log and the checker."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ipsolve.base.budget import Budget
from ipsolve.base.options import ALMOST_TOLERANCE, Options, Record
from ipsolve.base.status import Status
from ipsolve.checker import Assessment, assess_certificate
from ipsolve.checker.solution import Checker
from ipsolve.linalg.threads import blas_limit
from ipsolve.problem import Problem
from ipsolve.problem.point import Point
from ipsolve.reformulate.chain import Chain
from ipsolve.result import Result

COMMON_FIELDS = ("primal_objective", "dual_objective", "primal_residual", "dual_residual", "gap", "step")
LOOSEST_CERTIFICATE = 1e-6  # A rough optimum is still of use, but a rough certificate is simply wrong.
LARGEST_QUICK_ORDER = 1200  # The checker takes up to a second on a matrix of this order.
POLISHED, POLISHED_AT_WORST = 1e-2, 30.0  # times the tolerance: what needs no rival, and what needs no more steps

SUSPECT_MAGNIFICATION = 1e6  # Residuals at the tolerance then say little.
SUSPECT_WITHOUT_OBJECTIVE = 1e4  # Any point will do, so the iterates end before they show much growth.
MAGNIFIED_VIOLATION = 1e-2  # Postsolve turns a violation into about 1, if that is all the room a matrix has.
DISTINCT = 10.0  # An objective this many times its doubt is not zero.
ZERO_OBJECTIVE, SMALL_OBJECTIVE = 1e-5, 1e-8  # the floors of a sharp gap, beside the objective's natural size


@dataclass(frozen=True)
class Finding:
    """A point in the terms of the original problem, and what the checker made of it."""

    point: Point
    error: float
    assessment: Assessment | None = None  # None for a certificate
    magnification: float = 0.0  # by postsolve

    @property
    def may_be_zero(self) -> bool:
        return self.assessment is not None and abs(self.assessment.objective) <= DISTINCT * self.assessment.doubt

    @property
    def sharp_error(self) -> float:
        """The error, with the gap relative to the objective itself, unless that is zero to many digits.

        The checker must accept any objective that is negligible beside its natural size, as it may be an inexact zero.
        A solve can go on, and find out.
        """
        if (found := self.assessment) is None or not found.doubt or found.natural_objective == np.inf:
            return self.error
        natural = found.natural_objective
        floor = ZERO_OBJECTIVE * min(natural, 1.0) if self.may_be_zero else SMALL_OBJECTIVE * natural
        return max(self.error, found.doubt / (abs(found.objective) + floor or found.doubt))


class Run:
    def __init__(
        self, problem: Problem, options: Options, subsolve: Callable[..., Result], budget: Budget | None = None
    ) -> None:
        """A `budget` is that of an earlier run with these options, whose factors are kept. It gets a new deadline."""
        self.problem, self.options = problem, options
        self.chain = Chain(problem)  # from the original problem to the one that the method has
        self.method = options.method
        self.iterations = 0
        self.start: Point | None = None  # of the original problem, until a method takes it
        self.is_start_vouched_for = False  # by a solve that ended optimal with no sign of an ill-posed problem
        self.is_tentative = False  # If so, a method makes one attempt only, as the driver has a better second.
        self.is_warm: bool | None = None  # None unless a start was asked for
        self.records: list[Record] = []
        self.warnings: list[str] = []
        self.trouble = ""  # why the first attempt gave up, if it did
        self.outline: dict[str, str] = {}

        self.side_without_interior: str | None = None  # "primal" or "dual", if the iterates show signs of that
        self.may_reduce = False  # whether the method leaves an ill-posed problem to facial reduction
        self.verdicts: dict[Status, Finding] = {}  # what the checker has confirmed
        self.phases: dict[str, float] = {}  # seconds
        self._best: Finding | None = None
        self._kept: tuple[float, Callable[[], Point]] | None = None
        self._starting = True
        self._started = time.perf_counter()
        limit = np.inf if options.time_limit is None else options.time_limit
        self.budget = budget or Budget(options.thread_count if options.threads else blas_limit(options.thread_count))
        self.budget.deadline = self._started + limit
        self.keeps_factors = False  # for a later solve
        self.subsolve = partial(subsolve, self.budget)  # takes a problem and options, and shares the deadline

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @cached_property
    def checker(self) -> Checker:
        return Checker(self.problem, cautious=True)

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        start = self.seconds
        try:
            yield
        finally:
            self.phases[name] = self.phases.get(name, 0.0) + self.seconds - start

    def begin(self, method: str) -> None:
        """The next record is this method's starting point, which counts as no iteration."""
        self.method, self._starting = method, True

    def use(self, chain: Chain) -> None:
        """From now on, points come in the terms of this chain's problem."""
        self.best()
        self.chain = chain
        if self.options.presolve:
            left = chain.problem
            sizes = f"variables {left.variable_count}, rows {left.row_count}, nonzeros {left.A_csc.nnz}"
            self.outline["presolve"] = "decides the problem" if chain.decided else f"leaves {sizes}"

    def take_start(self) -> Point | None:
        """The user's start in the terms of the chain's problem. It gets one try."""
        given, self.start = self.start, None
        return None if given is None else self.chain.forward(given)

    def forget_the_start(self) -> None:
        """And all that was found from it."""
        self.is_warm, self.verdicts, self.warnings, self.trouble = False, {}, [], ""
        self.side_without_interior = self._best = self._kept = None

    def out_of_iterations(self, own_limit: float) -> bool:
        """Whether max_iter, or the method's own limit in its absence, has been reached."""
        return self.iterations >= (own_limit if self.options.max_iter is None else self.options.max_iter)

    def log(self, point: Callable[[], Point] | None = None, **quantities: float | int | str | None) -> None:
        """Record an iteration. Objectives are those of the minimisation that the method was given."""
        self.iterations += not self._starting
        self._starting = False
        record: Record = {"iteration": self.iterations, "method": self.method}
        record |= {name: quantities.pop(name, None) for name in COMMON_FIELDS}
        record |= {"seconds": self.seconds, **quantities}
        if self.problem.maximize:
            for name in ("primal_objective", "dual_objective"):
                value = record[name]
                record[name] = -value if isinstance(value, float) else value
        if point is not None and self.problem.variable_count == 2:  # few enough to be drawn
            record["x1"], record["x2"] = self.chain.postsolve(point(), Status.OPTIMAL).x.tolist()
        self.records.append(record)
        if self.options.callback is not None:
            self.options.callback(record)
        self.budget.poll()

    def keep(self, error: float, point: Callable[[], Point]) -> None:
        """Offer a point in case no verdict is reached. It is only built if it stays the best by its `error`."""
        if self._kept is None or error <= self._kept[0]:
            self._kept = (error, point)

    def confirms(self, claim: Status, point: Point) -> bool:
        """Put a verdict to the checker, on the original problem. No method can end with one in any other way."""
        if claim is Status.OPTIMAL:
            finding, allowed = self._assessed(point), self.options.check_tol
        else:
            certificate = assess_certificate(self.problem, self.chain.postsolve(point, claim), claim)
            finding = Finding(certificate.point, certificate.error)
            allowed = min(self.options.check_tol, LOOSEST_CERTIFICATE)
        if finding.error <= allowed:
            self.verdicts[claim] = finding
        return finding.error <= allowed

    def is_nearly_solved(self) -> bool:
        return (best := self.best()) is not None and best.error <= ALMOST_TOLERANCE

    def confirms_polished(self, point: Point, rival: Callable[[], Point] | None) -> bool:
        """The same for a polished optimum. It must be far within the tolerance, or else as good as its rival."""
        finding, tol = self._assessed(point), self.options.tol
        error = finding.sharp_error
        if error <= POLISHED * tol or (
            rival and error <= POLISHED_AT_WORST * tol and error <= self._assessed(rival()).sharp_error
        ):
            self.verdicts[Status.OPTIMAL] = finding
        return self.verdicts.get(Status.OPTIMAL) is finding

    def is_suspect(self) -> bool:
        """Whether the confirmed optimum may be that of a nearby problem only."""
        verdict = self.verdicts[Status.OPTIMAL]
        if (found := verdict.assessment) is not None and verdict.magnification * found.primal > MAGNIFIED_VIOLATION:
            self.side_without_interior = "primal"
        if found is None or not self.may_reduce:
            return self.side_without_interior is not None
        if found.largest_effect > self.options.check_tol and found.magnification > 10 * SUSPECT_MAGNIFICATION:
            self.side_without_interior = self.side_without_interior or found.side_of_largest_effect
        most = SUSPECT_WITHOUT_OBJECTIVE if found.natural_objective == np.inf else SUSPECT_MAGNIFICATION
        return bool(self.side_without_interior or self.trouble or found.magnification > most)

    def note_sign(self, side: str | None, has_converged: bool) -> None:
        """A sign stands, unless a later attempt converges without one."""
        self.side_without_interior = side if has_converged else side or self.side_without_interior

    def is_sharp(self, margin: float = 1.0) -> bool:
        """Whether the confirmed optimum passes the check with this margin even by its sharp error."""
        return margin * self.verdicts[Status.OPTIMAL].sharp_error <= self.options.check_tol

    def confirms_best(self) -> bool:
        """Whether the best point so far is optimal, as far as the checker is concerned.

        No method vouches for this point, so a loose tolerance does not get its whole margin.
        """
        best, options = self.best(), self.options
        if best is None or not best.error <= min(options.check_tol, max(options.tol, ALMOST_TOLERANCE)):
            return False
        self.verdicts[Status.OPTIMAL] = best
        return True

    def best(self) -> Finding | None:
        """The point so far that the checker likes most."""
        if self._kept is not None:
            (_, point), self._kept = self._kept, None
            self._assessed(point())
        return self._best

    def best_in_haste(self) -> Finding | None:
        """The same after a time limit or Ctrl-C, which leave no time for the eigenvalues of large matrices."""
        orders = np.concatenate((self.problem.matrix_inequalities.orders, self.problem.matrix_variables.orders))
        if self._kept is None or (orders**3.0).sum() <= LARGEST_QUICK_ORDER**3:
            return self.best()
        error, point = self._kept
        if self._best is not None and self._best.error <= error:
            return self._best
        values = self.checker.assess(self.chain.postsolve(point(), Status.OPTIMAL), tests_matrices=False)
        self.warnings.append("the best point's matrices are too large to test in the time left; ipsolve check does so")
        return Finding(values.point, values.error, values)

    def _assessed(self, point: Point) -> Finding:
        point = self.chain.postsolve(point, Status.OPTIMAL)
        assessment = self.checker.assess(point)
        finding = Finding(point, assessment.error, assessment, self.chain.magnification)
        if np.isfinite(assessment.objective) and (self._best is None or self._rank(finding) <= self._rank(self._best)):
            self._best = finding
        return finding

    def _rank(self, finding: Finding) -> tuple[float, float]:
        return max(finding.error, self.options.check_tol), finding.sharp_error
