"""Solving with a factor: forward through L, then D, then back through L'.

The branches of the tree go forward at once, each but the first in a vector of its own. Then the trunk goes forward and
back, and then the branches go back.
"""

cimport cython

from ipsolve.base._buffers cimport data
from ipsolve.linalg._layout cimport Branch, Layout, Panel
from ipsolve.linalg._team cimport share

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
    cdef double[:, ::1] fronts, spare
    cdef const double* l  # during a solve
    cdef double* x

    def __init__(self, Layout layout, spare):
        self.layout, self.spare = layout, spare
        self.fronts = np.empty((layout.branch_count + 1, layout.tallest + 8))  # A cache line keeps them apart.

    def solve(self, values, double[::1] rhs):
        """Overwrite the right-hand side with the solution."""
        if rhs.shape[0] != self.layout.size:
            raise ValueError(f"a right-hand side of length {rhs.shape[0]} does not fit order {self.layout.size}")
        if rhs.shape[0]:
            self.l, self.x = data(values, self.layout.stored), &rhs[0]
            with nogil:
                self.substitute()

    cdef void substitute(self) noexcept nogil:
        cdef int trunk = self.layout.branch_count, branch
        share(forward_branch, <void*>self, trunk, trunk)
        for branch in range(1, trunk):
            self.layout.add_to_trunk(&self.spare[branch - 1, 0], self.x)
        self.sweep(trunk, self.x, forward=True)
        self.sweep(trunk, self.x, forward=False)
        share(backward_branch, <void*>self, trunk, trunk)

    cdef void forward_branch(self, int branch) noexcept nogil:
        if branch:
            self.layout.split_off(branch, self.x, &self.spare[branch - 1, 0])
        self.sweep(branch, &self.spare[branch - 1, 0] if branch else self.x, forward=True)

    cdef void backward_branch(self, int branch) noexcept nogil:
        if branch == 0:
            self.sweep(branch, self.x, forward=False)
            return
        cdef double* own = &self.spare[branch - 1, 0]
        self.layout.copy_nodes(self.layout.branch_count, self.x, own)
        self.sweep(branch, own, forward=False)
        self.layout.copy_nodes(branch, own, self.x)

    cdef inline void sweep(self, int branch, double* x, bint forward) noexcept nogil:
        cdef const double* l = self.l
        cdef const int* rows = &self.layout.rows[0]
        cdef double* front = &self.fronts[branch, 0]
        cdef Branch start = self.layout.branches[branch], end = self.layout.branches[branch + 1]
        cdef const Panel* panel
        cdef unsigned int mode = flush_subnormals()
        cdef int k
        if forward:
            scalars_forward(&self.layout.runs[start.run, 0], end.run - start.run, l + start.values, rows + start.values, x)
            for k in range(start.panel, end.panel):
                panel = &self.layout.panels[self.layout.branch_panels[k]]
                panel_forward(panel.height, panel.width, l + panel.values, panel.stride, rows + panel.rows, x, front)
        else:
            for k in range(end.panel - 1, start.panel - 1, -1):
                panel = &self.layout.panels[self.layout.branch_panels[k]]
                panel_backward(panel.height, panel.width, l + panel.values, panel.stride, rows + panel.rows, x, front)
            scalars_backward(&self.layout.runs[start.run, 0], end.run - start.run, l + end.values, rows + end.values, x)
        restore_mode(mode)


cdef void forward_branch(void* substitution, Py_ssize_t start, Py_ssize_t stop, int branch) noexcept nogil:
    (<Substitution>substitution).forward_branch(branch)


cdef void backward_branch(void* substitution, Py_ssize_t start, Py_ssize_t stop, int branch) noexcept nogil:
    (<Substitution>substitution).backward_branch(branch)
