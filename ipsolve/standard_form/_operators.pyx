"""The two linear maps of the standard form."""

from numpy import arange, concatenate, empty, intp, zeros

from libc.math cimport fabs
from libc.string cimport memset

from ipsolve.base._buffers cimport data
from ipsolve.linalg._team cimport bands_for, parts_for, share

cdef enum:
    COLUMN_WORK = 4  # What beginning a column costs, in entries.
    LONG_RUN = 32  # Shorter ones cost more in mispredicted branches than they save.


cdef struct Product:  # out = sign · (the operator) v + factor · offsets, or as much of that as a job needs
    void* owner
    const double* v
    double sign, factor
    const double* offsets
    double* out


cdef struct Sweep:  # of the columns of A. Each band but the first adds its share of the rows in `spare`.
    const int* starts
    const int* rows
    const double* values
    Py_ssize_t n, m
    const double* u
    double* out
    double* sizes  # or NULL
    double* spare
    int bands


cdef Py_ssize_t column_at(const Sweep* sweep, Py_ssize_t work) noexcept nogil:
    """The first column before which there are so much work, counted in entries."""
    cdef Py_ssize_t low = 0, high = sweep.n, middle
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if COLUMN_WORK * middle + sweep.starts[middle] < work else (low, middle)
    return low


cdef void sweep_band(void* context, Py_ssize_t start, Py_ssize_t stop, int band) noexcept nogil:
    cdef Sweep a = (<Sweep*>context)[0]
    cdef const double* y = a.u + a.n
    cdef double* row_out = a.spare + 2 * (band - 1) * a.m if band else a.out + a.n
    cdef double* row_sizes = row_out + a.m if band or not a.sizes else a.sizes + a.n
    cdef double x, term, total, size
    cdef Py_ssize_t i, j, k
    if band:
        memset(row_out, 0, (2 if a.sizes else 1) * a.m * sizeof(double))
    for j in range(column_at(&a, start), column_at(&a, stop)):
        x, total, size = a.u[j], 0, 0
        if a.sizes:
            for k in range(a.starts[j], a.starts[j + 1]):
                i = a.rows[k]
                term = a.values[k] * y[i]
                total, size = total + term, size + fabs(term)
                term = a.values[k] * x
                row_out[i] += term
                row_sizes[i] += fabs(term)
            a.sizes[j] += size
        else:
            for k in range(a.starts[j], a.starts[j + 1]):
                total += a.values[k] * y[a.rows[k]]
                row_out[a.rows[k]] += a.values[k] * x
        a.out[j] -= total


cdef void add_bands(void* context, Py_ssize_t start, Py_ssize_t stop, int part) noexcept nogil:
    cdef Sweep a = (<Sweep*>context)[0]
    cdef Py_ssize_t band, i
    for band in range(a.bands - 1):
        for i in range(start, stop):
            a.out[a.n + i] += a.spare[2 * band * a.m + i]
        for i in range(start, stop if a.sizes else start):
            a.sizes[a.n + i] += a.spare[(2 * band + 1) * a.m + i]


