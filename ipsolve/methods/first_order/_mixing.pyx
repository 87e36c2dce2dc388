"""Sweeps of the mixing method over the unit rows of V."""

import numpy as np

from libc.math cimport sqrt


cdef extern from "_mixing.h" nogil:
    double turn_rows(
        int order, int rank, const int *starts, const int *columns, const double *values, double *V,
        double *lengths, double *pull, double momentum, const double *a, double rho, double *force
    )


cdef double STEP = 0.3  # of the multiplier, beside the usual one: a sweep is far from a full minimisation


def sweep(
    C, double[:, ::1] V, double[::1] lengths, double momentum, int count, a, double radius, double rho,
    double[::1] multiplier
):
    """Turn each row in turn along its pull −Σⱼ Cᵢⱼvⱼ, and beyond. C is symmetric, with nothing on its diagonal.

    Leave the pulls' lengths in `lengths`, and return the root mean square of length · the angle that a row was off by.
    Unless `a` is None, the balance |V'a| = radius adds its pull, and its multiplier takes a step before each sweep.
    """
    cdef const int[::1] starts = C.indptr, columns = C.indices
    cdef const double[::1] values = C.data
    cdef int order = <int>V.shape[0], rank = <int>V.shape[1], c
    cdef double[::1] pull = np.empty(rank), force = np.zeros(rank), sums = force if a is None else a @ np.asarray(V)
    cdef const double[::1] given = a
    cdef const double *weights = NULL
    cdef double residual = 0
    if a is not None:
        weights = &given[0]
    with nogil:
        for _ in range(count):
            if weights:
                step_multiplier(rank, &sums[0], radius, rho, &multiplier[0], &force[0])
            residual = turn_rows(
                order, rank, &starts[0], &columns[0], &values[0], &V[0, 0], &lengths[0], &pull[0], momentum, weights,
                rho, &force[0]
            )
            if weights:
                for c in range(rank):
                    sums[c] += force[c] / rho
    return sqrt(residual / order)


cdef void step_multiplier(
    int rank, double *sums, double radius, double rho, double *multiplier, double *force
) noexcept nogil:
    """force = λ + ρ(V'a − u), for the best u of that radius. `sums` is V'a, and is left less force/ρ."""
    cdef int c
    cdef double square = 0, scale, change
    for c in range(rank):
        force[c] = multiplier[c] + rho * sums[c]
        square += force[c] * force[c]
    scale = 1 - rho * radius / sqrt(square) if square > 0 else 1
    for c in range(rank):
        force[c] *= scale
        change = STEP * (force[c] - multiplier[c])
        multiplier[c] += change
        force[c] += change
        sums[c] -= force[c] / rho
