"""Holding what a solution file claims against the problem."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ipsolve.base.csc import to_scipy, zero_matrix
from ipsolve.base.options import CHECK_MARGIN
from ipsolve.base.status import Status
from ipsolve.checker import Report, assess, check
from ipsolve.checker.report import check_chain, worst_violations
from ipsolve.checker.solution import Checker
from ipsolve.formats.solutions.claim import Claim
from ipsolve.formats.solutions.matrices import inner_products
from ipsolve.problem import INFINITE_BOUND, Problem
from ipsolve.problem.point import Point

if TYPE_CHECKING:
    from ipsolve.formats.solutions.digits import Solve

RAYS = (Status.PRIMAL_INFEASIBLE, Status.DUAL_INFEASIBLE)
NEARLY_A_PROOF = 1e-2
"""A file that does not say what it holds, and fails as everything, is taken for a certificate below this error."""


@np.errstate(all="ignore")  # Numbers that overflow get an infinite error.
def verify(problem: Problem, claim: Claim, tol: float, solve: "Solve | None" = None) -> Report:
    """Check the point in a file, and then whether the file's own figures are true of that point.

    With `solve`, the point may be any that rounds to the file's digits.
    """
    if claim.facial_chain is not None and claim.status in RAYS:
        return check_chain(problem, claim.facial_chain, None, tol, str(claim.status))
    if claim.point is None:
        ray = claim.status in RAYS
        note = f"The file {f'says {claim.status}, but holds no certificate' if ray else 'holds no point'} to check."
        return Report(claim=str(claim.status) if ray else "optimal", tol=tol, error=np.inf, notes=(note,))
    if claim.status in RAYS:
        report = _as_certificate(problem, claim, claim.point, tol, claim.status)
    else:
        report = _as_solution(problem, claim, claim.point, tol)
        is_moderate = abs(np.append(claim.point.x, claim.point.y)).max(initial=0.0) < INFINITE_BOUND
        if not report and claim.digits and solve and problem.is_polyhedral and is_moderate:
            report = _within_digits(problem, claim, claim.point, tol, claim.digits, solve)
    if claim.status is None and not (report and claim.has_duals):  # A ray may well be feasible too.
        proofs = (_as_certificate(problem, claim, claim.point, tol, status) for status in RAYS)
        nearest = min(proofs, key=lambda proof: proof.error)
        if nearest or (not report and nearest.error < min(report.error, NEARLY_A_PROOF)):
            report = nearest
    return replace(report, notes=(*report.notes, *claim.notes, *(() if report else claim.advice)))


def _within_digits(problem: Problem, claim: Claim, point: Point, tol: float, digits: int, solve: "Solve") -> Report:
    from ipsolve.formats.solutions.digits import unrounded

    report = _as_solution(problem, claim, unrounded(problem, claim, point, digits, solve), tol)
    note = f"The file holds {digits} digits, so the point judged is the best one found that rounds to them."
    return replace(report, notes=(*report.notes, note))


def _as_solution(problem: Problem, claim: Claim, point: Point, tol: float) -> Report:
    if not claim.has_cone_duals:
        point = with_cone_duals(problem, point, claim)
    if claim.facial_chain is not None:
        report = check_chain(problem, claim.facial_chain, point, tol, "optimal")
    else:
        report = check(problem, point, tol, claim="optimal" if claim.has_duals else "feasible")
    if report and claim.has_absolute_tolerance and problem.is_polyhedral:
        report = _in_the_writers_units(problem, point, report)
    elif not report and report.primal is not None and report.primal <= tol:
        note = "The point is feasible, but the file's duals do not prove it optimal."
        if problem.integer.any():
            note += " An integer optimum need not be one of the relaxation, which is what is checked."
        report = replace(report, notes=(*report.notes, note))
    if claim.objective is not None and report.objective is not None:
        readings = report.objective + problem.constant * (np.array(claim.constant_factors) - 1)
        doubt = _last_digit(claim) * (abs(claim.objective) + abs(problem.c) @ abs(point.x))
        misstatement = float(abs(claim.objective - readings).min() - doubt) / (1 + abs(report.objective))
        if misstatement > tol:
            note = f"The file gives the objective as {claim.objective:.12g}, which is not that of its point."
            report = replace(report, error=max(report.error, misstatement), notes=(*report.notes, note))
    return replace(report, notes=(*report.notes, *_disagreements(problem, claim, point, tol)))


def _in_the_writers_units(problem: Problem, point: Point, report: Report) -> Report:
    """A row's natural size may be thousands, and hide a miss that no solver with an absolute tolerance leaves."""
    found = Checker(problem, cautious=True).assess(point)
    for kind, values, lower, upper in (
        ("row", found.activities, problem.row_lower, problem.row_upper),
        ("variable", point.x, problem.lower, problem.upper),
    ):  # The margin is for a solver that meets its tolerance on the model as it has scaled it.
        errors = found.primal_violations[kind]
        np.minimum(errors, np.maximum(lower - values, values - upper) / CHECK_MARGIN, out=errors)
    if not (worst := worst_violations(found, "primal", report.tol)):
        return report
    note = "The miss is small beside the model's sizes, but far above the absolute tolerance of this format's solvers."
    return replace(report, error=worst[0].error, primal=worst[0].error, worst=worst, notes=(*report.notes, note))


