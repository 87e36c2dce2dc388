"""Whether an iterate that grows without limit has become a certificate of infeasibility."""

import numpy as np

from ipsolve.arrays import Vector
from ipsolve.standard_form import Iterate, StandardForm
from ipsolve.standard_form.residuals import Residuals
from ipsolve.status import Status


def best_ray(form: StandardForm, point: Iterate, residuals: Residuals) -> tuple[float, Status]:
    """The claim that the point comes nearer to proving, with its miss for each unit of objective that it gains."""
    if residuals.primal_objective > residuals.dual_objective:  # Weak duality holds, as on a problem with a solution.
        return np.inf, Status.PRIMAL_INFEASIBLE
    n, equations = form.x_count, residuals.equations - form.g
    dual_gain = -residuals.y.linear_term - residuals.x.constant_term
    primal_gain = -residuals.x.linear_term - residuals.y.constant_term
    dual_miss, primal_miss = _largest(equations[:n] - residuals.curvature), _largest(equations[n:])
    primal_miss = max(primal_miss, _largest(residuals.curvature))
    for _, slots, on_x in form.cone.parts:
        miss = _largest(residuals.slacks[slots] - form.h[slots])
        primal_miss, dual_miss = (max(primal_miss, miss), dual_miss) if on_x else (primal_miss, max(dual_miss, miss))
    dual_error = dual_miss / dual_gain if dual_gain > 0 else np.inf
    primal_error = primal_miss / primal_gain if primal_gain > 0 else np.inf
    return (
        (dual_error, Status.PRIMAL_INFEASIBLE) if dual_error <= primal_error else (primal_error, Status.DUAL_INFEASIBLE)
    )


def _largest(v: Vector) -> float:
    return float(np.abs(v).max(initial=0.0))
