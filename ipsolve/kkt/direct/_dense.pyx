"""Loops over the upper triangle of a dense Newton matrix."""

import numpy as np

from libc.string cimport memset

from ipsolve.linalg._cholesky cimport solve_factor


def clear(double[:, ::1] H):
    cdef Py_ssize_t i, n = H.shape[0]
    for i in range(n):
        memset(&H[i, i], 0, (n - i) * sizeof(double))


cdef class Links:
    """The sparse rows C that tie the `condensed` nodes to the `kept` ones in [H C'; C −W⁻¹], where W is diagonal.

    The columns of each row are sorted. The owner writes C's `values` and W's `weights`.
    """

    cdef readonly object values, weights
    cdef const Py_ssize_t[::1] kept, condensed
    cdef const int[::1] starts, columns
    cdef double[::1] C, W, work, inner

    def __init__(self, kept, condensed, starts, columns):
        self.kept, self.condensed, self.starts, self.columns = kept, condensed, starts, columns
        self.C = self.values = np.zeros(len(columns))
        self.W = self.weights = np.zeros(len(condensed))
        self.work, self.inner = np.empty(len(kept) + len(condensed)), np.empty(len(kept))

    def add_to(self, double[:, ::1] H):
        """H gains C'WC."""
        cdef Py_ssize_t k, a, b
        cdef double factor
        cdef double *row
        for k in range(self.W.shape[0]):
            for a in range(self.starts[k], self.starts[k + 1]):
                row, factor = &H[self.columns[a], 0], self.W[k] * self.C[a]
                for b in range(a, self.starts[k + 1]):
                    row[self.columns[b]] += factor * self.C[b]

    def root(self):
        """√W C, dense."""
        root, rows = np.zeros((len(self.W), len(self.kept))), np.arange(len(self.W)).repeat(np.diff(self.starts))
        np.add.at(root, (rows, np.asarray(self.columns)), np.sqrt(self.weights)[rows] * self.values)
        return root

    def solve(self, const double[:, ::1] U, int main, double sign, int x_count, double[::1] u):
        """Overwrite u, given H + C'WC = U' diag(I, −I) U with `main` positive pivots, for `sign` times the system."""
        cdef double[::1] work = self.work, inner = self.inner
        cdef Py_ssize_t k, a
        cdef int n = <int>inner.shape[0]
        cdef double total
        for k in range(work.shape[0]):
            work[k] = sign * u[k] if k < u.shape[0] else 0
        for k in range(n):
            inner[k] = work[self.kept[k]]
        for k in range(self.W.shape[0]):
            total = self.W[k] * work[self.condensed[k]]
            for a in range(self.starts[k], self.starts[k + 1]):
                inner[self.columns[a]] += total * self.C[a]
        if n:
            solve_factor(&U[0, 0], n, n, &inner[0], True)
            for k in range(main, n):
                inner[k] = -inner[k]
            solve_factor(&U[0, 0], n, n, &inner[0], False)
        for k in range(n):
            work[self.kept[k]] = inner[k]
        for k in range(self.W.shape[0]):
            total = -work[self.condensed[k]]
            for a in range(self.starts[k], self.starts[k + 1]):
                total += self.C[a] * inner[self.columns[a]]
            work[self.condensed[k]] = self.W[k] * total
        for k in range(u.shape[0]):
            u[k] = work[k] if k < x_count else -work[k]
