"""Greedy elimination on a quotient graph, by approximate minimum degree or approximate minimum fill.

The degree bound is that of Amestoy, Davis and Duff (1996); the fill score is after Rothberg and Eisenstat (1998).
An eliminated node becomes an *element*, which stands for the clique of its neighbours. A node not yet eliminated is a
*variable*; variables with the same neighbours are merged into one of greater weight.
"""

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int64_t

import numpy as np

cdef enum:
    NONE = -1
    ABSORBED = 0  # The mark of an element that another has swallowed.
    WORK_BETWEEN_POLLS = 20_000_000

# The elimination of each neighbour scans a node's list, so a node with a very long one is set aside and ordered last.
# Its degree is over √size and DENSE_BY_MEAN times the mean, or over DENSE_BY_SIZE √size and a third of that.
cdef double DENSE_BY_MEAN = 12, DENSE_BY_SIZE = 10

cdef double SECONDS_PER_NODE = 400e-9, SECONDS_PER_EDGE_END = 120e-9, SECONDS_PER_SCANNED_ENTRY = 2e-9


cdef double dense_degree(const int[::1] starts) noexcept:
    cdef int size = starts.shape[0] - 1
    cdef double root = sqrt(size), outlying = DENSE_BY_MEAN * starts[size] / max(1.0, size)
    return min(max(root, outlying), max(DENSE_BY_SIZE * root, outlying / 3))


def predicted_seconds(const int[::1] starts):
    """Roughly how long it takes to order a graph."""
    cdef double dense = dense_degree(starts), degree, seconds = 0
    cdef int v
    for v in range(starts.shape[0] - 1):
        degree = starts[v + 1] - starts[v]
        seconds += SECONDS_PER_NODE + SECONDS_PER_EDGE_END * degree
        if degree <= dense:
            seconds += SECONDS_PER_SCANNED_ENTRY * degree * degree
    return seconds


cdef struct Node:
    int64_t mark  # Of an element: the stamp plus its weight outside the newest element.
    int start  # Its list: for a variable, elements and then variables; for an element, variables.
    int length
    int elements
    int weight  # Of a variable: how many nodes it stands for, negated while it is in the newest element. Else zero.
    int degree  # Of a variable: a bound on the weight of its neighbours. Of an element: the weight of its variables.
    int bucket  # Its score while it is queued, and the hash of its list while it is in the newest element.


cdef struct Link:
    int next, previous  # In its bucket.
    int follower, last_follower  # The chain of nodes that are eliminated with it.


