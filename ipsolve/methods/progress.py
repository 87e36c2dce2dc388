"""When to put a verdict to the checker, and when to give up."""

import numpy as np

from ipsolve.run import Run
from ipsolve.standard_form import Iterate, StandardForm
from ipsolve.standard_form.residuals import Residuals
from ipsolve.status import Status

MOST_ITERATIONS = 300  # of one method; the slowest problems that converge at all take about half of this
GAIN = 0.9  # A measure has made progress when it falls below this share of its best.
PATIENCE = 8  # iterations without progress before another method takes over,
LAST_PATIENCE = 20  # or before the last one gives up,
SHORT_PATIENCE = 3  # or before a point that is good enough for the checker is settled for
FIRST_RAY_OFFER = 1e-5  # The checker judges a ray entry by entry, so it may accept one that still looks rough here.
RAY_GAIN = 5.0  # It is asked again when the ray is this much better.
SUSPICIOUS_GAP = 10.0  # A dual objective this many times above the primal one suggests that there is no solution,
MOST_SUSPICIONS = 6  # and after this many such iterates the next method is the one to find the certificate.
MOST_REJECTIONS = 4  # Each further iteration gains digits; if these did not satisfy the checker, none will.


class Progress:
    def __init__(self, form: StandardForm, run: Run, last_resort: bool) -> None:
        self.form, self.run = form, run
        self.patience = LAST_PATIENCE if last_resort else PATIENCE
        self.iterations = self.idle = self.since_best = self.rejections = 0
        self.best_error, self.milestone = np.inf, np.inf
        self.next_offer = FIRST_RAY_OFFER
        self.suspicions = 0
        self.most_suspicions = np.inf if last_resort else MOST_SUSPICIONS
        self.bests = [np.inf] * 4
        self.ray: tuple[float, Status, Iterate] | None = None

    def status(self, point: Iterate, residuals: Residuals) -> Status | None:
        """How the method ends at this point, or None if it goes on."""
        run, tol = self.run, self.run.options.tol
        if residuals.error <= tol:
            if run.confirms(Status.OPTIMAL, self.form.restore(point)):
                return Status.OPTIMAL
            self.rejections += 1
        ray_error, claim = residuals.best_ray()
        if self.ray is None or ray_error < self.ray[0]:
            self.ray = (ray_error, claim, point)
        if ray_error <= self.next_offer:
            if run.confirms(claim, self.form.restore(point)):
                return claim
            self.next_offer = ray_error / RAY_GAIN
        if run.out_of_iterations(np.inf):
            return Status.ITERATION_LIMIT
        return self.last_word() if self._has_stalled(residuals, ray_error) else None

    def last_word(self) -> Status:
        """The method can do no more, but its best point or ray may still be good enough for the checker."""
        best = self.run.best()
        if best is not None and best.error <= self.run.options.check_tol:
            self.run.verdicts[Status.OPTIMAL] = best
            return Status.OPTIMAL
        if self.ray is not None and self.ray[0] < 1 and self.run.confirms(self.ray[1], self.form.restore(self.ray[2])):
            return self.ray[1]
        return Status.STALLED

    def _has_stalled(self, residuals: Residuals, ray_error: float) -> bool:
        self.iterations += 1
        self.idle += 1
        self.since_best += 1
        primal, dual = residuals.primal_objective, residuals.dual_objective
        self.suspicions += dual - primal > SUSPICIOUS_GAP * (1 + min(abs(primal), abs(dual)))
        floor = self.run.options.tol / 100
        measures = (residuals.primal, residuals.dual, residuals.gap * residuals.objective_size, ray_error)
        floors = (floor, floor, floor * residuals.objective_size, floor**2)
        for k, measure in enumerate(measures):
            if floors[k] < measure < GAIN * self.bests[k]:
                self.bests[k], self.idle = measure, 0
        if residuals.error < self.milestone / 2:
            self.milestone, self.since_best, self.idle = residuals.error, 0, 0
        self.best_error = min(self.best_error, residuals.error)
        good_enough = self.best_error <= self.run.options.check_tol / 3
        return (
            residuals.error == np.inf
            or self.idle >= self.patience
            or (good_enough and self.since_best >= SHORT_PATIENCE)
            or self.suspicions > self.most_suspicions
            or self.rejections >= MOST_REJECTIONS
            or (self.iterations > MOST_ITERATIONS and self.run.options.max_iter is None)
        )
