"""Whether a first-order method is worth a try before the direct one, and for how long."""

import math
from collections.abc import Callable

import numpy as np

from ipsolve.base.status import Status
from ipsolve.cones.base import Hessian
from ipsolve.kkt.base import KktSolver
from ipsolve.linalg import memory
from ipsolve.linalg.costs import SECONDS_AN_OPERATION
from ipsolve.methods.first_order import low_rank, splitting
from ipsolve.methods.first_order.fixed_diagonal import fixed_diagonal
from ipsolve.methods.run import Run
from ipsolve.reformulate.chain import Chain
from ipsolve.reformulate.sense import Minimisation
from ipsolve.standard_form import StandardForm

DIRECT_ITERATIONS = 20
SPLITTING_FRACTION = 0.25  # of the direct method's predicted time: what a try may cost
USUAL_SPLITTING_ITERATIONS = 25  # With fewer allowed, only a problem that symmetry makes trivial can be won,
GLANCE, MIN_SPLITTING_ITERATIONS = 3, 10  # which shows within so few, and is worth a look if so many are allowed.
USUAL_LOW_RANK_ITERATIONS = 40  # are always allowed,
SECONDS_AN_ENTRY = 3e-7  # and more in this time for each entry of Z, which not even a decomposed block goes below
COPIES = 3  # of Z, as it is formed and checked
UNLIMITED = 1000  # iterations, where the user asks for a method


def try_low_rank(run: Run, is_forced: bool) -> Status:
    """On the original problem: presolve would hide the form, and take longer than the method."""
    whole = Chain(run.problem).then(Minimisation) if run.problem.maximize else Chain(run.problem)
    if (data := fixed_diagonal(whole.problem)) is None:
        return Status.STALLED
    entries = float(len(data.roots)) ** 2
    memory.require(8 * COPIES * entries, "the solution's matrices")
    iterations = USUAL_LOW_RANK_ITERATIONS + int(SECONDS_AN_ENTRY * entries / low_rank.seconds_an_iteration(data))
    run.use(whole)
    try:
        return low_rank.solve(data, run, UNLIMITED if is_forced else iterations)
    except (ArithmeticError, np.linalg.LinAlgError):
        return Status.STALLED


def try_splitting(form: StandardForm, analysed: Callable[[], KktSolver], run: Run, is_forced: bool) -> Status:
    """The analysis may take longer than the method, so it is put off while a bound on the factor's cost will do."""
    if (cost := splitting.seconds_an_iteration(form)) == math.inf:
        return Status.STALLED
    blocks = [family.schur for family in form.cone.families_with(Hessian.SCHUR).values()]
    assembly = SECONDS_AN_OPERATION * sum(schur.work for schur in blocks)
    clique = math.sqrt(2 * max(np.diff(schur.packed_starts).max() for schur in blocks))  # the unknowns of one block

    def allowed(factor_cost: float) -> float:
        iterations = SPLITTING_FRACTION * DIRECT_ITERATIONS * (factor_cost + assembly) / cost
        if iterations >= USUAL_SPLITTING_ITERATIONS:
            return iterations
        return GLANCE if iterations >= MIN_SPLITTING_ITERATIONS else 0

    def affords(iterations: float) -> bool:
        if is_forced:
            return iterations <= UNLIMITED
        least = SECONDS_AN_OPERATION * clique**3 / 3
        return iterations <= allowed(least) or iterations <= allowed(analysed().factor_cost)

    if not affords(GLANCE) or not splitting.is_sparse(form):
        return Status.STALLED
    try:
        return splitting.solve(form, run, affords)
    except (ArithmeticError, np.linalg.LinAlgError):
        return Status.STALLED
