"""Loops over the upper triangle of a dense Newton matrix."""

from libc.string cimport memset


def clear(double[:, ::1] H):
    cdef Py_ssize_t i, n = H.shape[0]
    for i in range(n):
        memset(&H[i, i], 0, (n - i) * sizeof(double))


def add_entries(double[:, ::1] H, const int[::1] rows, const int[::1] columns, const double[::1] values):
    cdef Py_ssize_t k
    for k in range(values.shape[0]):
        H[rows[k], columns[k]] += values[k]


def add_outer_products(
    double[:, ::1] H, const int[::1] starts, const int[::1] columns, const double[::1] values, const double[::1] weights
):
    """H gains weights[k] · v v' for each sparse row v, whose columns are sorted."""
    cdef Py_ssize_t k, a, b
    cdef double factor
    cdef double *row
    for k in range(weights.shape[0]):
        for a in range(starts[k], starts[k + 1]):
            row, factor = &H[columns[a], 0], weights[k] * values[a]
            for b in range(a, starts[k + 1]):
                row[columns[b]] += factor * values[b]
