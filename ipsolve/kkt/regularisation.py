"""How much to add to the diagonal of the Newton matrix.

Too little, and small pivots magnify rounding; too much, and the wrong system is solved. A solve tells which is the
case, as the error that the regularisation causes is known exactly: it is the shift times du.
"""

import math
from typing import NamedTuple

import numpy as np

from ipsolve.base.arrays import Vector
from ipsolve.kkt.base import Regularisation
from ipsolve.standard_form import StandardForm

LEAST = 1e-20
MOST = Regularisation(free=1e-6, equality=1e-6, in_cone=1e-10)
LARGEST_FALL = 30.0
LARGEST_CHANGE = 1e3
HARMLESS = 0.01  # A solve with this relative error gains two digits at each step of refinement.
PREFERENCE = 10.0  # Refinement removes rounding error faster than bias, so it is allowed this much more of it.


class Probe(NamedTuple):
    """One solve. Its right-hand side, and the true matrix times its solution du, are multiplied by the weights."""

    weights: Vector
    rhs: Vector
    du: Vector
    product: Vector


def shifts(form: StandardForm, regularisation: Regularisation) -> Vector:
    """What each unknown gets."""
    n, shift = form.x_count, np.full(form.size, regularisation.in_cone)
    shift[:n][form.zero_diagonal[:n]] = regularisation.free
    shift[n:][form.zero_diagonal[n:]] = regularisation.equality
    return shift


def rebalanced(form: StandardForm, current: Regularisation, probe: Probe) -> Regularisation:
    """Move each shift to where its bias, which grows with it, meets the rounding error, which falls with it."""
    n, weighted = form.x_count, probe.weights * probe.du
    free, equality, in_cone = (
        weighted[:n] * form.zero_diagonal[:n],
        weighted[n:] * form.zero_diagonal[n:],
        weighted * ~form.zero_diagonal,
    )
    rounding = _norm(probe.product - probe.rhs + shifts(form, current) * weighted)
    if not math.isfinite(rounding):
        return current.times(LARGEST_CHANGE)
    largest_rise = LARGEST_CHANGE if rounding > HARMLESS * _norm(probe.rhs) else 1.0

    def balanced(shift: float, du: Vector, most: float) -> float:
        bias = shift * _norm(du)
        factor = math.sqrt(rounding / (PREFERENCE * bias)) if bias > 0 else 1.0
        return min(
            max(
                shift * min(max(factor, 1 / (LARGEST_FALL if largest_rise > 1 else LARGEST_CHANGE)), largest_rise),
                LEAST,
            ),
            most,
        )

    return Regularisation(
        balanced(current.free, free, MOST.free),
        balanced(current.equality, equality, MOST.equality),
        balanced(current.in_cone, in_cone, MOST.in_cone),
    )


def _norm(v: Vector) -> float:
    return math.sqrt(v @ v)