@cython.final
cdef class QuotientGraph:
    cdef Node* nodes
    cdef Link* links
    cdef int* lists
    cdef int* queue  # The first variable with each score.
    cdef int* hashed  # The first variable with each hash.
    cdef int* order
    cdef list arrays
    cdef int size, capacity, used, remaining, ordered, lowest, hash_mask
    cdef bint by_fill
    cdef int64_t stamp, work

    cdef void* allocate(self, Py_ssize_t size) except NULL:
        cdef unsigned char[::1] memory = np.empty(size + 1, np.uint8)
        self.arrays.append(memory.base)
        return &memory[0]

    def __init__(
        self, const int[::1] starts, const int[::1] neighbours, const unsigned char[::1] deferred, bint by_fill,
        int[::1] order,
    ):
        cdef int size = starts.shape[0] - 1, v, p, last = size
        cdef double dense = dense_degree(starts)
        cdef Node* node
        self.size, self.by_fill, self.order, self.stamp, self.arrays = size, by_fill, &order[0], 1, []
        self.capacity = <int>min(1.25 * starts[size] + 4.0 * size, 2.0**31 - 1)
        self.hash_mask = (1 << int(size).bit_length()) - 1
        self.nodes = <Node*>self.allocate(size * sizeof(Node))
        self.links = <Link*>self.allocate(size * sizeof(Link))
        self.lists = <int*>self.allocate(self.capacity * sizeof(int))
        self.queue = <int*>self.allocate((2 * size + 1) * sizeof(int))
        self.hashed = <int*>self.allocate((self.hash_mask + 1) * sizeof(int))
        for v in range(2 * size + 1):
            self.queue[v] = NONE
        for v in range(self.hash_mask + 1):
            self.hashed[v] = NONE
        for v in range(size):
            self.nodes[v] = Node(1, 0, 0, 0, starts[v + 1] - starts[v] <= dense, 0, 0)
            self.links[v] = Link(NONE, NONE, NONE, v)
            if not self.nodes[v].weight:
                last -= 1
                order[last] = v
        self.remaining = last
        for v in range(size):
            node = &self.nodes[v]
            if node.weight:
                node.start = self.used
                for p in range(starts[v], starts[v + 1]):
                    self.lists[self.used] = neighbours[p]
                    self.used += self.nodes[neighbours[p]].weight
                node.length = node.degree = self.used - node.start
                self.enqueue(v, 2 * size if deferred[v] else self.score(node.degree, 0, 1))

    cdef inline int score(self, double degree, double clique, int weight) noexcept nogil:
        """The degree; or the fill for each node eliminated, under a root that keeps it below twice the size."""
        if not self.by_fill:
            return <int>degree
        return <int>(2 * sqrt((degree * (degree - 1) - clique * (clique - 1)) / weight))

    cdef inline void enqueue(self, int v, int score) noexcept nogil:
        cdef int first = self.queue[score]
        self.nodes[v].bucket = score
        self.links[v].next, self.links[v].previous = first, NONE
        if first != NONE:
            self.links[first].previous = v
        self.queue[score] = v
        self.lowest = min(self.lowest, score)

    cdef inline void dequeue(self, int v) noexcept nogil:
        cdef int after = self.links[v].next, before = self.links[v].previous
        if after != NONE:
            self.links[after].previous = before
        if before != NONE:
            self.links[before].next = after
        else:
            self.queue[self.nodes[v].bucket] = after

    cdef inline void attach(self, int v, int leader) noexcept nogil:
        """Let v leave the graph, to be eliminated with the leader."""
        self.links[self.links[leader].last_follower].follower = v
        self.links[leader].last_follower = self.links[v].last_follower
        self.nodes[v].weight = self.nodes[v].length = 0

    cdef void compact(self) noexcept nogil:
        """Close the gaps between the lists. Each list's first entry is swapped for its owner, to find it by."""
        cdef int v, p = 0, q, end = 0
        cdef Node* node
        for v in range(self.size):
            node = &self.nodes[v]
            if node.length:
                q = node.start
                node.start, self.lists[q] = self.lists[q], ~v
        while p < self.used:
            if self.lists[p] >= 0:
                p += 1
                continue
            node = &self.nodes[~self.lists[p]]
            self.lists[p], node.start = node.start, end
            for q in range(node.length):
                self.lists[end + q] = self.lists[p + q]
            p += node.length
            end += node.length
        self.used = end

    cdef inline int collect(self, int start, int end) noexcept nogil:
        """Add the variables of a list to the newest element, and return the weight added."""
        cdef int p, v, weight, total = 0
        for p in range(start, end):
            v = self.lists[p]
            weight = self.nodes[v].weight
            if weight > 0:
                total += weight
                self.nodes[v].weight = -weight
                self.lists[self.used] = v
                self.used += 1
                self.dequeue(v)
        return total

    cdef void form_element(self, int pivot) noexcept nogil:
        """Turn the pivot into an element: the union of its variables and its elements, which it absorbs."""
        cdef Node* node = &self.nodes[pivot]
        cdef Node* element
        cdef int p, start
        if self.capacity - self.used < self.remaining:
            self.compact()
        start = self.used
        self.remaining -= node.weight
        node.weight = node.degree = 0
        for p in range(node.start, node.start + node.elements):
            element = &self.nodes[self.lists[p]]
            node.degree += self.collect(element.start, element.start + element.length)
            element.mark, element.length = ABSORBED, 0
        node.degree += self.collect(node.start + node.elements, node.start + node.length)
        node.start, node.length = start, self.used - start

    cdef void measure_elements(self, int pivot) noexcept nogil:
        """Mark each element that meets the newest with the weight that it has outside it."""
        cdef Node* nodes = self.nodes
        cdef Node* element
        cdef const int* lists = self.lists
        cdef int64_t stamp = self.stamp, mark
        cdef int p, q, v, weight
        for p in range(nodes[pivot].start, nodes[pivot].start + nodes[pivot].length):
            v = lists[p]
            weight = -nodes[v].weight
            for q in range(nodes[v].start, nodes[v].start + nodes[v].elements):
                element = &nodes[lists[q]]
                mark = element.mark if element.mark >= stamp else stamp + element.degree
                element.mark = mark - weight if element.mark != ABSORBED else ABSORBED

    cdef void update_variable(self, int v, int pivot) noexcept nogil:
        """Prune the list of a variable of the newest element, and bound its degree outside that element."""
        cdef Node* nodes = self.nodes
        cdef Node* node = &nodes[v]
        cdef int* entries = self.lists + node.start
        cdef int p, other, weight, elements, kept = 0
        cdef int64_t outside, degree = 0
        cdef unsigned int key = 0
        for p in range(node.elements):
            other = entries[p]
            outside = nodes[other].mark - self.stamp
            if outside > 0:
                degree += outside
                key += other
                entries[kept] = other
                kept += 1
            else:
                nodes[other].mark, nodes[other].length = ABSORBED, 0
        elements = kept
        for p in range(node.elements, node.length):
            other = entries[p]
            weight = max(nodes[other].weight, 0)
            degree += weight
            key += other * (weight > 0)
            entries[kept] = other
            kept += weight > 0
        self.work += node.length
        if kept == 0:  # Its only neighbours are the pivot's, so it follows the pivot at no cost.
            nodes[pivot].degree += node.weight
            self.remaining += node.weight
            self.attach(v, pivot)
            return
        # The pivot, or an element that it absorbed, has just left this list, so there is room.
        entries[kept] = entries[elements]
        entries[elements] = pivot
        node.elements, node.length = elements + 1, kept + 1
        node.degree = <int>min(node.degree, degree)
        node.bucket = key & self.hash_mask
        self.links[v].next = self.hashed[node.bucket]
        self.hashed[node.bucket] = v

    cdef void merge_twins(self, int key) noexcept nogil:
        """Merge the variables with this hash that have the same list."""
        cdef Node* nodes = self.nodes
        cdef int v = self.hashed[key], twin, before, p, end
        self.hashed[key] = NONE
        while v != NONE and self.links[v].next != NONE:
            self.stamp += 1
            for p in range(nodes[v].start, nodes[v].start + nodes[v].length):
                nodes[self.lists[p]].mark = self.stamp
            before, twin = v, self.links[v].next
            while twin != NONE:
                p, end = nodes[twin].start, nodes[twin].start + nodes[twin].length
                if nodes[twin].length == nodes[v].length:
                    while p < end and nodes[self.lists[p]].mark == self.stamp:
                        p += 1
                if p == end:
                    nodes[v].weight += nodes[twin].weight
                    self.attach(twin, v)
                    self.links[before].next = self.links[twin].next
                else:
                    before = twin
                twin = self.links[twin].next
            v = self.links[v].next

    cdef void requeue_variables(self, int pivot) noexcept nogil:
        """Score the variables that are left in the newest element, and drop the others from its list."""
        cdef Node* element = &self.nodes[pivot]
        cdef Node* node
        cdef int p, v, clique, end = element.start
        for p in range(element.start, element.start + element.length):
            v = self.lists[p]
            node = &self.nodes[v]
            if node.weight:
                node.weight = -node.weight
                clique = element.degree - node.weight
                node.degree = min(node.degree + clique, self.remaining - node.weight)
                self.enqueue(v, self.score(node.degree, clique, node.weight))
                self.lists[end] = v
                end += 1
        element.length, self.used = end - element.start, end

    cdef void eliminate_best(self) noexcept nogil:
        cdef int p, pivot
        while self.queue[self.lowest] == NONE:
            self.lowest += 1
        pivot = self.queue[self.lowest]
        self.dequeue(pivot)
        self.form_element(pivot)
        self.measure_elements(pivot)
        for p in range(self.nodes[pivot].start, self.used):
            self.update_variable(self.lists[p], pivot)
        self.stamp += self.size
        for p in range(self.nodes[pivot].start, self.used):
            if self.nodes[self.lists[p]].weight:
                self.merge_twins(self.nodes[self.lists[p]].bucket)
        self.stamp += 1
        self.requeue_variables(pivot)
        while pivot != NONE:
            self.order[self.ordered] = pivot
            self.ordered += 1
            pivot = self.links[pivot].follower


def greedy_order(const int[::1] starts, const int[::1] neighbours, deferred, bint by_fill, poll):
    """The nodes in their order of elimination. A deferred node waits until one of its neighbours has gone."""
    order = np.empty(starts.shape[0] - 1, np.int32)
    if starts.shape[0] == 1:
        return order
    cdef QuotientGraph graph = QuotientGraph(starts, neighbours, deferred.view(np.uint8), by_fill, order)
    while graph.remaining:
        with nogil:
            graph.work = 0
            while graph.remaining and graph.work < WORK_BETWEEN_POLLS:
                graph.eliminate_best()
        poll()
    return order
