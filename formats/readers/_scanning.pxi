# What every tokeniser needs: characters, words, numbers, and arrays that grow.
# The text is a bytes object without NUL in it, so its terminating NUL stops every scan.

cimport cython
from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_Resize
from cpython.conversion cimport PyOS_string_to_double
from libc.math cimport INFINITY, NAN, isfinite, isnan
from libc.stdint cimport INT32_MAX, int64_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy, memset

import numpy as np

from ipsolve.formats.faults import Fault, quoted

cdef extern from "_decimal.h":
    bint decimal_to_double(uint64_t digits, int64_t exponent, double* value)

ctypedef const unsigned char* Cursor

cdef struct Word:
    Cursor start
    Py_ssize_t size

cdef enum:
    EXACT_DIGITS = 19  # Any number of this many digits fits in 64 bits.
    HUGE_EXPONENT = 100000000


cdef inline bint is_digit(unsigned char c) noexcept:
    return c'0' <= c <= c'9'


cdef inline bint is_blank(unsigned char c) noexcept:
    return c == c' ' or c == c'\t' or c == c'\f' or c == c'\v'


cdef inline bint ends_line(unsigned char c) noexcept:
    return c == c'\n' or c == 0


cdef inline Cursor after_blanks(Cursor p) noexcept:
    while is_blank(p[0]):
        p += 1
    return p


cdef inline Cursor end_of_line(Cursor p) noexcept:
    while not ends_line(p[0]):
        p += 1
    return p


cdef inline Cursor end_of_word(Cursor p) noexcept:
    while p[0] > c' ' or not (is_blank(p[0]) or ends_line(p[0])):
        p += 1
    return p


cdef inline Word between(Cursor start, Cursor end) noexcept:
    return Word(start, end - start)


cdef inline bytes spelling(Word word):
    return word.start[:word.size]


cdef str shown(Word word):
    return quoted(spelling(word))


cdef inline bint same_words(Word a, Word b) noexcept:
    return a.size == b.size and memcmp(a.start, b.start, a.size) == 0


cdef inline bint spells(Word word, const char* lower_case) noexcept:
    """Whether the word is the given one, in any case."""
    cdef Py_ssize_t k
    cdef unsigned char c
    for k in range(word.size):
        c = word.start[k]
        if (c + 32 if c'A' <= c <= c'Z' else c) != lower_case[k]:
            return False
    return lower_case[word.size] == 0


cdef inline bint spells_infinity(Word word) noexcept:
    return spells(word, "inf") or spells(word, "infinity")


cdef Cursor scan_number(Cursor start, bint fortran, double* value) except NULL:
    """Read the longest number at `start`, and return its end: `start` itself if there is none.

    With `fortran`, D may stand for the exponent's E.
    """
    cdef Cursor first = start + (start[0] == c'-' or start[0] == c'+')
    cdef Cursor p = first
    cdef Cursor q
    cdef uint64_t digits = 0
    cdef int64_t significant = 0, exponent = 0, written = 0
    cdef bint fraction = False, exact = True
    while True:
        if is_digit(p[0]):
            if significant < EXACT_DIGITS:
                digits = 10 * digits + (p[0] - c'0')
                significant += digits != 0
                exponent -= fraction
            else:
                exact &= p[0] == c'0'
                exponent += not fraction
        elif p[0] == c'.' and not fraction:
            fraction = True
        else:
            break
        p += 1
    if p - first == fraction:
        return start
    if p[0] | 32 == c'e' or (fortran and p[0] | 32 == c'd'):
        q = p + 1 + (p[1] == c'-' or p[1] == c'+')
        if is_digit(q[0]):
            while is_digit(q[0]):
                written = min(10 * written + (q[0] - c'0'), HUGE_EXPONENT)
                q += 1
            exponent += -written if p[1] == c'-' else written
            p = q
    if not (exact and decimal_to_double(digits, exponent, value)):
        value[0] = slowly_rounded(between(first, p))
    if start[0] == c'-':
        value[0] = -value[0]
    return p


cdef double slowly_rounded(Word number) except -1:
    cdef char[64] copy
    cdef Py_ssize_t k
    if number.size >= <Py_ssize_t>sizeof(copy):
        return float(spelling(number).lower().replace(b"d", b"e"))
    for k in range(number.size):
        copy[k] = c'e' if number.start[k] | 32 == c'd' else number.start[k]
    copy[number.size] = 0
    return PyOS_string_to_double(copy, NULL, NULL)


cdef str not_a_number(Word word):
    hint = "; write a decimal point, not a comma" if b"," in spelling(word) else ""
    return f"expected a number, found {shown(word) if word.size else 'nothing'}{hint}"


@cython.final
cdef class Records:
    """An array of C structs that grows at its end. Growing moves it, so hold no pointer across `add`."""

    cdef bytearray store
    cdef char* data
    cdef Py_ssize_t width, count, capacity

    def __cinit__(self, Py_ssize_t width):
        self.store = bytearray()
        self.width = width

    cdef inline void* add(self, Py_ssize_t more=1) except NULL:
        if self.count + more > self.capacity:
            self.grow(self.count + more)
        self.count += more
        return self.data + (self.count - more) * self.width

    cdef int grow(self, Py_ssize_t needed) except -1:
        if needed > INT32_MAX:
            raise Fault(None, f"the problem is too large: the limit is {INT32_MAX:,} entries")
        self.capacity = min(needed + needed // 2 + 64, INT32_MAX)
        PyByteArray_Resize(self.store, self.capacity * self.width)
        self.data = PyByteArray_AS_STRING(self.store)
        return 0

    cdef object finished(self, dtype):
        PyByteArray_Resize(self.store, self.count * self.width)
        return np.frombuffer(self.store, dtype)