cdef class SaddleMatrix:
    """M = [P −A'; A 0]. One pass over A serves both of its products."""

    cdef readonly object P, A
    cdef const int[::1] starts, rows, p_starts, p_rows
    cdef const double[::1] values, p_values
    cdef Py_ssize_t n, size

    def __init__(self, P, A):
        self.P, self.p_starts, self.p_rows, self.p_values = P, P.indptr, P.indices, P.data
        self.A, self.starts, self.rows, self.values = A, A.indptr, A.indices, A.data
        self.n, self.size = A.shape[1], sum(A.shape)

    cdef int sweep(self, const double* u, double* out, double* sizes) except -1:
        """The part of A in both products."""
        cdef Py_ssize_t m = self.size - self.n, entries = self.starts[self.n]
        if entries == 0:
            return 0
        cdef Sweep sweep = Sweep(
            &self.starts[0], &self.rows[0], &self.values[0], self.n, m, u, out, sizes, NULL, bands_for(entries // 4)
        )
        if sweep.bands > 1:
            spare = empty(2 * (sweep.bands - 1) * m)
            sweep.spare = data(spare, 0)
        share(sweep_band, &sweep, COLUMN_WORK * self.n + entries, sweep.bands)
        share(add_bands, &sweep, m, parts_for(m * (sweep.bands - 1)))
        return 0

    def add_product(self, unknowns, totals):
        """totals += M unknowns"""
        self.add_terms(data(unknowns, self.size), data(totals, self.size), NULL, NULL)

    def add_product_and_sizes(self, unknowns, totals, sizes, curvatures):
        """totals += Mu, sizes += |M||u| and curvatures = Px. An LP leaves those as they are."""
        self.add_terms(data(unknowns, self.size), data(totals, self.size), data(sizes, self.size), data(curvatures, self.n))

    cdef inline int add_terms(self, const double* u, double* out, double* sizes, double* curvature) except -1:
        cdef const int[::1] starts = self.p_starts, rows = self.p_rows
        cdef const double[::1] values = self.p_values
        cdef Py_ssize_t n = self.n, j, k
        cdef double term, total, size
        self.sweep(u, out, sizes)
        for j in range(n if values.shape[0] else 0):
            total, size = 0, 0
            for k in range(starts[j], starts[j + 1]):
                term = values[k] * u[rows[k]]
                total, size = total + term, size + fabs(term)
            out[j] += total
            if sizes:
                curvature[j] = total
                sizes[j] += size
        return 0


cdef object stretches(const int[::1] picked, const double[::1] signs):
    """From 0 to the end: each odd stretch picks consecutive unknowns with one sign, and so needs neither list."""
    cdef Py_ssize_t count = picked.shape[0], start = 0, k, found = 1
    result = zeros(2 * (count // LONG_RUN) + 2, intp)
    cdef Py_ssize_t[::1] cuts = result
    for k in range(1, count + 1):
        if k == count or picked[k] != picked[k - 1] + 1 or signs[k] != signs[start]:
            if k - start >= LONG_RUN:
                cuts[found], cuts[found + 1], found = start, k, found + 2
            start = k
    cuts[found] = count
    return result[: found + 1]


cdef class ConeMap:
    """B. Its first rows each pick one unknown, with a sign; the next are a list of entries; the last are BlockMaps."""

    cdef readonly object picked, signs, rows, unknowns, values
    cdef readonly object listed  # the unknowns of all rows but the first kind
    cdef list matrices
    cdef const int[::1] _picked, _unknowns
    cdef const Py_ssize_t[::1] _rows
    cdef const double[::1] _signs, _values
    cdef const Py_ssize_t[::1] _stretches  # Where the picks are cut: into runs of neighbours, and what lies between.
    cdef Py_ssize_t height, width

    def __init__(self, shape, picked, signs, rows, unknowns, values, matrices):
        self.height, self.width = shape
        self.matrices = matrices
        self.listed = concatenate([unknowns, *[part.unknowns for part in matrices]]) if matrices else unknowns
        self.picked, self.signs, self.rows, self.unknowns, self.values = picked, signs, rows, unknowns, values
        self._picked, self._signs, self._rows, self._unknowns, self._values = picked, signs, rows, unknowns, values
        self._stretches = stretches(self._picked, self._signs)

    def entries(self):
        """The rows, unknowns and values of all rows."""
        parts = [(arange(len(self.picked)), self.picked, self.signs), (self.rows, self.unknowns, self.values)]
        return tuple(map(concatenate, zip(*parts, *[part.entries() for part in self.matrices])))

    def product(self, unknowns, double factor, offsets):
        """B unknowns + factor · offsets"""
        result = empty(self.height)
        cdef Product call = Product(
            <void*>self, data(unknowns, self.width), 1, factor, data(offsets, self.height), data(result, self.height)
        )
        share(product_band, &call, self.height, bands_for(self.height))
        for part in self.matrices:
            part.add_product(unknowns, result)
        return result

    def adjoint(self, double sign, multipliers, double factor, offsets):
        """sign · B'multipliers + factor · offsets"""
        result = empty(self.width)
        cdef Product call = Product(
            <void*>self, data(multipliers, self.height), sign, factor, data(offsets, self.width), data(result, self.width)
        )
        share(adjoint_band, &call, self.width, bands_for(self.width))
        for part in self.matrices:
            part.add_adjoint(sign, multipliers, result)
        return result

    cdef void write_product(self, Product call, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        """A band of the result. Every band reads the whole list, and so no two write to the same place."""
        cdef Py_ssize_t k, picks = self._picked.shape[0], stretch, first, last, shift
        cdef double sign
        for stretch in range(self._stretches.shape[0] - 1):
            first, last = max(start, self._stretches[stretch]), min(stop, self._stretches[stretch + 1])
            if stretch % 2 and first < last:
                sign, shift = self._signs[first], self._picked[first] - first
                for k in range(first, last):
                    call.out[k] = sign * call.v[k + shift] + call.factor * call.offsets[k]
            else:
                for k in range(first, last):
                    call.out[k] = self._signs[k] * call.v[self._picked[k]] + call.factor * call.offsets[k]
        for k in range(max(start, picks), stop):
            call.out[k] = call.factor * call.offsets[k]
        for k in range(self._rows.shape[0] if stop > picks else 0):
            if start <= self._rows[k] < stop:
                call.out[self._rows[k]] += self._values[k] * call.v[self._unknowns[k]]

    cdef void write_adjoint(self, Product call, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef Py_ssize_t k, stretch, first, last, shift, begun = start  # Before `begun`, out holds its offsets.
        cdef double sign
        for stretch in range(self._stretches.shape[0] - 1):
            first, last = self._stretches[stretch], self._stretches[stretch + 1]
            if stretch % 2:
                sign, shift = call.sign * self._signs[first], self._picked[first] - first
                first, last = max(first + shift, start), min(last + shift, stop)
                begun = begin(call, begun, min(first, stop))
                for k in range(first, min(last, begun)):
                    call.out[k] += sign * call.v[k - shift]
                for k in range(begun, last):
                    call.out[k] = call.factor * call.offsets[k] + sign * call.v[k - shift]
                begun = max(begun, last)
            elif first < last:
                begun = begin(call, begun, stop)
                for k in range(first, last):
                    if start <= self._picked[k] < stop:
                        call.out[self._picked[k]] += call.sign * self._signs[k] * call.v[k]
        begin(call, begun, stop)
        for k in range(self._rows.shape[0]):
            if start <= self._unknowns[k] < stop:
                call.out[self._unknowns[k]] += call.sign * self._values[k] * call.v[self._rows[k]]

    def add_matrix_sizes(self, multipliers, total_sizes):
        """total_sizes += |B|'|multipliers|, but for the picked unknowns."""
        cdef double *z = data(multipliers, self.height)
        cdef double *sizes = data(total_sizes, self.width)
        cdef Py_ssize_t k
        for k in range(self._rows.shape[0]):
            sizes[self._unknowns[k]] += fabs(self._values[k] * z[self._rows[k]])
        for part in self.matrices:
            part.add_sizes(multipliers, total_sizes)


cdef inline Py_ssize_t begin(Product call, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(start, stop):
        call.out[k] = call.factor * call.offsets[k]
    return max(start, stop)


cdef void product_band(void* context, Py_ssize_t start, Py_ssize_t stop, int band) noexcept nogil:
    (<ConeMap>(<Product*>context).owner).write_product((<Product*>context)[0], start, stop)


cdef void adjoint_band(void* context, Py_ssize_t start, Py_ssize_t stop, int band) noexcept nogil:
    (<ConeMap>(<Product*>context).owner).write_adjoint((<Product*>context)[0], start, stop)
