"""A solution as an SDPA file sees it: x, and the block-diagonal matrices S and Y."""

from dataclasses import replace
from itertools import accumulate

import numpy as np

from ipsolve.base.arrays import Matrix, Vector
from ipsolve.base.status import Status
from ipsolve.problem import Problem
from ipsolve.problem.point import Point
from ipsolve.result import Result

Blocks = list[Vector | Matrix]
"""A vector for a diagonal block, a matrix for any other."""


def obstacle(problem: Problem) -> str | None:
    return "is for problems read from SDPA files" if problem.layout is None else None


def blocks_of(problem: Problem, diagonals: Vector, flat: Vector) -> Blocks:
    """Views in the file's order, of values for the rows and for the matrix inequalities."""
    layout: tuple[int, ...] = problem.layout or ()
    vectors = iter(np.split(diagonals, list(accumulate(-size for size in layout if size < 0))))
    matrices = iter(problem.matrix_inequalities.split(flat))
    return [next(vectors if size < 0 else matrices) for size in layout]


def sdpa_terms(result: Result) -> tuple[Vector, Blocks, Blocks] | None:
    """x, S and Y. A certificate is scaled as CSDP scales it: to c'x = −1, or to ⟨F₀, Y⟩ = 1."""
    problem, ray = result.problem, result.certificate is not None
    point = _normalised(result) if ray else result.point
    if point is None:
        return None
    diagonals = problem.A_csc @ point.x - (0.0 if ray else problem.row_lower)
    slacks = blocks_of(problem, diagonals, problem.matrix_inequalities.weighted_sum(point.x, float(not ray)))
    return point.x, slacks, blocks_of(problem, point.y, point.matrix_duals)


def _normalised(result: Result) -> Point:
    problem, ray = result.problem, result.certificate
    assert ray is not None
    zero = Point.zero(problem)
    if result.status == Status.DUAL_INFEASIBLE:
        return replace(zero, x=ray.x / (abs(problem.c @ ray.x) or 1.0))
    margin = problem.row_lower @ ray.y - problem.matrix_inequalities.weighted_sum(zero.x, 1.0) @ ray.matrix_duals
    return replace(zero, y=ray.y / (margin or 1.0), matrix_duals=ray.matrix_duals / (margin or 1.0))
