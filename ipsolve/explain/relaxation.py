"""The least change of the limits that makes a problem feasible."""

from collections.abc import Iterable, Sequence

import numpy as np

from ipsolve.base.arrays import runs
from ipsolve.base.status import Status
from ipsolve.explain.subproblems import Subproblems
from ipsolve.explain.subsets import Subsets
from ipsolve.problem import Problem
from ipsolve.problem.constraints import MatrixBlocks
from ipsolve.problem.quadratic_forms import QuadraticForms
from ipsolve.reformulate.extension import with_entries, with_rows, with_variables
from ipsolve.result.explanation import Change, Relaxation

NEGLIGIBLE_FRACTION = 1e-7  # of the total: an interior solution leaves such traces on every limit


def least_relaxation(problem: Problem, subproblems: Subproblems) -> Relaxation | None:
    """Minimise the sum of the misses. Cone rows and cones of variables stay as they are. None if that fails."""
    m, n, subsets = problem.row_count, problem.variable_count, Subsets(problem)
    is_rigid = QuadraticForms(problem).is_cone_row
    rigid = np.zeros(len(subsets.everything), bool)
    rigid[:m] = is_rigid
    rigid_lower = subsets.split(subsets.completed(rigid))[1]
    lows, highs = np.flatnonzero(np.isfinite(problem.lower) & ~rigid_lower), np.flatnonzero(np.isfinite(problem.upper))
    row_lows = np.flatnonzero(np.isfinite(problem.row_lower) & ~is_rigid)
    row_highs = np.flatnonzero(np.isfinite(problem.row_upper) & ~is_rigid)
    cones, blocks = problem.row_cones, problem.matrix_inequalities

    # Bounds become rows, and each limit gets a variable that makes up for its miss.
    bounded = np.concatenate((lows, highs))
    new, ones = np.arange(len(bounded)), np.ones(len(bounded))
    rows = np.concatenate((row_lows, row_highs, m + new, cones.members[cones.starts[:-1]]))
    signs = np.repeat([1.0, -1.0, 1.0, -1.0, 1.0], [len(row_lows), len(row_highs), len(lows), len(highs), len(cones)])
    elastic = with_rows(subsets.problem, (new, bounded, ones), -np.inf * ones, np.inf)
    elastic = with_variables(elastic, (np.arange(len(rows)), rows, signs), np.ones(len(rows) + len(blocks)), 0.0)
    elastic.lower[lows], elastic.upper[highs] = -np.inf, np.inf
    elastic.row_lower[m : m + len(lows)], elastic.row_upper[m + len(lows) :] = problem.lower[lows], problem.upper[highs]
    elastic = elastic.changed(matrix_inequalities=_with_identities(blocks, n + len(rows)))
    result = subproblems.solve(elastic, vertex=elastic.is_linear)  # A vertex changes few limits.
    if result.status != Status.OPTIMAL or result.x is None:
        return None

    limits: list[tuple[str, str, str | None]] = [
        *_named("row", problem.row_names, row_lows, row_highs),
        *_named("bound", problem.variable_names, lows, highs),
        *(("row cone", name, None) for name in cones.names or map(str, range(len(cones)))),
        *(("matrix inequality", str(k), None) for k in range(len(blocks))),
    ]
    amounts = np.maximum(result.x[n:], 0.0)
    largest = np.argsort(-amounts, kind="stable")[: np.count_nonzero(amounts > NEGLIGIBLE_FRACTION * amounts.sum())]
    changes = tuple(Change(*limits[int(k)], amount=float(amounts[k])) for k in largest)
    return Relaxation(float(amounts.sum()), changes) if changes else None


def _named(
    kind: str, names: Sequence[str], lows: Iterable[int], highs: Iterable[int]
) -> list[tuple[str, str, str | None]]:
    return [(kind, names[k], side) for side, numbers in (("lower", lows), ("upper", highs)) for k in numbers]


def _with_identities(blocks: MatrixBlocks, first_owner: int) -> MatrixBlocks:
    numbers, diagonal = np.repeat(np.arange(len(blocks)), blocks.orders), runs(np.zeros(len(blocks)), blocks.orders)
    return with_entries(blocks, numbers[:0], numbers, first_owner + numbers, diagonal, diagonal, np.ones(len(diagonal)))
