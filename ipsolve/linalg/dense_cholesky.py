"""The Cholesky factor of a dense matrix, on several threads and with repair of its pivots."""

import math
from functools import partial

from ipsolve.arrays import Matrix, Vector
from ipsolve.errors import NumericalTrouble
from ipsolve.linalg._cholesky import factor_corner, solve_columns, update_rows
from ipsolve.linalg.crew import Crew

PANEL = 256
"""Rows eliminated at a time: enough for dgemm's full rate, and few enough to poll between them."""


def eliminate(
    A: Matrix, first: int, last: int, floors: Vector, repairs: Vector, crew: Crew
) -> int:
    """Turn rows `first` to `last` of A's upper triangle into the factor's, and the rest into their Schur complement.

    A pivot that does not exceed its floor is replaced by its repair. Returns how many were.
    """
    size, repaired = len(A), 0
    for top in range(first, last, PANEL):
        crew.poll()
        bottom = min(top + PANEL, last)
        replaced = factor_corner(A, top, bottom, floors, repairs)
        if replaced < 0:
            raise NumericalTrouble("the Schur complement is not finite")
        repaired += replaced
        height, rest = bottom - top, size - bottom
        if rest:
            crew.share(partial(_solve_share, A, top, bottom), 2.0 * height * height * rest)
            crew.share(partial(_update_share, A, top, bottom), float(height) * rest * rest)
    return repaired


def _solve_share(A: Matrix, top: int, bottom: int, part: int, parts: int) -> None:
    left, right = (bottom + (len(A) - bottom) * k // parts for k in (part, part + 1))
    solve_columns(A, top, bottom, left, right)


def _update_share(A: Matrix, top: int, bottom: int, part: int, parts: int) -> None:
    """The shares are bands of the triangle with equal areas."""
    upper, lower = (len(A) - round((len(A) - bottom) * math.sqrt(1 - k / parts)) for k in (part, part + 1))
    update_rows(A, top, bottom, upper, lower, -1.0)
