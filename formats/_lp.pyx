"""The parser of CPLEX LP files: it collects what the statements say, and lp.py makes a problem of it.

Every method leaves the cursor on the next token, past blanks, line ends and comments.
"""

include "_scanning.pxi"
include "_names.pxi"
include "_algebraic.pxi"

cdef enum Keyword:
    NO_KEYWORD, MINIMIZE, MAXIMIZE, SUCH_THAT, LAZY, CUTS, BOUNDS, GENERAL, BINARY, UNSUPPORTED, END

cdef enum Relation:
    NO_RELATION, AT_MOST, AT_LEAST, EQUAL

cdef dict KEYWORDS = {
    words: keyword
    for keyword, spellings in (
        (MINIMIZE, b"min,minimize,minimise,minimum"),
        (MAXIMIZE, b"max,maximize,maximise,maximum"),
        (SUCH_THAT, b"subject to,such that,st,s.t.,st."),
        (LAZY, b"lazy constraints"),
        (CUTS, b"user cuts"),
        (BOUNDS, b"bound,bounds"),
        (GENERAL, b"gen,general,generals,integer,integers"),
        (BINARY, b"bin,binary,binaries"),
        (UNSUPPORTED, b"semi,semis,semi-continuous,sos,pwl,pwlobj,genconstrs,general constraints"),
        (END, b"end"),
    )
    for words in spellings.split(b",")
}
cdef tuple FIRST_OF_TWO_WORDS = (b"subject", b"such", b"lazy", b"user", b"general")

cdef enum:
    LONGEST_KEYWORD = 10

cdef struct Row:
    double lower
    double upper
    int64_t place

ROW = np.dtype([("lower", "f8"), ("upper", "f8"), ("place", "i8")])

cdef bint[256] IN_NAME
for letter in range(256):
    IN_NAME[letter] = letter >= 128 or chr(letter).isalnum() or chr(letter) in "!\"#$%&()/,.;?@_`'{}|~"


cdef inline bint opens_name(unsigned char c) noexcept:
    return IN_NAME[c] and not is_digit(c) and c != c'.'


cdef inline bint is_sign(unsigned char c) noexcept:
    return c == c'+' or c == c'-'


cdef inline bint is_relation(unsigned char c) noexcept:
    return c == c'<' or c == c'>' or c == c'='


cdef inline Cursor next_token(Cursor p) noexcept:
    while True:
        if p[0] == c'\\':
            p = end_of_line(p)
        elif is_blank(p[0]) or p[0] == c'\n':
            p += 1
        else:
            return p


cdef inline Word name_at(Cursor start) noexcept:
    """The name that starts here, if any. A [ glued to it belongs to it, up to the matching ]."""
    cdef Cursor p = start
    cdef Py_ssize_t depth = 0
    if opens_name(p[0]):
        while IN_NAME[p[0]] or p[0] == c'[' or (depth and not ends_line(p[0])):
            depth += (p[0] == c'[') - (p[0] == c']')
            p += 1
    return between(start, p)


cdef inline bint is_label(Word name) noexcept:
    return name.size > 0 and after_blanks(name.start + name.size)[0] == c':'


cdef inline bint may_be_keyword(Word word) noexcept:
    """A quick test that spares most names the look-up."""
    cdef Py_ssize_t k
    if not 2 <= word.size <= LONGEST_KEYWORD or word.start[0] | 32 not in b"beglimpsu":
        return False
    for k in range(word.size):
        if not (c'a' <= word.start[k] | 32 <= c'z' or word.start[k] == c'.'):
            return False
    return True


