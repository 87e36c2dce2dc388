"""The Cholesky factor of a dense matrix: from the matrix, on several threads, or from square roots of it."""

import math
from collections.abc import Iterable
from functools import partial

import numpy as np

from ipsolve.base.arrays import Matrix
from ipsolve.base.errors import NumericalTrouble
from ipsolve.linalg._blas import lapack
from ipsolve.linalg._cholesky import factor_corner, solve_columns, update_rows
from ipsolve.linalg._householder import absorb
from ipsolve.linalg.thread_pool import ThreadPool

PANEL = 256
"""Rows eliminated at a time: enough for dgemm's full rate, and few enough to poll between them."""

ROOT_COLUMNS = 1024  # the same for a QR factorisation
ROOT_LIFT = 1e-14  # of a row's length: just above the rounding errors in it


def eliminate(A: Matrix, first: int, last: int, pool: ThreadPool, single: bool = False) -> bool:
    """Turn rows `first` to `last` of A's upper triangle into the factor's, and the rest into their Schur complement.

    Returns False, with A spoilt, if a pivot is not positive. With `single`, the products that make up most of the work
    may be formed in single precision.
    """
    for top in range(first, last, PANEL):
        pool.poll()
        bottom = min(top + PANEL, last)
        if not factor_corner(A, top, bottom):
            return False
        eliminate_beyond(A, top, bottom, pool, single)
    return True


def eliminate_beyond(A: Matrix, top: int, bottom: int, pool: ThreadPool, single: bool = False) -> None:
    """Finish the elimination of rows `top` to `bottom`, whose square corner is factored already."""
    height, rest = bottom - top, len(A) - bottom
    if rest:
        pool.share(partial(_solve_share, A, top, bottom), 2.0 * height * height * rest)
        pool.share(partial(_update_share, A, top, bottom, single), float(height) * rest * rest)


def semidefinite_root(upper: Matrix) -> Matrix:
    """G with G G' = A and no more columns than needed, from the upper triangle of a semidefinite A."""
    used = np.flatnonzero(upper.diagonal() > 0)
    if not len(used):
        return np.empty((len(upper), 0))
    scales = np.sqrt(upper.diagonal()[used])
    factor, pivots, rank, _ = lapack().dpstrf(upper[np.ix_(used, used)] / scales / scales[:, None])
    root = np.zeros((len(upper), rank))
    root[used[pivots - 1]] = (np.triu(factor[:rank]) * scales[pivots - 1]).T
    return root


def factor_from_roots(A: Matrix, order: int, roots: Iterable[Matrix], pool: ThreadPool) -> None:
    """Make A's leading corner the U with U'U = Σ G G', by Householder's reflections. Dependent rows are lifted."""
    corner, squares = A[:order, :order], np.zeros(order)
    corner[:] = 0.0
    for root in roots:
        squares += np.einsum("ij,ij->i", root, root)
        for left in range(0, root.shape[1], ROOT_COLUMNS):
            pool.poll()
            absorb(A, 0, np.ascontiguousarray(root[:, left : left + ROOT_COLUMNS]))
    for top in range(0, order, PANEL):
        pool.poll()
        lifts = ROOT_LIFT * np.sqrt(squares[top : top + PANEL])
        absorb(A, top, np.eye(order - top, len(lifts)) * lifts)
        corner[top : top + PANEL, top:] = corner[top:, top : top + PANEL].T  # These columns are final.
    if not (np.isfinite(squares).all() and corner.diagonal().all()):
        raise NumericalTrouble("the square root of the Schur complement is singular")


def _solve_share(A: Matrix, top: int, bottom: int, part: int, parts: int) -> None:
    left, right = (bottom + (len(A) - bottom) * k // parts for k in (part, part + 1))
    solve_columns(A, top, bottom, left, right)


def _update_share(A: Matrix, top: int, bottom: int, single: bool, part: int, parts: int) -> None:
    """The shares are bands of the triangle with equal areas."""
    upper, lower = (len(A) - round((len(A) - bottom) * math.sqrt(1 - k / parts)) for k in (part, part + 1))
    update_rows(A, top, bottom, upper, lower, single)
