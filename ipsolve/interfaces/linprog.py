"""A stand-in for scipy.optimize.linprog."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult, OptimizeWarning

from ipsolve.base.arrays import Sparse, Vector, as_vector
from ipsolve.base.csc import as_csc, to_scipy
from ipsolve.base.errors import InputError, OptionError
from ipsolve.base.options import Options, Record
from ipsolve.base.status import Status
from ipsolve.interfaces.common import account_of, solve_model, warn_of_noise
from ipsolve.problem import Problem
from ipsolve.result import Result
from ipsolve.result.basis import BasisStatus

_OPTIONS = {
    "maxiter": "max_iter",
    "ipm_optimality_tolerance": "tol",
    **{name: name for name in ("tol", "time_limit", "presolve", "threads", "vertex")},
}
_SIMPLEX_METHODS = ("highs-ds", "simplex", "revised simplex")
_METHODS = ("highs", "highs-ipm", "interior-point", *_SIMPLEX_METHODS)
_OUTCOMES = {
    Status.OPTIMAL: (0, "Optimization terminated successfully."),
    Status.ITERATION_LIMIT: (1, "Iteration limit reached."),
    Status.TIME_LIMIT: (1, "Time limit reached."),
    Status.PRIMAL_INFEASIBLE: (2, "The problem is infeasible."),
    Status.DUAL_INFEASIBLE: (4, "The problem is unbounded or infeasible."),
}


def linprog(
    c: ArrayLike,
    A_ub: Any = None,
    b_ub: ArrayLike | None = None,
    A_eq: Any = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: Callable[[OptimizeResult], object] | None = None,
    options: Mapping[str, Any] | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
) -> OptimizeResult:
    """Minimise c'x subject to A_ub x ≤ b_ub, A_eq x = b_eq and bounds, with SciPy's arguments and result.

    Every `method` runs ipsolve; as in SciPy, all but "interior-point" end at a vertex. `options` takes maxiter, tol,
    time_limit, presolve, threads, vertex and disp. `callback` gets each iteration's `nit` and `fun`. `x0` is not used.

    Returns:
        SciPy's OptimizeResult, with its `status` codes and marginals.

    Raises:
        ValueError: the arrays do not fit together, or a variable is integer.

    >>> round(linprog([-3, -2], A_ub=[[1, 1], [1, 0]], b_ub=[4, 3]).fun, 6)
    -11.0
    """
    if method.lower() not in _METHODS:
        raise OptionError(f"unknown method {method!r}; the methods are {', '.join(_METHODS)}")
    if np.any(integrality):
        raise InputError("linprog solves continuous problems only; leave out integrality to solve the relaxation")
    c = _numbers("c", c)
    (A_ub, b_ub), (A_eq, b_eq) = _rows("ub", A_ub, b_ub, len(c)), _rows("eq", A_eq, b_eq, len(c))
    row_lower, row_upper = np.append(np.full(len(b_ub), -np.inf), b_eq), np.append(b_ub, b_eq)
    problem = Problem(c, sp.vstack([A_ub, A_eq], "csc"), row_lower, row_upper, *_bounds(bounds, len(c)))
    warn_of_noise(problem, lambda i: f"A_ub[{i}]" if i < len(b_ub) else f"A_eq[{i - len(b_ub)}]", OptimizeWarning)

    given = dict(options or {})
    verbose = given.pop("disp", None)
    if verbose not in (None, True, False):
        warnings.warn(f"disp must be True or False, not {verbose!r}", OptimizeWarning, stacklevel=2)
    if unknown := sorted(given.keys() - _OPTIONS.keys()):
        warnings.warn(f"options that ipsolve does not use: {', '.join(unknown)}", OptimizeWarning, stacklevel=2)
    settings: dict[str, Any] = {"vertex": method.lower() != "interior-point"}
    for name in given.keys() & _OPTIONS.keys():
        settings |= {} if given[name] is None else _valid(name, given[name])
    if callback is not None:

        def report(record: Record) -> None:
            callback(OptimizeResult(record, nit=record["iteration"], fun=record["primal_objective"], status=0))

        settings["callback"] = report
    return _as_scipy(*solve_model(problem, bool(verbose), **settings), len(b_ub))


class _NotNumbers(InputError, TypeError):
    """SciPy raises a TypeError for these."""


def _numbers(name: str, values: ArrayLike | None) -> Vector:
    try:
        return as_vector([] if values is None else values)
    except ValueError as error:
        raise _NotNumbers(f"{name} must be an array of numbers: {error}") from None


def _valid(name: str, value: Any) -> dict[str, Any]:
    """The option under our name. As in SciPy, a bad value gets a warning and the default."""
    try:
        Options(**{_OPTIONS[name]: value})
    except OptionError as error:
        warnings.warn(f"the option {name} is not used: {error}", OptimizeWarning, stacklevel=3)
        return {}
    return {_OPTIONS[name]: value}


def _rows(name: str, A: Any, b: ArrayLike | None, columns: int) -> tuple[Sparse, Vector]:
    is_absent = A is None or (not sp.issparse(A) and np.size(A) == 0)
    matrix, limits = Sparse((0, columns)) if is_absent else to_scipy(as_csc(A)), _numbers(f"b_{name}", b)
    if matrix.shape != (len(limits), columns):
        raise InputError(f"A_{name} has the shape {matrix.shape}, but b_{name} and c ask for {(len(limits), columns)}")
    return matrix, limits


def _bounds(bounds: Any, count: int) -> tuple[Vector, Vector]:
    if hasattr(bounds, "lb"):
        return bounds.lb, bounds.ub
    pairs = np.array([] if bounds is None else bounds, dtype=float)  # None becomes NaN.
    if pairs.size == 0:
        pairs = np.array([0.0, np.inf])
    if pairs.size != 2 and pairs.shape != (count, 2):
        raise InputError(f"bounds needs one pair (lower, upper), or one for each of the {count} variables")
    lower, upper = pairs.reshape(-1, 2).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def _as_scipy(result: Result, is_unbounded: bool, inequalities: int) -> OptimizeResult:
    status, message = _OUTCOMES.get(result.status, (4, f"No solution was confirmed: {account_of(result)}."))
    if is_unbounded:
        status, message = 3, "The problem is unbounded."
    parts: dict[str, tuple[Vector | None, Vector | None]]
    parts = dict.fromkeys(("ineqlin", "eqlin", "lower", "upper"), (None, None))
    if (point := result.point) is not None and result.reduced_costs is not None:
        problem, costs = result.problem, result.reduced_costs
        if result.basis is not None:
            costs = np.where(result.basis.variables == BasisStatus.BASIC, 0.0, costs)
        slacks = problem.row_upper - problem.A @ point.x
        parts = {
            "ineqlin": (slacks[:inequalities], point.y[:inequalities]),
            "eqlin": (slacks[inequalities:], point.y[inequalities:]),
            "lower": (point.x - problem.lower, np.maximum(costs, 0.0) * np.isfinite(problem.lower)),
            "upper": (problem.upper - point.x, np.minimum(costs, 0.0) * np.isfinite(problem.upper)),
        }
    return OptimizeResult(
        x=result.x,
        fun=result.objective,
        slack=parts["ineqlin"][0],
        con=parts["eqlin"][0],
        success=status == 0,
        status=status,
        message=message,
        nit=result.iterations,
        crossover_nit=0 if result.basis is None else result.basis.pivots,
        **{name: OptimizeResult(residual=part[0], marginals=part[1]) for name, part in parts.items()},
    )
