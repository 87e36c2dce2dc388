"""Cutting the columns of a factor into blocks, by a model of what each choice costs.

Short columns at the bottom of the elimination tree come first, each a block of its own: the *scalar columns*. The
others are gathered into supernodes, with some explicit zeros, and wide supernodes are cut into *panels*.
"""

cimport cython

import numpy as np

cdef enum:
    NONE = -1
    PANEL_WIDTH = 320  # Wide enough for dgemm's full rate, narrow enough to share a front between threads.
    WIDE = 32  # From here on, the order of a supernode's columns matters for speed.
    SORTING_WINDOW = 4096  # Scalar columns move only this far, so that what they touch stays in the cache.
    SORTED_LEVELS = 32
    LONGEST_SCALAR = 24
    COLUMN_WEIGHT = 3  # What a column costs in a solve beside its entries, in entries.
    # A scalar column stores a place for each of its products. They may number this many for each entry of the factor,
    PRODUCTS_PER_ENTRY = 4
    FREE_PRODUCTS = 1_000_000  # and this many besides.

# The model, in seconds on one core, fitted to the public test sets. Only its ratios matter.
cdef double DENSE_FLOP = 0.05e-9
cdef double SCATTERED_ENTRY = 1.6e-9  # Subtracting from an entry that is found through an index.
cdef double STORED_ENTRY = 5e-9  # Clearing, scaling and copying it in one factorisation.
cdef double FACTORED_COLUMN = 5e-9
cdef double FACTORED_PANEL = 800e-9
cdef double SOLVED_ENTRY = 1.2e-9  # In both passes of one solve.
cdef double SOLVED_INDEX = 1.2e-9
cdef double SOLVED_COLUMN = 5e-9
cdef double SOLVED_PANEL = 60e-9
cdef double SOLVES = 4  # For each factorisation.
cdef double WORTH_BRANCHING = 0.85  # The trunk and the heaviest branch must weigh less than this fraction of the tree.


cdef inline double cost_of_separation(double below) noexcept nogil:
    """What a supernode with this many rows below it costs in an iteration just by being separate."""
    return FACTORED_PANEL + SCATTERED_ENTRY * below * below / 2 + SOLVES * (SOLVED_PANEL + SOLVED_INDEX * below)


cdef inline double cost_of_zero(double height) noexcept nogil:
    return 2 * DENSE_FLOP * height + STORED_ENTRY + SOLVES * SOLVED_ENTRY


