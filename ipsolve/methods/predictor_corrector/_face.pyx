"""A guess at the optimal face of an LP or a QP: which unknowns lie on a bound."""

from numpy import empty, zeros

from libc.math cimport INFINITY, fabs

from ipsolve.base._buffers cimport data


def is_decided(previous, point, double ratio):
    """Whether in every pair one member has shrunk more than the other by this ratio, from one iterate to the next."""
    cdef Py_ssize_t size = len(point.s), k
    cdef double *old_s = data(previous.s, size)
    cdef double *old_z = data(previous.z, size)
    cdef double *s = data(point.s, size)
    cdef double *z = data(point.z, size)
    cdef double of_s, of_z
    for k in range(size):
        of_s, of_z = s[k] * old_z[k], z[k] * old_s[k]
        if min(of_s, of_z) * ratio > max(of_s, of_z):
            return False
    return True


cdef class Face:
    """Of each pair, s or z is held at zero. Then z is what the equation of its unknown leaves over."""

    cdef readonly object u, sides  # The last is 1 for an unknown on its lower bound, −1 on its upper, else 0.
    cdef object form, residual, sizes
    cdef const int[::1] picked
    cdef Py_ssize_t size, count
    cdef double* value
    cdef double* side
    cdef double* sign
    cdef double* h

    def __init__(self, form, previous, point, double ratio):
        """By Tapia's indicators: s goes to zero, unless z has shrunk more by this ratio. In a QP both may."""
        self.form, self.size, self.count, self.picked = form, len(point.u), len(point.s), form.B.picked
        self.u, self.sides = point.u.copy(), zeros(self.size)
        self.residual, self.sizes = empty(self.size), empty(self.size)
        self.value, self.side = data(self.u, self.size), data(self.sides, self.size)
        self.sign, self.h = data(form.B.signs, self.count), data(form.h, self.count)
        cdef double *old_s = data(previous.s, self.count)
        cdef double *old_z = data(previous.z, self.count)
        cdef double *s = data(point.s, self.count)
        cdef double *z = data(point.z, self.count)
        cdef Py_ssize_t k
        for k in range(self.count):
            if s[k] * old_z[k] < ratio * z[k] * old_s[k] and (self.side[self.picked[k]] == 0 or s[k] < self.slack(k) / 2):
                self.hold(k)

    cdef inline double slack(self, Py_ssize_t k) noexcept:
        return self.sign[k] * self.value[self.picked[k]] + self.h[k]

    cdef inline bint is_held(self, Py_ssize_t k) noexcept:
        return self.side[self.picked[k]] == self.sign[k]

    cdef inline void hold(self, Py_ssize_t k) noexcept:
        self.side[self.picked[k]], self.value[self.picked[k]] = self.sign[k], -self.sign[k] * self.h[k]

    def measure(self):
        """The worst relative residual of the equations whose unknowns are free, and a right-hand side to remove them."""
        form, rhs = self.form, empty(self.size)
        cdef double *r = data(self.residual, self.size)
        cdef double *sizes = data(self.sizes, self.size)
        cdef double *g = data(form.g, self.size)
        cdef double *units = data(form.equation_units, self.size)
        cdef double *out = data(rhs, self.size)
        cdef double worst = 0, total = 0
        cdef Py_ssize_t k
        for k in range(self.size):
            r[k], sizes[k] = g[k], min(units[k], 1.0) + fabs(g[k])
        form.M.add_product_and_sizes(self.u, self.residual, self.sizes, rhs)  # Px is not wanted.
        for k in range(self.size):
            out[k] = 0 if self.side[k] else -r[k]
            total += out[k]
            if fabs(out[k]) > worst * sizes[k]:
                worst = fabs(out[k]) / sizes[k]
        return worst if total == total else INFINITY, rhs

    def move(self, du):
        cdef double *change = data(du, self.size)
        cdef Py_ssize_t k
        for k in range(self.size):
            if not self.side[k]:
                self.value[k] += change[k]

    def clip(self, double rounding):
        """Hold what has passed its bound. Return how many s and z were negative by more than rounding."""
        cdef double *r = data(self.residual, self.size)
        cdef double *sizes = data(self.sizes, self.size)
        cdef double *units = data(self.form.slack_units, self.count)
        cdef Py_ssize_t k, j, count = 0
        for j in range(self.size):
            count += self.side[j] * r[j] < -rounding * sizes[j]
        for k in range(self.count):
            if self.slack(k) < 0:
                count += self.slack(k) < -rounding * (min(units[k], 1.0) + fabs(self.h[k]))
                self.hold(k)
        return count

    def exchange(self, double rounding):
        """The same, and free what pulls away from its bound."""
        cdef double *r = data(self.residual, self.size)
        cdef double *sizes = data(self.sizes, self.size)
        cdef Py_ssize_t j, count = 0
        for j in range(self.size):
            if self.side[j] * r[j] < -rounding * sizes[j]:
                self.side[j], count = 0, count + 1
        return count + self.clip(rounding)

    def release(self):
        """Only `pairs` may follow."""
        self.sizes = None

    def pairs(self):
        """s and z."""
        result = empty(self.count), empty(self.count)
        cdef double *s = data(result[0], self.count)
        cdef double *z = data(result[1], self.count)
        cdef double *r = data(self.residual, self.size)
        cdef Py_ssize_t k
        for k in range(self.count):
            s[k], z[k] = self.slack(k), max(self.sign[k] * r[self.picked[k]], 0.0) if self.is_held(k) else 0.0
        return result

    def sharpened(self, point, double sharpness):
        """A z that gives the point's s this face's Θ: larger than before where s is held, and smaller elsewhere."""
        result = empty(self.count)
        cdef double *s = data(point.s, self.count)
        cdef double *z = data(point.z, self.count)
        cdef double *out = data(result, self.count)
        cdef Py_ssize_t k
        for k in range(self.count):
            out[k] = max(z[k], s[k]) * sharpness if self.is_held(k) else min(z[k], s[k]) / sharpness
        return result
