"""The two predictor-corrector methods, and the choice between them."""

from dataclasses import replace
from functools import partial

import numpy as np

from ipsolve.base.status import Status
from ipsolve.kkt.base import KktSolver
from ipsolve.methods.method import Method
from ipsolve.methods.predictor_corrector.infeasible import InfeasibleMethod
from ipsolve.methods.predictor_corrector.loop import PathFollower
from ipsolve.methods.predictor_corrector.parameters import Parameters
from ipsolve.methods.predictor_corrector.self_dual import SelfDualMethod
from ipsolve.methods.predictor_corrector.step_rules.choice import step_rule_for
from ipsolve.methods.predictor_corrector.termination import Stop, Termination
from ipsolve.methods.prepared import Prepared
from ipsolve.methods.run import Run
from ipsolve.problem import Problem
from ipsolve.problem.point import Point
from ipsolve.reformulate.chain import Chain
from ipsolve.standard_form import Iterate

LARGE_ORDER = 50
NEW_UNITS = 2.0  # digits by which some size must change for another fresh start


def _wants_first_order(name: str, problem: Problem, run: Run, parameters: Parameters) -> bool:
    """Large matrices get a first-order method first, where that promises to be cheaper and nothing is known yet."""
    if not problem.has_matrices or run.start is not None or run.iterations:
        return False
    order = max(problem.matrix_inequalities.orders.max(initial=0), problem.matrix_variables.orders.max(initial=0))
    return parameters.first_order == name or (parameters.first_order == "auto" and order >= LARGE_ORDER)


def _low_rank(run: Run, parameters: Parameters) -> Status:
    if not _wants_first_order("low-rank", run.problem, run, parameters):
        return Status.STALLED
    from ipsolve.methods.first_order.choice import try_low_rank

    with run.phase("method"):
        return try_low_rank(run, parameters.first_order != "auto")


def _auto(prepared: Prepared, run: Run, parameters: Parameters) -> Status:
    if _wants_first_order("admm", prepared.problem, run, parameters):
        from ipsolve.methods.first_order.choice import try_splitting

        def analysed() -> KktSolver:
            return prepared.analysis(run.budget, parameters.equilibration, parameters.kkt)[1]

        is_forced = parameters.first_order != "auto"
        status = try_splitting(prepared.form(run.budget, parameters.equilibration), analysed, run, is_forced)
        if status is not Status.STALLED:
            return status
    return _solve((InfeasibleMethod, SelfDualMethod), prepared, run, parameters)


def _solve(methods: tuple[type[PathFollower], ...], prepared: Prepared, run: Run, parameters: Parameters) -> Status:
    """Follow the path. If that fails, try the certificate that it hinted at, better units, and any certificate."""
    status, suspected_claim, point = _in_turn(methods, prepared, run, parameters)
    if not _is_unfinished(status, run):
        return status
    if run.is_tentative:
        return Status.STALLED
    from ipsolve.methods.predictor_corrector.certificate_search import CLAIMS, search

    prepared.release()
    seeks_certificates = status is Status.STALLED and SelfDualMethod in methods
    if seeks_certificates and suspected_claim is not None:
        status = search([suspected_claim], prepared.chain, run, parameters)
    if point is not None and _is_unfinished(status, run):
        status = _in_better_units(methods, prepared.chain, point, run, parameters) or status
    rescaled = run.chain
    if seeks_certificates and status is Status.STALLED and not run.is_nearly_solved():
        status = search([claim for claim in CLAIMS if claim is not suspected_claim], prepared.chain, run, parameters)
        if status is Status.STALLED and rescaled is not prepared.chain:
            status = search(CLAIMS, rescaled, run, parameters)
        if status is Status.STALLED and prepared.problem.has_matrices and parameters.rescalings:
            status = _in_units_of_data(methods, prepared.chain, run, parameters)
    return status


def _is_unfinished(status: Status, run: Run) -> bool:
    if status is Status.OPTIMAL:
        return not (run.is_sharp() or run.verdicts[status].may_be_zero)
    return status is Status.STALLED


