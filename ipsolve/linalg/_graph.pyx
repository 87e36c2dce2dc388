"""The graph of a symmetric matrix, and the graph that is left when some of its nodes are condensed.

A graph is a pair (starts, neighbours) that lists each edge from both ends, once, with no loops.
"""

import numpy as np

from ipsolve.base.errors import TooLarge

MAX_ENTRIES = 2**29  # Each is listed twice, and the ordering needs room to spare, all within 32-bit indices.


def adjacency(int size, const int[::1] i, const int[::1] j):
    """The graph of the entries (i, j), which may repeat and lie in either triangle."""
    starts_array = np.zeros(size + 2, np.int32)
    cdef int[::1] starts = starts_array
    cdef Py_ssize_t entry
    cdef int node, other, p, begin = 0, kept = 0
    if i.shape[0] != j.shape[0]:
        raise ValueError("the row and column coordinates differ in length")
    if i.shape[0] > MAX_ENTRIES:
        raise TooLarge(f"the sparse matrix has {i.shape[0]:,} entries, and at most {MAX_ENTRIES:,} can be indexed")
    for entry in range(i.shape[0]):
        if not (0 <= i[entry] < size and 0 <= j[entry] < size):
            raise ValueError(f"entry ({i[entry]}, {j[entry]}) lies outside a matrix of order {size}")
        if i[entry] != j[entry]:
            starts[i[entry] + 2] += 1
            starts[j[entry] + 2] += 1
    for node in range(size):
        starts[node + 2] += starts[node + 1]
    neighbours_array = np.empty(starts[size + 1], np.int32)
    cdef int[::1] neighbours = neighbours_array
    cdef int[::1] seen_from = np.zeros(size, np.int32)
    for entry in range(i.shape[0]):
        node, other = i[entry], j[entry]
        if node != other:
            neighbours[starts[node + 1]] = other
            neighbours[starts[other + 1]] = node
            starts[node + 1] += 1
            starts[other + 1] += 1
    for node in range(size):
        for p in range(begin, starts[node + 1]):
            other = neighbours[p]
            neighbours[kept] = other
            kept += seen_from[other] != node + 1
            seen_from[other] = node + 1
        begin = starts[node + 1]
        starts[node + 1] = kept
    return starts_array[: size + 1], neighbours_array[:kept]


cdef enum:
    LARGEST_BLOCK = 8  # Coupled nodes are condensed together up to this many: the blocks of small cones.
    NEVER_DENSE = 40  # A clique of this order costs next to nothing.
    KEPT_NODE = 50  # What a kept node and a kept edge end cost, in products.
    KEPT_EDGE_END = 5
    WORK_BETWEEN_POLLS = 100_000_000
    KEPT = -1
    CANDIDATE = -2


cdef int largest_sparse_degree(const int[::1] starts, const int[::1] block) except -1:
    """The degree above which a candidate is better kept in the border.

    Condensing a node makes a clique of its neighbours, and keeping it adds a row to every front, so the largest
    front is at least the largest condensed degree plus the number kept. Nodes are kept if that halves this bound.
    """
    cdef int size = block.shape[0], node, degree, largest = 0, kept = 0
    cdef int[::1] frequency = np.zeros(size + 1, np.int32)
    for node in range(size):
        if block[node] == CANDIDATE:
            degree = starts[node + 1] - starts[node]
            frequency[degree] += 1
            largest = max(largest, degree)
    cdef int best = largest, smallest_front = largest // 2
    for degree in range(largest, NEVER_DENSE - 1, -1):
        if degree + kept < smallest_front:
            best, smallest_front = degree, degree + kept
        kept += frequency[degree]
    return best


def condensable_blocks(const int[::1] starts, const int[::1] neighbours, const double[::1] signs, zero_diagonal, double sign):
    """Find the strong, sparse nodes of one sign that form small blocks with no edge between them.

    A strong node that hangs on one of them alone, as a slack does on its row, is a block too. It must go first.
    Returns each node's block, named by its first node, or -1 for a node that is kept; the fraction of the nodes of
    that sign that are in blocks; and the work that is left: the products of condensing, and the size of what is kept.
    """
    cdef int size = signs.shape[0], node, member, p, alike, found, visited, count = 0, of_sign = 0
    cdef const unsigned char[::1] is_zero_diagonal = zero_diagonal.view(np.uint8)
    cdef double work = <double>KEPT_NODE * size + <double>KEPT_EDGE_END * starts[size], degree
    block_array = np.empty(size, np.int32)
    cdef int[::1] block = block_array
    cdef int[::1] component = np.empty(size, np.int32)
    for node in range(size):
        block[node] = KEPT
        of_sign += signs[node] == sign
        if signs[node] == sign and not is_zero_diagonal[node]:
            alike = 0
            for p in range(starts[node], starts[node + 1]):
                alike += signs[neighbours[p]] == sign
            if alike < LARGEST_BLOCK:
                block[node] = CANDIDATE
    cdef int sparse_degree = largest_sparse_degree(starts, block)
    for node in range(size):
        if starts[node + 1] - starts[node] > sparse_degree:
            block[node] = KEPT
    for node in range(size):
        if block[node] != CANDIDATE:
            continue
        component[0] = block[node] = node
        found, visited = 1, 0
        while visited < found:
            member = component[visited]
            visited += 1
            for p in range(starts[member], starts[member + 1]):
                if block[neighbours[p]] == CANDIDATE:
                    block[neighbours[p]] = node
                    component[found] = neighbours[p]
                    found += 1
        for p in range(found):
            member = component[p]
            if found > LARGEST_BLOCK:
                block[member] = KEPT
            else:
                degree = starts[member + 1] - starts[member]
                work += degree * (degree - 2 * KEPT_EDGE_END) - KEPT_NODE
                count += 1
    for node in range(size):
        if signs[node] != sign and starts[node + 1] - starts[node] == 1 and not is_zero_diagonal[node]:
            member = neighbours[starts[node]]
            if signs[member] == sign and block[member] != KEPT:
                block[node] = node
                work -= KEPT_NODE + 2 * (starts[member + 1] - starts[member])
    return block_array, count / max(1.0, of_sign), work


