"""What is done about a conic problem that seems to be ill-posed: resolve it on a face, or withhold the verdict.

Small residuals prove that a nearby problem has this answer. Without an interior on both sides, the problem itself may
have quite another. docs/ill-posed.md is the guide.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ipsolve.base.status import Status
from ipsolve.checker import assess
from ipsolve.checker.faces.chain import assess_chain, problem_on
from ipsolve.checker.faces.system import Statement, obstacle
from ipsolve.driver.diagnosis import suspicion
from ipsolve.driver.reducing_directions import Reduction
from ipsolve.driver.relaxation import symmetric_relaxation
from ipsolve.methods.run import Run
from ipsolve.problem.point import Point
from ipsolve.reformulate.chain import Chain
from ipsolve.result import Residuals, Result
from ipsolve.result.facial_chain import FacialChain

HARMLESS = 100.0  # a magnification that no missing interior stays below


def reviewed(result: Result, run: Run) -> Result:
    """The result of a solve that stalled, or whose optimum is under suspicion, after a closer look."""
    side = run.side_without_interior
    if run.may_reduce and obstacle(run.problem) is None:
        statement = Statement(run.problem)
        primal = Reduction(statement.system, run)
        # In bad units a thin interior looks like none, so that alone tells nothing against a harmless point.
        found = (best := run.best()) and best.assessment
        is_harmless = found and (found.error <= 10 * run.options.tol or found.magnification < HARMLESS)
        if primal.is_curved or (primal.is_stuck and not is_harmless):
            side, answer = "primal", _on_primal_face(statement, primal, result, run)
        elif not run.problem.P_csc.nnz and (side or not result.status.is_verdict):
            dual = Reduction(statement.system.dual(), run)
            side = "dual" if dual.is_curved else side
            answer = _on_dual_face(statement, dual, result, run)
        else:
            answer = None
        if answer is not None:
            note = (
                f"the problem is ill-posed, as its {side} side has no interior; the verdict rests on facial reduction"
            )
            return replace(answer, warnings=(*run.problem.warnings, *run.warnings, note))
    elif run.may_reduce and side is None and result.status is Status.OPTIMAL:
        relaxed = symmetric_relaxation(result)
        has_cones = relaxed.row_cones or relaxed.variable_cones or relaxed.has_matrices
        if has_cones and obstacle(relaxed) is None and Reduction(Statement(relaxed).system, run).is_curved:
            side = "primal"
    if side is None:
        return result
    status = Status.ALMOST_OPTIMAL if result.status is Status.OPTIMAL else result.status
    return replace(result, status=status, warnings=(*result.warnings, suspicion(side)))


def _on_primal_face(statement: Statement, reduction: Reduction, result: Result, run: Run) -> Result | None:
    chain, system = FacialChain("primal", tuple(reduction.directions)), statement.system
    if reduction.face.is_empty:
        return _confirmed(result, Status.PRIMAL_INFEASIBLE, chain, None, run)
    if reduction.is_stuck:
        return None
    found = run.subsolve(problem_on(reduction.face, run.problem), tol=run.options.tol, parameters={"reduce": False})
    if found.status is Status.DUAL_INFEASIBLE and found.certificate is not None:
        ray = statement.point(found.certificate.x[: len(system.c)], np.zeros(len(system.h)))
        run.use(Chain(run.problem))
        if run.confirms(found.status, ray):
            return _bare(result, found.status, certificate=run.verdicts[found.status].point)
    if found.status is not Status.OPTIMAL or found.point is None:
        return None
    chain = replace(chain, multipliers=dict(zip(system.labels, found.point.y.tolist(), strict=True)))
    return _confirmed(result, found.status, chain, statement.point(found.point.x[: len(system.c)], found.point.y), run)


def _on_dual_face(statement: Statement, reduction: Reduction, result: Result, run: Run) -> Result | None:
    """The dual's value on its face confirms the value of a point that only approaches the optimum."""
    chain, face = FacialChain("dual", tuple(reduction.directions)), reduction.face
    if face.is_empty:
        return _confirmed(result, Status.DUAL_INFEASIBLE, chain, None, run)
    if reduction.is_stuck or not reduction.directions or result.point is None:
        return None
    found = run.subsolve(problem_on(face, None), tol=run.options.tol / 100, parameters={"reduce": False})
    if found.status is not Status.OPTIMAL or found.x is None:
        return None
    system = statement.system
    z, w = found.x[: len(system.h)].copy(), found.x[len(system.h) :]
    in_cones = system.rows_in_cones
    z[in_cones] = (face.span @ w)[len(system.c) :] * system.weights[in_cones].astype(float)  # with exact zeros
    return _confirmed(result, found.status, chain, statement.point(statement.unknowns_of(result.point), z), run)


def _confirmed(result: Result, claim: Status, chain: FacialChain, point: Point | None, run: Run) -> Result | None:
    measures = assess_chain(run.problem, chain, point, claim)
    if not measures.error <= run.options.check_tol:
        return None
    if point is None:
        return _bare(result, claim, facial_chain=chain)
    residuals = Residuals(measures.primal or 0.0, measures.dual or 0.0, measures.gap or 0.0)
    figures = assess(run.problem, point).figures(dual_objective=measures.dual_objective, residuals=residuals)
    return _bare(result, claim, facial_chain=chain, **figures)


def _bare(result: Result, status: Status, **found: Any) -> Result:
    """The story of the same solve, with another answer."""
    story = {name: getattr(result, name) for name in ("problem", "method", "iterations", "log")}
    return Result(status=status, **story, **found)
