"""How far an iterate is from optimal, or from a certificate.

This is a quick estimate of what the checker will find. Its floors are 1 in the user's units or here, whichever is less.
"""

from numpy import empty

from libc.math cimport INFINITY, fabs, isfinite

from ipsolve.base._buffers cimport data, dot
from ipsolve.linalg._team cimport MAX_PARTS, Job, parts_for, share

from ipsolve.base.status import Status

cdef double ROUNDING = 1e-15  # A matrix residual this small is set to zero, which saves the products with it.
cdef double LARGEST_EXCUSE = 1e3  # how much larger than its varying part the objective may count


cdef struct Side:
    # Of the primal constraints (the equations of y, and the cones on x) or of the dual ones:
    double residual  # the worst, relative to its terms
    double effect  # the residuals times their multipliers
    double data_term  # the right-hand sides times their multipliers
    double complementarity


cdef struct Pass:  # over a range of equations, or of slacks. Each of its parts fills in a Side.
    Py_ssize_t first
    double* r
    double* sizes  # or the slacks
    const double* data
    const double* multipliers
    const double* units
    Side* parts


cdef Side measured(Job job, Pass call, Py_ssize_t stop) noexcept:
    cdef Side[MAX_PARTS] parts
    cdef Side total = Side(0, 0, 0, 0)
    call.parts = parts
    share(job, &call, stop - call.first, parts_for(stop - call.first))
    cdef int part
    for part in range(parts_for(stop - call.first)):
        add_to(&total, parts[part])
    return total


cdef inline void add_to(Side* total, Side part) noexcept:
    total.residual = max(total.residual, part.residual)
    total.effect += part.effect
    total.data_term += part.data_term
    total.complementarity += part.complementarity


cdef void begin_sizes(void* context, Py_ssize_t start, Py_ssize_t stop, int part) noexcept nogil:
    cdef Pass call = (<Pass*>context)[0]
    cdef Py_ssize_t k
    for k in range(start, stop):
        call.sizes[k] = min(call.units[k], 1.0) + fabs(call.data[k])


cdef void weigh_equations(void* context, Py_ssize_t start, Py_ssize_t stop, int part) noexcept nogil:
    cdef Pass call = (<Pass*>context)[0]
    cdef Py_ssize_t at = call.first + start, count = stop - start
    cdef const double* u = call.multipliers + at
    cdef double data_term = dot(call.data + at, u, count) if call.data else 0
    call.parts[part] = Side(worst_ratio(call.r, call.sizes, at, at + count), dot(call.r + at, u, count), data_term, 0)


cdef void weigh_slacks(void* context, Py_ssize_t start, Py_ssize_t stop, int part) noexcept nogil:
    """r has been Bu + h, and loses s here."""
    cdef Pass call = (<Pass*>context)[0]
    cdef double residual = 0, r_z = 0, h_z = 0, s_z = 0, r, s, z, size
    cdef Py_ssize_t k
    for k in range(call.first + start, call.first + stop):
        s, z = call.sizes[k], call.multipliers[k]
        r = call.r[k] - s
        call.r[k], r_z, h_z, s_z = r, r_z + r * z, h_z + call.data[k] * z, s_z + s * z
        if call.units:
            size = min(call.units[k], 1.0) + fabs(call.data[k]) + fabs(s)
            if fabs(r) > residual * size:
                residual = fabs(r) / size
    call.parts[part] = Side(residual, r_z, h_z, s_z)


