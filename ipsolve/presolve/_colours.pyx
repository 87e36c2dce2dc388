"""Colour refinement on the graph of a problem, whose nodes are the variables and then the rows.

Nodes keep one colour for as long as they have, colour by colour, the same entries. Refinement compares hashes of those,
and `is_equitable` the entries themselves.
"""

cimport cython
from libc.stdint cimport uint64_t

import numpy as np

cdef int SWEEPS = 2  # over the matrix by columns, which together cost less than building the graph
cdef Py_ssize_t VISITS_PER_ENTRY = 12  # Far more than refinement needs, it keeps the worst case linear.


cdef inline uint64_t mixed(uint64_t a, uint64_t b) noexcept:
    a = (a + 1) * 0x9E3779B97F4A7C15ULL + (b ^ b >> 32)
    a = (a ^ a >> 29) * 0xBF58476D1CE4E5B9ULL
    return a ^ a >> 32


def signatures(A, const uint64_t[:, ::1] data):
    """A hash of each node's column of `data` and of its surroundings. Most problems show here that they do not fold."""
    cdef const int[::1] starts = A.indptr, rows = A.indices
    cdef const uint64_t[::1] bits = A.data.view(np.uint64)
    cdef uint64_t[::1] hashes = np.zeros(data.shape[1], np.uint64), sums = np.zeros(data.shape[1], np.uint64)
    cdef int n = A.shape[1], node, k, _
    cdef uint64_t own
    for k in range(data.shape[0]):
        for node in range(len(hashes)):
            hashes[node] = mixed(hashes[node], data[k, node])
    for _ in range(SWEEPS):
        for node in range(n):
            own = hashes[node]
            for k in range(starts[node], starts[node + 1]):
                own += mixed(hashes[n + rows[k]], bits[k])
            hashes[node] = own
            for k in range(starts[node], starts[node + 1]):
                sums[n + rows[k]] += mixed(own, bits[k])
        for node in range(n, len(hashes)):
            hashes[node] += sums[node]
    return np.asarray(hashes)


@cython.final
cdef class Groups:
    """Finds the equal ones among pairs of a colour and a key."""

    cdef int[::1] colours, leaders, table
    cdef uint64_t[::1] keys

    def __init__(self, Py_ssize_t room):
        self.colours, self.leaders = np.empty(room, np.int32), np.empty(room, np.int32)
        self.keys, self.table = np.empty(room, np.uint64), np.empty(4 * room + 1, np.int32)

    cdef int find_leaders(self, Py_ssize_t count) except -1:
        """The leader of each of the first `count` pairs is the first that equals it."""
        cdef Py_ssize_t k, slot, slots = 1
        cdef int other
        while slots < 2 * count:
            slots *= 2
        self.table[:slots] = -1
        for k in range(count):
            slot = mixed(self.colours[k], self.keys[k]) & (slots - 1)
            other = self.table[slot]
            while other >= 0 and (self.keys[other] != self.keys[k] or self.colours[other] != self.colours[k]):
                slot = (slot + 1) & (slots - 1)
                other = self.table[slot]
            self.leaders[k] = self.table[slot] = k if other < 0 else other
        return 0


@cython.final
cdef class Graph:
    cdef Py_ssize_t[::1] starts
    cdef int[::1] neighbours
    cdef uint64_t[::1] weights  # the bits of the entries

    def __init__(self, A, P):
        cdef const int[::1] a_starts = A.indptr, a_rows = A.indices, p_starts = P.indptr, p_rows = P.indices
        cdef const uint64_t[::1] a_bits = A.data.view(np.uint64), p_bits = P.data.view(np.uint64)
        cdef int n = A.shape[1], m = A.shape[0], j, k
        self.starts = np.zeros(n + m + 2, np.intp)
        self.neighbours, self.weights = np.empty(2 * A.nnz + P.nnz, np.int32), np.empty(2 * A.nnz + P.nnz, np.uint64)
        for j in range(n):  # Each start is one place late, until `link` has moved it on to be the next node's.
            self.starts[j + 2] = a_starts[j + 1] - a_starts[j] + p_starts[j + 1] - p_starts[j]
        for k in range(a_starts[n]):
            self.starts[n + a_rows[k] + 2] += 1
        for j in range(n + m):
            self.starts[j + 2] += self.starts[j + 1]
        for j in range(n):
            for k in range(a_starts[j], a_starts[j + 1]):
                self.link(j, n + a_rows[k], a_bits[k])
                self.link(n + a_rows[k], j, a_bits[k])
            for k in range(p_starts[j], p_starts[j + 1]):
                self.link(j, p_rows[k], p_bits[k])

    cdef inline void link(self, int node, int neighbour, uint64_t weight) noexcept:
        cdef Py_ssize_t place = self.starts[node + 1]
        self.neighbours[place], self.weights[place], self.starts[node + 1] = neighbour, weight, place + 1

    def is_equitable(self, const int[::1] models):
        """Whether each node has the same entries as its model, towards nodes of the same models."""
        cdef Py_ssize_t place, count = len(self.neighbours)
        cdef int node, model
        cdef int[::1] stock = np.zeros(count, np.int32)
        cdef Groups groups = Groups(count)
        for place in range(count):
            groups.colours[place], groups.keys[place] = models[self.neighbours[place]], self.weights[place]
        groups.find_leaders(count)
        for node in range(len(models)):
            model = models[node]
            if self.starts[node + 1] - self.starts[node] != self.starts[model + 1] - self.starts[model]:
                return False
            for place in range(self.starts[model], self.starts[model + 1]):
                stock[groups.leaders[place]] += 1
            for place in range(self.starts[node], self.starts[node + 1]):
                stock[groups.leaders[place]] -= 1
                if stock[groups.leaders[place]] < 0:
                    return False
        return True


