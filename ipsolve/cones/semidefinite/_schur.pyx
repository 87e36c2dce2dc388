"""The loops of the Schur complement. The method, and the arrays that are read here, are described in schur.py."""

import numpy as np

from libc.stdint cimport int64_t
from libc.string cimport memset

from ipsolve.linalg._blas cimport aligned_zeros
from ipsolve.linalg._cholesky cimport multiply, sum_rows


cdef extern from "_lanes.h" nogil:
    enum:
        LANES
    void entries_from_factors(
        double *out, const int *a, const int *b, int count, const double *factors, int terms, bint gains
    )
    void inner_products(
        double *out, const int *starts, int count, const int *positions, const double *values, const double *entries
    )

cdef enum:
    DENSE_FROM = 4  # sparse vectors that fill one in this many of their places are multiplied by dgemm

BATCH = LANES


def number_positions(
    const int[::1] orders, const int[::1] matrix_starts, const int[::1] starts, const int[::1] i, const int[::1] j
):
    """Number the positions of each block as its matrices first use them.

    Returns each entry's number, the row and the column of each position, and how many are in use after each matrix.
    """
    cdef Py_ssize_t largest = np.max(orders), block, k, e, at, count = 0, first
    cdef int[::1] numbers = np.empty(len(i), np.int32), used = np.empty(len(starts) - 1, np.int32)
    cdef int[::1] rows = np.empty(len(i), np.int32), columns = np.empty(len(i), np.int32)
    cdef int[::1] known = np.zeros(largest * largest, np.int32)  # one more than the position's place in `rows`
    for block in range(orders.shape[0]):
        first = count
        for k in range(matrix_starts[block], matrix_starts[block + 1]):
            for e in range(starts[k], starts[k + 1]):
                at = <Py_ssize_t>i[e] * orders[block] + j[e]
                if known[at] <= first:
                    rows[count], columns[count] = i[e], j[e]
                    count += 1
                    known[at] = <int>count
                numbers[e] = known[at] - 1 - <int>first
            used[k] = <int>(count - first)
    return np.asarray(numbers), np.array(rows[:count]), np.array(columns[:count]), np.asarray(used)


def cut_batches(const int[::1] matrix_starts, const int[::1] terms):
    """Where the batches begin: runs of one block's matrices, none of which has far more terms than those before."""
    cdef int[::1] firsts = np.empty(len(terms) + 1, np.int32)
    cdef int block, k, count = 0, most = 0
    for block in range(matrix_starts.shape[0] - 1):
        for k in range(matrix_starts[block], matrix_starts[block + 1]):
            if k == matrix_starts[block] or k - firsts[count - 1] == LANES or terms[k] > 2 * most + LANES:
                firsts[count], most = k, 0
                count += 1
            most = max(most, terms[k])
    firsts[count] = <int>len(terms)
    return np.array(firsts[: count + 1])


def add_products(plan, int block, const int[::1] ranks, const double[:, ::1] V, double[:, :, ::1] out):
    """out[ranks[u]] += (A V)' for the matrix A that each unknown u has in the block."""
    cdef const int[::1] starts = plan.starts, positions = plan.positions, unknowns = plan.unknowns
    cdef const int[::1] rows = plan.rows[plan.position_starts[block] :]
    cdef const int[::1] columns = plan.columns[plan.position_starts[block] :]
    cdef const double[::1] values = plan.values  # whose diagonal ones are halved
    cdef Py_ssize_t first = plan.matrix_starts[block], last = plan.matrix_starts[block + 1], k, e, i, j, c, rank
    for k in range(first, last):
        rank = ranks[unknowns[k]]
        for e in range(starts[k], starts[k + 1]):
            i, j = rows[positions[e]], columns[positions[e]]
            for c in range(V.shape[1]):
                out[rank, c, i] += values[e] * V[j, c]
                out[rank, c, j] += values[e] * V[i, c]


