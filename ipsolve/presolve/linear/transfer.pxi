# Into the workspace from arrays, and out again.

cdef int load_columns(Workspace w, problem) except -1:
    cdef const double[::1] lower = problem.lower, upper = problem.upper
    cdef int j
    P = problem.P_csc
    w.hessian_starts, w.hessian_rows, w.hessian_values = P.indptr, P.indices, P.data
    w.costs, w.constant = problem.c.copy(), problem.constant
    for j in range(w.sizes[COLUMN]):
        w.columns[j].bounds = Interval(lower[j], upper[j])
        w.columns[j].quadratic = w.hessian_starts[j + 1] > w.hessian_starts[j]
    return pin_owners(w.columns, problem.matrix_inequalities.owners)


cdef int load_rows(Workspace w, problem) except -1:
    cdef const double[::1] lower = problem.row_lower, upper = problem.row_upper, values = problem.A_csc.data
    cdef const int[::1] starts = problem.A_csc.indptr, rows = problem.A_csc.indices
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


cdef int pin_owners(Line* lines, const int[::1] owners) except -1:
    cdef Py_ssize_t k
    for k in range(len(owners)):
        if owners[k] >= 0:
            lines[owners[k]].pinned = lines[owners[k]].owns_matrix = True
    return 0


def surviving(Workspace w, int axis):
    """The numbers, and the lower and upper bounds, of the rows (axis 0) or the columns (1) that are left."""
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


def constraint_matrix(Workspace w, const int[::1] columns, const int[::1] row_numbers):
    """The values, row numbers and column starts of A. A row whose new number is -1 is left out."""
    arrays = np.empty(w.entry_count), np.empty(w.entry_count, np.int32), np.zeros(len(columns) + 1, np.int32)
    cdef double[::1] values = arrays[0]
    cdef int[::1] indices = arrays[1], starts = arrays[2]
    cdef Term* terms = <Term*> resized(NULL, w.sizes[ROW] * sizeof(Term))
    cdef Entry* entry
    cdef int j, k, count
    cdef bint is_in_order
    for j in range(len(columns)):
        entry, count, is_in_order = w.first(COLUMN, columns[j]), 0, True
        while entry:
            if row_numbers[entry.line[ROW]] != NONE:
                terms[count] = Term(row_numbers[entry.line[ROW]], entry.value)
                is_in_order &= count == 0 or terms[count].index < terms[count - 1].index
                count += 1
            entry = w.next(COLUMN, entry)
        if not is_in_order:  # A column as it was loaded runs from its last row to its first.
            qsort(terms, count, sizeof(Term), last_first)
        starts[j + 1] = starts[j] + count
        for k in range(count):
            indices[starts[j + 1] - 1 - k], values[starts[j + 1] - 1 - k] = terms[k].index, terms[k].value
    free(terms)
    return arrays[0][: starts[len(columns)]], arrays[1][: starts[len(columns)]], arrays[2]


cdef int last_first(const void* a, const void* b) noexcept nogil:
    return (<const Term*> b).index - (<const Term*> a).index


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
