"""The rows, bounds and objective of a problem at a point."""

from libc.math cimport INFINITY, fabs, isfinite
from libc.float cimport DBL_MIN

from ipsolve.base._buffers cimport data

cdef double LIMIT_SLACK = 300.0  # A limit in play is judged by its own size: its neighbours may raise that by no more,
cdef double ROUNDING_FLOOR = 1e-9  # or to this fraction of theirs, which leaves room for their rounding.
cdef double CAUTION = 1e-6  # The most by which a cautious floor is lower.


cdef struct Sums:
    double dual_objective
    double primal_effect  # y'r
    double dual_effect  # x'r_dual
    double[2] largest_effects  # of one term of either
    double primal
    double dual


cdef inline double bound_violation(double value, double size, double lower, double upper) noexcept nogil:
    cdef double violation = 0.0
    if lower == INFINITY or upper == -INFINITY or not isfinite(size):
        return INFINITY
    if value < lower:
        violation = (lower - value) / (fabs(lower) + size)
    if value > upper:
        violation = max(violation, (value - upper) / (fabs(upper) + size))
    return violation


cdef inline double read_multiplier(
    double multiplier, double fraction, double value, double lower, double upper, double scale, Sums* sums
) noexcept nogil:
    """Book a multiplier on the bound that its sign points at or, if that costs less, as a dual residual.

    `fraction` is its relative size as a residual. Return the dual violation.
    """
    if multiplier == 0.0:
        return 0.0
    if not isfinite(multiplier):
        return INFINITY
    cdef double bound = lower if multiplier > 0.0 else upper
    cdef double slackness = multiplier * (value - bound)
    if not isfinite(bound) or slackness > max(fraction * scale, fabs(multiplier * value)):
        sums.dual_effect += multiplier * value
        sums.largest_effects[1] = max(sums.largest_effects[1], fabs(multiplier * value))
        return fraction
    sums.dual_objective += multiplier * bound
    if slackness < 0.0 or lower == upper:
        sums.primal_effect += slackness
        sums.largest_effects[0] = max(sums.largest_effects[0], fabs(slackness))
    return 0.0


def add_terms(
    problem,
    const double[::1] x,
    const double[::1] y,
    double[::1] activities,
    double[::1] row_terms,
    double[::1] reduced_costs,
    double[::1] column_terms,
):
    """Add the parts of A, P and c to the four sums. Return c'x, x'Px and |c|'|x|."""
    A, P = problem.A_csc, problem.P_csc
    cdef const int[::1] starts = A.indptr, indices = A.indices, p_starts = P.indptr, p_indices = P.indices
    cdef const double[::1] entries = A.data, p_entries = P.data, c = problem.c
    cdef double linear = 0.0, curvature = 0.0, magnitude = 0.0, cost, size, term, product
    cdef Py_ssize_t i, j, k
    with nogil:
        for j in range(c.shape[0]):
            product = size = 0.0
            for k in range(p_starts[j], p_starts[j + 1]):
                term = p_entries[k] * x[p_indices[k]]
                product += term
                size += fabs(term)
            linear += c[j] * x[j]
            curvature += product * x[j]
            magnitude += fabs(c[j] * x[j])
            cost = c[j] + product
            for k in range(starts[j], starts[j + 1]):
                i = indices[k]
                cost -= entries[k] * y[i]
                size += fabs(entries[k] * y[i])
                activities[i] += entries[k] * x[j]
                row_terms[i] += fabs(entries[k] * x[j])
            reduced_costs[j] += cost
            column_terms[j] += size
    return linear, curvature, magnitude


def seed(const double[::1] own, const double[::1] lower, const double[::1] upper, double near, Py_ssize_t first, double[:, ::1] seeds):
    """Put each node's lesser nonzero limit in line 0 if it excludes zero or `own` comes near it, and else in line 1."""
    cdef Py_ssize_t k
    cdef double limit
    for k in range(lower.shape[0]):
        limit = min(fabs(lower[k]) or INFINITY, fabs(upper[k]) or INFINITY)
        if limit < INFINITY:
            seeds[0 if lower[k] > 0 or upper[k] < 0 or own[first + k] >= near * limit else 1, first + k] = limit


cpdef inline double floor_of(double natural, bint cautious) noexcept:
    return min(natural, max(CAUTION * natural, 1.0)) if cautious else natural