def _last_digit(claim: Claim) -> float:
    """The most that a unit in the last place of the file's numbers is of the number."""
    return 10.0 ** (1 - claim.digits) if claim.digits else 0.0


def _as_certificate(problem: Problem, claim: Claim, point: Point, tol: float, status: Status | None) -> Report:
    if not claim.has_cone_duals:
        n = problem.variable_count
        point = with_cone_duals(problem.changed(c=np.zeros(n), P=zero_matrix(n, n)), point, claim)
    report = check(problem, point, tol, claim=status)
    if not report and status == Status.PRIMAL_INFEASIBLE and problem.matrix_inequalities:
        polished = check(problem, _polished(problem, point, tol), tol, claim=status)
        note = "The certificate passes after a correction that is smaller than the tolerance."
        return replace(polished, notes=(note,)) if polished else report
    return report


def _polished(problem: Problem, point: Point, tol: float) -> Point:
    """The nearest matrices that meet a certificate's equations exactly, if they are within the tolerance.

    Other solvers stop at misses that the checker, for fear of a false proof, does not allow.
    """
    from scipy.sparse.linalg import lsqr

    free = np.flatnonzero(np.isinf(problem.lower) & np.isinf(problem.upper))
    equations = to_scipy(inner_products(problem))[free, :]
    misses = equations @ point.matrix_duals + (point.y @ problem.A)[free]
    correction = lsqr(equations, misses, atol=0, btol=1e-8)[0]
    is_small = np.linalg.norm(correction) <= tol * np.linalg.norm(point.matrix_duals)
    return replace(point, matrix_duals=point.matrix_duals - correction) if is_small else point


def with_cone_duals(problem: Problem, point: Point, claim: Claim) -> Point:
    """The duals of cones on variables, from the dual equation of each member."""
    if not problem.variable_cones:
        return point
    left_over = assess(problem, point).reduced_costs - (0.0 if claim.reduced_costs is None else claim.reduced_costs)
    return replace(point, cone_duals=left_over[problem.variable_cones.members])


def _disagreements(problem: Problem, claim: Claim, point: Point, tol: float) -> Iterator[str]:
    """Activities and reduced costs follow from the point. A file that has them wrong may still hold a solution."""
    if claim.activities is None and claim.reduced_costs is None:
        return
    tol += _last_digit(claim)
    found, magnitudes = assess(problem, point), abs(problem.A)
    for what, names, stated, true, sizes in (
        ("activity", problem.row_names, claim.activities, found.activities, magnitudes @ abs(point.x)),
        ("reduced cost", problem.variable_names, claim.reduced_costs, found.reduced_costs, abs(point.y) @ magnitudes),
    ):
        if stated is not None and (wrong := np.flatnonzero(abs(stated - true) > tol * (1 + abs(true) + sizes))).size:
            k = wrong[0]
            yield f"The file gives the {what} of {names[k]!r} as {stated[k]:.10g}, but it is {true[k]:.10g}."
