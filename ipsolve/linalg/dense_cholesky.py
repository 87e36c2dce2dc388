"""The Cholesky factor of a dense matrix: from the matrix, on several threads, or from square roots of it."""

import math
from functools import partial

import numpy as np
from scipy.linalg import lapack

from ipsolve.arrays import Matrix
from ipsolve.errors import NumericalTrouble
from ipsolve.linalg._cholesky import factor_corner, solve_columns, update_rows
from ipsolve.linalg.crew import Crew

PANEL = 256
"""Rows eliminated at a time: enough for dgemm's full rate, and few enough to poll between them."""

ROOT_ROWS, REFLECTIONS = 1024, 32  # the same for a QR factorisation
ROOT_LIFT = 1e-14  # of a column's length: just above the rounding errors in it


def eliminate(A: Matrix, first: int, last: int, crew: Crew) -> bool:
    """Turn rows `first` to `last` of A's upper triangle into the factor's, and the rest into their Schur complement.

    Returns False, with A spoilt, if a pivot is not positive.
    """
    for top in range(first, last, PANEL):
        crew.poll()
        bottom = min(top + PANEL, last)
        if not factor_corner(A, top, bottom):
            return False
        eliminate_beyond(A, top, bottom, crew)
    return True


def eliminate_beyond(A: Matrix, top: int, bottom: int, crew: Crew) -> None:
    """Finish the elimination of rows `top` to `bottom`, whose square corner is factored already."""
    height, rest = bottom - top, len(A) - bottom
    if rest:
        crew.share(partial(_solve_share, A, top, bottom), 2.0 * height * height * rest)
        crew.share(partial(_update_share, A, top, bottom), float(height) * rest * rest)


def semidefinite_root(upper: Matrix) -> Matrix:
    """R with R'R = A and no more rows than needed, from the upper triangle of a semidefinite A."""
    scales = np.sqrt(upper.diagonal())
    divisors = np.where(scales > 0, scales, 1.0)
    factor, pivots, rank, _ = lapack.dpstrf(upper / divisors / divisors[:, None])
    root = np.empty((rank, len(upper)))
    root[:, pivots - 1] = np.triu(factor[:rank])
    return root * scales


def factor_of_roots(roots: list[Matrix], crew: Crew) -> Matrix:
    """The upper triangle U with U'U = Σ R'R, by Householder's reflections. Columns that depend on others are lifted."""
    lengths = np.sqrt(sum(np.einsum("ij,ij->j", root, root) for root in roots))
    U = np.diag(ROOT_LIFT * lengths).T
    for root in roots:
        for top in range(0, len(root), ROOT_ROWS):
            crew.poll()
            U = lapack.dtpqrt(0, min(REFLECTIONS, len(U)), U, root[top : top + ROOT_ROWS], overwrite_a=True)[0]
    if not (np.isfinite(lengths).all() and U.diagonal().all()):
        raise NumericalTrouble("the square root of the Schur complement is singular")
    return U


def _solve_share(A: Matrix, top: int, bottom: int, part: int, parts: int) -> None:
    left, right = (bottom + (len(A) - bottom) * k // parts for k in (part, part + 1))
    solve_columns(A, top, bottom, left, right)


def _update_share(A: Matrix, top: int, bottom: int, part: int, parts: int) -> None:
    """The shares are bands of the triangle with equal areas."""
    upper, lower = (len(A) - round((len(A) - bottom) * math.sqrt(1 - k / parts)) for k in (part, part + 1))
    update_rows(A, top, bottom, upper, lower)