cdef class Assembler:
    """One thread's view of a SchurComplement, with work space of its own."""

    cdef const int[::1] orders, matrix_starts, starts, positions, position_starts, rows, columns, used
    cdef const int[::1] term_starts, vector_starts, indices, batch_starts, batch_blocks, batch_terms, terms_at_once
    cdef const int64_t[::1] places, packed_starts
    cdef const double[::1] values, vector_values
    cdef const unsigned char[::1] by_gemm
    cdef double[::1] room
    cdef double *entries
    cdef double *sums
    cdef double *work

    def __init__(self, plan):
        self.orders, self.places, self.packed_starts = plan.orders, plan.places, plan.packed_starts
        self.matrix_starts, self.starts = plan.matrix_starts, plan.starts
        self.positions, self.values, self.used = plan.positions, plan.values, plan.used
        self.position_starts, self.rows, self.columns = plan.position_starts, plan.rows, plan.columns
        self.term_starts, self.vector_starts = plan.terms.term_starts, plan.terms.vector_starts
        self.indices, self.vector_values = plan.terms.indices, plan.terms.values
        self.batch_starts, self.batch_blocks, self.batch_terms = plan.batch_starts, plan.batch_blocks, plan.batch_terms
        self.terms_at_once, self.by_gemm = plan.terms_at_once, plan.by_gemm.view(np.uint8)
        cdef Py_ssize_t positions = plan.used.max(), matrices = np.diff(plan.matrix_starts).max()
        self.room = aligned_zeros(LANES * (positions + matrices) + plan.work_size)
        self.entries = &self.room[0]
        self.sums = self.entries + LANES * positions
        self.work = self.sums + LANES * matrices

    def write_packed(self, const double[::1] z, const double[::1] inverse, double[::1] out, batches):
        """Each block's lower triangle by rows, for a range of batches."""
        cdef int batch, start = batches.start, step = batches.step, count = len(batches), turn, block, first, k
        cdef Py_ssize_t row, other
        cdef double *target
        with nogil:
            for turn in range(count):
                batch = start + turn * step
                block, first = self.batch_blocks[batch], self.batch_starts[batch]
                self.evaluate(batch, &z[self.places[block]], &inverse[self.places[block]])
                for k in range(first, self.batch_starts[batch + 1]):
                    row = k - self.matrix_starts[block]
                    target = &out[self.packed_starts[block] + row * (row + 1) // 2]
                    for other in range(row + 1):
                        target[other] = self.sums[other * LANES + k - first]

    def add_dense(
        self, const double[::1] z, const double[::1] inverse, double[:, ::1] out, const int[::1] ranks, batches
    ):
        """Add to the upper triangle of `out`, in which matrix k has the row ranks[k], for a range of batches."""
        cdef int batch, start = batches.start, step = batches.step, count = len(batches), turn, block, first, k
        cdef Py_ssize_t other, row, column, ld = out.shape[1]
        cdef double *H = &out[0, 0]
        cdef const double *sums
        with nogil:
            for turn in range(count):
                batch = start + turn * step
                block, first = self.batch_blocks[batch], self.batch_starts[batch]
                self.evaluate(batch, &z[self.places[block]], &inverse[self.places[block]])
                for k in range(first, self.batch_starts[batch + 1]):
                    row, sums = ranks[k], self.sums + k - first
                    for other in range(self.matrix_starts[block], k + 1):
                        column = ranks[other]
                        H[row * ld + column if column >= row else column * ld + row] += sums[0]
                        sums += LANES

    cdef void evaluate(self, int batch, const double *Z, const double *inverse) noexcept nogil:
        """sums[i, lane] = ⟨A_i, Z A_lane S⁻¹⟩ for every matrix i of the block up to the batch's last."""
        cdef int block = self.batch_blocks[batch], first = self.batch_starts[batch], last = self.batch_starts[batch + 1]
        cdef int n = self.orders[block], count = self.used[last - 1], k, lowest = self.matrix_starts[block]
        cdef int terms, done = 0
        cdef const int *a = &self.rows[self.position_starts[block]]
        cdef const int *b = &self.columns[self.position_starts[block]]
        if self.by_gemm[batch]:
            for k in range(first, last):
                self.entries_from_product(k, n, Z, inverse, a, b, self.used[k], self.entries + k - first)
        else:
            while done < self.batch_terms[batch]:
                terms = min(self.terms_at_once[block], self.batch_terms[batch] - done)
                self.interleave_factors(first, last, done, terms, n, Z, inverse)
                entries_from_factors(self.entries, a, b, count, self.work + LANES * n, terms, done > 0)
                done += terms
        inner_products(
            self.sums, &self.starts[lowest], last - lowest, &self.positions[0], &self.values[0], self.entries
        )

    cdef inline void vector_times(self, int vector, const double *matrix, int n, double *out) noexcept nogil:
        cdef int at = self.vector_starts[vector], count = self.vector_starts[vector + 1] - at
        sum_rows(out, n, 0, 1, matrix, n, &self.indices[at], &self.vector_values[at], count)

    cdef void interleave_factors(
        self, int first, int last, int skipped, int terms, int n, const double *Z, const double *inverse
    ) noexcept nogil:
        """The vectors Z u and S⁻¹ v of some terms of these matrices, laid out for entries_from_factors."""
        cdef int side, term, lane, t
        cdef Py_ssize_t a
        cdef double *target
        cdef double *vectors = self.work
        for side in range(2):
            for term in range(terms):
                for lane in range(LANES):
                    t = self.term_starts[min(first + lane, last)] + skipped + term
                    if first + lane < last and t < self.term_starts[first + lane + 1]:
                        self.vector_times(2 * t + side, inverse if side else Z, n, vectors + lane * n)
                    else:
                        memset(vectors + lane * n, 0, n * sizeof(double))
                target = vectors + LANES * (n + side * terms + term)
                for a in range(n):
                    for lane in range(LANES):
                        target[a * 2 * terms * LANES + lane] = vectors[lane * n + a]

    cdef void entries_from_product(
        self, int k, int n, const double *Z, const double *inverse, const int *a, const int *b, int count, double *lane
    ) noexcept nogil:
        """One lane of the entries, from the whole of G = Z A_k S⁻¹."""
        cdef int terms = self.term_starts[k + 1] - self.term_starts[k]
        cdef Py_ssize_t p, size = <Py_ssize_t>terms * n
        cdef double *G = self.work + 2 * size
        self.vectors_times(k, 0, Z, n, self.work, G)
        self.vectors_times(k, 1, inverse, n, self.work + size, G)
        multiply(True, n, n, terms, 1, self.work, n, self.work + size, n, 0, G, n)
        for p in range(count):
            lane[p * LANES] = G[<Py_ssize_t>a[p] * n + b[p]] + G[<Py_ssize_t>b[p] * n + a[p]]

    cdef void vectors_times(
        self, int k, int side, const double *matrix, int n, double *out, double *spare
    ) noexcept nogil:
        """A row of `out` for each term of matrix k: its left or its right vector, times `matrix`."""
        cdef int first = 2 * self.term_starts[k] + side, terms = self.term_starts[k + 1] - self.term_starts[k], t, at
        cdef Py_ssize_t filled = 0, size = <Py_ssize_t>terms * n
        for t in range(terms):
            filled += self.vector_starts[first + 2 * t + 1] - self.vector_starts[first + 2 * t]
        if filled * DENSE_FROM < size or terms < LANES:
            for t in range(terms):
                self.vector_times(first + 2 * t, matrix, n, out + <Py_ssize_t>t * n)
            return
        memset(spare, 0, size * sizeof(double))
        for t in range(terms):
            for at in range(self.vector_starts[first + 2 * t], self.vector_starts[first + 2 * t + 1]):
                spare[<Py_ssize_t>t * n + self.indices[at]] = self.vector_values[at]
        multiply(False, terms, n, n, 1, spare, n, matrix, n, 0, out, n)
