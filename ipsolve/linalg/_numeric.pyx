"""The numbers of an LDL' factorisation with a fixed layout.

Scalar columns are eliminated first, a branch of the tree to a thread, each subtracting its products at precomputed
places. Then each panel gathers the updates of earlier panels, always in the same order, and is factored. Threads take
panels from a common schedule and wait for the ones they need, so the result does not depend on their timing.
"""

cimport cython
from libc.float cimport DBL_EPSILON, FLT_EPSILON
from libc.math cimport fabs, isfinite
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memset
from ipsolve.linalg._blas cimport aligned_zeros, dgemm

from ipsolve.linalg._layout cimport Layout, Panel, Update
from ipsolve.linalg._team cimport bands_for, parts_for, share

import numpy as np

cdef extern from "elimination.h" nogil:
    enum: OVERRUN
    unsigned int flush_subnormals()
    void restore_mode(unsigned int mode)
    int eliminate_run(
        int length, int columns, double* l, Py_ssize_t start, const int* rows, const uint32_t* targets,
        const double* signs, double* terms, double lost, double lift,
    )
    void scale_rows(
        int n, int k, const double* a, Py_ssize_t lda, const double* d, double* w, Py_ssize_t ldw, Py_ssize_t jump,
        const int* slots, double* terms, double* sizes,
    )
    void PREFETCH(const void* pointer)
    void subtract_column(
        int m, int n, const double* a, double pivot, double* w, double* terms, const int* slots, double* c, Py_ssize_t ldc
    )
    void subtract_product(
        int m, int n, int k, const double* a, Py_ssize_t lda, const double* w, Py_ssize_t ldw, const int* slots,
        double* c, Py_ssize_t ldc,
    )
    void subtract_scattered(
        int m, int n, int above, const double* product, const int* rows, const int* columns, double* c, Py_ssize_t ldc
    )
    void finish_column(int m, int k, const double* a, Py_ssize_t lda, const double* w, double inverse, double* column)

cdef extern from "wide_product.h" nogil:
    enum: SLIVER, STRIP
    bint has_wide_vectors()
    void subtract_wide_product(
        bint single, int m, int n, int k, const double* a, Py_ssize_t lda, double* w, const int* slots, double* c,
        Py_ssize_t ldc, double* strip,
    )

cdef extern from "flags.h" nogil:
    int read_flag(int* flag)
    void raise_flag(int* flag)
    int take_ticket(int* counter)
    void give_way()

cdef enum:
    VALUES_BETWEEN_POLLS = 30_000_000
    FLOPS_BETWEEN_POLLS = 500_000_000
    FLOPS_PER_WAIT = 2_000_000  # Giving way may last a whole time slice.
    STRIPES = 64  # at least. Threads load alternate stripes of the factor.
    LOOKAHEAD = 2  # updates
    ENTRIES_AHEAD = 48
    NARROW = 8  # A panel this narrow is factored column by column.
    WIDE_DEPTH = 3  # A product is formed in 512-bit vectors if it sums this many terms,
    WIDE_COLUMNS = 5  # for this many columns.
    SINGLE_DEPTH = 24  # With fewer terms the time goes to scattering, which single precision does not spare.
    BLAS_DEPTH = 12  # Without such vectors, it goes to BLAS if it sums this many terms,
    BLAS_WORK = 4000  # and takes this many multiplications.
    HALVED_WIDTH = 96  # From this width on, a second call to spare a quarter of a diagonal block pays.
    BLAS_ROWS = 16  # dgemm works in tiles of this many rows.
    PRODUCT_ENTRIES = 98304  # A product is formed in pieces of this size, to be scattered from the cache.

# A pivot's rounding error is in proportion to the sum of the magnitudes of the terms that formed it. Relative to that:
cdef double LIFT = 2 * DBL_EPSILON  # Every pivot moves this far from zero, so that rounding keeps it definite.
cdef double LOST_PIVOT = DBL_EPSILON  # A pivot no larger than this, once lifted, is repaired,
cdef double REPAIRED_PIVOT = 1e-8  # to at least this, which keeps its error from spreading to later pivots.
cdef double EMPTY_PIVOT = 1e-100  # What replaces a pivot that no term formed.

HAS_SINGLE_PRODUCTS = bool(has_wide_vectors())


