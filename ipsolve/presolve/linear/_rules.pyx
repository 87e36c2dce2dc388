"""The order in which the reduction rules run. Each included file holds a few rules, each beside its postsolve."""

cimport cython
from libc.limits cimport INT_MAX
from libc.math cimport INFINITY, M_PI, fabs, isinf
from libc.stdint cimport uint32_t, uint64_t
from libc.stdlib cimport free, qsort
from libc.string cimport memcpy

from ipsolve.base._allocation cimport resized, zeroed

import numpy as np

include "intervals.pxi"
include "postsolve_stack.pxi"
include "workspace.pxi"
include "transfer.pxi"
include "cones.pxi"
include "fixing.pxi"
include "rows.pxi"
include "substitution.pxi"
include "parallel.pxi"
include "propagation.pxi"

# The rules that sweep the whole matrix run again only if they removed this fraction of the rows and columns.
cdef double WORTH_ANOTHER_SWEEP = 0.05


def apply_rules(problem, cones):
    """The workspace after the rules have run. `cones` are all the problem's cones, on rows."""
    cdef int members = len(problem.variable_cones.members)
    cdef Workspace w = Workspace(problem.row_count + members, problem.variable_count, len(problem.A_csc.data) + members)
    cdef int before, column
    load_columns(w, problem)
    load_rows(w, problem)
    if cones:
        load_cones(w, cones, problem.variable_cones.members)
    settle(w)
    while w.is_open():
        before = w.removed_lines
        merge_parallel(w, COLUMN, merge_columns)
        merge_parallel(w, ROW, merge_rows)
        settle(w)
        for column in range(w.sizes[COLUMN]):
            if is_linear(&w.columns[column]) and w.is_open():
                substitute_if_free(w, column)
        settle(w)
        if w.removed_lines - before <= WORTH_ANOTHER_SWEEP * (w.sizes[ROW] + w.sizes[COLUMN] - before):
            break
    if w.is_open() and w.entry_count:
        Propagation(w).run()
    return w


cdef int settle(Workspace w) except -1:
    """Apply the cheap rules to whatever has changed, until nothing has."""
    cdef int index, _
    while w.queues[ROW].count or w.queues[COLUMN].count:
        for _ in range(w.queues[ROW].count):
            index = w.dequeue(ROW)
            if not (w.rows[index].removed or w.rows[index].pinned) and w.is_open():
                examine_row(w, index)
        for _ in range(w.queues[COLUMN].count):
            index = w.dequeue(COLUMN)
            if not (w.columns[index].removed or w.columns[index].pinned) and w.is_open():
                examine_column(w, index)
    return 0


cdef int examine_column(Workspace w, int column) except -1:
    if is_point(w.columns[column].bounds):
        fix_column(w, column, w.columns[column].bounds.lower)
    elif w.columns[column].quadratic:
        pass
    elif is_unopposed(w, column, -1):
        push_to_bound(w, column, -1)
    elif is_unopposed(w, column, 1):
        push_to_bound(w, column, 1)
    elif w.columns[column].count == 1:
        examine_singleton(w, w.first(COLUMN, column))
    return 0
