"""The loop that the predictor-corrector methods share."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial

from ipsolve.arrays import Vector
from ipsolve.cones.product import ProductScaling, Steps
from ipsolve.errors import NumericalTrouble
from ipsolve.kkt.base import KktSolver
from ipsolve.kkt.newton import NewtonSystem
from ipsolve.kkt.regularisation import rebalanced
from ipsolve.methods.progress import Progress
from ipsolve.methods.rules import Rules
from ipsolve.run import Run
from ipsolve.standard_form import Iterate, StandardForm
from ipsolve.standard_form.residuals import Residuals
from ipsolve.status import Status

BACKTRACK = 0.8  # shortens a step that rounding has put outside the cones, or that ends too far from the path
MOST_BACKTRACKS = 30
STRENGTHEN = 100.0  # multiplies the regularisation after a factorisation has failed
MOST_STRENGTHENINGS = 3
MOST_FACTORISATIONS = 2
BEARABLE_ERROR = 20.0

# Gondzio's correctors aim at a step this much longer, with the products within this factor of their target, and
# go on while they achieve this share of the aim.
EXTRA_STEP = 0.2
PRODUCT_SPREAD = 10.0
USEFUL_SHARE = 0.1
LONG_ENOUGH = 0.95


class PathFollower(ABC):
    name: str

    def __init__(self, form: StandardForm, kkt: KktSolver, rules: Rules, run: Run, last_resort: bool) -> None:
        self.form, self.kkt, self.rules, self.run = form, kkt, rules, run
        self.progress = Progress(form, run, last_resort)
        self.regularisation, self._strengthenings = rules.regularisation, 0

    @abstractmethod
    def starting_point(self) -> Iterate: ...

    @abstractmethod
    def step(self, newton: NewtonSystem) -> tuple[Iterate, Steps]:
        """A direction from one factorisation, and how far to go along it."""

    @abstractmethod
    def moved(self, point: Iterate, direction: Iterate, steps: Steps) -> Iterate: ...

    @abstractmethod
    def max_steps(self, newton: NewtonSystem, direction: Iterate, limit: float = 1.0) -> Steps: ...

    def follow_path(self) -> Status:
        """Take predictor-corrector steps until a verdict is confirmed or a limit is reached."""
        self.run.begin(self.name)
        try:
            point, steps = self.starting_point(), None
            scaling = self.form.cone.scaling(point.s, point.z)
            while True:
                residuals = Residuals(self.form, point)
                self._log(point, residuals, steps)
                if (status := self.progress.status(point, residuals)) is not None:
                    return status
                point, scaling, steps = self._advanced(point, *self._accurate_step(point, residuals, scaling))
        except NumericalTrouble:
            return self.progress.last_word()

    def recentred(
        self, newton: NewtonSystem, solve: Callable[[Vector], Iterate], r: Vector, target: float
    ) -> tuple[Iterate, Steps]:
        """The direction for r, lengthened by Gondzio's correctors, and its steps to the boundary."""
        direction = solve(r)
        limit = self.rules.step_limit
        steps = self.max_steps(newton, direction, limit)
        for _ in range(self.rules.correctors):
            if min(steps) >= LONG_ENOUGH:
                break
            trial = Steps(min(1.0, steps.primal + EXTRA_STEP), min(1.0, steps.dual + EXTRA_STEP))
            low, high = target / PRODUCT_SPREAD, target * PRODUCT_SPREAD
            corrected_r = newton.scaling.recentring(direction.s, direction.z, trial, low, high)
            corrected_r += r
            corrected = solve(corrected_r)
            corrected_steps = self.max_steps(newton, corrected, limit)
            gain = _reach(corrected_steps) - _reach(steps)
            if gain > 0:
                direction, steps, r = corrected, corrected_steps, corrected_r
            if not gain >= USEFUL_SHARE * EXTRA_STEP:
                break
        return direction, steps

    def _accurate_step(self, point: Iterate, residuals: Residuals, scaling: ProductScaling) -> tuple[Iterate, Steps]:
        """A step from factors that refinement could work with, if another regularisation gives such factors."""
        attempts = []
        for _ in range(MOST_FACTORISATIONS):
            newton = self._factored(point, residuals, scaling)
            self._n = newton  # DEBUG
            step = self.step(newton)
            self.rules.learn_from(newton)
            attempts.append((newton.worst_error, self.regularisation, step))
            if newton.probe is not None:
                self.regularisation = rebalanced(self.form, self.regularisation, newton.probe)
            if newton.worst_error <= BEARABLE_ERROR:
                return step
        _, self.regularisation, step = min(attempts, key=lambda attempt: attempt[0])
        return step

    def _factored(self, point: Iterate, residuals: Residuals, scaling: ProductScaling) -> NewtonSystem:
        while True:
            try:
                self.kkt.factor(scaling.scalings, self.regularisation)
                return NewtonSystem(self.form, self.kkt, scaling, point, residuals, self.run.options.tol)
            except NumericalTrouble:
                if self._strengthenings == MOST_STRENGTHENINGS:
                    raise
                self._strengthenings += 1
                self.regularisation = self.regularisation.times(STRENGTHEN)

    def _advanced(self, point: Iterate, direction: Iterate, steps: Steps) -> tuple[Iterate, ProductScaling, Steps]:
        """The next point and its scaling, whose computation is also the proof that it is interior."""
        for _ in range(MOST_BACKTRACKS):
            moved = self.moved(point, direction, steps)
            try:
                scaling = self.form.cone.scaling(moved.s, moved.z)
                if self.rules.is_central_enough(moved, scaling):
                    return moved, scaling, steps
            except NumericalTrouble:
                pass
            steps = Steps(BACKTRACK * steps.primal, BACKTRACK * steps.dual)
        raise NumericalTrouble("no step stays near the central path")

    def _log(self, point: Iterate, residuals: Residuals, steps: Steps | None) -> None:
        self.run.log(
            partial(self.form.restore, point),
            primal_objective=self.form.objective(residuals.primal_objective),
            dual_objective=self.form.objective(residuals.dual_objective),
            primal_residual=residuals.primal,
            dual_residual=residuals.dual,
            gap=residuals.gap,
            step=None if steps is None else min(steps),
            refine=float(getattr(self,"_n",None).refinements) if hasattr(self,"_n") else 0.0, worst=self._n.worst_error if hasattr(self,"_n") else 0.0, **vars(self.regularisation),  # DEBUG
            mu=self.form.objective_scale * residuals.complementarity / max(self.form.cone.degree, 1),
        )


def _reach(steps: Steps) -> float:
    return (min(steps.primal, 1.0) + min(steps.dual, 1.0)) / 2
