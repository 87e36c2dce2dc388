"""What facial reduction can see of a problem with other cones. If this has no interior, the problem has none."""

import numpy as np

from ipsolve.base.arrays import Mask, Vector, as_indices, runs, starts_of
from ipsolve.problem import Problem
from ipsolve.problem.constraints import SYMMETRIC_KINDS, ConeKind, Cones
from ipsolve.result import Result

VANISHED = 1e-6  # An exponential below this passes for zero, so exp(x) ≤ 0 seems feasible with no growth to show it.


def has_vanished_exponential(result: Result) -> bool:
    return any(_is_vanished(*pair).any() for pair in _cones_and_values(result) if pair[0])


def symmetric_relaxation(result: Result) -> Problem:
    """Other cones are left out. A vanished exponential one keeps the signs of its first two members."""
    on_rows, on_variables = (_relaxed(*pair) for pair in _cones_and_values(result))
    return result.problem.changed(row_cones=on_rows, variable_cones=on_variables)


def _cones_and_values(result: Result) -> tuple[tuple[Cones, Vector], ...]:
    assert result.point is not None and result.activities is not None
    return (result.problem.row_cones, result.activities), (result.problem.variable_cones, result.point.x)


def _is_vanished(cones: Cones, values: Vector) -> Mask:
    is_vanished = cones.kinds == ConeKind.EXP.value
    places = cones.starts[:-1][is_vanished]
    top, base = (values[cones.members[k]] + cones.offsets[k] for k in (places, places + 1))
    is_vanished[is_vanished] = top < VANISHED * base
    return is_vanished


def _relaxed(cones: Cones, values: Vector) -> Cones:
    is_vanished = _is_vanished(cones, values)
    kept = is_vanished | np.isin(cones.kinds, SYMMETRIC_KINDS)
    sizes = np.where(is_vanished, 2, cones.sizes)[kept]
    places = runs(cones.starts[:-1][kept], sizes)
    kinds = as_indices(np.where(is_vanished, ConeKind.ROTATED.value, cones.kinds)[kept])
    return Cones(kinds, starts_of(sizes), cones.members[places], cones.offsets[places], cones.weights[places])
