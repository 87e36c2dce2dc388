"""The primal-dual scaling of exponential and power cones, after Dahl and Andersen (2022).

With the shadows z̃ = −F'(s) and s̃ = −F*'(z), Θ is the BFGS update of μF''(s) that maps s to z and s̃ to z̃. In
three dimensions that is a sum of three rank-one terms, and it is kept as their three vectors.
"""

import numpy as np

from libc.math cimport INFINITY, fabs, sqrt

from ipsolve.cones.nonsymmetric._hypograph cimport (
    Barrier, dot3, dual_margin, expand, hessian_product, hessian_solve, in_cone, negative_gradient, shadow,
    third_derivative,
)
from ipsolve.cones._scaling cimport OUTSIDE, CompiledScaling, move_into
from ipsolve.cones._triangle cimport write_triangle

from ipsolve.base.errors import NumericalTrouble

# Nearer the central path than this, in μμ̃ − 1, the differences from the shadows are mostly rounding.
cdef double CENTRAL = 1e-6
# The boundary is bisected to this relative accuracy; a step stays further from it anyway.
cdef double STEP_ACCURACY = 1e-3
# In smoothing: the fall of μ from one centring to the next, and the decrement and the count of steps that end one.
cdef double LEVEL_RATIO = 10, NEAR_ENOUGH = 0.01
cdef int MAX_NEWTON_STEPS = 50


cdef inline void cross(const double* a, const double* b, double* out) noexcept nogil:
    out[0], out[1], out[2] = a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


cdef inline void write_scaled(double factor, const double* v, double* out) noexcept nogil:
    out[0], out[1], out[2] = factor * v[0], factor * v[1], factor * v[2]


cdef inline bint inside(double alpha, const double* v, const double* dv, double step, bint dual) noexcept nogil:
    cdef double a = v[0] + step * dv[0], b = v[1] + step * dv[1], c = v[2] + step * dv[2]
    return dual_margin(alpha, a, b, c) > 0 if dual else in_cone(alpha, a, b, c)


cdef inline double longest_step(double alpha, const double* v, const double* dv, double step, bint dual) noexcept nogil:
    cdef double safe = 0, middle
    if inside(alpha, v, dv, step, dual):
        return step
    for _ in range(60):
        middle = (safe + step) / 2
        if inside(alpha, v, dv, middle, dual):
            safe = middle
        else:
            step = middle
        if step - safe <= STEP_ACCURACY * step:
            break
    return safe


def smoothed(const double[::1] difference, const double[::1] centres, const double[::1] alphas, double mu):
    """The s and z = −μF'(s) with s − z = difference. Each cone follows them down from a μ at which they are central."""
    pair = np.empty(len(centres)), np.empty(len(centres))
    cdef double[::1] s = pair[0], z = pair[1]
    cdef Barrier f
    cdef double level
    cdef Py_ssize_t c, at
    for c in range(alphas.shape[0]):
        at = 3 * c
        level = max(mu, 100 * dot3(&difference[at], &difference[at]))
        if not level < INFINITY:
            raise NumericalTrouble("the start is not finite")
        write_scaled(sqrt(level), &centres[at], &s[at])
        while approach(alphas[c], &difference[at], level, &s[at], &f) and level > mu:
            level = max(mu, level / LEVEL_RATIO)
        negative_gradient(&f, &z[at])
        write_scaled(level, &z[at], &z[at])
    return pair


cdef bint approach(double alpha, const double* target, double mu, double* s, Barrier* f) noexcept nogil:
    """Damped Newton steps on ‖s − target‖²/2μ + F(s), which leave f at s. False if rounding ends them."""
    cdef double[3] descent, step, unit, trial
    cdef double[9] H
    cdef double decrement, determinant
    cdef Py_ssize_t k
    for _ in range(MAX_NEWTON_STEPS):
        expand(alpha, s, f)
        negative_gradient(f, descent)
        for k in range(3):
            descent[k] += (target[k] - s[k]) / mu
            unit[0], unit[1], unit[2] = k == 0, k == 1, k == 2
            hessian_product(f, unit, &H[3 * k])
            H[4 * k] += 1 / mu
        for k in range(3):  # Cramer's rule
            cross(&H[3 * ((k + 1) % 3)], &H[3 * ((k + 2) % 3)], unit)
            determinant = dot3(unit, &H[3 * k])
            step[k] = dot3(unit, descent) / determinant
        decrement = sqrt(dot3(step, descent))
        if decrement < NEAR_ENOUGH:
            return True
        for k in range(3):
            trial[k] = s[k] + step[k] / (1 + decrement)
        if not in_cone(alpha, trial[0], trial[1], trial[2]):
            return False
        write_scaled(1, trial, s)
    expand(alpha, s, f)
    return False


