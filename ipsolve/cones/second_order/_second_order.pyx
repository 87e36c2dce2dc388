"""The Nesterov-Todd (1997) scaling of second-order cones: Θ = W² = η²(2ww' − J), and λ = Ws = W⁻¹z."""

import numpy as np

from libc.math cimport INFINITY, M_SQRT1_2, sqrt

from ipsolve.cones.second_order._lorentz cimport (
    Shape, boost, dot, form, head, identity, jordan_divide, jordan_product, longest_step, radius, reflected,
)
from ipsolve.cones._scaling cimport OUTSIDE, CompiledScaling, move_into

include "_second_order_entries.pxi"


def least_eigenvalue(const double[::1] v, const int[::1] starts, const unsigned char[::1] rotated):
    cdef double least = INFINITY
    cdef Shape cone
    cdef Py_ssize_t c
    for c in range(rotated.shape[0]):
        cone = Shape(starts[c + 1] - starts[c], rotated[c])
        least = min(least, head(cone, &v[starts[c]]) - radius(cone, &v[starts[c]]))
    return least


def smoothed(const double[::1] v, const int[::1] starts, const unsigned char[::1] rotated, double mu):
    """v with each eigenvalue λ replaced by the positive root of t − μ/t = λ."""
    result = np.empty(v.shape[0])
    cdef double[::1] out = result
    cdef Shape cone
    cdef Py_ssize_t c, k
    cdef double middle, spread, high, low, slope
    for c in range(rotated.shape[0]):
        cone = Shape(starts[c + 1] - starts[c], rotated[c])
        middle, spread = head(cone, &v[starts[c]]), radius(cone, &v[starts[c]])
        high, low = positive_root(middle + spread, mu), positive_root(middle - spread, mu)
        slope = (high - low) / (2 * spread) if spread > 0 else 0
        for k in range(cone.size):
            out[starts[c] + k] = slope * v[starts[c] + k] + ((high + low) / 2 - slope * middle) * identity(cone, k)
    return result


cdef inline double positive_root(double value, double mu) noexcept nogil:
    cdef double root = sqrt(value * value + 4 * mu)
    return (value + root) / 2 if value > 0 else 2 * mu / (root - value)


