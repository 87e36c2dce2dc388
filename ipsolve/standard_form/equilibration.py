"""Scale factors that bring the entries of the matrix, the costs and the right-hand sides near one."""

from dataclasses import dataclass

import numpy as np

from ipsolve.base.arrays import Indices, Vector
from ipsolve.base.settings import number
from ipsolve.problem import Problem
from ipsolve.standard_form._equilibration import balancing_factors, typical_size

STAND_IN = 2.0**16  # A limit or a cost beyond a gap this wide may stand for "none" or "never".


@dataclass(frozen=True)
class Equilibration:
    geometric_sweeps: int = number(2, "these narrow the range within each row and column", above=-1)
    ruiz_sweeps: int = number(3, "these bring its top to one; each halves the logarithm of what is left", above=-1)
    max_factor: float = number(2.0**20, "beyond this a row is more likely noise than a choice of units", above=1)


@dataclass(frozen=True)
class Scales:
    """x = primal · factors[:n] · x̂ and y = dual · factors[n:] · ŷ."""

    factors: Vector
    primal: float
    dual: float


def equilibrate(problem: Problem, b: Vector, settings: Equilibration) -> Scales:
    n = problem.variable_count
    factors = balancing_factors(
        problem.P_csc,
        problem.A_csc,
        _matrix_norms(problem),
        _groups(problem),
        settings.geometric_sweeps,
        settings.ruiz_sweeps,
        settings.max_factor,
    )
    primal = _primal_scale(problem, b * factors[n:], factors[:n])
    costs, curvatures = (
        problem.c * factors[:n],
        problem.P_csc.diagonal() * factors[:n] ** 2 if problem.P_csc.nnz else np.empty(0),
    )
    is_penalty = np.where(costs > 0, problem.lower > -np.inf, problem.upper < np.inf)  # A bound can take it all.
    blocks = problem.matrix_variables
    dual = typical_size([costs[~is_penalty], blocks.values[blocks.owners < 0]], [costs[is_penalty]], STAND_IN)
    curvature = typical_size([curvatures], [], STAND_IN)
    primal = primal or (dual / curvature if dual and curvature else 1.0)
    if curvature * primal > STAND_IN * dual:  # The costs are absent, or noise beside the quadratic part.
        dual = curvature * primal
    return Scales(factors, primal, dual or 1.0)


def _primal_scale(problem: Problem, b: Vector, factors: Vector) -> float:
    """From the limits that the origin breaks, and those of the others that are no stand-ins; 0 if there are none."""
    is_slack = (problem.row_lower < 0) & (problem.row_upper > 0)
    certain = [b[~is_slack], np.minimum(np.maximum(problem.lower, 0.0), problem.upper) / factors]
    if not problem.is_polyhedral:
        cones, blocks = problem.variable_cones, problem.matrix_inequalities
        certain += [cones.offsets / factors[cones.members], blocks.values[blocks.owners < 0]]
    size = typical_size(certain, [b[is_slack]], STAND_IN)
    if any(part.any() for part in certain):
        return size
    bounds = np.abs(np.concatenate((problem.lower / factors, problem.upper / factors)))
    bound = typical_size([], [bounds[bounds < np.inf]], STAND_IN)
    return size if size and not size > STAND_IN * bound > 0 else bound


def _groups(problem: Problem) -> Indices:
    """The members of a cone must share a factor. Cones that overlap are left as they are."""
    n = problem.variable_count
    groups = np.arange(n + problem.row_count, dtype=np.int32)
    for cones, first in ((problem.variable_cones, 0), (problem.row_cones, n)):
        if cones:
            members = cones.members + first
            overlaps = np.maximum.reduceat(np.bincount(members)[members], cones.starts[:-1]) > 1
            groups[members] = np.repeat(members[cones.starts[:-1]], cones.sizes)
            groups[members[np.repeat(overlaps, cones.sizes)]] = -1
    return groups


def _matrix_norms(problem: Problem) -> Vector:
    """The Frobenius norm of the matrices that each unknown multiplies."""
    n = problem.variable_count
    squares = np.zeros(n + problem.row_count)
    for blocks, first in ((problem.matrix_inequalities, 0), (problem.matrix_variables, n)):
        if blocks:
            varying = blocks.owners >= 0
            terms = np.where(blocks.i == blocks.j, 1.0, 2.0) * blocks.values**2
            squares += np.bincount(blocks.owners[varying] + first, terms[varying], len(squares))
    return np.sqrt(squares)
