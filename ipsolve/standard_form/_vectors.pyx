"""Operations on whole iterates that NumPy would do in many calls and passes."""

from numpy import empty

from ipsolve.base._buffers cimport data
from ipsolve.linalg._team cimport parts_for, share


cdef struct Step:
    const double* v
    double length
    const double* dv
    double* out


cdef void step_part(void* context, Py_ssize_t start, Py_ssize_t stop, int part) noexcept nogil:
    cdef Step step = (<Step*>context)[0]
    cdef Py_ssize_t k
    for k in range(start, stop):
        step.out[k] = step.v[k] + step.length * step.dv[k]


cdef inline void write_step(const double* v, double length, const double* dv, double* out, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
    cdef Step step = Step(v + start, length, dv + start, out + start)
    share(step_part, &step, stop - start, parts_for(stop - start))


def add_multiple(a, double factor, b):
    """a + factor · b"""
    cdef Py_ssize_t size = len(a)
    result = empty(size)
    write_step(data(a, size), factor, data(b, size), data(result, size), 0, size)
    return result


def stepped(form, point, direction, double primal, double dual):
    """u, s and z after one step in the primal quantities and another in the dual ones."""
    cdef Py_ssize_t n = form.x_count, size = len(point.u), slacks = len(point.s)
    u, s, z = empty(size), empty(slacks), empty(slacks)
    write_step(data(point.u, size), primal, data(direction.u, size), data(u, size), 0, n)
    write_step(data(point.u, size), dual, data(direction.u, size), data(u, size), n, size)
    cdef double *old_s = data(point.s, slacks)
    cdef double *old_z = data(point.z, slacks)
    cdef double *ds = data(direction.s, slacks)
    cdef double *dz = data(direction.z, slacks)
    for _, rows, on_x in form.cone.parts:
        write_step(old_s, primal if on_x else dual, ds, data(s, slacks), rows.start, rows.stop)
        write_step(old_z, dual if on_x else primal, dz, data(z, slacks), rows.start, rows.stop)
    return u, s, z


def complementarity_after(form, point, direction, double primal, double dual):
    """s'z after those steps."""
    cdef Py_ssize_t size = len(point.s), k
    cdef double *s = data(point.s, size)
    cdef double *z = data(point.z, size)
    cdef double *ds = data(direction.s, size)
    cdef double *dz = data(direction.z, size)
    cdef double total = 0, s_step, z_step
    for _, rows, on_x in form.cone.parts:
        s_step, z_step = (primal, dual) if on_x else (dual, primal)
        for k in range(<Py_ssize_t>rows.start, <Py_ssize_t>rows.stop):
            total += (s[k] + s_step * ds[k]) * (z[k] + z_step * dz[k])
    return total
