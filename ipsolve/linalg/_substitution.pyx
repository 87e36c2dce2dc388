"""Solving with a factor: forward through L, then D, then back through L'."""

cimport cython
from libc.stdint cimport uint32_t

from ipsolve.linalg._layout cimport Layout, Panel

import numpy as np

cdef extern from "dense.h" nogil:
    void substitute_forward(int m, int n, const double* l, Py_ssize_t ld, double* vectors, int count)
    void substitute_backward(int m, int n, const double* l, Py_ssize_t ld, double* vectors, int count)

cdef enum:
    BATCH = 3  # Right-hand sides that share one pass over the panels.


@cython.final
cdef class Substitution:
    cdef Layout layout
    cdef const double[::1] l, d
    cdef const int[::1] order
    cdef double[:, ::1] x
    cdef double[::1] front

    def __init__(self, Layout layout, values, pivots):
        self.layout, self.l, self.d, self.order = layout, values, pivots, layout.order
        self.x, self.front = np.empty((BATCH, layout.size)), np.empty(BATCH * layout.tallest)

    def solve(self, double[:, ::1] rhs):
        """Overwrite each row with the solution for it."""
        cdef int size = self.layout.size, done = 0, count, r, k
        if rhs.shape[1] != size:
            raise ValueError(f"a right-hand side of length {rhs.shape[1]} does not fit a matrix of order {size}")
        if size == 0:
            return
        with nogil:
            while done < rhs.shape[0]:
                count = min(BATCH, rhs.shape[0] - done)
                for r in range(count):
                    for k in range(size):
                        self.x[r, k] = rhs[done + r, self.order[k]]
                    self.forward_scalars(&self.x[r, 0])
                for k in range(self.layout.panel_count):
                    self.forward_panel(&self.layout.panels[k], count)
                for k in range(self.layout.panel_count - 1, -1, -1):
                    self.backward_panel(&self.layout.panels[k], count)
                for r in range(count):
                    self.backward_scalars(&self.x[r, 0])
                    for k in range(size):
                        rhs[done + r, self.order[k]] = self.x[r, k]
                done += count

    cdef void forward_scalars(self, double* x) noexcept nogil:
        cdef const uint32_t* starts = &self.layout.diagonal[0]
        cdef const int* rows = &self.layout.rows[0]
        cdef const double* l = &self.l[0]
        cdef Py_ssize_t k, p
        cdef double known
        for k in range(self.layout.scalars):
            known = x[k]
            for p in range(starts[k] + 1, starts[k + 1]):
                x[rows[p]] -= l[p] * known

    cdef void backward_scalars(self, double* x) noexcept nogil:
        cdef const uint32_t* starts = &self.layout.diagonal[0]
        cdef const int* rows = &self.layout.rows[0]
        cdef const double* l = &self.l[0]
        cdef Py_ssize_t k, p
        cdef double unknown
        for k in range(self.layout.scalars - 1, -1, -1):
            unknown = x[k] / self.d[k]
            for p in range(starts[k + 1] - 1, starts[k], -1):
                unknown -= l[p] * x[rows[p]]
            x[k] = unknown

    cdef void forward_panel(self, const Panel* panel, int count) noexcept nogil:
        cdef const int* rows = &self.layout.rows[panel.rows]
        cdef int m = panel.height, r, i
        self.gather(panel, count)
        substitute_forward(m, panel.width, &self.l[panel.values], panel.stride, &self.front[0], count)
        for r in range(count):
            for i in range(panel.width):
                self.x[r, panel.first + i] = self.front[r * m + i] / self.d[panel.first + i]
            for i in range(panel.width, m):
                self.x[r, rows[i]] = self.front[r * m + i]

    cdef void backward_panel(self, const Panel* panel, int count) noexcept nogil:
        cdef int m = panel.height, r, i
        self.gather(panel, count)
        substitute_backward(m, panel.width, &self.l[panel.values], panel.stride, &self.front[0], count)
        for r in range(count):
            for i in range(panel.width):
                self.x[r, panel.first + i] = self.front[r * m + i]

    cdef inline void gather(self, const Panel* panel, int count) noexcept nogil:
        cdef const int* rows = &self.layout.rows[panel.rows]
        cdef int m = panel.height, r, i
        for r in range(count):
            for i in range(m):
                self.front[r * m + i] = self.x[r, rows[i]]