def _in_better_units(
    methods: tuple[type[PathFollower], ...], chain: Chain, point: Point, run: Run, parameters: Parameters
) -> Status | None:
    """Start afresh in the units that the last point suggests, for as long as those keep changing."""
    from ipsolve.reformulate.rescaling import Rescaling

    status, sizes = None, None
    parameters = replace(parameters, equilibration=replace(parameters.equilibration, geometric_sweeps=0))
    for _ in range(parameters.rescalings):
        rescaling = Rescaling(chain.problem, point)
        if sizes is not None and np.abs(np.log10(rescaling.sizes / sizes)).max() < NEW_UNITS:
            break
        run.use(rescaled := replace(chain, transforms=(*chain.transforms, rescaling)))
        status, _, found = _in_turn(methods, Prepared(rescaled), run, parameters)
        if found is None or not _is_unfinished(status, run):
            break
        point, sizes = rescaling.postsolve(found, Status.OPTIMAL), rescaling.sizes
    return status


def _in_units_of_data(
    methods: tuple[type[PathFollower], ...], chain: Chain, run: Run, parameters: Parameters
) -> Status:
    """Equilibration gives a block no factor of its own, and where there is no solution no iterate suggests one."""
    from ipsolve.reformulate.rescaling import Rescaling

    rescaling = Rescaling(chain.problem, Point.zero(chain.problem))
    if np.ptp(np.log10(rescaling.sizes)) < 2 * NEW_UNITS:
        return Status.STALLED
    run.use(rescaled := replace(chain, transforms=(*chain.transforms, rescaling)))
    return _solve(methods, Prepared(rescaled), run, replace(parameters, rescalings=0))


def _in_turn(
    methods: tuple[type[PathFollower], ...], prepared: Prepared, run: Run, parameters: Parameters
) -> tuple[Status, Status | None, Point | None]:
    """Run each method until one does not stall. They share the standard form and the analysis of its matrix."""
    form, kkt = prepared.analysis(run.budget, parameters.equilibration, parameters.kkt)
    rule, suspected_claim = step_rule_for(form, kkt, parameters.step), None
    if parameters.correctors >= 0:
        rule.fix_correctors(parameters.correctors)
    attempts: list[tuple[type[PathFollower], Iterate | None]] = [(method, None) for method in methods]
    if rule.self_dual_first:
        attempts.reverse()
    if (earlier := run.take_start()) is not None:
        from ipsolve.methods.predictor_corrector.warm_start import warm_start

        if prepared.has_factors:
            follower = methods[0](kkt, rule, Termination(form, run, parameters.termination, False), parameters)
            run.is_warm = True
            if follower.resumes(Iterate(*form.iterate_of(earlier))):
                return Status.OPTIMAL, None, None
        if (warm := warm_start(form, kkt, earlier)) is not None:
            attempts.insert(0, (methods[0], warm))
    error, point = np.inf, None
    for number, (method, start) in enumerate(attempts[:1] if run.is_tentative else attempts, 1):
        run.is_warm = None if run.is_warm is None else start is not None
        termination = Termination(form, run, parameters.termination, last_resort=number == len(attempts))
        if method is InfeasibleMethod and SelfDualMethod in methods:
            termination.hands_over = run.problem.is_linear and start is None
        status = method(kkt, rule, termination, parameters).follow_path(start)
        if status is Status.STALLED and termination.stop is Stop.HANDED_OVER:
            last, termination = termination.telling_point, Termination(form, run, parameters.termination, True)
            status = SelfDualMethod(kkt, rule, termination, parameters).follow_path(last)
            if _is_unfinished(status, run):  # The haste must cost no answer.
                termination = Termination(form, run, parameters.termination, False)
                status = method(kkt, rule, termination, parameters).follow_path()
        if run.is_warm and (
            _is_unfinished(status, run) or (status is Status.OPTIMAL and termination.is_doubtful())
        ):  # The cold attempts go on as if there had been no other.
            status = Status.STALLED
            continue
        suspected_claim = termination.suspected_claim or suspected_claim
        if termination.least_error < error:
            error, point = termination.least_error, termination.telling_point
        run.trouble = run.trouble or (termination.stop.value if termination.stop else "")
        if termination.signs is not None:
            run.note_sign(termination.signs.side_without_interior(), termination.stop is None)
        if status is not Status.STALLED:
            break
    return status, suspected_claim, None if point is None else form.restore(point)


METHODS = {
    name: Method(name, summary, Parameters, function)
    for name, summary, function in (
        ("auto", "whichever of the next two suits the cones, then the other if it stalls", _auto),
        ("infeasible", "Mehrotra's predictor-corrector from an infeasible start", partial(_solve, (InfeasibleMethod,))),
        (
            "homogeneous",
            "predictor-corrector on the homogeneous embedding, for certificates",
            partial(_solve, (SelfDualMethod,)),
        ),
    )
}
METHODS["auto"] = replace(METHODS["auto"], shortcut=_low_rank)
