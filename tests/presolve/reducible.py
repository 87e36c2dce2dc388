"""Random problems that are full of what presolve looks for."""

import numpy as np

from ipsolve import Problem

INF = np.inf


def reducible_lp(seed, solvable=True):
    """Small whole numbers, so that ties and exact cancellation are common.

    A solvable one is built around an optimal pair (x, y); the others may be infeasible or unbounded.
    """
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, 12, 2)
    A = rng.integers(-3, 4, (m, n)) * (rng.random((m, n)) < rng.uniform(0.15, 0.6))
    A = np.vstack([A, rng.choice([-2, 0.5, 1]) * A[rng.integers(m, size=rng.integers(3))]])
    A = np.hstack([A, rng.choice([-1, 0.5, 2]) * A[:, rng.integers(n, size=rng.integers(3))]])
    x = rng.integers(-3, 4, A.shape[1]).astype(float)
    lower, upper, z = _limits_and_multipliers(rng, x)
    row_lower, row_upper, y = _limits_and_multipliers(rng, A @ x)
    c = A.T @ y + z
    if not solvable:
        shift = rng.integers(-3, 4, len(A)) * (rng.random(len(A)) < 0.3) * rng.integers(2)
        row_lower, row_upper, c = row_lower + shift, row_upper + shift, c + rng.integers(-1, 2, len(c))
    return Problem(c, A, row_lower, row_upper, lower, upper, constant=1.0)


def _limits_and_multipliers(rng, values):
    below, above = rng.choice([0, 0, 1, 4, INF, INF], (2, len(values)))
    multipliers = rng.integers(3, size=len(values)) * (below == 0) - rng.integers(3, size=len(values)) * (above == 0)
    return values - below, values + above, multipliers
