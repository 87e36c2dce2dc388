"""Vector operations that NumPy would do in several passes."""

import numpy as np

from libc.math cimport fabs


def add_multiple(const double[::1] a, double factor, const double[::1] b):
    """a + factor · b"""
    result = np.empty(a.shape[0])
    cdef double[::1] out = result
    cdef Py_ssize_t k
    for k in range(a.shape[0]):
        out[k] = a[k] + factor * b[k]
    return result


def write_step(const double[::1] v, double step, const double[::1] dv, double[::1] out, Py_ssize_t start, Py_ssize_t stop):
    """out = v + step · dv, from start to stop."""
    cdef Py_ssize_t k
    for k in range(start, stop):
        out[k] = v[k] + step * dv[k]


def product_after(
    const double[::1] s, double s_step, const double[::1] ds, const double[::1] z, double z_step, const double[::1] dz,
    Py_ssize_t start, Py_ssize_t stop,
):
    """(s + s_step · ds)'(z + z_step · dz), from start to stop."""
    cdef double total = 0
    cdef Py_ssize_t k
    for k in range(start, stop):
        total += (s[k] + s_step * ds[k]) * (z[k] + z_step * dz[k])
    return total


def equation_miss(const double[::1] r, const double[::1] sizes, const double[::1] u, Py_ssize_t start, Py_ssize_t stop):
    """The largest |r|/size, and r'u, from start to stop."""
    cdef double worst = 0, product = 0
    cdef Py_ssize_t k
    for k in range(start, stop):
        if not fabs(r[k]) <= worst * sizes[k]:
            worst = fabs(r[k]) / sizes[k]
        product += r[k] * u[k]
    return worst, product


def slack_miss(
    const double[::1] r, const double[::1] units, const double[::1] h, const double[::1] s, const double[::1] z,
    Py_ssize_t start, Py_ssize_t stop,
):
    """The largest |r|/(unit + |h| + |s|), then r'z, h'z and s'z, from start to stop."""
    cdef double worst = 0, size, r_z = 0, h_z = 0, s_z = 0
    cdef Py_ssize_t k
    for k in range(start, stop):
        size = units[k] + fabs(h[k]) + fabs(s[k])
        if not fabs(r[k]) <= worst * size:
            worst = fabs(r[k]) / size
        r_z += r[k] * z[k]
        h_z += h[k] * z[k]
        s_z += s[k] * z[k]
    return worst, r_z, h_z, s_z
