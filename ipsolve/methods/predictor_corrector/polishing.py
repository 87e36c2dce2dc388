"""Polishing (Mehrotra and Ye, 1993): from near the optimum of an LP or a QP, onto its optimal face.

Late in a solve Θ is huge where a bound is active and tiny elsewhere, so the last factors nearly are those of the
face's equations, and a few solves with them project the point. Where that works, the solve ends sooner than it would
have. Elsewhere it ends with factors made for the face.
"""

from functools import partial
from math import inf

import numpy as np

from ipsolve.kkt.base import KktSolver, Regularisation
from ipsolve.methods.predictor_corrector._face import Face, is_decided
from ipsolve.methods.run import Run
from ipsolve.standard_form import Iterate, StandardForm

NEAR = 1e-2  # the error from which a guess at the face is worth making,
DECIDED = 4.0  # if in each pair one member has shrunk this much more than the other
EXACT, ROUNDING = 1e-14, 1e-12  # relative residuals: one that ends a projection, and one that it must reach
GAIN = 6.0  # what a solve must achieve to be followed by another
MAX_SOLVES = 8
SHARPNESS = 1e3  # how much further apart the face's own factors set the two kinds of Θ
ROUGH = 1e-6  # a relative residual that is small enough to tell the signs
MAX_EXCHANGE_ROUNDS = 6
MAX_EXTRA_STEPS = 3  # beyond the tolerance, for a face that is not yet clear
DEAR_SOLVE = 2e-3  # predicted seconds: from here on there is one such step, as the user would feel more


class Polisher:
    def __init__(self, form: StandardForm, kkt: KktSolver, run: Run) -> None:
        self.form, self.kkt, self.run = form, kkt, run
        self.wants_a_step = False  # although the point is within the tolerance
        self._extra_steps, self._max_extra_steps = 0, MAX_EXTRA_STEPS if kkt.solve_cost < DEAR_SOLVE else 1
        self._previous: Iterate | None = None

    def optimum_from(self, point: Iterate, error: float, regularisation: Regularisation) -> Iterate | None:
        """A polished optimum that the checker has confirmed, if this point leads to one. Offer it every iterate."""
        previous, self._previous, self.wants_a_step = self._previous, point, False
        tol = self.run.options.tol
        if previous is None:  # A warm start may be within the tolerance already, but only a step shows its face.
            self.wants_a_step = bool(self.run.is_warm) and error <= tol and not self.run.out_of_iterations(inf)
            return None
        limit = self.run.options.max_iter
        may_step = limit is None or self.run.iterations + 1 < limit  # The step to this point is not yet counted.
        if not error <= (max(NEAR, tol) if may_step else tol) or self._extra_steps > self._max_extra_steps:
            return None
        is_clear = is_decided(previous, point, DECIDED)
        if is_clear and (polished := self._confirmed(Face(self.form, previous, point, DECIDED), point, ROUNDING)):
            return polished
        if error > tol and not self._extra_steps:
            return None
        self._extra_steps += 1
        self.wants_a_step = error <= tol and self._extra_steps <= self._max_extra_steps and may_step
        # In a QP both members of a pair may vanish, and then no step makes the face clear.
        if self.wants_a_step and not is_clear and not (self._extra_steps == 1 and len(self.form.M.P.data)):
            return None
        face = Face(self.form, previous, point, DECIDED)
        self.kkt.factor(self.form.cone.scaling(point.s, face.sharpened(point, SHARPNESS)).scalings, regularisation)
        return self._confirmed(face, point, tol)

    def from_old_face(self, point: Iterate, regularisation: Regularisation) -> Iterate | None:
        """The same from an earlier optimum and the factors that it was found with, for data that have changed since.

        In a QP the face is then mended by exchanges (Hintermüller, Ito and Kunisch, 2002), for as long as they get
        fewer. Each round takes a factorisation, and so counts as an iteration.
        """
        ones, before = np.ones(len(point.s)), inf
        unit = Iterate(point.u, ones, ones)
        face = Face(self.form, unit, point, 1.0)  # On the boundary, the lesser of each pair is the one that is zero.
        for left in range(MAX_EXCHANGE_ROUNDS if len(self.form.M.P.data) else 0, -1, -1):
            if not (error := self._project(face, ROUGH)) <= ROUGH:
                break
            if not (count := face.exchange(ROUGH)):
                return self._confirmed(face, point, ROUNDING)
            if not left or count > before or self.run.out_of_iterations(inf):
                break
            before = count
            self.run.log(primal_residual=error, exchanges=count)
            self.kkt.factor(self.form.cone.scaling(ones, face.sharpened(unit, SHARPNESS**3)).scalings, regularisation)
        return None

    def _confirmed(self, face: Face, point: Iterate, allowed: float) -> Iterate | None:
        if not self._project(face) <= allowed or face.clip(allowed):
            return None
        face.release()  # to make room for the checker
        if not self.run.keeps_factors:
            self.kkt.release()
        rival = partial(self.form.restore, point) if self._extra_steps else None
        if not self.run.confirms_polished(self.form.mapping.to_face(face.u, face.sides), rival):
            return None
        return Iterate(face.u, *face.pairs(), point.tau)

    def _project(self, face: Face, enough: float = EXACT) -> float:
        """Iterative refinement on the face's equations. Returns the relative residual that is left."""
        error, rhs = face.measure()
        for count in range(MAX_SOLVES):
            face.move(self.kkt.solve(rhs))
            before, (error, rhs) = error, face.measure()
            if error <= enough or (count and not error * GAIN < before):
                break
        return error
