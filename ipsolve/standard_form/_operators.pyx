"""The two linear maps of the standard form."""

import numpy as np

from libc.math cimport fabs


cdef class Columns:
    """A sparse matrix by columns: three arrays, without the cost of a scipy.sparse object."""

    cdef readonly object indptr, indices, data
    cdef const int[::1] starts, rows
    cdef const double[::1] values

    def __init__(self, indptr, indices, data):
        self.indptr, self.indices, self.data = indptr, indices, data
        self.starts, self.rows, self.values = indptr, indices, data


cdef class SaddleMatrix:
    """M = [P −A'; A 0]. One pass over A serves both of its products."""

    cdef readonly Columns P, A
    cdef Py_ssize_t n

    def __init__(self, Columns P, Columns A):
        self.P, self.A, self.n = P, A, A.starts.shape[0] - 1

    def add_product(self, const double[::1] u, double[::1] out):
        """out += Mu"""
        cdef const int[::1] starts = self.A.starts, rows = self.A.rows
        cdef const double[::1] values = self.A.values
        cdef Py_ssize_t n = self.n, j, k
        cdef double x, total
        for j in range(n):
            x, total = u[j], 0
            for k in range(starts[j], starts[j + 1]):
                total += values[k] * u[n + rows[k]]
                out[n + rows[k]] += values[k] * x
            out[j] -= total
        if self.P.values.shape[0]:
            starts, rows, values = self.P.starts, self.P.rows, self.P.values
            for j in range(n):
                total = 0
                for k in range(starts[j], starts[j + 1]):
                    total += values[k] * u[rows[k]]
                out[j] += total

    def add_product_and_sizes(self, const double[::1] u, double[::1] out, double[::1] sizes, double[::1] curvature):
        """out += Mu, sizes += |M||u| and curvature = Px."""
        cdef const int[::1] starts = self.A.starts, rows = self.A.rows
        cdef const double[::1] values = self.A.values
        cdef Py_ssize_t n = self.n, i, j, k
        cdef double x, term, total, size
        for j in range(n):
            x, total, size = u[j], 0, 0
            for k in range(starts[j], starts[j + 1]):
                i = n + rows[k]
                term = values[k] * u[i]
                total += term
                size += fabs(term)
                out[i] += values[k] * x
                sizes[i] += fabs(values[k] * x)
            out[j] -= total
            sizes[j] += size
        starts, rows, values = self.P.starts, self.P.rows, self.P.values
        for j in range(n):
            total, size = 0, 0
            for k in range(starts[j], starts[j + 1]):
                term = values[k] * u[rows[k]]
                total += term
                size += fabs(term)
            curvature[j] = total
            out[j] += total
            sizes[j] += size


cdef class ConeMap:
    """B. Its first rows each pick one unknown, with a sign; the others are a list of entries."""

    cdef readonly object picked, signs, slots, unknowns, values
    cdef const int[::1] _picked, _unknowns
    cdef const Py_ssize_t[::1] _slots
    cdef const double[::1] _signs, _values

    def __init__(self, picked, signs, slots, unknowns, values):
        self.picked, self.signs, self.slots, self.unknowns, self.values = picked, signs, slots, unknowns, values
        self._picked, self._signs, self._slots, self._unknowns, self._values = picked, signs, slots, unknowns, values

    def product(self, const double[::1] u, double factor, const double[::1] offset):
        """Bu + factor · offset"""
        result = np.empty(offset.shape[0])
        cdef double[::1] out = result
        cdef const int[::1] picked = self._picked
        cdef const double[::1] signs = self._signs
        cdef Py_ssize_t k
        for k in range(picked.shape[0]):
            out[k] = signs[k] * u[picked[k]] + factor * offset[k]
        for k in range(picked.shape[0], out.shape[0]):
            out[k] = factor * offset[k]
        for k in range(self._slots.shape[0]):
            out[self._slots[k]] += self._values[k] * u[self._unknowns[k]]
        return result

    def adjoint(self, double sign, const double[::1] z, double factor, const double[::1] offset):
        """sign · B'z + factor · offset"""
        result = np.empty(offset.shape[0])
        cdef double[::1] out = result
        cdef const int[::1] picked = self._picked
        cdef const double[::1] signs = self._signs
        cdef Py_ssize_t k
        for k in range(out.shape[0]):
            out[k] = factor * offset[k]
        for k in range(picked.shape[0]):
            out[picked[k]] += sign * signs[k] * z[k]
        for k in range(self._slots.shape[0]):
            out[self._unknowns[k]] += sign * self._values[k] * z[self._slots[k]]
        return result

    def add_matrix_sizes(self, const double[::1] z, double[::1] sizes):
        """sizes += |B|'|z|, over the listed entries."""
        cdef Py_ssize_t k
        for k in range(self._slots.shape[0]):
            sizes[self._unknowns[k]] += fabs(self._values[k] * z[self._slots[k]])
