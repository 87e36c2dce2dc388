"""One large sparse block of S, and products with its inverse through a sparse factor.

In the order of elimination S = L diag(D, T) L', where L is a unit triangle with sparse columns under the `head`
pivots D, and the tail T is what is left once it has become dense.
"""

import numpy as np

from libc.math cimport INFINITY, sqrt
from libc.string cimport memcpy, memset

from ipsolve.cones.semidefinite._lanczos cimport Pencil
from ipsolve.cones.semidefinite._products cimport add_symmetric_part, column_share
from ipsolve.linalg._blas cimport aligned_zeros
from ipsolve.linalg._cholesky cimport invert, multiply, polled_cholesky, solve_factor, sum_rows

cdef enum:
    STRIP = 64  # columns that go through the sparse solves together, and stay in the cache


cdef class SparseSlack(Pencil):
    """The block at `place`, with the entries `pattern` and the strictly lower entries `columns` in L's head.

    Both are of the class Csc, numbered in the order of elimination; `sequence` lists the rows in that order.
    """

    cdef Py_ssize_t place, ld
    cdef int head, tail
    cdef const int[::1] sequence, ranks, starts, neighbours, original_neighbours
    cdef const int[::1] column_starts, column_rows, row_starts, row_columns, row_sources
    cdef double[::1] pivots, column_values, row_values, direction, between
    cdef double[:, ::1] tail_factor, tail_inverse, products, halfway

    def __init__(self, place, sequence, pattern, columns):
        n, self.head = columns.shape
        super().__init__(n)
        self.order, self.tail, self.place, self.sequence = n, n - self.head, place, sequence
        self.ranks = np.argsort(sequence).astype(np.int32)
        self.starts, self.neighbours = pattern.indptr, pattern.indices
        self.original_neighbours = sequence[pattern.indices]
        self.column_starts, self.column_rows = columns.indptr, columns.indices
        rows = type(columns)(np.arange(columns.nnz, dtype=np.int32), columns.indices, columns.indptr, n).T
        self.row_starts, self.row_columns, self.row_sources = rows.indptr, rows.indices, rows.data
        self.pivots, self.between, self.direction = np.empty(n), np.zeros(n), np.empty(pattern.nnz)
        self.column_values, self.row_values = np.empty(columns.nnz + 1), np.empty(columns.nnz + 1)
        self.tail_factor, self.tail_inverse = np.zeros((self.tail, self.tail)), np.empty((self.tail, self.tail))
        self.ld = (n + 7) // 16 * 16 + 8  # an odd number of cache lines, so that rows do not evict each other
        self.products, self.halfway = np.split(np.reshape(aligned_zeros((n + self.tail) * self.ld), (-1, self.ld)), [n])

    def factor(self, const double[::1] s, poll):
        """Whether the block is positive definite."""
        cdef bint definite
        with nogil:
            definite = self.eliminate_head(&s[self.place]) and self.factor_tail(poll)
        return definite

    cdef bint eliminate_head(self, const double *S) noexcept nogil:
        """Row by row of L. Leaves the tail in the upper triangle of tail_factor."""
        cdef int i, k, at, below, column
        cdef double entry, multiplier
        cdef const double *source
        cdef double *row = &self.between[0]
        memset(row, 0, self.order * sizeof(double))
        for i in range(self.order):
            source = S + <Py_ssize_t>self.sequence[i] * self.order
            for at in range(self.starts[i], self.starts[i + 1]):
                if self.neighbours[at] <= i:
                    row[self.neighbours[at]] = source[self.original_neighbours[at]]
            for at in range(self.row_starts[i], self.row_starts[i + 1]):
                column = self.row_columns[at]
                entry, row[column] = row[column], 0
                multiplier = entry / self.pivots[column]
                self.row_values[at] = self.column_values[self.row_sources[at]] = multiplier
                for below in range(self.column_starts[column], self.row_sources[at] + 1):
                    row[self.column_rows[below]] -= entry * self.column_values[below]
            if i < self.head:
                self.pivots[i], row[i] = row[i], 0
                if not 0 < self.pivots[i] < INFINITY:
                    return False
            for k in range(self.head, i + 1):
                self.tail_factor[k - self.head, i - self.head], row[k] = row[k], 0
        return True

    cdef bint factor_tail(self, object poll) except -1 nogil:
        if not polled_cholesky(&self.tail_factor[0, 0], self.tail, poll):
            return False
        invert(&self.tail_factor[0, 0], self.tail, &self.tail_inverse[0, 0], &self.halfway[0, 0], poll)
        return True

    cdef void solve(self, const double *dS, const double *Z, int left, int right) noexcept nogil:
        """These columns of products = S⁻¹ dS Z, or of S⁻¹ if there is no Z. dS holds the pattern's entries."""
        cdef int strip, strips = (right - left + STRIP - 1) // STRIP, first, width, i, at
        cdef double *row
        for strip in range(strips):
            first = left + strip * STRIP
            width = min(<int>STRIP, right - first)
            for i in range(self.order):
                row = &self.products[i, first] if i < self.head else &self.halfway[i - self.head, first]
                if Z:
                    at = self.starts[i]
                    sum_rows(
                        row, width, 0, 1, Z + first, self.order, &self.original_neighbours[at], dS + at,
                        self.starts[i + 1] - at
                    )
                else:
                    memset(row, 0, width * sizeof(double))
                    if first <= self.sequence[i] < first + width:
                        row[self.sequence[i] - first] = 1
                at = self.row_starts[i]
                if at < self.row_starts[i + 1]:
                    sum_rows(
                        row, width, 1, -1, &self.products[0, first], self.ld, &self.row_columns[at],
                        &self.row_values[at], self.row_starts[i + 1] - at
                    )
        multiply(
            False, self.tail, right - left, self.tail, 1, &self.tail_inverse[0, 0], self.tail,
            &self.halfway[0, left], self.ld, 0, &self.products[self.head, left], self.ld
        )
        for strip in range(strips):
            first = left + strip * STRIP
            for i in reversed(range(self.head)):
                at = self.column_starts[i]
                sum_rows(
                    &self.products[i, first], min(<int>STRIP, right - first), 1 / self.pivots[i], -1,
                    &self.products[0, first], self.ld, &self.column_rows[0] + at, &self.column_values[at],
                    self.column_starts[i + 1] - at
                )

    cdef void gather(self, const double *dS, double *entries) noexcept nogil:
        cdef int i, at
        for i in range(self.order):
            for at in range(self.starts[i], self.starts[i + 1]):
                entries[at] = dS[<Py_ssize_t>self.sequence[i] * self.order + self.original_neighbours[at]]

    def invert(self, double[::1] inverse, poll, int part, int parts):
        cdef int n = self.order, left = column_share(n, part, parts), right = column_share(n, part + 1, parts)
        cdef Py_ssize_t a
        with nogil:
            self.solve(NULL, NULL, left, right)
            for a in range(n):
                memcpy(
                    &inverse[self.place + a * n + left], &self.products[self.ranks[a], left],
                    (right - left) * sizeof(double)
                )

    def multiply(self, const double[::1] inverse, const double[::1] ds, const double[::1] z, int part, int parts):
        """Form and keep G = S⁻¹ dS Z."""
        cdef double[::1] entries = np.empty(self.neighbours.shape[0])
        with nogil:
            self.gather(&ds[self.place], &entries[0])
            self.solve(
                &entries[0], &z[self.place], column_share(self.order, part, parts),
                column_share(self.order, part + 1, parts)
            )

    def combine(self, weights, const double[::1] r, const double[::1] inverse, double[::1] out, int part, int parts):
        """out = weights · (r, S⁻¹, (G + G')/2)."""
        cdef double[3] factors = weights
        with nogil:
            add_symmetric_part(
                self.order, &self.products[0, 0], self.ld, &self.ranks[0], &r[self.place], &inverse[self.place],
                factors, &out[self.place], part, parts
            )

    def max_step(self, const double[::1] s, const double[::1] ds, double limit):
        """How far the factored s can go along ds; no further than `limit`."""
        with nogil:
            self.gather(&ds[self.place], &self.direction[0])
            limit = self.longest_step(limit)
        return limit

    cdef void apply(self, const double *x, double *out) noexcept nogil:
        cdef int i, at
        cdef double total
        cdef double *v = &self.between[0]
        memcpy(v, x, self.order * sizeof(double))
        solve_factor(&self.tail_factor[0, 0], self.tail, self.tail, v + self.head, False)
        for i in reversed(range(self.head)):
            total = v[i] / sqrt(self.pivots[i])
            for at in range(self.column_starts[i], self.column_starts[i + 1]):
                total -= self.column_values[at] * v[self.column_rows[at]]
            v[i] = total
        for i in range(self.order):
            total = 0
            for at in range(self.starts[i], self.starts[i + 1]):
                total += self.direction[at] * v[self.neighbours[at]]
            for at in range(self.row_starts[i], self.row_starts[i + 1]):
                total -= self.row_values[at] * out[self.row_columns[at]]
            out[i] = total
        for i in range(self.head):
            out[i] /= sqrt(self.pivots[i])
        solve_factor(&self.tail_factor[0, 0], self.tail, self.tail, out + self.head, True)
