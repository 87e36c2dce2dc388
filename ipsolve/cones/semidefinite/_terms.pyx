"""Write each sparse symmetric matrix as a short sum of terms u v' with sparse u and v."""

import numpy as np

from libc.math cimport fabs

cdef double ROUNDING = 1e-15  # what a matrix may differ by, entry for entry, from the rank-one matrix used for it


cdef class Terms:
    """Matrix k, whose lower triangle is the entries starts[k] to starts[k + 1], has the terms term_starts[k] onwards.

    Term t is vector 2t times vector 2t + 1, and vector w is the `indices` and `values` from vector_starts[w] on.
    The shortest of three forms is taken: one term, if the rank is one; two for each of a few rows that, with their
    columns, cover all entries; or one for each row that has entries.
    """

    cdef readonly int[::1] term_starts, vector_starts, indices
    cdef readonly double[::1] values
    cdef int vectors, row_count
    cdef const int[::1] i, j
    cdef const double[::1] entries
    cdef int[::1] rows, degrees, covered, cursors
    cdef double[::1] column

    def __init__(self, int largest_order, const int[::1] starts, const int[::1] i, const int[::1] j, entries):
        cdef int k, count = <int>starts.shape[0] - 1
        self.i, self.j, self.entries = i, j, entries
        room = 4 * len(entries) + 1  # pages that are not used are never touched
        self.term_starts, self.vector_starts = np.zeros(count + 1, np.int32), np.zeros(room, np.int32)
        self.indices, self.values = np.empty(room, np.int32), np.empty(room)
        self.rows, self.degrees, self.covered, self.cursors = np.zeros((4, largest_order), np.int32)
        self.column = np.zeros(largest_order)
        for k in range(count):
            self.add_matrix(starts[k], starts[k + 1])
            self.term_starts[k + 1] = self.vectors // 2
        self.i = self.j = self.entries = None

    cdef void add_matrix(self, int first, int last) noexcept:
        cdef int e, r, centres = 0
        self.row_count = 0
        for e in range(first, last):
            self.meet(self.i[e])
            if self.i[e] != self.j[e]:
                self.meet(self.j[e])
        for e in range(first, last):
            centres += self.covered[self.centre(e)] == 0
            self.covered[self.centre(e)] += 1
        if not self.add_rank_one(first, last):
            if 2 * centres < self.row_count:
                self.add_crosses(first, last)
            else:
                self.add_rows(first, last)
        for r in range(self.row_count):
            self.degrees[self.rows[r]] = self.covered[self.rows[r]] = 0

    cdef inline void meet(self, int row) noexcept:
        if self.degrees[row] == 0:
            self.rows[self.row_count] = row
            self.row_count += 1
        self.degrees[row] += 1

    cdef inline int centre(self, int e) noexcept:
        """The fuller of an entry's row and column."""
        return self.i[e] if self.degrees[self.i[e]] > self.degrees[self.j[e]] else self.j[e]

    cdef inline int new_vector(self, int size) noexcept:
        self.vectors += 1
        self.vector_starts[self.vectors] = self.vector_starts[self.vectors - 1] + size
        return self.vector_starts[self.vectors - 1]

    cdef inline void new_unit_vector(self, int row) noexcept:
        cdef int at = self.new_vector(1)
        self.indices[at], self.values[at] = row, 1

    cdef inline void append(self, int row, int index, double value) noexcept:
        self.indices[self.cursors[row]], self.values[self.cursors[row]] = index, value
        self.cursors[row] += 1

    cdef bint add_rank_one(self, int first, int last) noexcept:
        """A = a a' / a[p] for any of its columns a = A[p], if the rank is one."""
        cdef int e, r, u, v, p = self.rows[0], size = self.row_count
        cdef double product
        if last - first != <double>size * (size + 1) / 2:
            return False
        for e in range(first, last):
            if self.i[e] == p or self.j[e] == p:
                self.column[self.i[e] + self.j[e] - p] = self.entries[e]
        for e in range(first, last):
            product = self.column[self.i[e]] * (self.column[self.j[e]] / self.column[p])
            if not fabs(product - self.entries[e]) <= ROUNDING * fabs(self.entries[e]):
                return False
        u = self.new_vector(size)
        v = self.new_vector(size)
        for r in range(size):
            self.indices[u + r] = self.indices[v + r] = self.rows[r]
            self.values[u + r] = self.column[self.rows[r]] / self.column[p]
            self.values[v + r] = self.column[self.rows[r]]
        return True

    cdef void add_rows(self, int first, int last) noexcept:
        """A = Σ eₚ A[p]'."""
        cdef int e, r
        for r in range(self.row_count):
            self.new_unit_vector(self.rows[r])
            self.cursors[self.rows[r]] = self.new_vector(self.degrees[self.rows[r]])
        for e in range(first, last):
            self.append(self.i[e], self.j[e], self.entries[e])
            if self.i[e] != self.j[e]:
                self.append(self.j[e], self.i[e], self.entries[e])

    cdef void add_crosses(self, int first, int last) noexcept:
        """A = Σ eₚ aₚ' + aₚ eₚ', where aₚ holds the entries whose centre is p, and half of the diagonal one."""
        cdef int e, r, p, at
        for r in range(self.row_count):
            p = self.rows[r]
            if self.covered[p]:
                self.new_unit_vector(p)
                self.cursors[p] = self.new_vector(self.covered[p])
                self.new_vector(self.covered[p])
                self.new_unit_vector(p)
        for e in range(first, last):
            p, at = self.centre(e), self.cursors[self.centre(e)]
            self.append(p, self.i[e] + self.j[e] - p, self.entries[e] / (2 if self.i[e] == self.j[e] else 1))
            self.indices[at + self.covered[p]], self.values[at + self.covered[p]] = self.indices[at], self.values[at]
