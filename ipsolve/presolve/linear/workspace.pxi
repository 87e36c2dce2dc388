# The problem while it is being reduced: a sparse matrix linked by rows and by columns, in which an entry comes or
# goes in constant time. Every change keeps the rows' activity ranges current and queues what it touched.

cdef enum:
    ROW = 0
    COLUMN = 1
    NONE = -1

# The rules together may visit each entry this often. Far more than they need, it keeps the worst case linear.
cdef Py_ssize_t VISITS_PER_ENTRY = 100

cdef struct Entry:
    double value  # zero in a spare entry
    int line[2]  # its row and its column
    int next[2]
    int previous[2]

cdef struct Line:  # a row or a column
    Interval bounds
    int first, count
    char removed, queued
    char pinned  # It is in a cone or owns matrix entries, so it stays; a row's entries and bounds tell only a part.
    char owns_matrix
    char quadratic  # a column with entries in P

cdef struct Activity:
    Tally least, most
    double size  # of the terms that went into the row's bounds
    double largest  # coefficient, as the row came in

cdef struct Queue:
    int* ring
    int head, count, room


@cython.final
cdef class Workspace:
    cdef Entry* entries
    cdef int entry_count, entry_room, used_entries, spare_entry
    cdef Line* lines[2]
    cdef Line* rows
    cdef Line* columns
    cdef int sizes[2]
    cdef readonly int removed_lines
    cdef Queue queues[2]
    cdef Activity* activities
    cdef readonly double[::1] costs
    cdef const int[::1] hessian_starts, hessian_rows
    cdef const double[::1] hessian_values
    cdef Py_ssize_t budget
    cdef readonly double constant
    cdef readonly PostsolveStack stack
    cdef readonly dict farkas, ray  # once either is found: its multipliers by row, or its direction by column

    def __cinit__(self, int row_count, int column_count, Py_ssize_t entry_count):
        cdef int axis, k
        self.sizes[ROW], self.sizes[COLUMN] = row_count, column_count
        for axis in range(2):
            self.lines[axis] = <Line*> zeroed(self.sizes[axis], sizeof(Line))
            self.queues[axis] = Queue(<int*> resized(NULL, self.sizes[axis] * sizeof(int)), 0, 0, self.sizes[axis])
            for k in range(self.sizes[axis]):
                self.lines[axis][k].first = NONE
                self.enqueue(axis, k)
        self.rows, self.columns = self.lines[ROW], self.lines[COLUMN]
        self.activities = <Activity*> zeroed(row_count, sizeof(Activity))
        self.entry_room = min(entry_count + entry_count // 2 + 100, INT_MAX)  # the rest is for fill
        self.entries = <Entry*> resized(NULL, self.entry_room * sizeof(Entry))
        self.spare_entry = NONE
        self.budget = VISITS_PER_ENTRY * (entry_count + row_count + column_count)
        self.stack = PostsolveStack()
        self.farkas, self.ray = {}, {}

    def __dealloc__(self):
        cdef int axis
        for axis in range(2):
            free(self.lines[axis])
            free(self.queues[axis].ring)
        free(self.activities)
        free(self.entries)

    cdef inline bint is_open(self) noexcept:
        """Whether the rules should go on."""
        return self.budget > 0 and not self.farkas and not self.ray

    # Walking along a row or a column

    cdef inline Entry* first(self, int axis, int index) noexcept:
        cdef int place = self.lines[axis][index].first
        return NULL if place == NONE else &self.entries[place]

    cdef inline Entry* next(self, int axis, const Entry* entry) noexcept:
        self.budget -= 1
        return NULL if entry.next[axis] == NONE else &self.entries[entry.next[axis]]

    cdef Entry* find(self, int row, int column) noexcept:
        cdef int axis = ROW if self.rows[row].count < self.columns[column].count else COLUMN
        cdef Entry* entry = self.first(axis, row if axis == ROW else column)
        while entry and (entry.line[ROW] != row or entry.line[COLUMN] != column):
            entry = self.next(axis, entry)
        return entry

    cdef int record_line(self, int axis, int index) except -1:
        """Attach a row's or a column's entries to the latest step of the stack."""
        cdef Entry* entry = self.first(axis, index)
        while entry:
            self.stack.attach(entry.line[1 - axis], entry.value)
            entry = self.next(axis, entry)
        return 0

    # What awaits another look

    cdef inline void enqueue(self, int axis, int index) noexcept:
        cdef Queue* queue = &self.queues[axis]
        cdef int place = queue.head + queue.count
        if not self.lines[axis][index].queued:
            self.lines[axis][index].queued = True
            queue.ring[place if place < queue.room else place - queue.room] = index
            queue.count += 1

    cdef inline int dequeue(self, int axis) noexcept:
        cdef Queue* queue = &self.queues[axis]
        cdef int index = queue.ring[queue.head]
        queue.head = queue.head + 1 if queue.head + 1 < queue.room else 0
        queue.count -= 1
        self.lines[axis][index].queued = False
        return index

    # The range of a row's activity over the bounds of its columns

    cdef inline void count_term(self, const Entry* entry, int times) noexcept:
        cdef Interval term = scaled(self.columns[entry.line[COLUMN]].bounds, entry.value)
        tally(&self.activities[entry.line[ROW]].least, term.lower, times)
        tally(&self.activities[entry.line[ROW]].most, term.upper, times)

    cdef inline Interval activity_without(self, int row, Interval term) noexcept:
        return Interval(
            tally_without(&self.activities[row].least, term.lower, -INFINITY),
            tally_without(&self.activities[row].most, term.upper, INFINITY),
        )

    # Changes

    cdef inline void insert(self, int row, int column, double value) noexcept:
        cdef int axis, place = self.spare_entry
        cdef Line* line
        if place == NONE:
            place = self.used_entries
            self.used_entries += 1
        else:
            self.spare_entry = self.entries[place].next[ROW]
        cdef Entry* entry = &self.entries[place]
        entry.value, entry.line[ROW], entry.line[COLUMN] = value, row, column
        for axis in range(2):
            line = &self.lines[axis][entry.line[axis]]
            entry.previous[axis], entry.next[axis] = NONE, line.first
            if line.first != NONE:
                self.entries[line.first].previous[axis] = place
            line.first = place
            line.count += 1
            self.enqueue(axis, entry.line[axis])
        self.count_term(entry, 1)
        self.entry_count += 1

    cdef void delete(self, Entry* entry) noexcept:
        cdef int axis
        cdef Line* line
        self.count_term(entry, -1)
        for axis in range(2):
            line = &self.lines[axis][entry.line[axis]]
            if entry.previous[axis] == NONE:
                line.first = entry.next[axis]
            else:
                self.entries[entry.previous[axis]].next[axis] = entry.next[axis]
            if entry.next[axis] != NONE:
                self.entries[entry.next[axis]].previous[axis] = entry.previous[axis]
            line.count -= 1
            self.enqueue(axis, entry.line[axis])
        entry.value, entry.next[ROW] = 0, self.spare_entry
        self.spare_entry = entry - self.entries
        self.entry_count -= 1

    cdef void add(self, int row, int column, double value) noexcept:
        cdef Entry* entry = self.find(row, column)
        if entry:
            value = clean_sum(entry.value, value)
            self.delete(entry)
        if value != 0:
            self.insert(row, column, value)

    cdef void remove(self, int axis, int index) noexcept:
        while self.lines[axis][index].count:
            self.delete(self.first(axis, index))
        self.lines[axis][index].removed = True
        self.removed_lines += 1

    cdef void set_bounds(self, int column, Interval bounds) noexcept:
        self.count_column(column, -1)
        self.columns[column].bounds = bounds
        self.count_column(column, 1)
        self.enqueue(COLUMN, column)

    cdef void count_column(self, int column, int times) noexcept:
        cdef Entry* entry = self.first(COLUMN, column)
        while entry:
            self.count_term(entry, times)
            self.enqueue(ROW, entry.line[ROW])
            entry = self.next(COLUMN, entry)

    cdef void set_sides(self, int row, Interval sides) noexcept:
        cdef Interval old = self.rows[row].bounds
        cdef Entry* entry = self.first(ROW, row)
        self.rows[row].bounds = sides
        self.enqueue(ROW, row)
        if isinf(sides.lower) != isinf(old.lower) or isinf(sides.upper) != isinf(old.upper):
            while entry:
                self.enqueue(COLUMN, entry.line[COLUMN])
                entry = self.next(ROW, entry)

    cdef void move_to_sides(self, int row, double term) noexcept:
        """Take a constant term out of a row."""
        cdef Interval* sides = &self.rows[row].bounds
        sides[0] = Interval(clean_sum(sides.lower, -term), clean_sum(sides.upper, -term))
        self.activities[row].size += fabs(term)
