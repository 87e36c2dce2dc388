"""Solving with a factor: forward through L, then D, then back through L'."""

cimport cython

from ipsolve.linalg._layout cimport Layout, Panel

import numpy as np

cdef extern from "substitution.h" nogil:
    unsigned int flush_subnormals()
    void restore_mode(unsigned int mode)
    void scalars_forward(const int* runs, int run_count, const double* l, const int* rows, double* x)
    void scalars_backward(const int* runs, int run_count, const double* l_end, const int* rows_end, double* x)
    void panel_forward(int m, int n, const double* l, Py_ssize_t ld, const int* rows, double* x, double* front)
    void panel_backward(int m, int n, const double* l, Py_ssize_t ld, const int* rows, double* x, double* front)


@cython.final
cdef class Substitution:
    cdef Layout layout
    cdef const double[::1] l
    cdef double[::1] front

    def __init__(self, Layout layout, values):
        self.layout, self.l, self.front = layout, values, np.empty(layout.tallest + 1)

    def solve(self, double[::1] rhs):
        """Overwrite the right-hand side with the solution."""
        if rhs.shape[0] != self.layout.size:
            raise ValueError(f"a right-hand side of length {rhs.shape[0]} does not fit order {self.layout.size}")
        if rhs.shape[0]:
            with nogil:
                self.substitute(&rhs[0])

    cdef void substitute(self, double* x) noexcept nogil:
        cdef const double* l = &self.l[0]
        cdef const int* rows = &self.layout.rows[0]
        cdef double* front = &self.front[0]
        cdef const Panel* panel
        cdef Py_ssize_t scalar_end = self.layout.diagonal[self.layout.scalars]
        cdef int k, run_count = self.layout.runs.shape[0]
        cdef unsigned int mode = flush_subnormals()
        if run_count:
            scalars_forward(&self.layout.runs[0, 0], run_count, l, rows, x)
        for k in range(self.layout.panel_count):
            panel = &self.layout.panels[k]
            panel_forward(panel.height, panel.width, l + panel.values, panel.stride, rows + panel.rows, x, front)
        for k in range(self.layout.panel_count - 1, -1, -1):
            panel = &self.layout.panels[k]
            panel_backward(panel.height, panel.width, l + panel.values, panel.stride, rows + panel.rows, x, front)
        if run_count:
            scalars_backward(&self.layout.runs[0, 0], run_count, l + scalar_end, rows + scalar_end, x)
        restore_mode(mode)
