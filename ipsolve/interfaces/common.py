"""What the adapters to modelling libraries share."""

import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, TextIO

import numpy as np

from ipsolve.api.solve import solve
from ipsolve.base.arrays import Sparse, Vector, as_indices
from ipsolve.base.options import Record
from ipsolve.base.status import Status
from ipsolve.formats.logs import TextLog
from ipsolve.problem import Problem
from ipsolve.problem.noise import noise_warnings
from ipsolve.reformulate.sense import without_objective
from ipsolve.result import Result


def solve_model(
    problem: Problem, verbose: bool | list[TextIO], solve_first: Callable[..., Result] = solve, /, **options: Any
) -> tuple[Result, bool]:
    """Solve, and say whether the problem is unbounded. The log goes to standard output, or to the streams listed.

    A ray leaves open whether any point is feasible, so a second solve settles that. If none is, the result becomes
    primal_infeasible; if the second solve fails, it stays dual_infeasible and is not called unbounded.
    """
    streams = verbose if isinstance(verbose, list) else [sys.stdout] * bool(verbose)
    result = _solve_aloud(solve_first, problem, options, streams) if streams else solve_first(problem, **options)
    if result.status != Status.DUAL_INFEASIBLE:
        return result, False
    if options.get("time_limit") is not None:
        options["time_limit"] = max(options["time_limit"] - result.seconds["solve"], 0.0)
    options |= {"explain": False, "vertex": False, "certify": False, "ranging": False}
    feasibility = solve(without_objective(problem), **options)
    if feasibility.status == Status.PRIMAL_INFEASIBLE:
        proof = feasibility.certificate, feasibility.facial_chain
        result = replace(result, status=feasibility.status, certificate=proof[0], facial_chain=proof[1])
    return result, feasibility.status == Status.OPTIMAL


def _solve_aloud(
    solve: Callable[..., Result], problem: Problem, options: dict[str, Any], streams: list[TextIO]
) -> Result:
    log, callback = TextLog(extras=False), options.get("callback")

    def say(text: str) -> None:
        for stream in streams:
            print(text, end="", file=stream, flush=True)

    def show(record: Record) -> None:
        say(log.entry(record))
        if callback is not None:
            callback(record)

    say(log.opening(problem))
    aloud: dict[str, Any] = options | {"callback": show}
    result = solve(problem, **aloud)
    say(log.closing(result))
    return result


def account_of(result: Result) -> str:
    """How a solve ended, with the diagnosis if it reached no verdict."""
    return "; ".join((f"ipsolve ended as {result.status}", *result.warnings))


def warn_of_noise(
    problem: Problem, name_of: Callable[[int], str] | None = None, category: type[Warning] = UserWarning
) -> None:
    for warning in noise_warnings(problem, name_of):
        warnings.warn(warning, category, stacklevel=3)


def limits(values: Iterable[float | None], absent: float) -> Vector:
    return np.array([absent if value is None else value for value in values], float)


def matrix_of(entries: Sequence[tuple[int, int, float]], rows: int, columns: int) -> Sparse:
    i, j, values = np.array(entries, float).reshape(-1, 3).T
    return Sparse((values, (as_indices(i), as_indices(j))), shape=(rows, columns))
