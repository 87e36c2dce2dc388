# Into the workspace from arrays, and out again.
#
# A member of a cone is a pinned row whose two bounds are minus its offset, so that the offset follows every change
# as a right-hand side does. The members of variable cones are such rows too, after the problem's own.

cdef int load_columns(Workspace w, problem) except -1:
    cdef const double[::1] lower = problem.lower, upper = problem.upper, costs = problem.c
    cdef int j
    P = problem.P
    w.hessian_starts, w.hessian_rows, w.hessian_values = P.indptr, P.indices, P.data
    w.constant = problem.constant
    for j in range(w.sizes[COLUMN]):
        w.columns[j].bounds, w.costs[j] = Interval(lower[j], upper[j]), costs[j]
        w.columns[j].quadratic = w.hessian_starts[j + 1] > w.hessian_starts[j]
    return pin_owners(w.columns, problem.matrix_inequalities.owners)


cdef int load_rows(Workspace w, problem) except -1:
    cdef const double[::1] lower = problem.row_lower, upper = problem.row_upper, values = problem.A.data
    cdef const int[::1] starts = problem.A.indptr, rows = problem.A.indices
    cdef int i, j, k
    for j in range(w.sizes[COLUMN]):
        for k in range(starts[j], starts[j + 1]):
            if values[k] != 0:
                w.insert(rows[k], j, values[k])
                w.activities[rows[k]].largest = max(w.activities[rows[k]].largest, fabs(values[k]))
    for i in range(len(lower)):
        w.rows[i].bounds = Interval(lower[i], upper[i])
        w.activities[i].size = min(1.0, w.activities[i].largest)
    return pin_owners(w.rows, problem.matrix_variables.owners)


cdef int load_cones(Workspace w, cones, bint of_variables) except -1:
    cdef const int[::1] members = cones.members
    cdef const double[::1] offsets = cones.offsets
    cdef int k, row
    for k in range(len(members)):
        row = w.sizes[ROW] - len(members) + k if of_variables else members[k]
        w.rows[row].bounds, w.rows[row].pinned = only(-offsets[k]), True
        if of_variables:
            w.insert(row, members[k], 1)
            w.activities[row].largest = 1
    return 0


cdef int pin_owners(Line* lines, const int[::1] owners) except -1:
    cdef Py_ssize_t k
    for k in range(len(owners)):
        if owners[k] >= 0:
            lines[owners[k]].pinned = True
    return 0


cdef bint has_crossed_bounds(Workspace w) noexcept:
    cdef int axis, k
    cdef Interval bounds
    for axis in range(2):
        for k in range(w.sizes[axis]):
            bounds = w.lines[axis][k].bounds
            if bounds.lower > bounds.upper or bounds.lower == INFINITY or bounds.upper == -INFINITY:
                return True
    return False


def surviving_columns(Workspace w):
    """Their numbers, lower and upper bounds, and costs."""
    numbers, lower, upper = surviving(w, COLUMN)
    costs = np.empty(len(numbers))
    cdef const int[::1] old = numbers
    cdef double[::1] new_costs = costs
    cdef int k
    for k in range(len(old)):
        new_costs[k] = w.costs[old[k]]
    return numbers, lower, upper, costs


def surviving_rows(Workspace w):
    """Their numbers, and lower and upper bounds."""
    return surviving(w, ROW)


cdef tuple surviving(Workspace w, int axis):
    cdef int index, count = 0
    for index in range(w.sizes[axis]):
        count += not w.lines[axis][index].removed
    arrays = np.empty(count, np.int32), np.empty(count), np.empty(count)
    cdef int[::1] numbers = arrays[0]
    cdef double[::1] lower = arrays[1], upper = arrays[2]
    count = 0
    for index in range(w.sizes[axis]):
        if not w.lines[axis][index].removed:
            numbers[count] = index
            lower[count], upper[count] = w.lines[axis][index].bounds.lower, w.lines[axis][index].bounds.upper
            count += 1
    return arrays


def plain_columns(Workspace w, const int[::1] rows):
    """For each row that is just one variable, with coefficient one, that variable; for the others -1."""
    result = np.full(len(rows), NONE, np.int32)
    cdef int[::1] columns = result
    cdef int k
    for k in range(len(rows)):
        if w.rows[rows[k]].count == 1 and w.first(ROW, rows[k]).value == 1:
            columns[k] = w.first(ROW, rows[k]).line[COLUMN]
    return result


def constraint_matrix(Workspace w, const int[::1] rows, const int[::1] columns):
    """The values, row numbers and column starts of the given rows, which lie within the given columns."""
    cdef int[::1] place = np.zeros(w.sizes[COLUMN] + 1, np.int32)
    cdef int i, j, total = 0
    cdef Entry* entry
    for i in range(len(rows)):
        entry = w.first(ROW, rows[i])
        while entry:
            place[entry.line[COLUMN]] += 1
            entry = w.next(ROW, entry)
        total += w.rows[rows[i]].count
    arrays = np.empty(total), np.empty(total, np.int32), np.zeros(len(columns) + 1, np.int32)
    cdef double[::1] values = arrays[0]
    cdef int[::1] indices = arrays[1], starts = arrays[2]
    for j in range(len(columns)):
        starts[j + 1] = starts[j] + place[columns[j]]
        place[columns[j]] = starts[j]
    for i in range(len(rows)):
        entry = w.first(ROW, rows[i])
        while entry:
            j = entry.line[COLUMN]
            values[place[j]], indices[place[j]] = entry.value, i
            place[j] += 1
            entry = w.next(ROW, entry)
    return arrays


def hessian(Workspace w, const int[::1] columns, const int[::1] new_numbers):
    """The values, row numbers and column starts of what is left of P."""
    cdef int j, k, total = len(w.hessian_values), count = 0
    arrays = np.empty(total), np.empty(total, np.int32), np.zeros(len(columns) + 1, np.int32)
    cdef double[::1] values = arrays[0]
    cdef int[::1] indices = arrays[1], starts = arrays[2]
    for j in range(len(columns)):
        for k in range(w.hessian_starts[columns[j]], w.hessian_starts[columns[j] + 1]):
            if new_numbers[w.hessian_rows[k]] != NONE:
                values[count], indices[count] = w.hessian_values[k], new_numbers[w.hessian_rows[k]]
                count += 1
        starts[j + 1] = count
    return arrays[0][:count], arrays[1][:count], arrays[2]


def add_transposed_product(matrix, const double[::1] vector, double factor, double[::1] out):
    """out += factor · matrix' vector, without the cost of a transposed object."""
    cdef const int[::1] starts = matrix.indptr, rows = matrix.indices
    cdef const double[::1] values = matrix.data
    cdef int j, k
    cdef double total
    for j in range(len(out)):
        total = 0
        for k in range(starts[j], starts[j + 1]):
            total += values[k] * vector[rows[k]]
        out[j] += factor * total
