"""Pivoting on   minimise c'x   subject to   [A −I] x = 0,  lower ≤ x ≤ upper,   with reduced costs z.

The steps only update x and z. Whatever they round off amounts to a small change of the right-hand side or the
costs, which the caller removes by computing both afresh from the basis.
"""

cimport cython
from libc.math cimport INFINITY, copysign, fabs, isinf
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from ipsolve.base._allocation cimport resized, zeroed

import numpy as np

include "storage.pxi"
include "lu.pxi"
include "markowitz.pxi"
include "ratio_test.pxi"

# A first basis takes only columns that are this clearly independent; the pushes bring in the others as needed.
cdef double CRASH_PIVOT = 1e-2
# Below this a basis is singular, and a slack replaces the column.
cdef double SINGULAR_PIVOT = 1e-11
# In ranging, an entry of the tableau below this is rounding.
cdef double NOISE = 1e-9
cdef int STEPS_BETWEEN_POLLS = 64


@cython.final
cdef class Tableau:
    """A basis with its factors. It changes the caller's `x` and `z`, and lists its columns in `basic`."""

    cdef Lists columns, rows
    cdef const double[::1] lower, upper
    cdef double[::1] x, z
    cdef int[::1] basic, place  # the variable at each place of the basis, and each variable's place or NONE
    cdef Lu lu
    cdef RatioTest test
    cdef SparseVector column, row, inverse_row  # of the tableau, B⁻¹[A −I], and of B⁻¹
    cdef object poll
    cdef readonly Py_ssize_t steps, pivots

    def __cinit__(
        self, const double[::1] values, const int[::1] rows, const int[::1] starts, lower, upper, x, z, basic, poll
    ):
        cdef int j, k, n = len(starts) - 1, m = len(basic)
        self.lower, self.upper, self.x, self.z, self.basic, self.poll = lower, upper, x, z, basic, poll
        self.columns, self.rows = Lists(n + m), Lists(m)
        for j in range(n):
            self.columns.reserve(j, starts[j + 1] - starts[j])
            for k in range(starts[j], starts[j + 1]):
                if values[k] != 0:
                    self.columns.append(j, rows[k], values[k])
        for k in range(m):
            self.columns.reserve(n + k, 1)
            self.columns.append(n + k, k, -1)
        self.columns.transpose_into(self.rows)
        self.place = np.empty(n + m, np.int32)
        self.lu, self.test = Lu(m), RatioTest(n + m)
        self.column, self.row, self.inverse_row = SparseVector(m), SparseVector(n + m), SparseVector(m)

    def crash(self, const int[::1] candidates):
        """Start from a basis of as many of the candidates as are independent, and slacks."""
        self.factor(candidates, CRASH_PIVOT)

    def start_from(self, const int[::1] basic):
        self.factor(basic, SINGULAR_PIVOT)

    def refactor(self):
        if self.lu.update_count:
            self.factor(np.array(self.basic), SINGULAR_PIVOT)

    def solve(self, const double[::1] right_side, bint transposed):
        """B⁻¹ or B⁻ᵀ times a vector."""
        cdef int i
        self.column.clear()
        for i in range(len(right_side)):
            self.column.add(i, right_side[i])
        if transposed:
            self.lu.solve_transposed(self.column)
        else:
            self.lu.solve(self.column)
        result = np.zeros(len(right_side))
        cdef double[::1] solution = result
        for i in self.column.indices[: self.column.count]:
            solution[i] = self.column.values[i]
        return result

    def push_duals(self, const int[::1] variables, double tolerance):
        """Bring the reduced costs of these basic variables to zero, or the variables out of the basis."""
        cdef int k, j, entering
        for k in range(len(variables)):
            j = variables[k]
            if self.place[j] == NONE or self.z[j] == 0:
                continue
            self.compute_row(j)
            entering = self.dual_step(j, -copysign(1, self.z[j]), fabs(self.z[j]), tolerance)
            if entering != NONE:
                self.compute_column(entering)
                self.exchange(entering, j)

    def push_primals(self, const int[::1] variables, double tolerance):
        """Bring these nonbasic variables to their nearer bound (zero, if they are free), or into the basis."""
        cdef int k, j, leaving
        cdef double target
        for k in range(len(variables)):
            j = variables[k]
            target = self.lower[j] if self.x[j] - self.lower[j] <= self.upper[j] - self.x[j] else self.upper[j]
            target = 0 if isinf(target) else target
            if self.place[j] != NONE or self.x[j] == target:
                continue
            self.compute_column(j)
            leaving = self.primal_step(j, target, tolerance)
            if leaving != NONE:
                self.exchange(j, leaving)

    def dual_simplex(self, double tolerance, int most_steps):
        """Remove primal infeasibility, keeping the signs of z. Rows are priced by Devex weights."""
        cdef double[::1] weights = np.ones(len(self.x))
        cdef int i, entering, leaving, _
        cdef double bound, pivot
        for _ in range(most_steps):
            leaving = self.most_infeasible(weights, tolerance)
            if leaving == NONE:
                return
            bound = self.lower[leaving] if self.x[leaving] < self.lower[leaving] else self.upper[leaving]
            self.compute_row(leaving)
            entering = self.dual_step(leaving, copysign(1, bound - self.x[leaving]), INFINITY, tolerance)
            if entering != NONE:
                self.compute_column(entering)
                pivot = self.row.values[entering]
                self.move(entering, (self.x[leaving] - bound) / pivot)
                for i in self.column.indices[: self.column.count]:
                    raise_weight(&weights[self.basic[i]], self.column.values[i] / pivot, weights[leaving])
                weights[entering] = max(weights[leaving] / pivot**2, 1.0)
                self.exchange(entering, leaving)
            self.x[leaving] = bound  # With no pivot to be had, the miss is put down to rounding.

    def primal_simplex(self, double tolerance, int most_steps):
        """Remove dual infeasibility, keeping x within its bounds. Columns are priced by Devex weights."""
        cdef double[::1] weights = np.ones(len(self.x))
        cdef int j, entering, leaving, _
        cdef double pivot
        for _ in range(most_steps):
            entering = self.most_attractive(weights, tolerance)
            if entering == NONE:
                return
            self.compute_column(entering)
            leaving = self.primal_step(
                entering, self.upper[entering] if self.z[entering] < 0 else self.lower[entering], tolerance
            )
            if leaving != NONE:
                self.compute_row(leaving)
                pivot = self.column.values[self.place[leaving]]
                self.z[leaving] = -self.z[entering] / pivot
                self.reprice(self.z[leaving])
                for j in self.row.indices[: self.row.count]:
                    raise_weight(&weights[j], self.row.values[j] / pivot, weights[entering])
                weights[leaving] = max(weights[entering] / pivot**2, 1.0)
                self.exchange(entering, leaving)
            if leaving != NONE or isinf(self.test.step):  # An endless step is put down to rounding.
                self.z[entering] = 0

    def cost_changes(self, int count):
        """For the first variables, the least and the greatest change of cost that leaves each z its sign."""
        result = np.tile([-INFINITY, INFINITY], (count, 1))
        cdef double[:, ::1] changes = result
        cdef int j, k
        for j in range(count):
            if self.place[j] == NONE:
                self.keep_sign(j, 1, &changes[j, 0])
                continue
            self.compute_row(j)
            for k in self.row.indices[: self.row.count]:
                if self.place[k] == NONE:
                    self.keep_sign(k, -self.row.values[k], &changes[j, 0])
        return result

    def value_changes(self, int first):
        """For the nonbasic variables from this one on, the same of their values that keeps the basic ones in bounds."""
        result = np.tile([-INFINITY, INFINITY], (len(self.x) - first, 1))
        cdef double[:, ::1] changes = result
        cdef int i, j, k
        for j in range(first, len(self.x)):
            if self.place[j] == NONE:
                self.compute_column(j)
                for i in self.column.indices[: self.column.count]:
                    k = self.basic[i]
                    narrow(&changes[j - first, 0], self.x[k] - self.lower[k], -self.column.values[i])
                    narrow(&changes[j - first, 0], self.upper[k] - self.x[k], self.column.values[i])
        return result

    cdef void keep_sign(self, int j, double rate, double* interval) noexcept:
        if self.x[j] != self.upper[j]:
            narrow(interval, self.z[j], rate)
        if self.x[j] != self.lower[j]:
            narrow(interval, -self.z[j], -rate)

    cdef int most_infeasible(self, const double[::1] weights, double tolerance) noexcept:
        cdef int i, j, chosen = NONE
        cdef double miss, best = 0
        for i in range(len(self.basic)):
            j = self.basic[i]
            miss = max(self.lower[j] - self.x[j], self.x[j] - self.upper[j])
            if miss > tolerance and miss * miss > best * weights[j]:
                chosen, best = j, miss * miss / weights[j]
        return chosen

    cdef int most_attractive(self, const double[::1] weights, double tolerance) noexcept:
        cdef int j, chosen = NONE
        cdef double gain, best = 0
        for j in range(len(self.z)):
            gain = fabs(self.z[j])
            if gain > tolerance and gain * gain > best * weights[j] and self.place[j] == NONE:
                if self.x[j] != (self.lower[j] if self.z[j] > 0 else self.upper[j]):
                    chosen, best = j, gain * gain / weights[j]
        return chosen

    cdef int dual_step(self, int leaving, double direction, double limit, double tolerance) noexcept:
        """Move a basic z along its tableau row, by `limit` or until a nonbasic z, which is returned, blocks."""
        cdef int j, entering
        cdef double rate
        self.test.begin(limit, tolerance)
        for j in self.row.indices[: self.row.count]:
            if self.place[j] == NONE:
                rate = direction * self.row.values[j]
                if self.x[j] != (self.lower[j] if rate > 0 else self.upper[j]):
                    self.test.offer(j, -self.z[j] if rate > 0 else self.z[j], fabs(rate))
        entering = self.test.choose()
        if not isinf(self.test.step):
            self.reprice(direction * self.test.step)
            self.z[leaving] += direction * self.test.step
            self.z[leaving if entering == NONE else entering] = 0
        return entering

    cdef int primal_step(self, int entering, double target, double tolerance) noexcept:
        """Move a nonbasic x along its tableau column, to `target` or until a basic x, which is returned, blocks."""
        cdef double rate, direction = copysign(1, target - self.x[entering])
        cdef int i, j, leaving
        self.test.begin(fabs(target - self.x[entering]), tolerance)
        for i in self.column.indices[: self.column.count]:
            j, rate = self.basic[i], -direction * self.column.values[i]
            self.test.offer(j, self.upper[j] - self.x[j] if rate > 0 else self.x[j] - self.lower[j], fabs(rate))
        leaving = self.test.choose()
        if isinf(self.test.step):
            return NONE
        self.move(entering, direction * self.test.step)
        if leaving == NONE:
            self.x[entering] = target
        else:
            rate = -direction * self.column.values[self.place[leaving]]
            self.x[leaving] = self.upper[leaving] if rate > 0 else self.lower[leaving]
        return leaving

    cdef void move(self, int entering, double change) noexcept:
        cdef int i
        self.x[entering] += change
        for i in self.column.indices[: self.column.count]:
            self.x[self.basic[i]] -= change * self.column.values[i]

    cdef void reprice(self, double change) noexcept:
        cdef int j
        for j in self.row.indices[: self.row.count]:
            if self.place[j] == NONE:
                self.z[j] += change * self.row.values[j]

    cdef int compute_column(self, int variable) except -1:
        self.column.clear()
        self.column.add_list(self.columns, variable, 1)
        self.lu.solve(self.column)
        return self.count_step()

    cdef int compute_row(self, int variable) except -1:
        cdef int i
        self.inverse_row.clear()
        self.inverse_row.add(self.place[variable], 1)
        self.lu.solve_transposed(self.inverse_row)
        self.row.clear()
        for i in self.inverse_row.indices[: self.inverse_row.count]:
            self.row.add_list(self.rows, i, self.inverse_row.values[i])
        return self.count_step()

    cdef int count_step(self) except -1:
        self.steps += 1
        if self.steps % STEPS_BETWEEN_POLLS == 0:
            self.poll()
        return 0

    cdef int exchange(self, int entering, int leaving) except -1:
        """Change the basis. The entering variable's column must be the last that was computed."""
        cdef int place = self.place[leaving]
        self.basic[place], self.place[entering], self.place[leaving] = entering, place, NONE
        self.pivots += 1
        if not self.lu.replace(place, self.column.values[place]):
            self.refactor()
        return 0

    cdef int factor(self, const int[::1] candidates, double smallest_pivot) except -1:
        cdef int i
        self.poll()
        self.lu.factor(self.columns, candidates, smallest_pivot, self.basic)
        self.place[:] = NONE
        for i in range(len(self.basic)):
            self.place[self.basic[i]] = i
        return 0


cdef inline void narrow(double* interval, double room, double rate) noexcept:
    """To the steps t with room + rate · t ≥ 0."""
    if rate > NOISE:
        interval[0] = max(interval[0], -max(room, 0.0) / rate)
    elif rate < -NOISE:
        interval[1] = min(interval[1], -max(room, 0.0) / rate)


cdef inline void raise_weight(double* weight, double ratio, double reference) noexcept:
    weight[0] = max(weight[0], ratio * ratio * reference)
