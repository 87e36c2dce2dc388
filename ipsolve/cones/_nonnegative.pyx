"""The scaling of the orthant: Θ = z/s."""

import numpy as np

from ipsolve.errors import NumericalTrouble


cdef inline double longest_step(const double* v, const double* dv, Py_ssize_t size, double step) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(size):
        if v[k] + step * dv[k] < 0:
            step = -v[k] / dv[k]
    return step


cdef class NonnegativeScaling:
    cdef const double[::1] s, z
    cdef double[::1] inverse  # 1/s
    cdef readonly double least_product

    def __init__(self, const double[::1] s, const double[::1] z):
        cdef double[::1] inverse = np.empty(s.shape[0])
        cdef double least = 1e308
        cdef bint outside = False
        cdef Py_ssize_t k
        for k in range(s.shape[0]):
            inverse[k] = 1 / s[k]
        for k in range(s.shape[0]):
            outside |= not (s[k] > 0 and z[k] > 0)
            least = min(least, s[k] * z[k])
        if outside:
            raise NumericalTrouble("the point has left the orthant")
        self.s, self.z, self.inverse, self.least_product = s, z, inverse, least

    def write_entries(self, double[::1] out):
        cdef const double *z = &self.z[0]
        cdef const double *inverse = &self.inverse[0]
        cdef Py_ssize_t k
        for k in range(out.shape[0]):
            out[k] = z[k] * inverse[k]

    def subtract_product(self, const double[::1] r, const double[::1] ds, double[::1] out):
        cdef const double *z = &self.z[0]
        cdef const double *inverse = &self.inverse[0]
        cdef Py_ssize_t k
        for k in range(out.shape[0]):
            out[k] = r[k] - z[k] * inverse[k] * ds[k]

    def corrector(self, double target, const double[::1] ds, const double[::1] dz, double weight, double[::1] out):
        cdef const double *z = &self.z[0]
        cdef const double *inverse = &self.inverse[0]
        cdef Py_ssize_t k
        for k in range(out.shape[0]):
            out[k] = (target - weight * ds[k] * dz[k]) * inverse[k] - z[k]

    def max_steps(self, const double[::1] ds, const double[::1] dz, double limit):
        cdef Py_ssize_t size = ds.shape[0]
        return longest_step(&self.s[0], &ds[0], size, limit), longest_step(&self.z[0], &dz[0], size, limit)

    def recentring(
        self, const double[::1] ds, const double[::1] dz, double s_step, double z_step, double low, double high,
        double[::1] out,
    ):
        cdef const double *s = &self.s[0]
        cdef const double *z = &self.z[0]
        cdef const double *inverse = &self.inverse[0]
        cdef double product, lift, cut
        cdef Py_ssize_t k
        for k in range(out.shape[0]):
            product = (s[k] + s_step * ds[k]) * (z[k] + z_step * dz[k])
            lift = max(low - product, 0.0)
            cut = max(min(high - product, 0.0), -high)  # A huge product would swamp the others' corrections.
            out[k] = (lift + cut) * inverse[k]