def write_yardsticks(side, partners, double largest_effect, bint cautious):
    """What each violation is relative to, over `side.suggested`. Times its partner, a floor is within the effect."""
    cdef const unsigned char[::1] is_in_play = side.is_in_play
    cdef Py_ssize_t count = is_in_play.shape[0], k
    cdef double *own = data(side.own, count)
    cdef double *sizes = data(side.sizes, count)
    cdef double *suggested = data(side.suggested, count)
    cdef double *partner = data(partners, count)
    cdef double floor, ceiling
    for k in range(count):
        ceiling = largest_effect / partner[k]
        floor = ceiling if ceiling < suggested[k] else suggested[k]
        if is_in_play[k]:
            floor = min(floor, max(LIMIT_SLACK * sizes[k], ROUNDING_FLOOR * suggested[k]))
        suggested[k] = own[k] + floor_of(floor, cautious) + DBL_MIN


def least_product(first, second):
    """The least |a| b that is positive."""
    cdef Py_ssize_t count = len(first), k
    cdef double *a = data(first, count)
    cdef double *b = data(second, count)
    cdef double least = INFINITY, product
    for k in range(count):
        product = fabs(a[k]) * b[k]
        least = min(least, product if product > 0 else INFINITY)
    return least


def seed_costs(problem, const double[::1] own, double near, double[:, :] seeds):
    """A cost is a limit on what the multipliers add up to. They can stay far below it if a bound takes the rest."""
    cdef const double[::1] c = problem.c, lower = problem.lower, upper = problem.upper
    cdef double sense = -1.0 if problem.maximize else 1.0
    cdef Py_ssize_t j
    cdef bint is_taken
    for j in range(c.shape[0]):
        is_taken = lower[j] > -INFINITY if sense * c[j] > 0 else upper[j] < INFINITY
        seeds[is_taken and not own[j] >= near * fabs(c[j]), j] = fabs(c[j])


def measure(
    terms,
    const unsigned char[::1] in_cone,
    const double[::1] primal_sizes,
    const double[::1] dual_sizes,
    Py_ssize_t first_column,
    double scale,
    double[::1] primal,
    double[::1] dual,
):
    """Fill in the `primal` and the `dual` violation of each row and variable, which are numbered as the sizes are.

    Rows marked `in_cone` are left to be judged with their cones. `scale` is the size of the objective. Return what the
    multipliers add to the dual objective, the largest primal and dual violation, y'r and x'r_dual in the signs of a
    minimum, and the largest term of each.
    """
    problem, A = terms.problem, terms.problem.A_csc
    cdef const int[::1] starts = A.indptr, indices = A.indices
    cdef const double[::1] entries = A.data, lower = problem.lower, upper = problem.upper
    cdef const double[::1] row_lower = problem.row_lower, row_upper = problem.row_upper
    cdef const double[::1] x = terms.x, y = terms.y, activities = terms.activities, reduced_costs = terms.reduced_costs
    cdef double sense = -1.0 if problem.maximize else 1.0
    cdef bint has_other_columns = bool(problem.matrix_variables or problem.quadratic_rows)
    cdef Sums sums = Sums(0.0, 0.0, 0.0, [0.0, 0.0], 0.0, 0.0)
    cdef double cost, fraction
    cdef Py_ssize_t i, j, k, node

    with nogil:
        for j in range(x.shape[0]):
            node, cost = first_column + j, sense * reduced_costs[j]
            fraction = 1.0 / dual_sizes[node]
            primal[node] = bound_violation(x[j], primal_sizes[node], lower[j], upper[j])
            dual[node] = read_multiplier(cost, fabs(cost) * fraction, x[j], lower[j], upper[j], scale, &sums)
            sums.primal, sums.dual = max(sums.primal, primal[node]), max(sums.dual, dual[node])
            # As a residual, a row's multiplier weighs as much as its largest fraction of any column.
            for k in range(starts[j], starts[j + 1]):
                dual[indices[k]] = max(dual[indices[k]], fabs(entries[k] * y[indices[k]]) * fraction)

        for i in range(y.shape[0]):
            fraction, dual[i] = dual[i], 0.0
            if in_cone is None or not in_cone[i]:
                if fraction == 0.0 or has_other_columns:
                    fraction = max(fraction, fabs(y[i]) / dual_sizes[i])
                primal[i] = bound_violation(activities[i], primal_sizes[i], row_lower[i], row_upper[i])
                dual[i] = read_multiplier(sense * y[i], fraction, activities[i], row_lower[i], row_upper[i], scale, &sums)
                sums.primal, sums.dual = max(sums.primal, primal[i]), max(sums.dual, dual[i])

    return sense * sums.dual_objective, sums.primal, sums.dual, sums.primal_effect, sums.dual_effect, sums.largest_effects
