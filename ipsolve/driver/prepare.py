"""From the original problem to those that a method may get."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ipsolve.base.budget import NO_DEADLINE, Budget
from ipsolve.base.status import Status
from ipsolve.checker.certificate import has_empty_interval, plain_contradictions
from ipsolve.cones.registry import NATIVE_KINDS
from ipsolve.driver.memory import Memory
from ipsolve.methods.run import Run
from ipsolve.presolve.pipeline import presolved
from ipsolve.problem import Problem
from ipsolve.problem.point import Point
from ipsolve.problem.rotation import rotate
from ipsolve.reformulate.chain import Chain
from ipsolve.reformulate.denoising import Denoising, denoise
from ipsolve.reformulate.sense import Minimisation
from ipsolve.reformulate.transform import Decided, Rule


def candidates(run: Run, memory: Memory | None = None) -> Iterator[Chain]:
    """In the order to try them. Presolve is never trusted, so the last one does without it.

    Limits that are rounding noise may contradict each other, so a problem that has any is first tried without them.
    Where presolve has been found to gain little, the whole problem also gets a first, tentative, attempt.
    """
    run.begin("presolve")
    problem, memory = run.problem, memory or Memory()
    with run.phase("presolve"):
        if problem.P_csc.nnz or problem.quadratic_rows:
            run.warnings += memory.convexity_warnings(problem, run.budget)
        denoising = denoise(run.checker)
    if denoising is not None:
        with run.phase("presolve"):
            clean = _whole(run, Chain(problem, (denoising,)))
            clean = presolved(clean) if run.options.presolve else clean
        yield clean.then(_decide_if_empty)
    with run.phase("presolve"):
        whole = _whole(run, Chain(problem)).then(_decide_if_empty)
    if run.options.presolve and whole.decided is None:
        if not memory.presolves:
            run.is_tentative = True
            yield whole
            run.is_tentative, run.is_warm = False, None if run.is_warm is None else False
        with run.phase("presolve"):
            reduced = presolved(whole)
        memory.weigh_presolve(whole, reduced)
        if reduced is not whole:
            yield reduced.then(_decide_if_empty)
    yield whole


def _whole(run: Run, chain: Chain) -> Chain:
    return chain.then(_uncross, *_reformulations(run.problem, run.budget))


def reformulated(problem: Problem, budget: Budget = NO_DEADLINE) -> Chain:
    return Chain(problem).then(*_reformulations(problem, budget))


def _uncross(problem: Problem) -> Decided | Denoising | None:
    """Bounds that cross decide the problem, unless they cross only by rounding."""
    if not has_empty_interval(problem):
        return None
    if any(map(np.any, plain_contradictions(problem))):
        return Decided(Status.PRIMAL_INFEASIBLE, Point.zero(problem))
    lower, row_lower = np.minimum(problem.lower, problem.upper), np.minimum(problem.row_lower, problem.row_upper)
    return Denoising(problem, problem.changed(lower=lower, row_lower=row_lower))


def _reformulations(problem: Problem, budget: Budget) -> Iterator[Rule]:
    """What every method needs: a minimisation, with no quadratic row and only the basic cones."""
    if problem.maximize:
        yield Minimisation
    if not problem.is_polyhedral:
        from ipsolve.reformulate.basic_cones import rewrite_to_basic_cones
        from ipsolve.reformulate.quadratic_rows import rewrite_quadratic_rows

        yield rotate
        yield partial(rewrite_quadratic_rows, budget=budget)
        yield lambda rest: rewrite_to_basic_cones(rest, NATIVE_KINDS)


def _decide_if_empty(problem: Problem) -> Decided | None:
    is_empty = not (problem.variable_count or problem.row_count or problem.has_matrices)
    return Decided(Status.OPTIMAL, Point.zero(problem)) if is_empty else None
