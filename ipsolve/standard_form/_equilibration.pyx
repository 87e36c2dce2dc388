"""The sweeps of equilibration over [P A'; A 0], whose rows and columns are scaled by one vector d."""

import numpy as np

from libc.math cimport INFINITY, fabs, frexp, ldexp, sqrt, M_SQRT2


def sweep(P, A, const double[::1] outside, const int[::1] groups, double[::1] d, bint geometric, double limit):
    """Move d towards making each row's largest entry 1 or, if `geometric`, its extremes each other's inverse.

    `outside` is one more entry for each row, in a column that is not scaled. Rows with the same `groups` number
    share a factor, and those numbered −1 keep theirs.
    """
    cdef const int[::1] starts = A.indptr, rows = A.indices
    cdef const double[::1] values = A.data
    cdef Py_ssize_t n = starts.shape[0] - 1, size = d.shape[0], i, j, k
    cdef double[::1] largest = np.zeros(size), least = np.full(size, INFINITY)
    cdef double entry, high, low
    for j in range(n):
        high, low = 0, INFINITY
        for k in range(starts[j], starts[j + 1]):
            i = n + rows[k]
            entry = fabs(values[k]) * d[i] * d[j]
            if entry > 0:
                high, low = max(high, entry), min(low, entry)
                largest[i], least[i] = max(largest[i], entry), min(least[i], entry)
        largest[j], least[j] = high, low
    starts, rows, values = P.indptr, P.indices, P.data
    for j in range(n):
        for k in range(starts[j], starts[j + 1]):
            if rows[k] == j and values[k] > 0:
                entry = values[k] * d[j] * d[j]
                largest[j], least[j] = max(largest[j], entry), min(least[j], entry)
    for i in range(size):
        if outside[i] > 0:
            largest[i], least[i] = max(largest[i], outside[i] * d[i]), min(least[i], outside[i] * d[i])
    for i in range(size):
        if groups[i] >= 0:
            largest[groups[i]], least[groups[i]] = max(largest[groups[i]], largest[i]), min(least[groups[i]], least[i])
    for i in range(size):
        j = groups[i]
        if j >= 0 and largest[j] > 0:
            entry = sqrt(largest[j] * least[j]) if geometric else largest[j]
            d[i] = min(max(d[i] / sqrt(entry), 1 / limit), limit)


def round_to_powers_of_two(double[::1] d):
    """Then scaling, and undoing it, make no rounding error."""
    cdef int exponent
    cdef Py_ssize_t k
    for k in range(d.shape[0]):
        frexp(d[k] * M_SQRT2, &exponent)
        d[k] = ldexp(1, exponent - 1)


def scaled_values(matrix, const double[::1] row_factors, const double[::1] column_factors, double factor):
    cdef const int[::1] starts = matrix.indptr, rows = matrix.indices
    cdef const double[::1] values = matrix.data
    result = np.empty(values.shape[0])
    cdef double[::1] out = result
    cdef Py_ssize_t j, k
    for j in range(starts.shape[0] - 1):
        for k in range(starts[j], starts[j + 1]):
            out[k] = values[k] * row_factors[rows[k]] * column_factors[j] * factor
    return result
