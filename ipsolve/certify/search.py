"""Which proofs to try, and in which order."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ipsolve.base.budget import Budget
from ipsolve.base.status import Status
from ipsolve.certify.findings import Findings
from ipsolve.certify.linear import LinearSearch
from ipsolve.checker import assess
from ipsolve.checker.certificate import has_empty_interval
from ipsolve.checker.exact.decimals import Decimals, Unprovable
from ipsolve.driver.core import numerical_setting, unless_cut_short
from ipsolve.problem.point import Point
from ipsolve.result import Result

if TYPE_CHECKING:
    from ipsolve.certify.conic import ConicSearch

MAX_RATIONAL_ROWS = 5000
"""A QP with more rows and curved variables than this is not tried in rationals, which could take hours."""


def certified(result: Result, budget: Budget) -> Result:
    """The result with its proof. A limit or Ctrl-C leaves what was proved until then."""
    findings = Findings()

    def search(result: Result) -> Result:
        try:
            _search(result, findings, budget)
            doubt = _doubt(result, findings)
        except Unprovable as reason:
            doubt = f"the problem cannot be certified: {reason}"
        return replace(result, warnings=(*result.warnings, doubt)) if doubt else result

    with numerical_setting():
        if result.status is not Status.INTERRUPTED:
            result = unless_cut_short("the proof", search, result)
        return replace(_as_proved(result, findings), proof=findings.proof(result.problem.maximize))


def _search(result: Result, findings: Findings, budget: Budget) -> None:
    problem, point = result.problem, result.point
    decimals = Decimals(problem, budget)
    if has_empty_interval(problem):
        findings.refuted, findings.certificate = Status.PRIMAL_INFEASIBLE, Point.zero(problem)
        return
    if problem.is_linear:
        linear = LinearSearch(problem, decimals, findings, budget)
        if point is not None:
            linear.optimum(point)
        _settle(linear)
        if not (findings.is_exact or findings.refuted):
            linear.optimum(Point.zero(problem))
        return
    from ipsolve.certify.conic import LOSSES, ConicSearch  # It loads SciPy, which an LP does without.

    conic = ConicSearch(problem, decimals, findings, budget)
    attempts = [partial(_in_rationals, conic, point)] if problem.is_polyhedral else []
    if point is not None:
        first, *further = (partial(conic.bounds_further_in, point, loss) for loss in LOSSES)
        attempts = [partial(conic.bounds_near, point), first, *attempts, *further]
    if result.certificate is not None:
        conic.refute(result.certificate)
    for attempt in attempts:
        if not (findings.is_close or findings.refuted):
            attempt()


def _in_rationals(conic: "ConicSearch", point: Point | None) -> None:
    """For a QP, this needs no interior."""
    problem = conic.problem
    if problem.row_count + len(set(conic.form.P.i.tolist())) <= MAX_RATIONAL_ROWS:
        linear = LinearSearch(problem, conic.decimals, conic.findings, conic.budget)
        if point is not None:
            linear.quadratic_bounds(point, conic.curvatures is not None and bool((conic.curvatures >= 0).all()))
        _settle(linear)


def _settle(linear: LinearSearch) -> None:
    """A side without a bound may have none."""
    if linear.findings.upper is None:
        linear.feasibility()
    if linear.findings.lower is None and not linear.findings.refuted:
        linear.ray()


def _doubt(result: Result, findings: Findings) -> str | None:
    if findings.refuted or (findings.lower is not None and findings.upper is not None):
        return None
    if result.point is None:
        return "nothing could be proved"
    sides = [side for side, bound in (("primal", findings.upper), ("dual", findings.lower)) if bound is None]
    return f"no {' and no '.join(sides)} point could be proved feasible; there may be none strictly inside the cones"


def _as_proved(result: Result, findings: Findings) -> Result:
    """A proof outranks a verdict that holds only within a tolerance."""
    bare = Result(
        **{name: getattr(result, name) for name in ("problem", "status", "method", "iterations", "seconds", "log")},
        outline=result.outline,
        warnings=result.warnings,
    )
    if findings.refuted not in (None, result.status):
        assert findings.refuted is not None
        proved = replace(bare, status=findings.refuted, certificate=findings.certificate)
    elif findings.solution is not None and result.status is not Status.OPTIMAL:
        proved = replace(bare, status=Status.OPTIMAL, **assess(result.problem, findings.solution).figures())
    elif {Status.PRIMAL_INFEASIBLE: findings.upper, Status.DUAL_INFEASIBLE: findings.lower}.get(result.status) is None:
        return result
    else:
        return replace(bare, status=Status.STALLED, warnings=(*bare.warnings, f"the proof refutes {result.status}"))
    warning = f"the proof changes the status from {result.status} to {proved.status}"
    return replace(proved, warnings=(*result.problem.warnings, warning))  # The solve's doubts are settled.
