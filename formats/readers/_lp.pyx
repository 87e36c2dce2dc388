"""The parser of CPLEX LP files: it collects what the statements say, and lp.py makes a problem of it."""

include "_scanning.pxi"
include "_names.pxi"
include "_algebraic.pxi"
include "_lp_tokens.pxi"

cdef struct Row:
    double lower
    double upper
    int64_t place

@cython.final
cdef class LpScanner(LpTokens):
    cdef readonly object terms, rows
    cdef readonly bint maximize
    cdef readonly double constant
    cdef readonly bint is_weighted
    cdef readonly list sums  # each computed limit or constant, with its terms
    cdef list constants  # of the last expression
    cdef Records row_records
    cdef bint right_side_opened_line  # in the last row

    def scan(self, bint blanks_only):
        self.blanks_only, self.sums, self.constants = blanks_only, [], []
        self.row_records = Records(sizeof(Row))
        self.move_past(self.origin)
        self.read_objective()
        while self.read_section() != END:
            pass
        self.terms = self.finished_terms()
        self.rows = self.row_records.finished(algebraic.ROW)

    # Expressions

    cdef double read_expression(self, int row, double weight=1) except? -1:
        """Add the terms to the row, and return the sum of the constants among them."""
        cdef double constant = 0, sign, value = 0
        cdef bint signed_term, numbered, first = True
        cdef Word name
        while True:
            signed_term = is_sign(self.p[0])
            if not signed_term and (not first or is_relation(self.p[0]) or self.opens_statement(self.name())):
                return constant
            first, sign = False, weight * self.take_signs()
            if self.p[0] == c'[':
                self.read_bracket(row, sign)
                continue
            numbered = self.take_coefficient(&value)
            name = self.name()
            if numbered and (name.size == 0 or self.opens_statement(name)):
                constant += sign * value
                self.constants.append(sign * value)
            elif name.size:
                self.add_entry(row, self.take_variable(name), sign * value if numbered else sign)
            else:
                raise self.unexpected("a number or a variable")

    cdef inline bint opens_statement(self, Word name) except -1:
        """Whether something new begins at a place where a variable could also stand."""
        if self.p[0] == 0 or is_label(name):
            return True
        if self.keyword(name) == NO_KEYWORD:
            return False
        return self.opens_line() or self.keyword_end > name.start + name.size

    cdef int read_bracket(self, int row, double sign) except -1:
        cdef Cursor start = self.p
        cdef Py_ssize_t first = self.products.count, k
        cdef double divisor = 0
        self.move_past(self.p + 1)
        while self.p[0] != c']':
            if self.products.count > first and not is_sign(self.p[0]):
                raise self.unexpected("a sign or ]")
            self.read_product(row, sign * self.take_signs())
        self.move_past(self.p + 1)
        if self.p[0] == c'/':
            self.move_past(self.p + 1)
            if not self.take_number(&divisor) or divisor != 2:
                raise self.fault(self.token_end, "only `/ 2` may follow a bracket")
            for k in range(first, self.products.count):
                (<Product*>self.products.data)[k].value /= 2
        if row == OBJECTIVE and not divisor:
            self.warn(start, "the objective's bracket has no `/ 2` and is taken at face value; CPLEX would halve it")
        elif row != OBJECTIVE and divisor:
            self.warn(start, "a row's bracket has a `/ 2`, which halves it")
        return 0

    cdef int read_product(self, int row, double sign) except -1:
        cdef Cursor start = self.p
        cdef double value = 1, power = 0
        self.take_coefficient(&value)
        cdef int i = self.take_variable(self.name()), j = i
        if self.p[0] == c'*':
            self.move_past(self.p + 1)
            j = self.take_variable(self.name())
        elif self.p[0] == c'^':
            self.move_past(self.p + 1)
            if not self.take_number(&power) or power != 2:
                raise self.fault(self.token_end, "the only power is `^ 2`")
        else:
            raise self.unexpected("`^ 2` or `* variable` inside [ ]")
        return self.add_product(row, i, j, False, sign * value, start)

    # Sections

    cdef int read_objective(self) except -1:
        cdef Word word = self.name()
        cdef Keyword sense = self.spelled_keyword(word)
        cdef bint colon = sense != NO_KEYWORD and is_label(word)
        if sense == NO_KEYWORD and b";\n" in self.text:
            raise self.unexpected("Minimize or Maximize, or in lp_solve's dialect `min:` or `max:`")
        if colon:
            raise self.fault(self.p, f"no colon may follow {shown(word)}, unless semicolons end the statements")
        if self.p[0] == c'#':
            raise self.fault(self.p, "expected Minimize or Maximize; a comment begins with a backslash, not with #")
        if sense != MINIMIZE and sense != MAXIMIZE:
            raise self.unexpected("Minimize or Maximize")
        self.maximize = sense == MAXIMIZE
        self.move_past(self.keyword_end)
        cdef Cursor start = self.p
        cdef bint listed = spells(between(start, end_of_word(start)), "multi-objectives")
        if listed:
            self.move_past(end_of_word(start))
        self.take_label()
        cdef double weight = self.read_attributes() if listed else 1
        self.constant = self.read_expression(OBJECTIVE, weight)
        if len(self.constants) > 1:
            self.sums.append((self.constant, self.constants))
        self.constants, self.is_weighted = [], abs(weight) != 1
        if listed and is_label(self.name()):
            raise self.fault(start, "several objectives are not supported")
        return 0

    cdef double read_attributes(self) except? -1:
        """Read the `Priority=1 Weight=2 ...` of a listed objective. Of a lone one, only the weight matters."""
        cdef double weight = 1, value
        cdef Word attribute = name_at(self.p)
        while attribute.size and after_blanks(self.p + attribute.size)[0] == c'=':
            self.move_past(after_blanks(self.p + attribute.size) + 1)
            value = self.require_value()
            if spells(attribute, "weight"):
                weight = value
            attribute = name_at(self.p)
        return weight

    cdef Keyword read_section(self) except *:
        cdef Cursor start = self.p
        if start[0] == 0:
            self.warn(start, "there is no End, so the file may have been cut short")
            return END
        cdef Keyword keyword = self.spelled_keyword(self.name_from(start))
        if keyword == NO_KEYWORD:
            raise self.unexpected("a sign, or a section such as Subject To")
        cdef Word title = between(start, self.keyword_end)
        self.move_past(self.keyword_end)
        if self.p[0] == c':' and keyword == SUCH_THAT:
            self.move_past(self.p + 1)
        if keyword == MINIMIZE or keyword == MAXIMIZE:
            raise self.fault(start, "several objectives are not supported")
        if keyword == END and self.p[0]:
            self.warn(self.p, "the text after End is ignored")
        if keyword == UNSUPPORTED and not self.section_ends():
            raise self.fault(start, f"the section {shown(title)} is not supported")
        if keyword == GENERAL or keyword == BINARY:
            self.read_integers(keyword == BINARY)
        while keyword != END and not self.section_ends():
            if keyword == BOUNDS:
                self.read_bound()
            elif keyword == CUTS:
                self.skip_cut()
            else:
                if keyword == LAZY:
                    self.warn(self.p, "a lazy constraint is an ordinary row here")
                self.row_names.append(self.read_row())
        return keyword

    cdef Word read_row(self) except *:
        """Read `expression op value` or `value op expression op value`, and return the label."""
        cdef Cursor start = self.p
        cdef bint shares_line = self.row_records.count > 0 and not self.opens_line()
        if shares_line and start[0] == c';':
            raise self.fault(start, "a row ends without a semicolon in this format")
        cdef Word label = self.take_label()
        if shares_line and not label.size and self.right_side_opened_line:
            raise self.fault(start, "the row before has no right-hand side, unless it is this line's first number")
        cdef Row row = Row(-INFINITY, INFINITY, start - self.origin)
        cdef Relation opening = self.read_left_side(&row, label.size > 0)
        cdef double constant = self.read_expression(self.row_records.count)
        if shares_line and not label.size and (is_sign(start[0]) or not self.relation_on_line_of(start)):
            raise self.fault(start, "the row goes on after its right-hand side; only one number may stand there")
        cdef Relation relation = self.take_relation()
        if relation == NO_RELATION:
            raise self.unexpected("a second relation (a right side is a number)" if opening else "a sign or <=, >=, =")
        if opening and (opening != relation or relation == EQUAL):
            raise self.fault(start, "the relations of a two-sided row are both <= or both >=")
        self.right_side_opened_line = self.opens_line()
        apply_relation(&row.lower, &row.upper, relation, self.require_value())
        if constant:
            self.warn(start, "a constant on the left of a row is moved to the right")
        if not isfinite(constant):
            raise self.fault(start, "the constants of the row add up to infinity")
        if self.constants:
            self.sums.append((constant - row.lower, [-row.lower, *self.constants]))
            self.sums.append((constant - row.upper, [-row.upper, *self.constants]))
            self.constants = []
        (<Row*>self.row_records.add())[0] = Row(row.lower - constant, row.upper - constant, row.place)
        return label

    cdef bint relation_on_line_of(self, Cursor start) noexcept:
        return is_relation(self.p[0]) and not line_ends_between(start, self.p)

    cdef Relation read_left_side(self, Row* row, bint labelled) except *:
        """Read the `value op` that opens a two-sided row, if it is there."""
        cdef Cursor start = self.token_end
        cdef double value = self.take_value()
        cdef Relation relation = NO_RELATION if isnan(value) else self.take_relation()
        if relation == NO_RELATION or self.only_a_value_follows(labelled):
            self.move_past(start)
            return NO_RELATION
        apply_relation(&row.lower, &row.upper, turned(relation), value)
        return relation

    cdef bint only_a_value_follows(self, bint labelled) except -1:
        """Whether this is the right side of a row without variables, such as `0 >= -1`."""
        cdef Cursor start = self.token_end
        cdef bint alone = not isnan(self.take_value())
        alone = alone and (self.opens_statement(self.name()) or (not labelled and self.opens_line()))
        self.move_past(start)
        return alone

    cdef int skip_cut(self) except -1:
        cdef Py_ssize_t entries = self.entries.count, products = self.products.count
        self.warn(self.p, "a user cut is ignored")
        self.read_row()
        self.entries.count, self.products.count = entries, products
        self.row_records.count -= 1
        return 0

    cdef int read_bound(self) except -1:
        """Read `name op value`, `value op name [op value]` or `name free`."""
        cdef Cursor start = self.p
        cdef bint named_first = self.name().size > 0 and not spells_infinity(self.name_from(start))
        cdef double value = NAN if named_first else self.take_value()
        cdef Relation opening = NO_RELATION if isnan(value) else self.take_relation()
        if not named_first and opening == NO_RELATION:
            raise self.unexpected("a bound such as `0 <= x <= 5`, `x >= 1` or `x free`")
        cdef int number = self.take_variable(self.name())
        cdef Column* column = self.column(number)
        cdef Relation relation = self.take_relation()
        column.place = start - self.origin
        if opening and relation and (opening != relation or relation == EQUAL):
            raise self.fault(start, "the relations of a two-sided bound are both <= or both >=")
        if opening:
            apply_relation(&column.lower, &column.upper, turned(opening), value)
        if relation:
            apply_relation(&column.lower, &column.upper, relation, self.require_value())
        elif named_first:
            if not spells(self.name(), "free"):
                raise self.unexpected("<=, >=, = or `free`")
            column.lower, column.upper = -INFINITY, INFINITY
            self.move_past(self.p + len("free"))
        return 0

    cdef int read_integers(self, bint binary) except -1:
        cdef Word name
        cdef int number
        while self.p[0]:
            name = self.name()
            if self.keyword(name) != NO_KEYWORD and (self.opens_line() or self.column_names.find(name) < 0):
                break
            number = self.take_variable(name)
            self.column(number).integer = True
            self.column(number).binary |= binary
        return 0


cdef inline Relation turned(Relation relation) noexcept:
    return AT_MOST if relation == AT_LEAST else AT_LEAST if relation == AT_MOST else relation


cdef inline void apply_relation(double* lower, double* upper, Relation relation, double value) noexcept:
    if relation != AT_MOST:
        lower[0] = value
    if relation != AT_LEAST:
        upper[0] = value
