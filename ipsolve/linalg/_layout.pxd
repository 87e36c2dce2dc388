from libc.stdint cimport int64_t, uint32_t


cdef struct Panel:
    int64_t values  # Where its entries start, column by column.
    int64_t rows  # Where its row numbers start. Its own columns come first.
    int first, width, height
    int stride  # The room for each column, at least the height.


cdef struct Update:
    int source  # A panel whose rows from `offset` on, `count` of them, are columns of the target.
    int offset, count


cdef class Layout:
    cdef readonly int size, scalars, panel_count, tallest, widest
    cdef readonly int64_t stored
    cdef readonly double work
    cdef readonly object order
    cdef uint32_t[::1] diagonal  # Where each column's diagonal entry is stored.
    cdef uint32_t[::1] positions  # Where each entry of the matrix is stored.
    cdef uint32_t[::1] targets  # Where each product of two entries of a scalar column goes.
    cdef int[::1] rows  # As nodes. Those of scalar columns lie at the same places as their values.
    cdef int[:, ::1] runs  # Of scalar columns of one length: how many, and their entries below the diagonal.
    cdef Panel[::1] panels
    cdef int64_t[::1] update_starts
    cdef Update[::1] updates

    cdef int place_blocks(self, const int[::1] first, const int[::1] heights) except -1
    cdef int trace_rows(
        self, const int[::1] i, const int[::1] j, const int[::1] first, const int[::1] heights, poll
    ) except -1
    cdef int find_runs(self, const int[::1] heights) except -1
    cdef int list_updates(self) except -1
    cdef double work_of(self, int target) noexcept