cdef class SecondOrderScaling(CompiledScaling):
    cdef const int[::1] starts
    cdef const unsigned char[::1] rotated
    cdef double[::1] w, scaled, eta, determinant  # scaled is λ, and determinant is λ'Jλ
    cdef double[::1] work
    cdef int largest_dense

    def __init__(
        self, s, z, const int[::1] starts, const unsigned char[::1] rotated,
        int largest_dense,
    ):
        self.hold(s, z, rotated.shape[0])
        self.starts, self.rotated, self.largest_dense = starts, rotated, largest_dense
        self.w, self.scaled, self.work = np.empty(self.size), np.empty(self.size), np.empty(self.size + 1)
        self.eta, self.determinant = np.empty(self.count), np.empty(self.count)
        self.linearise_all("a second-order cone")

    cdef inline Shape shape(self, Py_ssize_t c) noexcept nogil:
        return Shape(self.starts[c + 1] - self.starts[c], self.rotated[c])

    cdef double linearise_cone(self, Py_ssize_t c) noexcept nogil:
        cdef Shape cone = self.shape(c)
        cdef int at = self.starts[c], k
        cdef const double *s = &self.s[at]
        cdef const double *z = &self.z[at]
        cdef double s_norm = sqrt(form(cone, s, s)), z_norm = sqrt(form(cone, z, z))
        if not (s_norm > 0 and z_norm > 0 and s[0] > 0 and z[0] > 0):
            return OUTSIDE
        cdef double determinant = s_norm * z_norm, product = max(dot(cone, s, z), determinant)
        cdef double gamma = sqrt((1 + product / determinant) / 2)
        cdef double s_unit = 1 / s_norm, z_unit = 1 / z_norm, half = 1 / (2 * gamma)
        # λ from the heads and tails of s and z, as forming Ws would cancel.
        cdef double s_head = head(cone, s) * s_unit, z_head = head(cone, z) * z_unit, root = sqrt(determinant)
        cdef double blend = root / (s_head + z_head + 2 * gamma)
        cdef double of_s = blend * (gamma + z_head), of_z = blend * (gamma + s_head), e
        for k in range(cone.size):
            e = identity(cone, k)
            self.w[at + k] = (z[k] * z_unit + reflected(cone, s, k) * s_unit) * half
            self.scaled[at + k] = (
                of_s * (s[k] * s_unit - s_head * e) + of_z * (z[k] * z_unit - z_head * e) + root * gamma * e
            )
        self.eta[c], self.determinant[c] = sqrt(z_norm * s_unit), determinant
        return determinant * determinant / product

    def write_entries(self, double[::1] out):
        cdef double* cursor = &out[0]
        cdef Shape cone
        cdef Py_ssize_t c
        for c in range(self.count):
            cone = self.shape(c)
            if cone.size <= self.largest_dense:
                cursor = write_dense(cone, &self.w[self.starts[c]], self.eta[c], cursor)
            else:
                cursor = write_expanded(cone, &self.w[self.starts[c]], self.eta[c], cursor)

    cdef void write_some_factors(self, Py_ssize_t start, Py_ssize_t stop, double shift, double* entry, double* weight) noexcept nogil:
        cdef Shape cone
        cdef Py_ssize_t c, size
        for c in range(start):
            size = self.starts[c + 1] - self.starts[c]
            entry += size if size <= self.largest_dense else 2 * size + 2
            weight += size * (size + 1) // 2 if size <= self.largest_dense else 2 * size
        for c in range(start, stop):
            cone = self.shape(c)
            if cone.size <= self.largest_dense:
                weight = write_small_factors(cone, &self.w[self.starts[c]], self.eta[c], shift, entry, weight)
                entry += cone.size
            else:
                write_large_factors(cone, &self.w[self.starts[c]], self.eta[c], shift, entry, weight)
                entry, weight = entry + 2 * cone.size + 2, weight + 2 * cone.size

    cdef void write_difference(self, Py_ssize_t start, Py_ssize_t stop, const double* r, const double* ds, double* out) noexcept nogil:
        cdef Shape cone
        cdef const double* w
        cdef double along, square
        cdef int at, k
        cdef Py_ssize_t c
        for c in range(start, stop):
            cone, at = self.shape(c), self.starts[c]
            w = &self.w[at]
            along, square = 2 * dot(cone, w, &ds[at]), self.eta[c] * self.eta[c]
            for k in range(cone.size):
                out[at + k] = r[at + k] - square * (along * w[k] - reflected(cone, &ds[at], k))

    cdef inline void scale_pair(self, Py_ssize_t c, const double* ds, const double* dz, double* a, double* b) noexcept nogil:
        """a = W ds and b = W⁻¹dz."""
        cdef const double* w = &self.w[self.starts[c]]
        boost(self.shape(c), w, 1, self.eta[c], ds, a)
        boost(self.shape(c), w, -1, 1 / self.eta[c], dz, b)

    cdef inline void unscale(self, Py_ssize_t c, double* v) noexcept nogil:
        """Turn a change v of the product λ∘λ into the right-hand side W(λ\\v)."""
        cdef int at = self.starts[c]
        jordan_divide(self.shape(c), &self.scaled[at], self.determinant[c], v)
        boost(self.shape(c), &self.w[at], 1, self.eta[c], v, v)

    cdef void write_corrector(
        self, Py_ssize_t start, Py_ssize_t stop, double target, const double* ds, const double* dz, double weight, double* out
    ) noexcept nogil:
        cdef Shape cone
        cdef double* r
        cdef double* other = &self.work[self.starts[start]]
        cdef double centring
        cdef int at, k
        cdef Py_ssize_t c
        for c in range(start, stop):
            cone, at = self.shape(c), self.starts[c]
            r = &out[at]
            self.scale_pair(c, &ds[at], &dz[at], r, other)
            jordan_product(cone, r, other, r)
            self.unscale(c, r)
            centring = target * self.eta[c] * self.eta[c] / self.determinant[c]  # target / s'Js
            for k in range(cone.size):
                r[k] = centring * reflected(cone, &self.s[at], k) - weight * r[k] - self.z[at + k]

    cdef void shorten(
        self, Py_ssize_t start, Py_ssize_t stop, const double* ds, const double* dz, double* s_step, double* z_step
    ) noexcept nogil:
        cdef int at
        cdef Py_ssize_t c
        for c in range(start, stop):
            at = self.starts[c]
            s_step[0] = longest_step(self.shape(c), &self.s[at], &ds[at], s_step[0])
            z_step[0] = longest_step(self.shape(c), &self.z[at], &dz[at], z_step[0])

    cdef void write_recentring(
        self, Py_ssize_t start, Py_ssize_t stop, const double* ds, const double* dz, double s_step, double z_step,
        double low, double high, double* out,
    ) noexcept nogil:
        cdef Shape cone
        cdef double* r
        cdef double* other = &self.work[self.starts[start]]
        cdef double middle, spread, above, below, along
        cdef int at, k
        cdef Py_ssize_t c
        for c in range(start, stop):
            cone, at = self.shape(c), self.starts[c]
            r = &out[at]
            self.scale_pair(c, &ds[at], &dz[at], r, other)
            for k in range(cone.size):
                r[k] = self.scaled[at + k] + s_step * r[k]
                other[k] = self.scaled[at + k] + z_step * other[k]
            jordan_product(cone, r, other, r)
            middle, spread = head(cone, r), radius(cone, r)
            above, below = move_into(middle + spread, low, high), move_into(middle - spread, low, high)
            along = (above - below) / (2 * spread) if spread > 0 else 0
            for k in range(cone.size):
                r[k] = along * r[k] + ((above + below) / 2 - along * middle) * identity(cone, k)
            if above != 0 or below != 0:
                self.unscale(c, r)
