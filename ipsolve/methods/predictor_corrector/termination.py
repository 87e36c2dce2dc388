"""When to put a verdict to the checker, and when to give up."""

from dataclasses import dataclass
from enum import Enum
from math import inf
from typing import NamedTuple

from ipsolve.base.options import CHECK_MARGIN
from ipsolve.base.settings import number
from ipsolve.base.status import Status
from ipsolve.methods.predictor_corrector.signs import Signs
from ipsolve.methods.run import Run
from ipsolve.standard_form import Iterate, StandardForm
from ipsolve.standard_form.residuals import Residuals

GAIN = 0.9  # A measure has made progress when it falls below this fraction of its best.
SHORT_PATIENCE = 3  # iterations without halving the error, before a point well within the checker's bound will do
WARM_TRIAL, WARM_PATIENCE = 6, 15  # the same before a warm start is dropped: at its outset, and later
MARGIN = 3.0  # A method goes on while the checker's bound is not met with this to spare,
AIM_GAIN = 20.0  # and asks again when its own error has fallen by this much.
TELLING_ERROR = 1e-3

FIRST_RAY_OFFER = 1e-5  # The checker judges a ray entry by entry, so it may accept one that still looks rough here.
RAY_GAIN = 5.0  # It is asked again when the ray is this much better.
PROMISING_RAY = 1e-3
SUSPICIOUS_GAP = 10.0  # A dual objective this many times above the primal one suggests that there is no solution,
MAX_SUSPICIONS = 6  # and after this many such iterates the next method is the one to find the certificate.


@dataclass(frozen=True)
class Limits:
    max_iterations: int = number(300, "of one method, before it counts as stalled; max_iter replaces it")
    patience: int = number(8, "iterations without progress before another method takes over")
    final_patience: int = number(20, "the same before the last method gives up")
    max_failed_checks: int = number(4, "points that look optimal, and that the checker rejects")


class Stop(Enum):
    """Why a method gave up."""

    ROUNDING = "rounding left no step inside the cones"
    NOT_FINITE = "the iterate overflowed"
    NO_PROGRESS = "the residuals and the gap stopped falling"
    NEARLY_THERE = "rounding kept the error just above the tolerance"
    SEEMS_INFEASIBLE = "the dual objective stayed far above the primal one"
    HANDED_OVER = "the multipliers began to look like a certificate"
    REJECTED_BY_CHECKER = "the checker rejected points that looked optimal"
    TOO_LONG = "the method reached termination.max_iterations"


class Ray(NamedTuple):
    error: float
    claim: Status
    point: Iterate


class Termination:
    def __init__(self, form: StandardForm, run: Run, limits: Limits, last_resort: bool) -> None:
        self.form, self.run, self.limits, self.last_resort = form, run, limits, last_resort
        self.aim = run.options.tol  # It falls if the checker wants more.
        self.least_error = inf
        self.signs = None if run.problem.is_polyhedral else Signs(form)
        self.telling_point: Iterate | None = None  # the best if that is any good, and else the last
        self.stop: Stop | None = None
        self.iterations = self.rejections = self.suspicions = 0
        self.idle = self.since_halving = 0  # iterations since any measure gained, and since the error was halved
        self.halved_error = inf
        self.bests = [inf] * 4
        self.ray: Ray | None = None  # the best so far, if any is worth its memory
        self.next_offer = FIRST_RAY_OFFER
        self.hands_over = False  # its point to the embedding, which is cheap enough for the first suspicion

    @property
    def suspected_claim(self) -> Status | None:
        return self.ray.claim if self.ray is not None and self.ray.error < PROMISING_RAY else None

    def status(self, point: Iterate, residuals: Residuals) -> Status | None:
        """How the method ends at this point, or None if it goes on."""
        run = self.run
        if self.signs is not None:
            self.signs.note(point, residuals)
            if run.is_warm and not self.iterations and self.is_doubtful():
                return Status.STALLED
        if residuals.error <= self.least_error or self.least_error > TELLING_ERROR:
            self.least_error, self.telling_point = min(residuals.error, self.least_error), point
        if residuals.error <= self.aim:
            if run.confirms(Status.OPTIMAL, self.form.restore(point)) and run.is_sharp(MARGIN):
                return Status.OPTIMAL
            self.rejections += 1
            self.aim = residuals.error / AIM_GAIN
        ray_error, claim = residuals.best_ray()
        if ray_error < (1.0 if self.ray is None else self.ray.error):
            self.ray = Ray(ray_error, claim, point)
        if ray_error < self.next_offer:
            if run.confirms(claim, self.form.restore(point)):
                return claim
            self.next_offer = ray_error / RAY_GAIN
        if run.out_of_iterations(inf):
            return Status.ITERATION_LIMIT
        self._take_stock(residuals, ray_error)
        self.stop = Stop.NOT_FINITE if residuals.error == inf else self._reason_to_stop()
        return None if self.stop is None else self.final_check()

    def is_doubtful(self) -> bool:
        """Whether the optimum of a warm start could hide an ill-posed problem, which a cold start would show."""
        return self.signs is not None and not self.signs.rule_out_growth(self.run.is_start_vouched_for)

    def final_check(self) -> Status:
        """The method can do no more, but its best point or ray may still be good enough for the checker."""
        self.stop = self.stop or Stop.ROUNDING
        if self.run.confirms_best():
            return Status.OPTIMAL
        if (ray := self.ray) is not None and self.run.confirms(ray.claim, self.form.restore(ray.point)):
            return ray.claim
        return Status.STALLED

    def _take_stock(self, residuals: Residuals, ray_error: float) -> None:
        self.iterations += 1
        self.idle += 1
        self.since_halving += 1
        primal, dual = residuals.primal_objective, residuals.dual_objective
        self.suspicions += dual - primal > SUSPICIOUS_GAP * (1 + min(abs(primal), abs(dual)))
        # Gains far below the tolerance are of no use, and rounding alone can make them.
        floor, size = self.aim / 100, residuals.objective_size
        measures = (
            (residuals.primal, floor),
            (residuals.dual, floor),
            (residuals.gap * size, floor * size),
            (ray_error, floor**2),
        )
        for k, (measure, least) in enumerate(measures):
            if least < measure < GAIN * self.bests[k]:
                self.bests[k], self.idle = measure, 0
        if residuals.error < self.halved_error / 2:
            self.halved_error, self.since_halving, self.idle = residuals.error, 0, 0

    def _reason_to_stop(self) -> Stop | None:
        options, limits = self.run.options, self.limits
        if self.idle >= (limits.final_patience if self.last_resort else limits.patience):
            return Stop.NO_PROGRESS
        if self.run.is_warm and self.since_halving >= (
            WARM_TRIAL if self.iterations <= WARM_TRIAL + 1 else WARM_PATIENCE
        ):
            return Stop.NO_PROGRESS
        if self.since_halving >= SHORT_PATIENCE and self.halved_error <= self.aim * CHECK_MARGIN / 3:
            return Stop.NEARLY_THERE
        if self.hands_over and self.suspicions and self.ray and self.ray.claim is Status.PRIMAL_INFEASIBLE:
            return Stop.HANDED_OVER
        if self.suspicions > MAX_SUSPICIONS and not self.last_resort:
            return Stop.SEEMS_INFEASIBLE
        if self.rejections >= limits.max_failed_checks:
            return Stop.REJECTED_BY_CHECKER
        return Stop.TOO_LONG if self.iterations > limits.max_iterations and options.max_iter is None else None
