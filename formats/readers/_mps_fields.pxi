# The fields of one line of an MPS file, found by blanks or by position.

cdef enum:
    MAX_FIELDS = 6  # one more than any line has
    FIXED_FIELDS = 6

cdef int[FIXED_FIELDS + 1] FIXED_STARTS = [1, 4, 14, 24, 39, 49, 61]


cdef inline Word trimmed(Cursor start, Cursor end) noexcept:
    while start < end and is_blank(start[0]):
        start += 1
    while start < end and is_blank((end - 1)[0]):
        end -= 1
    return between(start, end)


cdef inline bint may_open_comment(Word word) noexcept:
    return word.size > 0 and (word.start[0] == c'$' or word.start[0] == c'*')


cdef class MpsFields(ModelScanner):
    cdef Cursor line, line_end
    cdef Word[MAX_FIELDS] fields
    cdef int count  # of fields
    cdef int next_row  # after the one that was last named

    cdef inline void split_on_blanks(self) noexcept:
        cdef Cursor p = after_blanks(self.line)
        cdef Cursor end
        self.count = 0
        while not ends_line(p[0]) and self.count < MAX_FIELDS:
            end = end_of_word(p)
            self.fields[self.count] = between(p, end)
            self.count += 1
            p = after_blanks(end)
        self.line_end = end_of_line(p)

    cdef int split_by_position(self, int first) except -1:
        """The fields from number `first` on: those of the free format, but a name may hold blanks or be empty."""
        cdef Py_ssize_t length = self.line_end - self.line
        cdef int k
        cdef Cursor start, end
        cdef Word field
        self.count = 0
        for k in range(FIXED_FIELDS):
            start, end = self.line + min(FIXED_STARTS[k], length), self.line + min(FIXED_STARTS[k + 1], length)
            field = trimmed(start, end_of_word(end) if k == FIXED_FIELDS - 1 else end)
            if k >= 2 and may_open_comment(field) and not self.is_known(field):
                break
            if field.size and (k < first or not is_blank((start - 1)[0])):
                raise self.fault(start, "the line fits neither the free format nor the columns of the fixed one")
            if k >= first:
                self.fields[k - first] = field
                if field.size:
                    self.count = k - first + 1
        return 0

    cdef inline void drop_comment(self, int least, Names names) noexcept:
        """After `least` fields, a field that starts with $ or * and is not among the names opens a comment."""
        cdef int k
        for k in range(least, self.count):
            if may_open_comment(self.fields[k]) and (names is None or names.find(self.fields[k]) < 0):
                self.count = k
                return

    cdef bint is_known(self, Word name) noexcept:
        return self.row_names.find(name) >= 0 or self.column_names.find(name) >= 0

    cdef bytes whole_line(self):
        return spelling(between(self.line, self.line_end))

    cdef object misshapen(self, str shape):
        return self.fault(self.line, f"expected {shape}, found {shown(trimmed(self.line, self.line_end))}")

    cdef double number(self, Word field) except? -1:
        cdef double value = 0
        cdef Cursor end = field.start + field.size
        if field.size == 0:
            raise self.fault(self.line, not_a_number(field))
        if scan_number(field.start, True, &value) == end:
            return value
        if spells_infinity(between(field.start + (field.start[0] == c'-' or field.start[0] == c'+'), end)):
            return -INFINITY if field.start[0] == c'-' else INFINITY
        raise self.fault(self.line, not_a_number(field))

    cdef inline double coefficient(self, Word field) except? -1:
        cdef double value = self.number(field)
        if not isfinite(value):
            raise self.fault(self.line, f"the coefficient {shown(field)} is not finite")
        return value

    cdef inline int declared_row(self, Word name) except -1:
        """A dense column names its rows in order, and trying the next one spares the table's cache misses."""
        cdef int number = self.next_row
        if number == self.row_names.count or not same_words(self.row_names.name(number), name):
            number = self.row_names.find(name)
        if number < 0:
            raise self.fault(self.line, f"row {shown(name)} is not declared; add it to the ROWS section")
        self.next_row = number + 1
        return number

    cdef int late_column(self, Word name) except -1:
        cdef int known = self.columns.count, number = self.column_number(name)
        if name.size == 0:
            raise self.misshapen("a column's name")
        if number == known:
            self.warn(self.line, "a column that is not in the COLUMNS section is created")
        return number
