"""Passing sizes from node to node of a problem's graph, breadth first. checker/sizes.py says what they mean."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, exp, fabs, log

cdef enum:
    SAMPLE = 9  # A median is taken of this many candidates at most.
    LESSER_HALF = 5

cdef double SIGNIFICANT = 1e-3  # A term that is this fraction of one sum is no noise, however large its other sums are.


cdef inline double lower_median(const double* values, Py_ssize_t count) noexcept nogil:
    """It keeps the lesser half in order, by exchanges that need no branch."""
    cdef double[LESSER_HALF] least
    cdef Py_ssize_t size = min(count, <Py_ssize_t>SAMPLE), k, place
    cdef double value
    if size <= 2:
        return min(values[0], values[size - 1]) if size else 0.0
    for place in range(LESSER_HALF):
        least[place] = INFINITY
    for k in range(size):
        value = values[k if size == count else k * count // SAMPLE]
        for place in range(LESSER_HALF):
            least[place], value = min(least[place], value), max(least[place], value)
    return least[(size - 1) // 2]


@cython.final
cdef class Queue:
    """First in, first out. An item that is waiting already is not added again."""

    cdef int[::1] items
    cdef short[::1] is_waiting  # After a byte is written, C reloads every pointer.
    cdef Py_ssize_t head, tail

    def __init__(self, Py_ssize_t count):
        self.items, self.is_waiting = np.empty(count + 1, np.int32), np.zeros(count, np.int16)

    cdef inline void push(self, Py_ssize_t item, bint is_wanted=True) noexcept nogil:
        """The place after the last is always free, so this needs no branch, which could not be predicted."""
        cdef bint is_new = is_wanted & (not self.is_waiting[item])
        self.is_waiting[item] |= is_new
        self.items[self.tail] = item
        self.tail = self.tail + is_new if self.tail + is_new < self.items.shape[0] else 0

    cdef inline Py_ssize_t pop(self) noexcept nogil:
        cdef Py_ssize_t item = self.items[self.head]
        self.head = self.head + 1 if self.head + 1 < self.items.shape[0] else 0
        self.is_waiting[item] = False
        return item


@cython.final
cdef class Graph:
    """The nodes are a matrix's rows, then its columns. A relation ties the sizes of its members, times their factors:
    those of weight zero are all the weighted geometric mean of the others or, if there are no others, equal.
    """

    cdef Py_ssize_t rows, nodes
    cdef const int[::1] row_starts, column_starts, column_rows, relation_starts, members
    cdef const double[::1] values, weights, factors, own
    cdef int[::1] row_columns, row_places, node_starts, node_relations
    cdef Queue waiting, waiting_relations
    cdef double[::1] sizes, candidates
    cdef bint rows_are_sums, crosses_cones
    cdef Py_ssize_t[2] reached  # the leading columns, and rows, that are known to be
    cdef bint[2] is_missed  # whether a visit has left one of them without a size

    def __init__(self, matrix, relation_starts, members, weights, factors):
        self.column_starts, self.column_rows, self.values = matrix.indptr, matrix.indices, matrix.data
        self.relation_starts, self.members, self.weights, self.factors = relation_starts, members, weights, factors
        self.rows, self.nodes = matrix.shape[0], sum(matrix.shape)
        self.row_starts, self.row_columns, self.row_places = transposed(self.column_starts, self.column_rows, self.rows)
        self.node_starts, self.node_relations, _ = transposed(self.relation_starts, self.members, self.nodes)
        self.waiting, self.waiting_relations = Queue(self.nodes), Queue(len(relation_starts))
        self.candidates = np.empty(max(self.nodes, len(members)) + 1)

    def spread(self, const double[::1] own, const double[:, ::1] seeds, bint rows_are_sums, bint crosses_cones=True):
        """Each node's size, at least its `own`, and what its neighbours suggest for it.

        Each line of `seeds` starts the nodes that the lines before did not reach. A negative seed mutes its node.
        """
        sizes, suggested = np.zeros(self.nodes), np.empty(self.nodes)
        cdef double[::1] suggestions = suggested
        cdef Py_ssize_t line, node, count
        cdef int is_sum, is_row
        cdef double size
        self.sizes, self.own, self.rows_are_sums, self.crosses_cones = sizes, own, rows_are_sums, crosses_cones
        self.reached, self.is_missed = [0, 0], [False, False]
        with nogil:
            for line in range(seeds.shape[0]):
                for node in range(self.nodes):
                    if self.sizes[node] == 0 and seeds[line, node] != 0:
                        self.sizes[node] = max(seeds[line, node], own[node]) if seeds[line, node] > 0 else -1.0
                        self.waiting.push(node)
                self.flood()
            # The search saw only the neighbours that came before a node. Now it has them all, the terms first.
            for is_sum in range(2):
                is_row = is_sum == rows_are_sums
                for node in range(0 if is_row else self.rows, self.rows if is_row else self.nodes):
                    count, size = self.gather(node, SAMPLE), self.sizes[node]
                    suggestions[node] = lower_median(&self.candidates[0], count) if count else max(size, 0.0)
                    if size > 0 and not is_sum:
                        self.sizes[node] = max(size, min(suggestions[node], size / SIGNIFICANT))
        return sizes, suggested

    cdef void flood(self) noexcept nogil:
        """A coefficient tells more than a cone does, so a relation has its turn only when no node is waiting."""
        while True:
            if self.waiting.head != self.waiting.tail:
                self.visit(self.waiting.pop())
            elif self.waiting_relations.head != self.waiting_relations.tail:
                self.relate(self.waiting_relations.pop())
            else:
                return

    cdef inline Py_ssize_t gather(self, Py_ssize_t node, Py_ssize_t enough) noexcept nogil:
        """What each neighbour that has a size suggests: a term for a sum, and for a term what would equal the sum.

        An even sample is enough, if all in it have sizes.
        """
        cdef bint is_row = node < self.rows, is_sum = is_row == self.rows_are_sums
        cdef const int* starts = &self.row_starts[node] if is_row else &self.column_starts[node - self.rows]
        cdef Py_ssize_t degree = starts[1] - starts[0], taken, k, count = 0
        cdef double size, entry
        for taken in range(min(degree, enough)):
            k = starts[0] + (taken if degree <= enough else taken * degree // SAMPLE)
            size = self.sizes[self.rows + self.row_columns[k] if is_row else self.column_rows[k]]
            entry = fabs(self.values[self.row_places[k] if is_row else k])
            self.candidates[count] = size * entry if is_sum else size / entry
            count += (size > 0) & (entry > 0)
        return self.gather(node, degree) if count < enough < degree else count

    cdef inline bint is_any_unreached(self, bint among_rows) noexcept nogil:
        """Whether any that has neighbours may still need a visit. In a dense matrix the first few nodes reach them all."""
        cdef const int* starts = &self.row_starts[0] if among_rows else &self.column_starts[0]
        cdef Py_ssize_t first = 0 if among_rows else self.rows, count = self.rows if among_rows else self.nodes - first
        cdef Py_ssize_t k = self.reached[among_rows]
        while k < count and (self.sizes[first + k] != 0 or self.waiting.is_waiting[first + k] or starts[k] == starts[k + 1]):
            k += 1
        self.reached[among_rows] = k
        return k < count or self.is_missed[among_rows]

    cdef void visit(self, Py_ssize_t node) noexcept nogil:
        cdef bint is_row = node < self.rows, may_be_least = is_row != self.rows_are_sums and self.own[node] > 0
        cdef Py_ssize_t k, count, other
        cdef double least = INFINITY
        if self.sizes[node] == 0:
            count = self.gather(node, self.nodes if may_be_least else SAMPLE)
            for k in range(count if may_be_least else 0):
                least = min(least, self.candidates[k])
            if count:
                least = least if self.own[node] >= SIGNIFICANT * least else lower_median(&self.candidates[0], count)
                self.sizes[node] = max(self.own[node], least)
        if not self.sizes[node] > 0:
            if self.sizes[node] == 0:
                self.is_missed[is_row] = True
            return
        cdef const int* starts = &self.row_starts[node] if is_row else &self.column_starts[node - self.rows]
        for k in range(starts[0], starts[self.is_any_unreached(not is_row)]):
            other = self.rows + self.row_columns[k] if is_row else self.column_rows[k]
            self.waiting.push(other, self.sizes[other] == 0)
        for k in range(self.node_starts[node], self.node_starts[node + self.crosses_cones]):
            self.waiting_relations.push(self.node_relations[k])

    cdef void relate(self, Py_ssize_t relation) noexcept nogil:
        cdef Py_ssize_t start = self.relation_starts[relation], stop = self.relation_starts[relation + 1], k, count = 0
        cdef double size, log_mean = 0, known = 0, unknown = 0, radius
        for k in range(start, stop):
            size = self.sizes[self.members[k]]
            if size < 0:
                return
            if self.weights[k] > 0:
                log_mean += self.weights[k] * log(self.factor(k) * (size or self.own[self.members[k]] or 1.0))
                known, unknown = known + self.weights[k] * (size > 0), unknown + self.weights[k] * (size == 0)
            elif size > 0:
                self.candidates[count] = self.factor(k) * size
                count += 1
        if not (count or (known and not unknown)):
            return
        radius = lower_median(&self.candidates[0], count) if count else exp(log_mean)
        for k in range(start, stop):
            if self.sizes[self.members[k]] == 0:
                size = radius / self.factor(k)
                if self.weights[k] > 0:  # The heads without a size grow together, until their mean is the radius.
                    size = (self.own[self.members[k]] or 1.0) * exp((log(radius) - log_mean) / unknown)
                if 0 < size < INFINITY:
                    self.sizes[self.members[k]] = max(size, self.own[self.members[k]])
                    self.waiting.push(self.members[k])

    cdef inline double factor(self, Py_ssize_t k) noexcept nogil:
        return self.factors[k] if self.rows_are_sums else 1 / self.factors[k]


def transposed(const int[::1] starts, const int[::1] indices, Py_ssize_t count):
    """For each index, where its run starts; and for each entry of the runs, its old run and its old place."""
    cdef int[::1] ends = np.zeros(count + 2, np.int32)
    cdef int[:, ::1] found = np.empty((2, indices.shape[0]), np.int32)
    cdef Py_ssize_t run, k, place
    for k in range(starts[starts.shape[0] - 1]):
        ends[indices[k] + 2] += 1
    for k in range(count):
        ends[k + 2] += ends[k + 1]
    for run in range(starts.shape[0] - 1):
        for k in range(starts[run], starts[run + 1]):
            place = ends[indices[k] + 1]
            ends[indices[k] + 1] += 1
            found[0, place], found[1, place] = run, k
    return ends, found[0], found[1]