@cython.final
cdef class Supernodes:
    """The partition of a tree in postorder. Each supernode is named by its last column, its top."""

    cdef const int[::1] parent, count
    cdef int[::1] level  # Of a scalar column, its height in the tree. NONE for the others.
    cdef int[::1] top, width, below
    cdef double[::1] zeros
    cdef int size
    cdef readonly int scalars
    cdef readonly double flops, nonzeros, factor_cost, solve_cost, iteration_cost

    def __init__(self, const int[::1] parent, const int[::1] count):
        self.parent, self.count, self.size = parent, count, parent.shape[0]
        cdef int[:, ::1] work = np.zeros((7, self.size), np.int32)
        self.level, self.top, self.width, self.below = work[0], work[1], work[2], work[3]
        self.zeros = np.zeros(self.size)
        self.choose_scalars()
        self.amalgamate(work[4], work[5], work[6])
        self.predict_costs()
        self.iteration_cost = self.factor_cost + SOLVES * self.solve_cost

    cdef int longest_affordable_scalar(self) noexcept nogil:
        cdef double products[LONGEST_SCALAR + 1]
        cdef double allowance = FREE_PRODUCTS
        cdef int k, length
        for length in range(LONGEST_SCALAR + 1):
            products[length] = 0
        for k in range(self.size):
            length = self.count[k]
            allowance += PRODUCTS_PER_ENTRY * (length + 1.0)
            if length <= LONGEST_SCALAR:
                products[length] += length * (length + 1) // 2
        for length in range(LONGEST_SCALAR + 1):
            allowance -= products[length]
            if allowance < 0:
                return length - 1
        return LONGEST_SCALAR

    cdef void choose_scalars(self) noexcept nogil:
        cdef int k, above, longest = self.longest_affordable_scalar()
        for k in range(self.size):
            if self.count[k] > longest:
                self.level[k] = NONE
            self.scalars += self.level[k] != NONE
            above = self.parent[k]
            if above != NONE and self.level[above] != NONE:
                self.level[above] = NONE if self.level[k] == NONE else max(self.level[above], self.level[k] + 1)

    cdef inline double zeros_if_merged(self, int child, int host) noexcept nogil:
        return <double>self.width[child] * (self.width[host] + self.below[host] - self.below[child])

    cdef inline void merge(self, int child, int host, double zeros) noexcept nogil:
        self.top[child] = host
        self.width[host] += self.width[child]
        self.zeros[host] += self.zeros[child] + zeros

    cdef inline bint join_parent(self, int child, int host) noexcept nogil:
        # All the zeros so far count against a merge: judged one at a time, a band would become a single supernode.
        cdef double added = self.zeros_if_merged(child, host), zeros = added + self.zeros[child] + self.zeros[host]
        cdef double cost = zeros * cost_of_zero(self.below[host] + self.width[host])
        if added > 0 and cost > cost_of_separation(self.below[child]):
            return False
        self.merge(child, host, added)
        return True

    cdef inline int join_sibling(self, int child, int bundle, int front) noexcept nogil:
        """Bundle children that nearly fill their parent's front, as the columns of a dense block do."""
        cdef double padding = <double>self.width[child] * (front - self.below[child])
        cdef double saving = cost_of_separation(self.below[child]), zero = cost_of_zero(front)
        if 2 * padding * zero > saving:
            return bundle
        if bundle == NONE or (<double>self.width[bundle] + self.width[child]) ** 2 / 2 * zero > saving:
            return child
        self.below[bundle] = front
        self.merge(child, bundle, 0)
        return bundle

    cdef void amalgamate(self, int[::1] last_child, int[::1] sibling, int[::1] tallest) noexcept nogil:
        cdef int k, child, bundle, above
        last_child[:] = NONE
        for k in range(self.size):
            if self.level[k] != NONE:
                continue
            self.top[k], self.width[k], self.below[k] = k, 1, self.count[k]
            child, bundle = last_child[k], NONE
            if child != NONE:
                self.join_parent(tallest[k], k)
            while child != NONE:
                if self.top[child] == child and not self.join_parent(child, k):
                    bundle = self.join_sibling(child, bundle, self.count[k] + 1)
                child = sibling[child]
            above = self.parent[k]
            if above != NONE:
                if last_child[above] == NONE or self.count[k] >= self.count[tallest[above]]:
                    tallest[above] = k
                sibling[k], last_child[above] = last_child[above], k
        for k in range(self.size - 1, -1, -1):
            if self.level[k] == NONE:
                self.top[k] = self.top[self.top[k]]

    cdef void predict_costs(self) noexcept nogil:
        cdef int k
        cdef double count, width, below, entries
        for k in range(self.size):
            count = self.count[k]
            self.nonzeros += count + 1
            self.flops += (count + 1) * (count + 1)
            self.solve_cost += SOLVED_COLUMN
            if self.level[k] != NONE:
                self.factor_cost += (STORED_ENTRY + SCATTERED_ENTRY * count / 2) * (count + 1) + FACTORED_COLUMN
                self.solve_cost += (SOLVED_ENTRY + SOLVED_INDEX) * count
            elif self.top[k] == k:
                width, below = self.width[k], self.below[k]
                entries = width * (below + (width + 1) / 2)
                self.factor_cost += FACTORED_PANEL + STORED_ENTRY * entries + SCATTERED_ENTRY * below * below / 2
                self.factor_cost += DENSE_FLOP * width * (below * (below + width) + width * width / 3)
                self.solve_cost += SOLVED_PANEL + SOLVED_ENTRY * entries + SOLVED_INDEX * below

    cdef inline int block_of(self, int column) noexcept nogil:
        return column if column == NONE or self.level[column] != NONE else self.top[column]

    def branches(self, int count):
        """Each column's branch: one of `count` sets of whole subtrees, or else the trunk, which is numbered `count`.

        Also returns the count, which is zero if the tree does not divide well.
        """
        labels = np.zeros(self.size, np.uint8)
        if count < 2:
            return labels, 0
        cdef double[::1] weight = np.zeros(self.size)  # of the subtree of each block
        cdef double total = 0
        cdef int k, above
        for k in range(self.size):
            weight[self.block_of(k)] += self.count[k] + COLUMN_WEIGHT
            total += self.count[k] + COLUMN_WEIGHT
            if self.block_of(k) == k and (above := self.block_of(self.parent[k])) != NONE:
                weight[above] += weight[k]
        best, least = 0, WORTH_BRANCHING * total
        for fineness in (0.9, 4, 16):  # Lighter subtrees balance better, and leave more to the trunk.
            if (span := self.deal(weight, total, total / (fineness * count), count, labels)) < least:
                best, least = fineness, span
        if best == 0:
            return np.zeros(self.size, np.uint8), 0
        self.deal(weight, total, total / (best * count), count, labels)
        return labels, count

    cdef double deal(self, const double[::1] weight, double total, double limit, int count, unsigned char[::1] labels):
        """Deal out the subtrees up to a weight, neighbours together. Returns that of the trunk and the heaviest branch."""
        cdef double[::1] loads = np.zeros(count)
        cdef double trunk = 0, dealt = 0
        cdef int k, above
        for k in range(self.size):
            if weight[self.block_of(k)] > limit:
                trunk += self.count[k] + COLUMN_WEIGHT
        for k in range(self.size - 1, -1, -1):
            above = self.block_of(self.parent[k])
            if self.block_of(k) != k:
                labels[k] = labels[self.top[k]]
            elif weight[k] > limit:
                labels[k] = count
            elif above != NONE and labels[above] != count:
                labels[k] = labels[above]
            else:
                labels[k] = min(<int>(count * (dealt + weight[k] / 2) / (total - trunk)), count - 1)
                loads[labels[k]] += weight[k]
                dealt += weight[k]
        return trunk + max(loads)

    cdef void sort_scalars(self, int[::1] columns) except *:
        """Sort runs of scalar columns by level and length, which makes their loops predictable to the processor."""
        cdef int lengths = LONGEST_SCALAR + 1, keys = SORTED_LEVELS * lengths + 1, window, p, k, n
        cdef int[::1] slots = np.empty(keys + 1, np.int32)
        cdef int[:, ::1] run = np.empty((2, min(columns.shape[0], SORTING_WINDOW)), np.int32)
        for window in range(0, columns.shape[0], SORTING_WINDOW):
            n = min(SORTING_WINDOW, columns.shape[0] - window)
            slots[:] = 0
            for p in range(n):
                k = run[0, p] = columns[window + p]
                run[1, p] = min(min(self.level[k], SORTED_LEVELS) * lengths + self.count[k], keys - 1)
                slots[run[1, p] + 1] += 1
            for p in range(keys):
                slots[p + 1] += slots[p]
            for p in range(n):
                columns[window + slots[run[1, p]]] = run[0, p]
                slots[run[1, p]] += 1

    def wide_columns(self):
        """The columns of the supernodes that are wide enough for their inner order to matter, and their tops."""
        top = np.asarray(self.top)
        columns = np.flatnonzero((np.asarray(self.width)[top] >= WIDE) & (np.asarray(self.level) == NONE))
        return columns.astype(np.int32), top[columns]

    def blocks(self, const int[::1] sequence, const unsigned char[::1] labels, int branch_count):
        """The columns in their final order, where each block starts, and a bound on each block's rows.

        Scalar columns go by their branches. Within a supernode, columns keep the order that they have in `sequence`.
        """
        columns_array, first_array = np.empty(self.size, np.int32), np.empty(self.size + 1, np.int32)
        heights_array = np.empty(self.size, np.int32)
        cdef int[::1] columns = columns_array, first = first_array, heights = heights_array
        cdef int[::1] slot = np.empty(self.size, np.int32)
        cdef int k, branch, start, piece, pieces, done, scalar = 0, block = self.scalars, column = self.scalars
        for branch in range(branch_count + 1):
            start = scalar
            for k in range(self.size):
                if self.level[k] != NONE and labels[k] == branch:
                    columns[scalar] = k
                    scalar += 1
            if scalar > start:
                self.sort_scalars(columns[start:scalar])
        for k in range(self.size):
            if self.level[k] == NONE and self.top[k] == k:
                slot[k] = column
                pieces = (self.width[k] + PANEL_WIDTH - 1) // PANEL_WIDTH
                for piece in range(pieces):
                    done = <int>(<long long>self.width[k] * piece // pieces) & ~7
                    first[block], heights[block] = column + done, self.width[k] - done + self.below[k]
                    block += 1
                column += self.width[k]
        first[block] = self.size
        for k in sequence:
            if self.level[k] == NONE:
                columns[slot[self.top[k]]] = k
                slot[self.top[k]] += 1
        for k in range(self.scalars):
            first[k], heights[k] = k, self.count[columns[k]] + 1
        return columns_array, first_array[: block + 1], heights_array[:block]
