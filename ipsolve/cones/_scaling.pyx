"""The base of the compiled scalings, and the product of scalings, which calls them without passing through Python."""

from collections import namedtuple

from numpy import empty

from libc.math cimport INFINITY

from ipsolve.base._buffers cimport data
from ipsolve.linalg._team cimport MAX_PARTS, Job, parts_for, share

from ipsolve.base.errors import NumericalTrouble

Steps = namedtuple("Steps", ["primal", "dual"])


cdef class CompiledScaling:
    """A Scaling (see base.py) whose subclass overrides the methods on a range of cones. Threads share the ranges."""

    cdef int hold(self, object s, object z, Py_ssize_t count) except -1:
        self.pair, self.size, self.count, self.least_product = (s, z), len(s), count, INFINITY
        self.s, self.z = data(s, self.size), data(z, self.size)
        return 0

    cdef double linearise(self, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        """Compute the scaling. Returns the least product, or OUTSIDE."""
        cdef double least = INFINITY
        for cone in range(start, stop):
            least = min(least, self.linearise_cone(cone))
        return least

    cdef double linearise_cone(self, Py_ssize_t cone) noexcept nogil:
        return OUTSIDE

    cdef void write_difference(self, Py_ssize_t start, Py_ssize_t stop, const double* r, const double* ds, double* out) noexcept nogil:
        pass

    cdef void write_corrector(
        self, Py_ssize_t start, Py_ssize_t stop, double target, const double* ds, const double* dz, double weight, double* out
    ) noexcept nogil:
        pass

    cdef void shorten(
        self, Py_ssize_t start, Py_ssize_t stop, const double* ds, const double* dz, double* s_step, double* z_step
    ) noexcept nogil:
        pass

    cdef void write_recentring(
        self, Py_ssize_t start, Py_ssize_t stop, const double* ds, const double* dz, double s_step, double z_step,
        double low, double high, double* out,
    ) noexcept nogil:
        pass

    cdef void write_some_factors(self, Py_ssize_t start, Py_ssize_t stop, double shift, double* entries, double* weights) noexcept nogil:
        pass

    cdef void each_part(self, Job job, Call call) noexcept:
        call.scaling = <void*>self
        share(job, &call, self.count, parts_for(self.size))

    cdef int linearise_all(self, str cone) except -1:
        cdef double[MAX_PARTS] least
        self.each_part(linearise_part, step_call(NULL, NULL, 0, 0, least))
        for part in range(parts_for(self.size)):
            self.least_product = min(self.least_product, least[part])
        if self.least_product == OUTSIDE:
            raise NumericalTrouble(f"the point has left {cone}")
        return 0

    cdef void shorten_all(self, const double* ds, const double* dz, double* s_step, double* z_step) noexcept:
        cdef double[2 * MAX_PARTS] steps
        self.each_part(shorten_part, step_call(ds, dz, s_step[0], z_step[0], steps))
        for part in range(parts_for(self.size)):
            s_step[0], z_step[0] = min(s_step[0], steps[2 * part]), min(z_step[0], steps[2 * part + 1])

    def subtract_product(self, r, ds, out):
        self.each_part(difference_part, difference_call(data(r, self.size), data(ds, self.size), data(out, self.size)))

    def corrector(self, double target, ds, dz, double weight, out):
        self.each_part(corrector_part, corrector_call(target, data(ds, self.size), data(dz, self.size), weight, data(out, self.size)))

    def max_steps(self, ds, dz, double limit):
        cdef double s_step = limit, z_step = limit
        self.shorten_all(data(ds, self.size), data(dz, self.size), &s_step, &z_step)
        return s_step, z_step

    def recentring(self, ds, dz, double s_step, double z_step, double low, double high, out):
        self.each_part(
            recentring_part, step_call(data(ds, self.size), data(dz, self.size), s_step, z_step, data(out, self.size), low, high)
        )

    def write_factors(self, double shift, double[::1] entries, double[::1] weights):
        cdef Factors call = Factors(<void*>self, shift, &entries[0], &weights[0])
        share(factors_part, &call, self.count, parts_for(self.size))

    def with_mode(self, mode):
        return self


cdef inline Call difference_call(const double* r, const double* ds, double* out) noexcept:
    return Call(NULL, r, ds, NULL, 0, 0, 0, 0, 0, 0, out)


cdef inline Call corrector_call(double target, const double* ds, const double* dz, double weight, double* out) noexcept:
    return Call(NULL, NULL, ds, dz, target, weight, 0, 0, 0, 0, out)


cdef inline Call step_call(
    const double* ds, const double* dz, double s_step, double z_step, double* out, double low=0, double high=0
) noexcept:
    return Call(NULL, NULL, ds, dz, 0, 0, s_step, z_step, low, high, out)


cdef inline Call from_entry(Call call, Py_ssize_t at, bint on_x) noexcept:
    call.r, call.ds, call.dz, call.out = call.r + at if call.r else NULL, call.ds + at, call.dz + at if call.dz else NULL, call.out + at
    if not on_x:
        call.s_step, call.z_step = call.z_step, call.s_step
    return call


cdef void linearise_part(void* context, Py_ssize_t start, Py_ssize_t stop, int part) noexcept nogil:
    cdef Call* call = <Call*>context
    call.out[part] = (<CompiledScaling>call.scaling).linearise(start, stop)


cdef void difference_part(void* context, Py_ssize_t start, Py_ssize_t stop, int part) noexcept nogil:
    cdef Call* call = <Call*>context
    (<CompiledScaling>call.scaling).write_difference(start, stop, call.r, call.ds, call.out)


cdef void corrector_part(void* context, Py_ssize_t start, Py_ssize_t stop, int part) noexcept nogil:
    cdef Call* call = <Call*>context
    (<CompiledScaling>call.scaling).write_corrector(start, stop, call.target, call.ds, call.dz, call.weight, call.out)


cdef void shorten_part(void* context, Py_ssize_t start, Py_ssize_t stop, int part) noexcept nogil:
    cdef Call* call = <Call*>context
    cdef double s_step = call.s_step, z_step = call.z_step
    (<CompiledScaling>call.scaling).shorten(start, stop, call.ds, call.dz, &s_step, &z_step)
    call.out[2 * part], call.out[2 * part + 1] = s_step, z_step


cdef void recentring_part(void* context, Py_ssize_t start, Py_ssize_t stop, int part) noexcept nogil:
    cdef Call* call = <Call*>context
    (<CompiledScaling>call.scaling).write_recentring(
        start, stop, call.ds, call.dz, call.s_step, call.z_step, call.low, call.high, call.out
    )


cdef void factors_part(void* context, Py_ssize_t start, Py_ssize_t stop, int part) noexcept nogil:
    cdef Factors* call = <Factors*>context
    (<CompiledScaling>call.scaling).write_some_factors(start, stop, call.shift, call.entries, call.weights)


cdef class ProductScaling:
    """The operations of a Scaling over whole vectors, with steps for the primal and the dual quantities."""

    cdef readonly list scalings
    cdef readonly double least_product
    cdef list members  # (scaling, its rows, whether it is on x)
    cdef Py_ssize_t size

    def __init__(self, parts, s, z):
        self.size, self.least_product, self.scalings, self.members = len(s), INFINITY, [], []
        for family, rows, on_x in parts:
            scaling = family.scaling(s[rows], z[rows])
            self.scalings.append(scaling)
            self.members.append((scaling, rows, on_x))
            if isinstance(scaling, CompiledScaling):
                self.least_product = min(self.least_product, (<CompiledScaling>scaling).least_product)

    def with_mode(self, mode):
        cdef ProductScaling twin = ProductScaling.__new__(ProductScaling)
        twin.size, twin.least_product = self.size, self.least_product
        twin.members = [(scaling.with_mode(mode), rows, on_x) for scaling, rows, on_x in self.members]
        twin.scalings = [member[0] for member in twin.members]
        return twin

    cdef object filled(self, Job job, Call call, in_python):
        """A vector to which each member adds its part. `call` has the steps of a member on x."""
        result = empty(self.size)
        call.out = data(result, self.size)
        for scaling, rows, on_x in self.members:
            if isinstance(scaling, CompiledScaling):
                (<CompiledScaling>scaling).each_part(job, from_entry(call, rows.start, on_x))
            else:
                in_python(scaling, rows, on_x, result[rows])
        return result

    def subtract_product(self, r, ds):
        cdef Call call = difference_call(data(r, self.size), data(ds, self.size), NULL)
        return self.filled(difference_part, call, lambda one, k, _, out: one.subtract_product(r[k], ds[k], out))

    def corrector(self, double target, ds, dz, double weight):
        cdef Call call = corrector_call(target, data(ds, self.size), data(dz, self.size), weight, NULL)
        return self.filled(corrector_part, call, lambda one, k, _, out: one.corrector(target, ds[k], dz[k], weight, out))

    def max_steps(self, ds, dz, double limit):
        cdef double *of_s = data(ds, self.size)
        cdef double *of_z = data(dz, self.size)
        cdef double[2] steps = [limit, limit]  # primal, dual
        cdef double s_step, z_step
        cdef Py_ssize_t at
        cdef bint on_x
        for scaling, rows, on_x in self.members:
            if isinstance(scaling, CompiledScaling):
                at = rows.start
                (<CompiledScaling>scaling).shorten_all(of_s + at, of_z + at, &steps[not on_x], &steps[on_x])
            else:
                s_step, z_step = scaling.max_steps(ds[rows], dz[rows], max(steps[0], steps[1]))
                steps[not on_x], steps[on_x] = min(steps[not on_x], s_step), min(steps[on_x], z_step)
        return Steps(steps[0], steps[1])

    def recentring(self, ds, dz, trial, double low, double high):
        def in_python(one, k, on_x, out):
            one.recentring(ds[k], dz[k], trial[not on_x], trial[on_x], low, high, out)

        cdef Call call = step_call(data(ds, self.size), data(dz, self.size), trial[0], trial[1], NULL, low, high)
        return self.filled(recentring_part, call, in_python)