@cython.final
cdef class Factor:
    """`values` holds the unit triangle L, with the inverse of D on its diagonal."""

    cdef Layout layout
    cdef readonly object values
    cdef readonly object spare  # A vector for each branch but the first, free between factorisations.
    cdef double[:, ::1] branch_terms
    cdef const double[::1] entries, shift  # while they are being loaded
    cdef int bands, stripe_bits
    cdef double[::1] l
    cdef double[::1] d  # The pivots of the panels, by column.
    cdef const double[::1] signs
    cdef double[::1] terms  # For each node's pivot, the sum of the magnitudes of what has been added to it.
    cdef const int[::1] order
    cdef int[::1] finished
    # The last panel's updates may be cut into slices. Each but the last is gathered apart, as if it were a further panel.
    cdef readonly int slices
    cdef double[:, ::1] slice_values  # The values of the panel, and then the terms of its pivots.
    cdef bint is_single  # Large products are formed in single precision, where the processor gains by that.
    cdef int next_task, abandoned
    cdef readonly int repairs, not_finite

    def __init__(self, Layout layout, signs, int slices=1):
        self.layout, self.order = layout, layout.order
        self.branch_terms = self.spare = np.empty((max(layout.branch_count - 1, 1), layout.size))
        self.d = self.spare[0]  # Panels begin when the branches are done with it.
        self.signs = signs
        self.finished = np.empty(layout.panel_count + slices - 1, np.int32)
        self.slices, self.stripe_bits = slices, int(layout.stored // (2 * STRIPES)).bit_length()
        if slices > 1:
            self.slice_values = np.empty((slices - 1, layout.root_values + layout.widest + OVERRUN))

    def begin(self, const double[::1] entries, const double[::1] shift, poll, bint is_single=False):
        """Load a matrix, and eliminate its scalar columns."""
        cdef Py_ssize_t cleared = 0, count
        if entries.shape[0] != self.layout.positions.shape[0] or shift.shape[0] != self.layout.size:
            raise ValueError("the values do not fit the pattern that was analysed")
        if self.values is None:
            self.l = self.values = np.empty(self.layout.stored + self.layout.shared.shape[0] + OVERRUN)
            self.terms = np.empty(self.layout.size)
        self.next_task = self.abandoned = self.repairs = self.not_finite = 0
        self.finished[:], self.is_single = 0, is_single
        while cleared < self.l.shape[0]:
            if cleared:
                poll()
            count = min(VALUES_BETWEEN_POLLS, self.l.shape[0] - cleared)
            share(clear_part, &self.l[cleared], count, parts_for(count // 8))
            cleared += count
        self.entries, self.shift = entries, shift
        self.bands = bands_for(entries.shape[0] // 4)
        self.bands -= self.bands == 3  # a power of two
        with nogil:
            share(load_band, <void*>self, self.bands, self.bands)
            share(shift_part, <void*>self, shift.shape[0], parts_for(shift.shape[0]))
            share(eliminate_branch, <void*>self, self.layout.branch_count, self.layout.branch_count)
            self.join_branches()
            if self.layout.size:
                self.eliminate_scalars(self.layout.branch_count, &self.terms[0])
        self.entries = self.shift = None

    def release(self):
        self.l = self.values = self.terms = None

    def abandon(self):
        """Make every worker return soon."""
        raise_flag(&self.abandoned)

    cdef void load(self, uint32_t band) noexcept nogil:
        cdef Py_ssize_t count = self.entries.shape[0], k
        if count == 0:
            return
        cdef double* l = &self.l[0]
        cdef const double* entries = &self.entries[0]
        cdef const uint32_t* places = &self.layout.positions[0]
        cdef uint32_t mask = <uint32_t>(self.bands - 1) << self.stripe_bits, own = band << self.stripe_bits
        for k in range(count):
            if places[k] & mask == own:
                if k + ENTRIES_AHEAD < count:
                    PREFETCH(l + places[k + ENTRIES_AHEAD])
                l[places[k]] += entries[k]

    cdef void add_shift(self, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef double* diagonal
        cdef Py_ssize_t k, node
        for k in range(start, stop):
            diagonal, node = &self.l[self.layout.diagonal[k]], self.order[k]
            diagonal[0] += self.shift[node]
            self.terms[node] = fabs(diagonal[0])

    cdef inline double settled(self, int node, double pivot, double terms) noexcept nogil:
        """The pivot lifted, and repaired if it has the wrong sign or is lost in cancellation."""
        pivot += self.signs[node] * LIFT * terms
        if pivot * self.signs[node] > LOST_PIVOT * terms:
            return pivot
        if not isfinite(pivot + terms):
            raise_flag(&self.not_finite)
            return self.signs[node]
        take_ticket(&self.repairs)
        return self.signs[node] * max(fabs(pivot), REPAIRED_PIVOT * terms, EMPTY_PIVOT)

    cdef void eliminate_branch(self, int branch) noexcept nogil:
        if branch == 0:
            self.eliminate_scalars(branch, &self.terms[0])
            return
        cdef double* terms = &self.branch_terms[branch - 1, 0]
        self.layout.split_off(branch, &self.terms[0], terms)
        self.eliminate_scalars(branch, terms)
        self.layout.copy_nodes(branch, terms, &self.terms[0])

    cdef void join_branches(self) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.layout.branch_count - 1):
            self.layout.add_to_trunk(&self.branch_terms[k, 0], &self.terms[0])
        for k in range(self.layout.shared.shape[0]):
            self.l[self.layout.shared[k]] += self.l[self.layout.stored + k]

    cdef void eliminate_scalars(self, int branch, double* terms) noexcept nogil:
        cdef const uint32_t* targets = &self.layout.targets[self.layout.branches[branch].targets]
        cdef Py_ssize_t start = self.layout.branches[branch].values, done
        cdef int run, columns, length, node
        cdef unsigned int mode = flush_subnormals()
        for run in range(self.layout.branches[branch].run, self.layout.branches[branch + 1].run):
            columns, length = self.layout.runs[run, 0], self.layout.runs[run, 1]
            while True:
                done = eliminate_run(
                    length, columns, &self.l[0], start, &self.layout.rows[0], targets, &self.signs[0], terms,
                    LOST_PIVOT, LIFT,
                )
                start += done * (length + 1)
                targets += done * (length * (length + 1) // 2)
                columns -= done
                if columns == 0:
                    break
                node = self.layout.rows[start]
                self.l[start], terms[node] = self.settled(node, self.l[start], terms[node]), 0
        restore_mode(mode)


cdef void clear_part(void* values, Py_ssize_t start, Py_ssize_t stop, int part) noexcept nogil:
    memset(<double*>values + start, 0, (stop - start) * sizeof(double))


cdef void load_band(void* factor, Py_ssize_t start, Py_ssize_t stop, int band) noexcept nogil:
    (<Factor>factor).load(band)


cdef void shift_part(void* factor, Py_ssize_t start, Py_ssize_t stop, int part) noexcept nogil:
    (<Factor>factor).add_shift(start, stop)


cdef void eliminate_branch(void* factor, Py_ssize_t start, Py_ssize_t stop, int branch) noexcept nogil:
    (<Factor>factor).eliminate_branch(branch)


@cython.final
cdef class Worker:
    """One thread's share of the panels, and its scratch space."""

    cdef Factor factor
    cdef Layout layout
    cdef int[::1] slot_of_row, slots, consecutive
    cdef double[::1] scaled, sizes, product
    cdef double[::1] terms  # As in Factor, for the columns of the panel in hand.
    cdef bint is_wide
    cdef double flops  # Since the last poll.
    cdef unsigned int mode  # Of the processor's arithmetic, as it was found.

    def __init__(self, Factor factor, bint may_be_wide=True):
        cdef Layout layout = factor.layout
        self.factor, self.layout = factor, layout
        self.slot_of_row, self.slots = np.empty(layout.size, np.int32), np.empty(layout.tallest, np.int32)
        self.consecutive = np.arange(layout.tallest, dtype=np.int32)
        self.scaled = aligned_zeros(layout.widest * (layout.widest + 2 * OVERRUN))
        self.sizes, self.terms = np.empty((2, layout.widest + 2 * OVERRUN))
        self.product = aligned_zeros(min(PRODUCT_ENTRIES, <int64_t>max(layout.tallest, STRIP) * layout.widest))
        self.is_wide = may_be_wide and has_wide_vectors()

    def run(self, const int[::1] task_starts, const int[::1] panels, poll):
        """Compute the panels of one task after another, and return when all are done or abandoned."""
        cdef int task, p
        self.mode = flush_subnormals()
        with nogil:
            while (task := take_ticket(&self.factor.next_task)) < task_starts.shape[0] - 1:
                for p in range(task_starts[task], task_starts[task + 1]):
                    self.compute_panel(panels[p], poll)
            for p in range(panels.shape[0]):
                self.wait_for(p, poll)
        restore_mode(self.mode)

    cdef inline int wait_for(self, int panel, poll) except -1 nogil:
        """Whether the panel was finished, and not abandoned. Polls when it is time to."""
        while not read_flag(&self.factor.abandoned):
            if self.flops > FLOPS_BETWEEN_POLLS:
                self.flops = 0
                restore_mode(self.mode)
                with gil:
                    poll()
                flush_subnormals()
            if read_flag(&self.factor.finished[panel]):
                return True
            give_way()
            self.flops += FLOPS_PER_WAIT
        return False

    cdef int compute_panel(self, int index, poll) except -1 nogil:
        cdef int root = self.layout.panel_count - 1, slices = self.factor.slices if index == root else 1, k
        if index > root:
            return self.compute_slice(index - root - 1, poll)
        cdef Panel* panel = &self.layout.panels[index]
        cdef double* values = &self.factor.l[panel.values]
        for k in range(panel.width):
            self.terms[k] = self.factor.terms[self.factor.order[panel.first + k]]
        if not self.gather(index, slices - 1, slices, values, &self.terms[0], poll):
            return 0
        for k in range(slices - 1):
            if not self.wait_for(root + 1 + k, poll):
                return 0
            self.add_slice(k, panel)
        self.factor_trapezoid(values, panel.stride, panel.height, panel.width, panel.first, &self.terms[0])
        raise_flag(&self.factor.finished[index])
        return 0

    cdef int compute_slice(self, int number, poll) except -1 nogil:
        cdef int root = self.layout.panel_count - 1
        cdef double* values = &self.factor.slice_values[number, 0]
        memset(values, 0, self.factor.slice_values.shape[1] * sizeof(double))
        if self.gather(root, number, self.factor.slices, values, values + self.layout.root_values, poll):
            raise_flag(&self.factor.finished[root + 1 + number])
        return 0

    cdef void add_slice(self, int number, const Panel* root) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.layout.root_values):
            self.factor.l[root.values + k] += self.factor.slice_values[number, k]
        for k in range(root.width):
            self.terms[k] += self.factor.slice_values[number, self.layout.root_values + k]

    cdef int gather(self, int index, int number, int slices, double* values, double* terms, poll) except -1 nogil:
        """Apply one of so many slices of a panel's updates to these values. False if the work was abandoned."""
        cdef Panel* panel = &self.layout.panels[index]
        cdef int64_t first = self.layout.update_starts[index], count = self.layout.update_starts[index + 1] - first
        cdef int64_t p, end = first + count * (number + 1) // slices
        if read_flag(&self.factor.abandoned):
            return False
        for p in range(panel.height):
            self.slot_of_row[self.layout.rows[panel.rows + p]] = p
        for p in range(first + count * number // slices, end):
            if p + 2 * LOOKAHEAD < end:
                PREFETCH(&self.layout.panels[self.layout.updates[p + 2 * LOOKAHEAD].source])
                self.fetch(&self.layout.updates[p + LOOKAHEAD])
            if not self.wait_for(self.layout.updates[p].source, poll):
                return False
            self.apply_update(&self.layout.updates[p], values, panel.stride, terms)
        return True

    cdef inline void fetch(self, const Update* update) noexcept nogil:
        """Ask for the start of what an update will read. Small ones would spend their time waiting for it."""
        cdef Panel* source = &self.layout.panels[update.source]
        cdef int i
        PREFETCH(&self.factor.d[source.first])
        for i in range(update.offset, min(source.height, update.offset + 32), 8):
            PREFETCH(&self.layout.rows[source.rows + i])
            PREFETCH(&self.factor.l[source.values + i])

    cdef void apply_update(self, const Update* update, double* target, int stride, double* terms) noexcept nogil:
        cdef Panel* source = &self.layout.panels[update.source]
        cdef const int* rows = &self.layout.rows[source.rows + update.offset]
        cdef int* slots = &self.slots[0]
        cdef int height = source.height - update.offset, i
        for i in range(height):
            slots[i] = self.slot_of_row[rows[i]]
        self.subtract(
            height, update.count, source.width, &self.factor.l[source.values + update.offset], source.stride,
            source.first, terms, slots, target, stride,
        )

    cdef void subtract(
        self, int m, int n, int k, double* a, int lda, int first, double* terms, const int* slots, double* c, int ldc
    ) noexcept nogil:
        """c[slots, slots[:n]] -= a D a[:n]' in the lower triangle. a starts at column `first`."""
        cdef double* w = &self.scaled[0]
        cdef const double* d = &self.factor.d[first]
        cdef int ldw = ((n + OVERRUN - 1) // OVERRUN | 1) * OVERRUN  # An odd number of cache lines.
        cdef int top = 0, height, width
        cdef bint adjacent, single
        self.flops += 2.0 * m * n * (k + NARROW)
        if k == 1:
            subtract_column(m, n, a, d[0], w, terms, slots, c, ldc)
            return
        if self.is_wide and k >= WIDE_DEPTH and n >= WIDE_COLUMNS:
            scale_rows(n, k, a, lda, d, w, SLIVER, SLIVER * k, slots, terms, &self.sizes[0])
            single = self.factor.is_single and k >= SINGLE_DEPTH and m > STRIP
            for top in range(n if single else 0):  # Such terms leave more rounding error in their pivots.
                terms[slots[top]] += self.sizes[top] * (FLT_EPSILON / DBL_EPSILON)
            subtract_wide_product(single, m, n, k, a, lda, w, slots, c, ldc, &self.product[0])
            return
        scale_rows(n, k, a, lda, d, w, ldw, OVERRUN, slots, terms, &self.sizes[0])
        if k < BLAS_DEPTH or <double>m * n * k < BLAS_WORK:
            subtract_product(m, n, k, a, lda, w, ldw, slots, c, ldc)
            return
        adjacent = slots[m - 1] - slots[0] == m - 1
        while top < m:
            height = m - top if adjacent else min(m - top, PRODUCT_ENTRIES // n // BLAS_ROWS * BLAS_ROWS)
            if top == 0 and n >= HALVED_WIDTH:
                height = n // 2 // BLAS_ROWS * BLAS_ROWS
            width = min(n, top + height)
            if slots[top + height - 1] - slots[top] == height - 1 and slots[width - 1] - slots[0] == width - 1:
                multiply(height, width, k, -1, a + top, lda, w, ldw, 1, c + slots[0] * <int64_t>ldc + slots[top], ldc)
            else:
                multiply(height, width, k, 1, a + top, lda, w, ldw, 0, &self.product[0], height)
                subtract_scattered(height, width, top, &self.product[0], slots + top, slots, c, ldc)
            top += height

    cdef void factor_trapezoid(self, double* a, int lda, int m, int n, int first, double* terms) noexcept nogil:
        """Factor an m by n panel by halves, so that nearly all the work is in products."""
        cdef int half = (n // 2 + NARROW - 1) // NARROW * NARROW, j, p
        cdef double* corner = a + half * (lda + <int64_t>1)
        cdef double w[NARROW]
        cdef const int* nodes = &self.factor.order[first]
        cdef double pivot, term
        if n > NARROW:
            self.factor_trapezoid(a, lda, m, half, first, terms)
            self.subtract(
                m - half, n - half, half, a + half, lda, first, terms + half, &self.consecutive[0], corner, lda
            )
            self.factor_trapezoid(corner, lda, m - half, n - half, first + half, terms + half)
            return
        for j in range(n):
            corner = a + j * (lda + 1)
            pivot = corner[0]
            for p in range(j):
                w[p] = a[p * lda + j] * self.factor.d[first + p]
                term = w[p] * a[p * lda + j]
                pivot -= term
                terms[j] += fabs(term)
            pivot = self.factor.d[first + j] = self.factor.settled(nodes[j], pivot, terms[j])
            corner[0] = 1 / pivot
            finish_column(m - j - 1, j, a + j + 1, lda, w, corner[0], corner + 1)


cdef inline void multiply(
    int m, int n, int k, double alpha, double* a, int lda, double* b, int ldb, double beta, double* c, int ldc
) noexcept nogil:
    """c = alpha a b' + beta c"""
    dgemm("N", "T", &m, &n, &k, &alpha, a, &lda, b, &ldb, &beta, c, &ldc)
