"""Connected components, and cuts of an elimination tree."""

import numpy as np


def least_connected(int count, const int[::1] i, const int[::1] j):
    """For each node the least node that it is connected to."""
    cdef int[::1] leaders = np.arange(count, dtype=np.int32)
    cdef int a, b
    cdef Py_ssize_t k
    for k in range(i.shape[0]):
        a, b = _root(&leaders[0], i[k]), _root(&leaders[0], j[k])
        leaders[max(a, b)] = min(a, b)
    for a in range(count):
        leaders[a] = leaders[leaders[a]]
    return np.asarray(leaders)


cdef inline int _root(int *leaders, int node) noexcept:
    while leaders[node] != node:
        leaders[node] = leaders[leaders[node]]
        node = leaders[node]
    return node


def cut_tree(const int[::1] parents, const int[::1] separators, int largest_separator, double least_ratio):
    """Cut above each node whose separator is small, and small beside the piece that has gathered below the node.

    Children come before their parents, and a root's parent is −1. Returns the top node of each node's piece.
    """
    cdef int n = <int>parents.shape[0], node, width
    cdef int[::1] sizes = np.ones(n, np.int32), tops = np.arange(n, dtype=np.int32)
    for node in range(n):
        width = separators[node]
        if parents[node] >= 0 and (width > largest_separator or sizes[node] < least_ratio * width):
            sizes[parents[node]] += sizes[node]
            tops[node] = -1
    for node in reversed(range(n)):
        if tops[node] < 0:
            tops[node] = tops[parents[node]]
    return np.asarray(tops)
