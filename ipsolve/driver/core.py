"""A solve from end to end: transform the problem, run a method, and report only what the checker has confirmed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from ipsolve.base.arrays import Vector
from ipsolve.base.budget import Budget
from ipsolve.base.errors import InputError, OptionError, TimeUp
from ipsolve.base.options import ALMOST_TOLERANCE, Options
from ipsolve.base.status import Status
from ipsolve.driver.memory import Memory
from ipsolve.driver.prepare import candidates
from ipsolve.driver.start import start_point
from ipsolve.linalg._team import Team
from ipsolve.linalg.memory import keep_freed_memory
from ipsolve.linalg.threads import blas_threads
from ipsolve.methods.prepared import Prepared
from ipsolve.methods.registry import find_method
from ipsolve.methods.run import Run
from ipsolve.problem import Problem
from ipsolve.problem.point import Point
from ipsolve.result import Result


def solve(problem: Problem, options: Options, memory: Memory | None = None) -> Result:
    """A limit or Ctrl-C raises nothing: the result has that status, and the best point so far."""
    if options.maximize is not None:
        problem = problem.changed(maximize=options.maximize)
    run = Run(problem, options, subsolve, memory.budget if memory else None)
    with numerical_setting(), Team(run.budget.threads):
        result = _within_limits(run, memory)
        if (options.vertex or options.ranging) and result.status is Status.OPTIMAL:
            from ipsolve.crossover.crossover import find_vertex

            with run.phase("crossover"):
                result = unless_cut_short("the search for a vertex", lambda r: find_vertex(r, run.budget.poll), result)
        if options.ranging and result.status is Status.OPTIMAL:
            from ipsolve.sensitivity.ranging import with_ranges

            with run.phase("ranging"):
                result = unless_cut_short("the ranging", lambda r: with_ranges(r, run.budget.poll), result)
    return replace(result, seconds={"solve": run.seconds, **run.phases})


def subsolve(budget: Budget, problem: Problem, **options: Any) -> Result:
    """A solve within a solve. It lets TimeUp and Ctrl-C through, since they end the outer one too."""
    run = Run(problem, replace(Options(threads=budget.threads, time_limit=budget.seconds_left), **options), subsolve)
    return _answer(run)


@contextmanager
def numerical_setting() -> Iterator[None]:
    """Threads only slow small dense work down; the kernels ask for more where theirs is large."""
    keep_freed_memory()
    with blas_threads(1), np.errstate(all="ignore"):
        yield


def unless_cut_short(task: str, extend: Callable[[Result], Result], result: Result) -> Result:
    """The result with something added. A limit that cuts that short leaves the answer as it was."""
    try:
        return extend(result)
    except (TimeUp, MemoryError, KeyboardInterrupt) as stop:
        cause = {TimeUp: "the time limit", KeyboardInterrupt: "an interruption"}.get(type(stop), "lack of memory")
        status = Status.INTERRUPTED if isinstance(stop, KeyboardInterrupt) and result.point else result.status
        return replace(result, status=status, warnings=(*result.warnings, f"{cause} cut short {task}"))


def refuse_integers(problem: Problem, options: Options) -> None:
    if not options.relax and (count := int(np.count_nonzero(problem.integer))):
        raise InputError(
            f"{problem.source or 'the problem'}: {count} integer variable{'s' * (count > 1)}, and ipsolve solves "
            "continuous problems only; give --relax (in Python, relax=True) to solve the continuous relaxation"
        )


def _within_limits(run: Run, memory: Memory | None) -> Result:
    try:
        return _answer(run, memory)
    except TimeUp:
        return _result(run, Status.TIME_LIMIT)
    except KeyboardInterrupt:
        return _result(run, Status.INTERRUPTED)
    except MemoryError as shortage:
        run.warnings.append(str(shortage) or "out of memory")
        return _result(run, Status.MEMORY_LIMIT)


def _answer(run: Run, memory: Memory | None = None) -> Result:
    is_first_try = run.is_warm is None
    result = _result(run, status := _status(run, memory))
    if run.problem.is_polyhedral or status not in (Status.STALLED, Status.OPTIMAL):
        return result
    from ipsolve.driver.relaxation import has_vanished_exponential

    if status is Status.OPTIMAL and not (run.is_suspect() or has_vanished_exponential(result)):
        return result
    from ipsolve.driver.ill_posed import reviewed

    with run.phase("facial reduction"):
        result = reviewed(result, run)
    if is_first_try and run.is_warm is not None and (run.trouble or not result.status.is_verdict):
        run.forget_the_start()  # It must not change the verdict.
        return _answer(run)
    return result


def _status(run: Run, memory: Memory | None = None) -> Status:
    """Try the presolved problem, and the whole one if that ends without a verdict."""
    method = find_method(run.options.method)
    parameters = method.parsed(run.options.parameters)
    refuse_integers(run.problem, run.options)
    run.may_reduce = getattr(parameters, "reduce", False)  # A classic method is left to itself.
    if memory is not None:
        memory.lend(run)
    if run.is_warm is None and (start := run.options.start if memory is None else memory.start) is not None:
        run.start, run.is_warm = start_point(start, run.problem), False
        run.is_start_vouched_for = (
            isinstance(start, Result) and start.status is Status.OPTIMAL and not start.facial_chain
        )
    if (status := method.shortcut(run, parameters)) is not Status.STALLED:
        return status
    for chain in candidates(run, memory):
        run.use(chain)
        if chain.decided is not None:
            status = chain.decided.claim if run.confirms(*chain.decided) else Status.STALLED
        elif (objection := method.objection(chain.problem)) is not None:
            raise OptionError(objection)
        else:
            prepared = Prepared(chain, run.outline, memory.prepared if memory else None)
            if memory is not None:
                memory.prepared = prepared
            with run.phase("method"):
                status = method.function(prepared, run, parameters)
        if status is not Status.STALLED:
            break
    return status


def _result(run: Run, status: Status) -> Result:
    if status in (Status.TIME_LIMIT, Status.INTERRUPTED):
        finding = run.best_in_haste()
    else:
        finding = run.verdicts[status] if status.is_verdict else run.best()
    warnings = (*run.problem.warnings, *run.warnings)
    if status is Status.STALLED and finding is not None and finding.assessment is not None:
        from ipsolve.driver.diagnosis import diagnosis

        warnings += (diagnosis(finding.assessment, run.trouble, run.options.check_tol),)
        status = Status.ALMOST_OPTIMAL if finding.error <= ALMOST_TOLERANCE else status
    result = Result(
        problem=run.problem,
        status=status,
        method=run.method,
        iterations=run.iterations,
        outline=run.outline,
        start=None if run.is_warm is None else "warm" if run.is_warm else "cold",
        log=tuple(run.records),
        warnings=warnings,
    )
    if finding is None:
        return result
    if (assessment := finding.assessment) is None:
        return replace(result, certificate=finding.point)
    reduced_costs = _reduced_costs(run.problem, finding.point, assessment.reduced_costs)
    return replace(result, dimacs=assessment.dimacs, **assessment.figures(reduced_costs=reduced_costs))


def _reduced_costs(problem: Problem, point: Point, computed: Vector) -> Vector:
    """Off the bounds of a polished point, what the sum leaves is rounding, which the checker has found harmless."""
    if not point.is_polished:
        return computed
    return np.where((point.x == problem.lower) | (point.x == problem.upper), computed, 0.0)
