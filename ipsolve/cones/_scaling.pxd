from ipsolve.linalg._team cimport Job

cdef enum:
    OUTSIDE = -1  # In the place of a product: the pair is not interior.


cdef struct Call:  # The arguments of an operation on a range of cones. Each operation reads those that it needs.
    void* scaling
    const double* r
    const double* ds
    const double* dz
    double target, weight, s_step, z_step, low, high
    double* out


cdef struct Factors:  # The same for write_factors.
    void* scaling
    double shift
    double* entries
    double* weights


cdef class CompiledScaling:
    cdef object pair  # owns what s and z point to
    cdef const double* s
    cdef const double* z
    cdef Py_ssize_t size, count  # of entries, and of cones
    cdef readonly double least_product  # of degree / F'(s)'F*'(z) over the cones: μ on the path, less off it

    cdef int hold(self, object s, object z, Py_ssize_t count) except -1
    cdef int linearise_all(self, str cone) except -1
    cdef void each_part(self, Job job, Call call) noexcept
    cdef void shorten_all(self, const double* ds, const double* dz, double* s_step, double* z_step) noexcept

    cdef double linearise(self, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    cdef double linearise_cone(self, Py_ssize_t cone) noexcept nogil
    cdef void write_some_factors(self, Py_ssize_t start, Py_ssize_t stop, double shift, double* entries, double* weights) noexcept nogil
    cdef void write_difference(self, Py_ssize_t start, Py_ssize_t stop, const double* r, const double* ds, double* out) noexcept nogil
    cdef void write_corrector(
        self, Py_ssize_t start, Py_ssize_t stop, double target, const double* ds, const double* dz, double weight, double* out
    ) noexcept nogil
    cdef void shorten(
        self, Py_ssize_t start, Py_ssize_t stop, const double* ds, const double* dz, double* s_step, double* z_step
    ) noexcept nogil
    cdef void write_recentring(
        self, Py_ssize_t start, Py_ssize_t stop, const double* ds, const double* dz, double s_step, double z_step,
        double low, double high, double* out,
    ) noexcept nogil


cdef inline double move_into(double product, double low, double high) noexcept nogil:
    """The change that brings a product into [low, high]. It is limited, as a huge one would swamp the others."""
    return max(low - product, 0.0) + max(min(high - product, 0.0), -high)
