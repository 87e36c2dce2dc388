cdef class Pencil:
    cdef int order
    cdef double[:, ::1] basis
    cdef double[::1] start

    cdef void apply(self, const double *x, double *out) noexcept nogil
    cdef double longest_step(self, double limit) noexcept nogil
