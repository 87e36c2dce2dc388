"""The scaling of the orthant: Θ = z/s."""

from numpy import empty

from libc.math cimport INFINITY

from ipsolve.base._buffers cimport data
from ipsolve.cones._scaling cimport OUTSIDE, CompiledScaling, move_into


cdef class NonnegativeScaling(CompiledScaling):
    cdef object storage
    cdef double* inverse  # 1/s

    def __init__(self, s, z):
        self.hold(s, z, len(s))
        self.storage = empty(self.size)
        self.inverse = data(self.storage, self.size)
        self.linearise_all("the orthant")

    cdef double linearise(self, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef const double *s = self.s
        cdef const double *z = self.z
        cdef double *inverse = self.inverse
        cdef double least = INFINITY
        cdef Py_ssize_t k
        for k in range(start, stop):
            inverse[k] = 1 / s[k]
        for k in range(start, stop):
            if not (s[k] * z[k] >= least and s[k] > 0):
                least = s[k] * z[k]
                if not (least > 0 and s[k] > 0):
                    return OUTSIDE
        return least

    def write_entries(self, entries):
        cdef double *out = data(entries, self.size)
        cdef Py_ssize_t k
        for k in range(self.size):
            out[k] = self.z[k] * self.inverse[k]

    cdef void write_difference(self, Py_ssize_t start, Py_ssize_t stop, const double* r, const double* ds, double* out) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(start, stop):
            out[k] = r[k] - self.z[k] * self.inverse[k] * ds[k]

    cdef void write_corrector(
        self, Py_ssize_t start, Py_ssize_t stop, double target, const double* ds, const double* dz, double weight, double* out
    ) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(start, stop):
            out[k] = (target - weight * ds[k] * dz[k]) * self.inverse[k] - self.z[k]

    cdef void shorten(
        self, Py_ssize_t start, Py_ssize_t stop, const double* ds, const double* dz, double* s_step, double* z_step
    ) noexcept nogil:
        s_step[0] = longest_step(self.s + start, ds + start, stop - start, s_step[0])
        z_step[0] = longest_step(self.z + start, dz + start, stop - start, z_step[0])

    cdef void write_recentring(
        self, Py_ssize_t start, Py_ssize_t stop, const double* ds, const double* dz, double s_step, double z_step,
        double low, double high, double* out,
    ) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(start, stop):
            out[k] = move_into((self.s[k] + s_step * ds[k]) * (self.z[k] + z_step * dz[k]), low, high) * self.inverse[k]


cdef double longest_step(const double* v, const double* dv, Py_ssize_t size, double step) noexcept nogil:
    """Few entries shorten the step, so they are looked for four at a time."""
    cdef Py_ssize_t k, first
    for first in range(0, size, 4):
        if first + 4 <= size and min(
            min(v[first] + step * dv[first], v[first + 1] + step * dv[first + 1]),
            min(v[first + 2] + step * dv[first + 2], v[first + 3] + step * dv[first + 3]),
        ) >= 0:
            continue
        for k in range(first, min(first + 4, size)):
            if v[k] + step * dv[k] < 0:
                step = -v[k] / dv[k]
    return step