cdef inline double worst_ratio(const double* r, const double* sizes, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
    cdef double worst = 0
    cdef Py_ssize_t k
    for k in range(start, stop):
        if fabs(r[k]) > worst * sizes[k]:
            worst = fabs(r[k]) / sizes[k]
    return worst


cdef inline double largest_difference(const double* a, double factor, const double* b, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
    cdef double largest = 0
    cdef Py_ssize_t k
    for k in range(start, stop):
        if fabs(a[k] - factor * b[k]) > largest:
            largest = fabs(a[k] - factor * b[k])
    return largest


cdef class Residuals:
    """`equations` is Mu + g − B'z and `slacks` is Bu + h − s. Objectives are in the scale of the standard form."""

    cdef readonly object equations, slacks
    cdef readonly object sizes  # of the terms of each equation
    cdef readonly double primal, dual, gap, error  # relative
    cdef readonly double primal_objective, dual_objective, objective_size, complementarity
    cdef object form, point, curvature  # the last is Px
    cdef Py_ssize_t n, size
    cdef Side[2] sides  # dual, primal

    def __init__(self, form, point):
        self.form, self.point, self.n, self.size = form, point, form.x_count, len(point.u)
        self.measure_equations()
        self.slacks = form.B.product(point.u, 1.0, form.h)
        for _, rows, on_x in form.cone.parts:
            self.measure_cones(rows.start, rows.stop, on_x)
        cdef double half_quadratic = 0
        if len(form.M.P.data):
            half_quadratic = dot(data(self.curvature, self.n), data(point.u, self.n), self.n) / 2
        self.primal_objective = self.sides[0].data_term + half_quadratic
        self.dual_objective = -self.sides[1].data_term - half_quadratic
        self.primal, self.dual = self.sides[1].residual, self.sides[0].residual

        # Neither a large constant nor tiny costs may excuse a gap that is large beside the rest of the objective.
        cdef double scale = form.objective_scale, whole = fabs(form.objective(self.primal_objective)) / scale
        self.objective_size = min(min(1 / scale, 1.0) + whole, max(fabs(self.primal_objective), 1.0) * LARGEST_EXCUSE)

        # Small residuals times a large point can still move the objective, so their effect counts as gap.
        cdef double effect = fabs(self.sides[0].effect) + fabs(self.sides[1].effect)
        cdef double difference = fabs(self.primal_objective - self.dual_objective)
        self.gap = max(difference, effect, self.complementarity) / self.objective_size
        self.error = max(self.primal, self.dual, self.gap) if isfinite(effect + difference) else INFINITY

    cdef int measure_equations(self) except -1:
        form, point = self.form, self.point
        cdef Py_ssize_t n = self.n, size = self.size
        self.equations, self.sizes = form.B.adjoint(-1.0, point.z, 1.0, form.g), empty(size)
        self.curvature = empty(n) if len(form.M.P.data) else form.no_curvature
        cdef Pass call = Pass(
            0, data(self.equations, size), data(self.sizes, size), data(form.g, size), data(point.u, size),
            data(form.equation_units, size), NULL,
        )
        share(begin_sizes, &call, size, parts_for(size))
        form.M.add_product_and_sizes(point.u, self.equations, self.sizes, self.curvature)
        form.B.add_matrix_sizes(point.z, self.sizes)
        self.weigh(call, self.sides)
        return 0

    cdef void weigh(self, Pass call, Side* sides) noexcept:
        sides[0] = measured(weigh_equations, call, self.n)
        call.first = self.n
        sides[1] = measured(weigh_equations, call, self.size)

    cdef int measure_cones(self, Py_ssize_t start, Py_ssize_t stop, bint on_x) except -1:
        cdef double *r = data(self.slacks, stop)
        cdef double *s = data(self.point.s, stop)
        cdef double *units = data(self.form.slack_units, stop) if stop <= len(self.form.slack_units) else NULL
        cdef Pass call = Pass(start, r, s, data(self.form.h, stop), data(self.point.z, stop), units, NULL)
        cdef Side own = measured(weigh_slacks, call, stop)
        if not units:  # Matrices are measured as wholes.
            size = min(self.form.matrix_units[not on_x], 1.0) + largest_difference(s, 0, s, start, stop)
            own.residual = largest_difference(r, 0, r, start, stop) / size
            if own.residual < ROUNDING:
                self.slacks[start:stop] = own.effect = 0
        add_to(&self.sides[on_x], own)
        self.complementarity += own.complementarity
        return 0

    def measure(self, error):
        """Of another error in the equations: its worst relative dual and primal parts, and its effect on the objective."""
        cdef Py_ssize_t size = self.size
        cdef Side[2] sides
        self.weigh(Pass(0, data(error, size), data(self.sizes, size), NULL, data(self.point.u, size), NULL, NULL), sides)
        return sides[0].residual, sides[1].residual, fabs(sides[0].effect) + fabs(sides[1].effect)

    def best_ray(self):
        """The infeasibility that the point comes nearer to proving, and its residual for each unit of objective gained.

        A ray must satisfy the constraints without their right-hand sides.
        """
        if not self.primal_objective <= self.dual_objective:  # Weak duality holds, as it does where there is a solution.
            return INFINITY, Status.PRIMAL_INFEASIBLE
        cdef Py_ssize_t n = self.n, size = self.size, k
        cdef double *r = data(self.equations, size)
        cdef double *g = data(self.form.g, size)
        cdef double *curvature = data(self.curvature, n)
        cdef double[2] residuals = [0, max(largest_difference(r, 1, g, n, size), largest_difference(curvature, 0, g, 0, n))]
        cdef bint on_x
        for k in range(n):
            residuals[0] = max(residuals[0], fabs(r[k] - g[k] - curvature[k]))
        for _, rows, on_x in self.form.cone.parts:
            k = rows.stop
            residuals[on_x] = max(residuals[on_x], largest_difference(data(self.slacks, k), 1, data(self.form.h, k), rows.start, k))
        cdef double dual_gain = -self.sides[1].data_term, primal_gain = -self.sides[0].data_term
        cdef double dual_ray = residuals[0] / dual_gain if dual_gain > 0 else INFINITY
        cdef double primal_ray = residuals[1] / primal_gain if primal_gain > 0 else INFINITY
        return (dual_ray, Status.PRIMAL_INFEASIBLE) if dual_ray <= primal_ray else (primal_ray, Status.DUAL_INFEASIBLE)
