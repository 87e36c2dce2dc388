"""The loop that the predictor-corrector methods share."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from ipsolve.base.errors import NumericalTrouble
from ipsolve.base.status import Status
from ipsolve.cones.product import ProductScaling, Steps
from ipsolve.kkt.base import KktSolver
from ipsolve.kkt.newton import NewtonSystem
from ipsolve.kkt.regularisation import rebalanced
from ipsolve.methods.predictor_corrector.parameters import Parameters
from ipsolve.methods.predictor_corrector.polishing import Polisher
from ipsolve.methods.predictor_corrector.step_rules.vector import StepRule
from ipsolve.methods.predictor_corrector.termination import Termination
from ipsolve.methods.records import record
from ipsolve.standard_form import Iterate
from ipsolve.standard_form.residuals import Residuals

BACKTRACK = 0.8  # shortens a step that rounding has put outside the cones, or that ends too far from the path
MAX_BACKTRACKS = 30
STRENGTHEN = 100.0  # multiplies the regularisation after a factorisation has failed
MAX_STRENGTHENINGS = 3
BEARABLE_ERROR = 20.0  # times the allowed error: beyond this a direction would raise the residuals
WORTH_SINGLE = 3.0  # directions: single precision must save more in an iteration, as it may add a few iterations
SINGLE_ERROR = 1e-6  # From here on the factors may be the last, and polishing needs all their digits.

System = TypeVar("System", bound=NewtonSystem)


class PathFollower(ABC, Generic[System]):
    name: str
    system: type[System]

    def __init__(self, kkt: KktSolver, rule: StepRule, termination: Termination, parameters: Parameters) -> None:
        self.kkt, self.rule, self.termination = kkt, rule, termination
        self.form, self.run = termination.form, termination.run
        self.regularisation, self.refinement, self._strengthenings = parameters.regularisation, parameters.refinement, 0
        self._single_serves = parameters.single_precision and kkt.single_saving > WORTH_SINGLE * rule.direction_cost
        polishes = parameters.polish and self.run.problem.is_polyhedral
        self.polisher = Polisher(self.form, kkt, self.run) if polishes else None

    @abstractmethod
    def starting_point(self, given: Iterate | None) -> Iterate: ...

    @abstractmethod
    def step(self, newton: System) -> tuple[Iterate, Steps]:
        """A direction from one factorisation, and how far to go along it."""

    @abstractmethod
    def moved(self, point: Iterate, direction: Iterate, steps: Steps) -> Iterate: ...

    def follow_path(self, start: Iterate | None = None) -> Status:
        """Take predictor-corrector steps until a verdict is confirmed or a limit is reached."""
        self.run.begin(self.name)
        polisher = self.polisher
        try:
            point, steps = self.starting_point(start), None
            scaling = self.form.cone.scaling(point.s, point.z)
            while True:
                residuals = Residuals(self.form, point)
                if polisher and (polished := polisher.optimum_from(point, residuals.error, self.regularisation)):
                    if residuals.error > self.run.options.tol:  # The projection did a step's work, and counts as one.
                        self._record(point, residuals, steps)
                        steps = Steps(1.0, 1.0)
                    self._record(polished, Residuals(self.form, polished), steps)
                    return Status.OPTIMAL
                self._record(point, residuals, steps)
                if not (polisher and polisher.wants_a_step):
                    if residuals.error <= self.termination.aim and not self.run.keeps_factors:
                        self.kkt.release()  # to make room for the checker
                    if status := self.termination.status(point, residuals):
                        return status
                point, scaling, steps = self._advanced(point, *self._accurate_step(point, residuals, scaling))
        except ArithmeticError:  # NumericalTrouble, or a product that rounding has made zero
            return self.termination.final_check()

    def resumes(self, earlier: Iterate) -> bool:
        """Whether polishing alone leads from an earlier optimum, with its factors, to a confirmed one."""
        if self.polisher is None:
            return False
        self.run.begin(self.name)
        try:
            polished = self.polisher.from_old_face(earlier, self.regularisation)
        except NumericalTrouble:
            return False
        if polished is not None:
            self._record(polished, Residuals(self.form, polished), None)
        return polished is not None

    def _accurate_step(self, point: Iterate, residuals: Residuals, scaling: ProductScaling) -> tuple[Iterate, Steps]:
        """If refinement cannot mend the solves, factor once more with what they taught about the regularisation."""
        scaling = scaling.with_mode(self.rule.mode)
        if (
            self._single_serves
            and residuals.error > SINGLE_ERROR
            and (step := self._single_step(point, residuals, scaling))
        ):
            return step
        error, step = self._attempt(point, residuals, scaling)
        if error <= BEARABLE_ERROR:
            return step
        second_error, second_step = self._attempt(point, residuals, scaling.with_mode(self.rule.mode))
        return second_step if second_error < error else step

    def _single_step(
        self, point: Iterate, residuals: Residuals, scaling: ProductScaling
    ) -> tuple[Iterate, Steps] | None:
        """From factors in single precision, if they give a sound direction. They serve while refinement is cheap."""
        kkt, cost = self.kkt, self.rule.direction_cost
        newton = self.system(self.form, kkt, scaling, point, residuals, self.termination.aim, self.refinement)
        newton.max_extra_solves = kkt.factor_cost / cost
        kkt.is_single, self._single_serves = True, False
        try:
            kkt.factor(scaling.scalings, self.regularisation)
            newton.prepare(self.regularisation)
            step = self.step(newton)
        except NumericalTrouble:
            return None
        finally:
            kkt.is_single = False
        self._single_serves = newton.worst_error <= 1 and newton.extra_solves * cost < kkt.single_saving
        return step if newton.worst_error <= 1 else None

    def _attempt(
        self, point: Iterate, residuals: Residuals, scaling: ProductScaling
    ) -> tuple[float, tuple[Iterate, Steps]]:
        self._factor(scaling)
        newton = self.system(self.form, self.kkt, scaling, point, residuals, self.termination.aim, self.refinement)
        newton.prepare(self.regularisation)
        step = self.step(newton)
        self.rule.learn_from(newton)
        if newton.probe is not None:
            self.regularisation = rebalanced(self.form, self.regularisation, newton.probe)
        return newton.worst_error, step

    def _factor(self, scaling: ProductScaling) -> None:
        while True:
            try:
                return self.kkt.factor(scaling.scalings, self.regularisation)
            except NumericalTrouble:
                if self._strengthenings == MAX_STRENGTHENINGS:
                    raise
                self._strengthenings += 1
                self.regularisation = self.regularisation.times(STRENGTHEN)

    def _advanced(self, point: Iterate, direction: Iterate, steps: Steps) -> tuple[Iterate, ProductScaling, Steps]:
        """The next point and its scaling, whose computation is also the proof that it is interior."""
        for _ in range(MAX_BACKTRACKS):
            moved = self.moved(point, direction, steps)
            try:
                scaling = self.form.cone.scaling(moved.s, moved.z)
                if self.rule.is_central_enough(moved, scaling):
                    return moved, scaling, steps
            except NumericalTrouble:
                pass
            steps = Steps(BACKTRACK * steps.primal, BACKTRACK * steps.dual)
        raise NumericalTrouble("no step stays near the central path")

    def _record(self, point: Iterate, residuals: Residuals, steps: Steps | None) -> None:
        mu = self.form.objective_scale * residuals.complementarity / max(self.form.cone.degree, 1)
        record(self.form, self.run, point, residuals, None if steps is None else min(steps), mu=mu)