cdef class NonsymmetricScaling(CompiledScaling):
    cdef const double[::1] alphas, maps
    cdef double[::1] factors  # nine numbers a cone: the three vectors whose squares add up to Θ
    cdef unsigned char[::1] storage
    cdef Barrier* barriers

    def __init__(self, s, z, const double[::1] alphas, const double[::1] maps):
        self.hold(s, z, alphas.shape[0])
        self.alphas, self.maps = alphas, maps
        self.factors = np.empty(9 * self.count)
        self.storage = np.empty(self.count * sizeof(Barrier), np.uint8)
        self.barriers = <Barrier*>&self.storage[0]
        self.linearise_all("an exponential or power cone")

    cdef double linearise_cone(self, Py_ssize_t c) noexcept nogil:
        cdef const double *s = &self.s[3 * c]
        cdef const double *z = &self.z[3 * c]
        cdef Barrier* f = &self.barriers[c]
        cdef double[3] s_shadow, z_shadow, s_gap, z_gap, normal, unused
        cdef double mu = dot3(s, z) / 3
        cdef int k
        if not (expand(self.alphas[c], s, f) and shadow(self.alphas[c], z, s_shadow) and mu > 0):
            return OUTSIDE
        negative_gradient(f, z_shadow)
        cdef double shadow_mu = dot3(s_shadow, z_shadow) / 3
        for k in range(3):
            s_gap[k], z_gap[k] = s[k] - mu * s_shadow[k], z[k] - mu * z_shadow[k]
        cdef double curvature = dot3(s_gap, z_gap)
        if not (mu * shadow_mu - 1 > CENTRAL and curvature > CENTRAL * mu):
            # On the path Θ is μF'', whichever direction orthogonal to z stands in for the second secant.
            s_gap[0], s_gap[1], s_gap[2] = z[2], 0, -z[0]
            hessian_product(f, s_gap, z_gap)
            curvature = dot3(s, z_gap) / 3
            for k in range(3):
                z_gap[k] = mu * z_gap[k] - curvature * z[k]
            curvature = dot3(s_gap, z_gap)
        cross(s, s_gap, normal)
        write_scaled(1 / sqrt(3 * mu), z, &self.factors[9 * c])
        write_scaled(1 / sqrt(curvature), z_gap, &self.factors[9 * c + 3])
        write_scaled(sqrt(mu / hessian_solve(f, normal, unused)), normal, &self.factors[9 * c + 6])
        return 1 / max(shadow_mu, 1 / mu) if curvature > 0 and fabs(self.factors[9 * c + 6]) < INFINITY else OUTSIDE

    cdef inline void write_root(self, Py_ssize_t c, double* root) noexcept nogil:
        """The matrix, by columns, whose rows are T' times the three vectors."""
        cdef const double* T = &self.maps[9 * c]
        cdef const double* v
        cdef int a, b
        for b in range(3):
            v = &self.factors[9 * c + 3 * b]
            for a in range(3):
                root[3 * a + b] = T[a] * v[0] + T[3 + a] * v[1] + T[6 + a] * v[2]

    def write_entries(self, double[::1] out):
        cdef double[9] root
        cdef int a, b
        cdef Py_ssize_t c, at = 0
        for c in range(self.count):
            self.write_root(c, root)
            for a in range(3):
                for b in range(a + 1):
                    out[at] = dot3(&root[3 * a], &root[3 * b])
                    at += 1

    cdef void write_some_factors(self, Py_ssize_t start, Py_ssize_t stop, double shift, double* entries, double* weights) noexcept nogil:
        cdef double[9] root
        cdef Py_ssize_t c
        for c in range(start, stop):
            self.write_root(c, root)
            write_triangle(3, root, shift, &entries[3 * c], &weights[6 * c])

    cdef void write_difference(self, Py_ssize_t start, Py_ssize_t stop, const double* r, const double* ds, double* out) noexcept nogil:
        cdef const double* v
        cdef double first, second, third
        cdef int k
        cdef Py_ssize_t c
        for c in range(start, stop):
            v = &self.factors[9 * c]
            first, second, third = dot3(v, &ds[3 * c]), dot3(v + 3, &ds[3 * c]), dot3(v + 6, &ds[3 * c])
            for k in range(3):
                out[3 * c + k] = r[3 * c + k] - first * v[k] - second * v[3 + k] - third * v[6 + k]

    cdef void write_corrector(
        self, Py_ssize_t start, Py_ssize_t stop, double target, const double* ds, const double* dz, double weight, double* out
    ) noexcept nogil:
        cdef double[3] z_shadow, pulled_back, third
        cdef int k
        cdef Py_ssize_t c
        for c in range(start, stop):
            negative_gradient(&self.barriers[c], z_shadow)
            hessian_solve(&self.barriers[c], &dz[3 * c], pulled_back)
            third_derivative(&self.barriers[c], &ds[3 * c], pulled_back, third)
            for k in range(3):
                out[3 * c + k] = target * z_shadow[k] + weight * third[k] / 2 - self.z[3 * c + k]

    cdef void shorten(
        self, Py_ssize_t start, Py_ssize_t stop, const double* ds, const double* dz, double* s_step, double* z_step
    ) noexcept nogil:
        cdef Py_ssize_t c
        for c in range(start, stop):
            s_step[0] = longest_step(self.alphas[c], &self.s[3 * c], &ds[3 * c], s_step[0], False)
            z_step[0] = longest_step(self.alphas[c], &self.z[3 * c], &dz[3 * c], z_step[0], True)

    cdef void write_recentring(
        self, Py_ssize_t start, Py_ssize_t stop, const double* ds, const double* dz, double s_step, double z_step,
        double low, double high, double* out,
    ) noexcept nogil:
        """There are no eigenvalues to move, so each cone's mean product stands for them."""
        cdef double product
        cdef Py_ssize_t c, k
        for c in range(start, stop):
            product = 0
            for k in range(3 * c, 3 * c + 3):
                product += (self.s[k] + s_step * ds[k]) * (self.z[k] + z_step * dz[k])
            negative_gradient(&self.barriers[c], out + 3 * c)
            write_scaled(move_into(product / 3, low, high), out + 3 * c, out + 3 * c)
