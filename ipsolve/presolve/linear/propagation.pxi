# Bound propagation (Savelsbergh 1994), only to find a contradiction. The tighter bounds are not kept, since each would
# cost the barrier a term. Each remembers the row that gave it, and those rows add up to the certificate.

cdef Py_ssize_t PROPAGATION_VISITS = 4  # to each entry. A feasible problem pays for them in vain.
cdef Py_ssize_t FREE_VISITS = 5000  # further visits, which take far less than any one iteration
cdef Py_ssize_t CACHED_ENTRIES = 100_000  # Beyond these, each step along a row waits for memory,
cdef Py_ssize_t ENTRIES_A_VISIT = 16  # so a large matrix gets far fewer.
cdef double LARGEST_BOUND = 1e12  # Beyond this a growing chain of bounds proves nothing in floating point.
cdef double LEAST_GAIN = 0.05  # of a bound, beside its size or its interval's width. Smaller gains can go on for ever.
cdef double CLEAR_MISS = 1e-6  # relative to terms that carry the rounding of a long derivation
cdef double OVERSHOOT = 1e-14  # Rounding must not leave a reduced cost with the sign of an infinite bound.

cdef struct Deduction:
    const Entry* entry  # Its row bounds its column,
    int direction  # from below (1) or from above (-1).


@cython.final
cdef class Propagation:
    cdef Workspace w
    cdef Interval* box
    cdef Deduction* trail
    cdef Py_ssize_t length, room

    def __cinit__(self, Workspace w):
        cdef int j
        self.w, self.room = w, 2 * (w.entry_count + w.sizes[COLUMN])
        self.trail = <Deduction*> resized(NULL, self.room * sizeof(Deduction))
        self.box = <Interval*> resized(NULL, w.sizes[COLUMN] * sizeof(Interval))
        for j in range(w.sizes[COLUMN]):
            self.box[j] = w.columns[j].bounds

    def __dealloc__(self):
        free(self.box)
        free(self.trail)

    cdef int run(self) except -1:
        cdef Workspace w = self.w
        cdef int row
        w.budget = FREE_VISITS + (
            PROPAGATION_VISITS * w.entry_count if w.entry_count < CACHED_ENTRIES else w.entry_count // ENTRIES_A_VISIT
        )
        for row in range(w.sizes[ROW]):
            w.enqueue(ROW, row)
        while w.queues[ROW].count and w.is_open():
            row = w.dequeue(ROW)
            if not (w.rows[row].removed or w.rows[row].pinned):
                self.examine(row, 1, w.rows[row].bounds.lower)
                self.examine(row, -1, w.rows[row].bounds.upper)
        return 0

    cdef int examine(self, int row, int sign, double side) except -1:
        """The consequences of sign · activity ≥ sign · side."""
        cdef double term, surplus = -sign * side, size = fabs(side)
        cdef const Entry* unbounded = NULL
        cdef const Entry* entry = self.w.first(ROW, row)
        if isinf(side) or self.w.farkas:
            return 0
        while entry:
            term = self.greatest_term(entry, sign)
            if not isinf(term):
                surplus, size = surplus + term, size + fabs(term)
            elif unbounded:
                return 0
            else:
                unbounded = entry
            entry = self.w.next(ROW, entry)
        if unbounded:
            self.tighten(unbounded, sign, -surplus)
        elif surplus < -CLEAR_MISS * (1 + size):
            self.explain(row, sign)
        else:
            entry = self.w.first(ROW, row)
            while entry:
                self.tighten(entry, sign, self.greatest_term(entry, sign) - max(surplus, 0))
                entry = self.w.next(ROW, entry)
        return 0

    cdef inline double greatest_term(self, const Entry* entry, int sign) noexcept:
        return scaled(self.box[entry.line[COLUMN]], sign * entry.value).upper

    cdef inline void tighten(self, const Entry* entry, int sign, double least_term) noexcept:
        cdef int column = entry.line[COLUMN], direction = 1 if sign * entry.value > 0 else -1
        cdef Interval* box = &self.box[column]
        cdef double* old = &box.lower if direction > 0 else &box.upper
        cdef double bound = least_term / (sign * entry.value), size = 1 + fabs(bound)
        cdef double least_gain = LEAST_GAIN * min(box.upper - box.lower, size) + CLEAR_MISS * size
        cdef const Entry* other
        if direction * (bound - old[0]) > least_gain and size < LARGEST_BOUND and self.length < self.room:
            old[0], self.trail[self.length] = bound, Deduction(entry, direction)
            self.length += 1
            other = self.w.first(COLUMN, column)
            while other:
                if other != entry:
                    self.w.enqueue(ROW, other.line[ROW])
                other = self.w.next(COLUMN, other)

    cdef int explain(self, int row, int sign) except -1:
        """Last deduction first, put its row in the place of each bound that the contradiction rests on."""
        cdef double[::1] reduced_costs = np.zeros(self.w.sizes[COLUMN] + 1)
        cdef const Entry* entry
        cdef Interval bounds
        cdef double multiplier
        cdef Py_ssize_t k
        cdef int column
        self.add_row(row, sign, reduced_costs)
        for k in reversed(range(self.length)):
            entry = self.trail[k].entry
            column = entry.line[COLUMN]
            if self.trail[k].direction * reduced_costs[column] > 0:
                multiplier = reduced_costs[column] / entry.value
                bounds = scaled(self.w.columns[column].bounds, self.trail[k].direction)
                if isinf(bounds.lower) and not isinf(bounds.upper):
                    multiplier *= 1 + OVERSHOOT
                self.add_row(entry.line[ROW], multiplier, reduced_costs)
        return 0

    cdef int add_row(self, int row, double multiplier, double[::1] reduced_costs) except -1:
        cdef const Entry* entry = self.w.first(ROW, row)
        self.w.farkas[row] = clean_sum(self.w.farkas.get(row, 0.0), multiplier)
        while entry:
            reduced_costs[entry.line[COLUMN]] = clean_sum(reduced_costs[entry.line[COLUMN]], -multiplier * entry.value)
            entry = self.w.next(ROW, entry)
        return 0
