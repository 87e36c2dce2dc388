# The record of what the rules did, to be undone last step first.

cdef struct Term:
    int index
    double value

# A point on its way back, numbered as in the problem that came in. What is not yet restored is zero.
cdef struct Solution:
    double* x
    double* y
    double* reduced_costs
    bint is_certificate  # A certificate solves the same problem with zero costs and zero finite bounds.
    bint is_polished

ctypedef void (*Postsolve)(const Step* step, const Term* terms, Solution* solution) noexcept

# What the fields hold is up to each rule.
cdef struct Step:
    Postsolve postsolve
    Postsolve forward  # only where a row or column that stays changes its meaning
    int row, column
    Py_ssize_t term_count
    double factor, cost
    Interval sides, bounds


cdef inline double datum(const Solution* solution, double value) noexcept:
    return 0.0 if solution.is_certificate and not isinf(value) else value


cdef inline Interval limits(const Solution* solution, Interval interval) noexcept:
    return Interval(datum(solution, interval.lower), datum(solution, interval.upper))


cdef inline double dot(const Step* step, const Term* terms, const double* vector) noexcept:
    cdef double total = 0
    cdef Py_ssize_t k
    for k in range(step.term_count):
        total += terms[k].value * vector[terms[k].index]
    return total


cdef inline double onto_bound(double value, Interval bounds, double size) noexcept:
    """For a polished point: the bound that a value is on but for the rounding of terms of this size, or is beyond."""
    if at_least(bounds.lower, value, size):
        return bounds.lower
    return bounds.upper if at_least(value, bounds.upper, size) else value


@cython.final
cdef class PostsolveStack:
    cdef Step* steps
    cdef Term* terms
    cdef Py_ssize_t step_count, step_room, term_count, term_room

    def __dealloc__(self):
        free(self.steps)
        free(self.terms)

    cdef Step* push(self, Postsolve postsolve, int row, int column) except NULL:
        """A new step, to be filled in before the next is pushed."""
        if self.step_count == self.step_room:
            self.step_room = 2 * self.step_room + 256
            self.steps = <Step*> resized(self.steps, self.step_room * sizeof(Step))
        cdef Step* step = &self.steps[self.step_count]
        step.postsolve, step.row, step.column, step.term_count = postsolve, row, column, 0
        step.forward = NULL
        self.step_count += 1
        return step

    cdef int attach(self, int index, double value) except -1:
        """Give the latest step one more term."""
        if self.term_count == self.term_room:
            self.term_room = 2 * self.term_room + 1024
            self.terms = <Term*> resized(self.terms, self.term_room * sizeof(Term))
        self.terms[self.term_count] = Term(index, value)
        self.term_count += 1
        self.steps[self.step_count - 1].term_count += 1
        return 0

    def postsolve(self, double[::1] x, double[::1] y, double[::1] reduced_costs, bint is_certificate, bint is_polished):
        """Fill in what was removed. The arrays are changed in place, and none may be empty."""
        cdef Solution solution = Solution(&x[0], &y[0], &reduced_costs[0], is_certificate, is_polished)
        cdef Py_ssize_t k, start = self.term_count
        for k in reversed(range(self.step_count)):
            start -= self.steps[k].term_count
            self.steps[k].postsolve(&self.steps[k], self.terms + start, &solution)

    def forward(self, double[::1] x, double[::1] y):
        """Give the rows and columns that stay their new meanings, in place."""
        cdef Solution solution = Solution(&x[0], &y[0], NULL, False, False)
        cdef Py_ssize_t k, start = 0
        for k in range(self.step_count):
            if self.steps[k].forward:
                self.steps[k].forward(&self.steps[k], self.terms + start, &solution)
            start += self.steps[k].term_count