@cython.final
cdef class Refinement:
    """Only a node whose colour has changed is looked at again, so a long chain costs no more than a short one."""

    cdef Groups groups
    cdef int[::1] colours, sizes, largest  # by node; and by colour, its size and the leader of its largest group
    cdef int[::1] touched, shares, changed  # the nodes with news, and the size of the group that each leads
    cdef uint64_t[::1] news  # a hash of the changes among a node's neighbours
    cdef readonly int colour_count
    cdef int touched_count, changed_count

    def __init__(self, uint64_t[::1] signatures):
        """Nodes with different signatures get different colours. The array is used up."""
        cdef int count = len(signatures)
        self.groups, self.news, self.touched = Groups(count), signatures, np.arange(count, dtype=np.int32)
        self.colours, self.sizes, self.largest, self.shares, self.changed = np.zeros((5, count), np.int32)
        self.colour_count, self.sizes[0], self.touched_count = 1, count, count
        self.split()
        self.changed[:], self.changed_count = self.touched, count

    def stable_colours(self, Graph graph, int most):
        """The coarsest that no neighbours tell apart; None if there are more than `most`."""
        cdef Py_ssize_t budget = VISITS_PER_ENTRY * len(graph.neighbours)
        while self.changed_count and self.colour_count <= most and budget >= 0:
            budget -= self.spread_news(graph)
            self.split()
        return None if self.changed_count or self.colour_count > most else np.asarray(self.colours)

    cdef Py_ssize_t spread_news(self, Graph graph) noexcept:
        """Returns the number of entries visited."""
        cdef Py_ssize_t place, visits = 0
        cdef int k, source, node
        self.touched_count = 0
        for k in range(self.changed_count):
            source = self.changed[k]
            visits += graph.starts[source + 1] - graph.starts[source]
            for place in range(graph.starts[source], graph.starts[source + 1]):
                node = graph.neighbours[place]
                if not self.news[node]:
                    if self.sizes[self.colours[node]] == 1:
                        continue
                    self.touched[self.touched_count], self.news[node] = node, 1  # It stays odd, so never zero.
                    self.touched_count += 1
                self.news[node] += 2 * mixed(self.colours[source], graph.weights[place])
        return visits

    cdef int split(self) except -1:
        """Those of one colour with the same news get a new one. The largest such group keeps it, if no others do."""
        cdef Groups groups = self.groups
        cdef int k, node, colour
        for k in range(self.touched_count):
            node = self.touched[k]
            groups.colours[k], groups.keys[k], self.news[node] = self.colours[node], self.news[node], 0
            self.shares[k], self.largest[self.colours[node]] = 0, k
        groups.find_leaders(self.touched_count)
        for k in range(self.touched_count):
            self.shares[groups.leaders[k]] += 1
            if self.shares[groups.leaders[k]] > self.shares[self.largest[groups.colours[k]]]:
                self.largest[groups.colours[k]] = groups.leaders[k]
        for k in range(self.touched_count):
            if self.shares[k] and self.largest[groups.colours[k]] != k:
                self.split_off(k)
        self.changed_count = 0
        for k in range(self.touched_count):
            node, colour = self.touched[k], groups.colours[k]
            if self.largest[colour] == k and self.shares[k] < self.sizes[colour]:
                self.split_off(k)
            self.colours[node] = self.colours[self.touched[groups.leaders[k]]]
            self.changed[self.changed_count] = node
            self.changed_count += self.colours[node] != colour
        return 0

    cdef inline void split_off(self, int leader) noexcept:
        self.sizes[self.groups.colours[leader]] -= self.shares[leader]
        self.colours[self.touched[leader]], self.sizes[self.colour_count] = self.colour_count, self.shares[leader]
        self.colour_count += 1
