"""How much to add to the diagonal of the Newton matrix.

Too little, and small pivots magnify rounding; too much, and the wrong system is solved. The error of a solve tells
which is the case, as the part that the regularisation causes is known exactly: it is the shift times du.
"""

import math

import numpy as np

from ipsolve.arrays import Vector
from ipsolve.kkt.base import Regularisation
from ipsolve.standard_form import StandardForm

LEAST, MOST = 1e-20, 1e-5
LARGEST_CHANGE = 1e3
PREFERENCE = 10.0  # Refinement removes rounding error faster than bias, so it is allowed this much more of it.


def rebalanced(
    form: StandardForm, current: Regularisation, du: Vector, weights: Vector, weighted_error: Vector
) -> Regularisation:
    """Move each shift to where its bias, which grows with it, meets the rounding error, which falls with it."""
    on_x = np.arange(form.size) < form.x_count
    kinds = (form.weak & on_x, form.weak & ~on_x, ~form.weak)
    shifts = (current.free, current.equality, current.covered)
    bias = np.select(kinds, shifts) * du * weights
    rounding = max(np.abs(weighted_error + bias).max(), 0.1)
    np.abs(bias, out=bias)
    changed = []
    for kind, shift in zip(kinds, shifts, strict=True):
        own = bias.max(where=kind, initial=0.0)
        factor = math.sqrt(rounding / (PREFERENCE * own)) if 0 < own < math.inf and rounding < math.inf else 1.0
        if rounding <= 1:
            factor = min(factor, 1.0) ** 2
        changed.append(min(max(shift * min(max(factor, 1 / LARGEST_CHANGE), LARGEST_CHANGE), LEAST), MOST))
    return Regularisation(*changed)