@cython.final
cdef class LpScanner(ModelScanner):
    cdef readonly object terms, rows
    cdef readonly bint maximize
    cdef readonly double constant
    cdef Records row_records
    cdef Cursor p
    cdef Cursor token_end  # of the token before p
    cdef Cursor keyword_end

    def scan(self):
        self.row_records = Records(sizeof(Row))
        self.move_past(self.origin)
        self.read_objective()
        while self.read_section() != END:
            pass
        self.terms = self.finished_terms()
        self.rows = self.row_records.finished(ROW)

    # Tokens

    cdef inline void move_past(self, Cursor end) noexcept:
        self.token_end, self.p = end, next_token(end)

    cdef bint opens_line(self) noexcept:
        return line_ends_between(self.token_end, self.p)

    cdef object unexpected(self, str expected):
        cdef Word found = name_at(self.p) if opens_name(self.p[0]) else between(self.p, end_of_word(self.p))
        if self.p[0] == 0:
            return self.fault(self.p, f"expected {expected}, but the file ends; it may have been cut short")
        if self.p[0] == c'-' and self.p[1] == c'>':
            return self.fault(self.p, "indicator constraints (->) are not supported")
        if self.p[0] == c'*' or self.p[0] == c'^':
            return self.fault(self.p, f"expected {expected}, found {shown(found)}; quadratic terms go inside [ ]")
        return self.fault(self.p, f"expected {expected}, found {shown(found)}")

    cdef Keyword spelled_keyword(self, Word word) except *:
        """The keyword that begins with this word, wherever it stands. It ends at keyword_end."""
        if not may_be_keyword(word):
            return NO_KEYWORD
        first, self.keyword_end = spelling(word).lower(), word.start + word.size
        cdef bint hyphen = first == b"semi" and self.keyword_end[0] == c'-'
        cdef Word second
        if hyphen or first in FIRST_OF_TWO_WORDS:
            second = name_at(after_blanks(self.keyword_end + hyphen))
            both = first + (b"-" if hyphen else b" ") + spelling(second).lower()
            if both in KEYWORDS:
                first, self.keyword_end = both, second.start + second.size
        return KEYWORDS.get(first, NO_KEYWORD)

    cdef Keyword keyword(self, Word word) except *:
        """The keyword here, unless what follows on its line shows it to be a name."""
        cdef Keyword keyword = self.spelled_keyword(word)
        if keyword == NO_KEYWORD or self.keyword_end > word.start + word.size:
            return keyword
        cdef Cursor follows = after_blanks(self.keyword_end)
        if is_relation(follows[0]) or follows[0] in b":*^" or spells(name_at(follows), "free"):
            return NO_KEYWORD
        if is_sign(follows[0]) and not (keyword == SUCH_THAT or keyword == BOUNDS and is_signed_value(follows)):
            return NO_KEYWORD
        return keyword

    cdef inline bint section_ends(self) except -1:
        return self.p[0] == 0 or self.keyword(name_at(self.p)) != NO_KEYWORD

    cdef inline double take_signs(self) noexcept:
        cdef double sign = 1
        while is_sign(self.p[0]) and not (self.p[0] == c'-' and self.p[1] == c'>'):
            if self.p[0] == c'-':
                sign = -sign
            self.move_past(self.p + 1)
        return sign

    cdef inline bint take_number(self, double* value) except -1:
        cdef Cursor end = scan_number(self.p, False, value)
        if end == self.p:
            return False
        if end[0] == c'.' or (end[0] == c',' and is_digit(end[1])):
            raise self.fault(self.p, not_a_number(between(self.p, end_of_word(end))))
        self.move_past(end)
        return True

    cdef inline bint take_coefficient(self, double* value) except -1:
        cdef Cursor start = self.p
        if not self.take_number(value):
            return False
        if not isfinite(value[0]):
            raise self.fault(start, f"the coefficient {shown(between(start, self.token_end))} is not finite")
        if self.p[0] == c'*':
            self.move_past(self.p + 1)
            if not opens_name(self.p[0]):
                raise self.unexpected("a variable after *")
        return True

    cdef double take_value(self) except? -1:
        """A signed number or infinity; NaN, and the cursor stays, if there is none."""
        cdef Cursor start = self.token_end
        cdef double sign = self.take_signs(), value = INFINITY
        if not self.take_number(&value):
            if not spells_infinity(name_at(self.p)):
                self.move_past(start)
                return NAN
            self.move_past(self.p + name_at(self.p).size)
        return sign * value

    cdef double require_value(self) except? -1:
        cdef double value = self.take_value()
        if isnan(value):
            self.take_signs()
            raise self.unexpected("a number on the right (variables belong on the left)")
        return value

    cdef Relation take_relation(self) noexcept:
        cdef unsigned char first = self.p[0]
        if not is_relation(first):
            return NO_RELATION
        cdef bint two = self.p[1] == c'=' or (first == c'=' and is_relation(self.p[1]))
        cdef unsigned char direction = self.p[1] if two and first == c'=' else first
        self.move_past(self.p + 1 + two)
        return AT_MOST if direction == c'<' else AT_LEAST if direction == c'>' else EQUAL

    cdef inline int take_variable(self, Word name) except -1:
        if name.size == 0:
            raise self.unexpected("a variable")
        if ends_line(name.start[name.size]) and spelling(name).count(b"[") > spelling(name).count(b"]"):
            raise self.fault(name.start, f"the [ in the name {shown(name)} is not closed")
        self.move_past(name.start + name.size)
        return self.column_number(name)

    cdef Word take_label(self) noexcept:
        """The name before a colon, if there is one. Writers put digits first in these, so that is allowed."""
        cdef Cursor p = self.p
        while is_digit(p[0]) or p[0] == c'.':
            p += 1
        cdef Word label = between(self.p, p + name_at(p).size)
        if not is_label(label):
            return between(p, p)
        self.move_past(after_blanks(label.start + label.size) + 1)
        return label

    # Expressions

    cdef double read_expression(self, int row) except? -1:
        """Add the terms to the row, and return the sum of the constants among them."""
        cdef double constant = 0, sign, value = 0
        cdef bint signed_term, numbered, first = True
        cdef Word name
        while True:
            signed_term = is_sign(self.p[0])
            if not signed_term and (not first or is_relation(self.p[0]) or self.opens_statement(name_at(self.p))):
                return constant
            first, sign = False, self.take_signs()
            if self.p[0] == c'[':
                self.read_bracket(row, sign)
                continue
            numbered = self.take_coefficient(&value)
            name = name_at(self.p)
            if numbered and (name.size == 0 or self.opens_statement(name)):
                constant += sign * value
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
        cdef int i = self.take_variable(name_at(self.p)), j = i
        if self.p[0] == c'*':
            self.move_past(self.p + 1)
            j = self.take_variable(name_at(self.p))
        elif self.p[0] == c'^':
            self.move_past(self.p + 1)
            if not self.take_number(&power) or power != 2:
                raise self.fault(self.token_end, "the only power is `^ 2`")
        else:
            raise self.unexpected("`^ 2` or `* variable` inside [ ]")
        return self.add_product(row, i, j, False, sign * value, start)

    # Sections

    cdef int read_objective(self) except -1:
        cdef Word word = name_at(self.p)
        cdef Keyword sense = self.spelled_keyword(word)
        if (self.p[0] == c'/' and self.p[1] in b"/*") or (sense != NO_KEYWORD and is_label(word)):
            raise self.fault(self.p, "this is the LP format of lp_solve, not of CPLEX; let lp_solve write MPS instead")
        if sense != MINIMIZE and sense != MAXIMIZE:
            raise self.unexpected("Minimize or Maximize")
        self.maximize = sense == MAXIMIZE
        self.move_past(self.keyword_end)
        if self.text.startswith(b"multi-objectives", self.p - self.origin):
            raise self.fault(self.p, "several objectives are not supported")
        self.take_label()
        self.constant = self.read_expression(OBJECTIVE)
        return 0

    cdef Keyword read_section(self) except *:
        cdef Cursor start = self.p
        if start[0] == 0:
            self.warn(start, "there is no End, so the file may have been cut short")
            return END
        cdef Keyword keyword = self.spelled_keyword(name_at(start))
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
        cdef Word label = self.take_label()
        cdef Row row = Row(-INFINITY, INFINITY, start - self.origin)
        cdef Relation opening = self.read_left_side(&row, label.size > 0)
        cdef double constant = self.read_expression(self.row_records.count)
        if shares_line and not label.size and (is_sign(start[0]) or not self.relation_on_line_of(start)):
            raise self.fault(start, "the row goes on after its right-hand side; only one number may stand there")
        cdef Relation relation = self.take_relation()
        if relation == NO_RELATION:
            raise self.unexpected("a second relation (variables belong on the left)" if opening else "a sign or <=, >=, =")
        if opening and (opening != relation or relation == EQUAL):
            raise self.fault(start, "the relations of a two-sided row are both <= or both >=")
        apply_relation(&row.lower, &row.upper, relation, self.require_value())
        if constant:
            self.warn(start, "a constant on the left of a row is moved to the right")
        if not isfinite(constant):
            raise self.fault(start, "the constants of the row add up to infinity")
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
        alone = alone and (self.opens_statement(name_at(self.p)) or (not labelled and self.opens_line()))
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
        cdef bint named_first = opens_name(start[0]) and not spells_infinity(name_at(start))
        cdef double value = NAN if named_first else self.take_value()
        cdef Relation opening = NO_RELATION if isnan(value) else self.take_relation()
        if not named_first and opening == NO_RELATION:
            raise self.unexpected("a bound such as `0 <= x <= 5`, `x >= 1` or `x free`")
        cdef int number = self.take_variable(name_at(self.p))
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
            if not spells(name_at(self.p), "free"):
                raise self.unexpected("<=, >=, = or `free`")
            column.lower, column.upper = -INFINITY, INFINITY
            self.move_past(self.p + len("free"))
        return 0

    cdef int read_integers(self, bint binary) except -1:
        cdef Word name
        cdef int number
        while self.p[0]:
            name = name_at(self.p)
            if self.keyword(name) != NO_KEYWORD and (self.opens_line() or self.column_names.find(name) < 0):
                break
            number = self.take_variable(name)
            self.column(number).integer = True
            self.column(number).binary |= binary
        return 0


cdef bint line_ends_between(Cursor start, Cursor end) noexcept:
    while start < end and start[0] != c'\n':
        start += 1
    return start < end


cdef bint is_signed_value(Cursor sign) except -1:
    """Whether a sign, a value and a relation stand here, as at the start of a bound."""
    cdef Cursor p = after_blanks(sign + 1)
    cdef double value = 0
    p = p + name_at(p).size if spells_infinity(name_at(p)) else scan_number(p, False, &value)
    return is_relation(after_blanks(p)[0])


cdef inline Relation turned(Relation relation) noexcept:
    return AT_MOST if relation == AT_LEAST else AT_LEAST if relation == AT_MOST else relation


cdef inline void apply_relation(double* lower, double* upper, Relation relation, double value) noexcept:
    if relation != AT_MOST:
        lower[0] = value
    if relation != AT_LEAST:
        upper[0] = value
