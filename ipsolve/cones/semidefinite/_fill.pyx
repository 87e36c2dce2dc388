"""Where a sparse Cholesky factor has entries."""

import numpy as np


def fill(const int[::1] starts, const int[::1] neighbours):
    """The starts and the sorted rows of the factor's strictly lower columns, for a symmetric pattern.

    Row i of the factor is the union of the paths from i's earlier neighbours up the elimination tree.
    """
    cdef int n = <int>starts.shape[0] - 1, i, at, node, sweep
    cdef int[::1] parents = np.full(n, -1, np.int32), visited, rows = None
    cdef int[::1] cursors = np.zeros(n + 1, np.int32)
    for sweep in range(2):  # count, then write
        visited = np.full(n, -1, np.int32)
        for i in range(n):
            for at in range(starts[i], starts[i + 1]):
                node = neighbours[at]
                while node < i and visited[node] != i:
                    visited[node] = i
                    if sweep:
                        rows[cursors[node]] = i
                    elif parents[node] < 0:
                        parents[node] = i
                    cursors[node] += 1
                    node = parents[node]
        if not sweep:
            column_starts = np.concatenate(([0], np.cumsum(cursors[:n]))).astype(np.int32)
            cursors, rows = column_starts.copy(), np.empty(column_starts[n], np.int32)
    return column_starts, np.asarray(rows)
