"""The tokeniser of SDPA and CBF files, which are tables of numbers between a few lines of heading."""

include "_scanning.pxi"
include "_names.pxi"

cdef struct ConeLine:
    int name
    int parameter  # k in @k:POW, or -1
    int64_t size
    int64_t place

CONE_LINE = np.dtype([("name", "i4"), ("parameter", "i4"), ("size", "i8"), ("place", "i8")])


cdef inline bint is_letter(unsigned char c) noexcept:
    return c'a' <= c | 32 <= c'z'


@cython.final
cdef class TableScanner:
    cdef readonly bytes text
    cdef Cursor origin, p
    cdef bint sdpa
    cdef bint[256] separates, comments

    def __init__(self, bytes text, bint sdpa):
        self.text, self.sdpa = text, sdpa
        self.origin = self.p = text
        for letter in b" \t\f\v,(){}" if sdpa else b" \t\f\v":
            self.separates[letter] = True
        for letter in b'"*' if sdpa else b"#":
            self.comments[letter] = True

    cdef object fault(self, str complaint):
        return Fault(self.p - self.origin, complaint)

    cdef inline void skip_separators(self) noexcept:
        cdef Cursor p = self.p
        while self.separates[p[0]]:
            p += 1
        self.p = p

    cdef inline bint advance(self) noexcept:
        """Move to the next word, past comments and line ends. False at the end of the text."""
        while True:
            self.skip_separators()
            if self.comments[self.p[0]]:
                self.p = end_of_line(self.p)
            if self.p[0] != c'\n':
                return self.p[0] != 0
            self.p += 1

    cdef inline bint ends_word(self, Cursor p) noexcept:
        return self.separates[p[0]] or ends_line(p[0]) or self.comments[p[0]] or (self.sdpa and p[0] == c'=')

    cdef Word word(self) noexcept:
        cdef Cursor end = self.p
        while not (self.separates[end[0]] or ends_line(end[0])):
            end += 1
        return between(self.p, end)

    cdef inline bint at_number(self) noexcept:
        cdef Cursor p = self.p + (self.p[0] == c'-' or self.p[0] == c'+')
        return is_digit(p[0]) or (p[0] == c'.' and is_digit(p[1]))

    cdef inline double number(self) except? -1:
        cdef double value = 0
        cdef Cursor end = scan_number(self.p, self.sdpa, &value)
        if end == self.p or not self.ends_word(end):
            raise self.fault(not_a_number(self.word()))
        if not isfinite(value):
            raise self.fault(f"the number {shown(self.word())} is not finite")
        self.p = end
        self.skip_separators()
        return value

    cdef inline int64_t whole_number(self) except? -1:
        cdef Cursor start = self.p, p = self.p
        cdef int64_t whole = 0
        while is_digit(p[0]) and p - start < EXACT_DIGITS - 1:
            whole = 10 * whole + (p[0] - c'0')
            p += 1
        if p > start and p[0] == c' ':
            self.p = p
            self.skip_separators()
            return whole
        cdef double value = self.number()
        if not -1e18 < value < 1e18 or value != <int64_t>value:
            self.p = start
            raise self.fault(f"expected a whole number of at most 18 digits, found {shown(self.word())}")
        return <int64_t>value

    cpdef inline int end_line(self, str shape) except -1:
        """Pass what is left of the line: a comment or, in SDPA, any text but a further number."""
        if not ends_line(self.p[0]):
            if self.at_number() or not (self.sdpa or self.comments[self.p[0]]):
                raise self.fault(f"expected the line to end after {shape}, found {shown(self.word())}")
            self.p = end_of_line(self.p)
        return 0

    def place(self):
        """Where the next word begins."""
        self.advance()
        return self.p - self.origin

    def peek(self):
        """The next word; empty at the end of the text."""
        self.advance()
        return spelling(self.word())

    def take_word(self):
        word = self.peek()
        self.p += len(word)
        return word

    def take_whole_number(self):
        self.advance()
        return self.whole_number()

    def skip_line(self):
        self.p = end_of_line(self.p)

    def take_numbers(self, int64_t most):
        """Numbers on any lines, until there are `most` or something else comes."""
        cdef Records numbers = Records(sizeof(double))
        cdef double value
        while numbers.count < most and self.advance() and self.at_number():
            value = self.number()
            (<double*>numbers.add())[0] = value
        return numbers.finished(np.float64)

    def take_table(self, int64_t most, int width, bint valued, str shape):
        """Lines of `width` indices and perhaps a value, until there are `most` or a line begins with a letter.

        Returns the indices, one column of the table in each row, then the values and the lines' places.
        """
        cdef Records indices = Records(width * sizeof(int))
        cdef Records values = Records(sizeof(double)), places = Records(sizeof(int64_t))
        cdef int* row
        cdef int k
        cdef int64_t index
        cdef double value
        while places.count < most and self.advance() and not is_letter(self.p[0]):
            (<int64_t*>places.add())[0] = self.p - self.origin
            row = <int*>indices.add()
            for k in range(width + valued):
                if ends_line(self.p[0]):
                    raise self.fault(f"expected {shape}, but the line ends after {k} of these")
                if k < width:
                    index = self.whole_number()
                    if not -INT32_MAX < index < INT32_MAX:
                        raise self.fault(f"the index {index} is out of range")
                    row[k] = <int>index
            if valued:
                value = self.number()
                (<double*>values.add())[0] = value
            self.end_line(shape)
        table = indices.finished(np.int32).reshape(-1, width).T.copy()
        return table, values.finished(np.float64), places.finished(np.int64)

    def take_cones(self, int64_t most):
        """Lines of a cone's name and size, until there are `most` or a word stands alone.

        Returns the distinct names, in upper case, and a record of each line.
        """
        cdef Names names = Names()
        cdef Records cones = Records(sizeof(ConeLine))
        cdef ConeLine cone
        cdef Word name
        while cones.count < most and self.advance():
            name, cone.place = self.word(), self.p - self.origin
            if ends_line(after_blanks(self.p + name.size)[0]):
                break
            self.p = after_blanks(self.p + name.size)
            cone.parameter = split_parameter(&name)
            cone.name, cone.size = names.intern(name), self.whole_number()
            self.end_line("a cone and its size")
            (<ConeLine*>cones.add())[0] = cone
        return names.lines().upper().split(b"\n")[:names.count], cones.finished(CONE_LINE)


cdef int split_parameter(Word* name) noexcept:
    """Take `@k:` off the front of a name, and return k; or -1 if it is not there."""
    cdef Cursor p = name.start + 1
    cdef int64_t parameter = 0
    if name.start[0] != c'@' or not is_digit(p[0]):
        return -1
    while is_digit(p[0]):
        parameter = min(10 * parameter + (p[0] - c'0'), INT32_MAX)
        p += 1
    if p[0] != c':':
        return -1
    name[0] = between(p + 1, name.start + name.size)
    return <int>parameter
