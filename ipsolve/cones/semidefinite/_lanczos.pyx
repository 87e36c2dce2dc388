"""The step to the boundary of the semidefinite cone, by the method of Lanczos (1950)."""

import numpy as np

from libc.math cimport fabs, sqrt

from ipsolve.linalg._cholesky cimport sum_rows
from ipsolve.linalg._blas cimport ddot

cdef enum:
    MIN_STEPS = 8  # before these, an eigenvector that the start barely touches may not have shown
    MAX_STEPS = 48
    NEWTON_STEPS = 60
    SMALL_ORDER = 40

# The relative error of a step. Up to SMALL_ORDER further digits cost next to nothing.
cdef double TOLERANCE = 1e-2, SMALL_TOLERANCE = 1e-4


cdef class Pencil:
    """The operator U⁻ᵀ dV U⁻¹, where V = U'U. V + α dV ⪰ 0 while 1 + α λ ≥ 0 for its eigenvalues λ."""

    def __init__(self, int largest_order):
        self.basis = np.empty((min(largest_order, <int>MAX_STEPS) + 1, largest_order))
        self.start = np.sin(np.arange(1.0, largest_order + 1) ** 2)  # as good as random, and always the same

    cdef void apply(self, const double *x, double *out) noexcept nogil:
        pass

    cdef double longest_step(self, double limit) noexcept nogil:
        """The α at which V + α dV turns singular, or `limit`. Errs on the short side, but for rare cases."""
        cdef int n = self.order, one = 1, k, i
        cdef Py_ssize_t ld = self.basis.shape[1]
        cdef double *basis = &self.basis[0, 0]
        cdef double *new
        cdef double diagonal[MAX_STEPS]
        cdef double beside[MAX_STEPS]
        cdef double least = 0, error = 0, tolerance = SMALL_TOLERANCE if n <= SMALL_ORDER else TOLERANCE
        cdef double length = sqrt(ddot(&n, &self.start[0], &one, &self.start[0], &one))
        for i in range(n):
            basis[i] = self.start[i] / length
        for k in range(min(n, <int>MAX_STEPS)):
            new = basis + (k + 1) * ld
            self.apply(basis + k * ld, new)
            diagonal[k] = orthogonalise(new, n, basis, ld, max(k - 1, 0), k + 1)
            orthogonalise(new, n, basis, ld, 0, k + 1)  # Near a multiple of I, the first pass leaves mostly noise.
            beside[k] = sqrt(ddot(&n, new, &one, new, &one))
            least = diagonal[0] - beside[0] if k == 0 else min(least, diagonal[k]) - beside[k - 1]
            least = least_ritz_value(diagonal, beside, k + 1, least, &error)
            if not beside[k] > 1e-7 * (fabs(least) + fabs(diagonal[k])):
                break  # the basis spans an invariant subspace
            if k + 1 >= MIN_STEPS and (error <= tolerance * fabs(least) or (least - 2 * error) * limit > -1):
                break
            for i in range(n):
                new[i] /= beside[k]
        least -= error
        if least != least:
            return 0
        return limit if least * limit >= -1 else -1 / least


cdef double orthogonalise(double *v, int n, double *basis, Py_ssize_t ld, int first, int last) noexcept nogil:
    """Take these rows of the basis out of v, and return how much of the last there was."""
    cdef double overlaps[MAX_STEPS]
    cdef int i, one = 1
    for i in range(first, last):
        overlaps[i] = ddot(&n, basis + i * ld, &one, v, &one)
    sum_rows(v, n, 1, -1, basis + first * ld, ld, NULL, &overlaps[first], last - first)
    return overlaps[last - 1]


cdef double least_ritz_value(
    const double *diagonal, const double *beside, int size, double below, double *error
) noexcept nogil:
    """The least eigenvalue of a tridiagonal matrix, by Newton's method on the determinant from `below` it.

    `error` becomes the residual of its Ritz pair: beside[size − 1] times the eigenvector's last entry.
    """
    cdef int k, attempt
    cdef double pivot, ratio, total, step, slope = -1
    if size == 1:
        error[0] = beside[0]
        return diagonal[0]
    below -= 1e-9 * fabs(below)
    for attempt in range(NEWTON_STEPS):
        pivot, slope, total = diagonal[0] - below, -1, 0
        for k in range(1, size):
            total += slope / pivot
            ratio = beside[k - 1] / pivot
            pivot, slope = diagonal[k] - below - beside[k - 1] * ratio, ratio * ratio * slope - 1
        step = -1 / (total + slope / pivot)
        if not step > 1e-8 * fabs(below):
            break
        below += step
    error[0] = beside[size - 1] / sqrt(-slope)
    return below