cdef class Cliques:
    """The kept neighbours of each block, which condensing it joins to one another."""

    cdef int[::1] starts, members
    cdef double edges  # An upper bound on those that the cliques make.

    def __init__(self, const int[::1] starts, const int[::1] neighbours, const int[::1] block, const int[::1] label):
        cdef int size = block.shape[0], node, member, p, other, end = 0, previous = 0, shared, length
        cdef int[::1] next_in_block = np.full(size, -1, np.int32)
        cdef int[::1] seen_from = np.full(size, -1, np.int32)
        cdef int[::1] members = np.empty(neighbours.shape[0] + 1, np.int32)
        cdef int last_clique = -2
        self.starts, self.members = np.zeros(size + 1, np.int32), members
        for node in range(size):
            if block[node] != KEPT and block[node] != node:
                next_in_block[node] = next_in_block[block[node]]
                next_in_block[block[node]] = node
        for node in range(size):
            member = node if block[node] == node else -1
            shared = 0
            while member >= 0:
                for p in range(starts[member], starts[member + 1]):
                    other = label[neighbours[p]]
                    if other != KEPT and seen_from[other] != node:
                        shared += seen_from[other] == last_clique
                        seen_from[other] = node
                        members[end] = other
                        end += 1
                member = next_in_block[member]
            length = end - self.starts[node]
            if shared < length:
                last_clique = node
                self.edges += <double>length * length
            else:  # It lies within the last clique, as the columns of a dense block do, and adds nothing.
                end -= length
                for p in range(end, end + length):
                    seen_from[members[p]] = last_clique
            self.starts[node + 1] = end


def condensed_graph(const int[::1] starts, const int[::1] neighbours, const int[::1] block, double edge_limit, poll):
    """The condensed nodes, the kept ones, the graph of the Schur complement, and which kept nodes are left untouched.

    None if that graph has more than `edge_limit` edge ends.
    """
    cdef int size = block.shape[0], node, kept = 0, p, q, other, own, clique, end = 0
    cdef int[::1] label = np.empty(size, np.int32)
    nodes_array = np.empty(size, np.int32)
    cdef int[::1] nodes = nodes_array
    for node in range(size):
        label[node] = kept if block[node] == KEPT else KEPT
        nodes[kept if block[node] == KEPT else size - 1 - (node - kept)] = node
        kept += block[node] == KEPT
    cdef Cliques cliques = Cliques(starts, neighbours, block, label)
    cdef int room = <int>min(cliques.edges + neighbours.shape[0], <double>kept * kept, edge_limit, 2.0**30)
    new_starts_array, new_neighbours_array = np.zeros(kept + 1, np.int32), np.empty(room + kept + 1, np.int32)
    cdef int[::1] new_starts = new_starts_array, new_neighbours = new_neighbours_array
    cdef int[::1] seen_from = np.full(kept, -1, np.int32)
    untouched_array = np.ones(kept, bool)
    cdef unsigned char[::1] untouched = untouched_array.view(np.uint8)
    cdef Py_ssize_t work = 0
    cdef const int[::1] clique_starts = cliques.starts, members = cliques.members
    for node in range(size):
        own = label[node]
        if own == KEPT:
            continue
        seen_from[own] = own
        for p in range(starts[node], starts[node + 1]):
            other = label[neighbours[p]]
            if other != KEPT:
                new_neighbours[end] = other
                end += seen_from[other] != own
                seen_from[other] = own
                continue
            clique, untouched[own] = block[neighbours[p]], False
            work += clique_starts[clique + 1] - clique_starts[clique]
            for q in range(clique_starts[clique], clique_starts[clique + 1]):
                other = members[q]
                if seen_from[other] != own:  # Where there is much work, nearly all have been seen.
                    new_neighbours[end], seen_from[other] = other, own
                    end += 1
            if end - new_starts[own] == kept - 1:
                break
        if end > room:
            return None
        new_starts[own + 1] = end
        if work > WORK_BETWEEN_POLLS:
            work = 0
            poll()
    return nodes_array[kept:][::-1], nodes_array[:kept], new_starts_array, new_neighbours_array[:end], untouched_array
