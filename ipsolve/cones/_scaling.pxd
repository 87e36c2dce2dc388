cdef class CompiledScaling:
    cdef object pair  # owns what s and z point to
    cdef const double* s
    cdef const double* z
    cdef Py_ssize_t size
    cdef readonly double least_product  # of degree / F'(s)'F*'(z) over the cones: μ on the path, less off it

    cdef int hold(self, object s, object z) except -1
    cdef void write_difference(self, const double* r, const double* ds, double* out) noexcept nogil
    cdef void write_corrector(self, double target, const double* ds, const double* dz, double weight, double* out) noexcept nogil
    cdef void shorten(self, const double* ds, const double* dz, double* s_step, double* z_step) noexcept nogil
    cdef void write_recentring(
        self, const double* ds, const double* dz, double s_step, double z_step, double low, double high, double* out
    ) noexcept nogil


cdef inline double move_into(double product, double low, double high) noexcept nogil:
    """The change that brings a product into [low, high]. It is limited, as a huge one would swamp the others."""
    return max(low - product, 0.0) + max(min(high - product, 0.0), -high)
