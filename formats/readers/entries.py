"""Work on lists of coordinates, for readers and writers alike."""

import numpy as np
from numpy.typing import NDArray

from ipsolve.base.arrays import Vector
from ipsolve.base.csc import Csc, assemble, without_zeros

Positions = NDArray[np.intp]
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio


def sparse_matrix(rows: NDArray, columns: NDArray, values: Vector, shape: tuple[int, int]) -> Csc:
    """The matrix with these entries; repeated ones add, and zeros are left out."""
    return without_zeros(assemble(shape, (rows, columns, values)))


def grouped(*indices: NDArray) -> tuple[Positions, Positions]:
    """A stable order that sorts entries by their indices, the first foremost, and where each run of equals starts."""
    order = np.lexsort(indices[::-1])
    opens = np.zeros(len(order), bool)
    opens[:1] = True
    for index in indices:
        in_order = index[order]
        opens[1:] |= in_order[1:] != in_order[:-1]
    return order, np.flatnonzero(opens)


def summed(indices: tuple[NDArray, ...], values: Vector) -> tuple[NDArray, ...]:
    """The indices and then the values, sorted, with repeated entries added up and zeros left out."""
    order, starts = grouped(*indices)
    sums = np.add.reduceat(values[order], starts)
    kept = order[starts[sums != 0]]
    return (*(index[kept] for index in indices), sums[sums != 0])


def repeats(*indices: NDArray) -> tuple[Positions, Positions]:
    """The entries whose indices an earlier entry has too, and for each the latest such entry."""
    # Most files have none, which one sort of hashed keys proves.
    keys = np.zeros(len(indices[0]), np.uint64)
    for index in indices:
        keys *= _MULTIPLIER
        keys += index.astype(np.uint64)
    keys.sort()
    if not (keys[1:] == keys[:-1]).any():
        return np.empty(0, np.intp), np.empty(0, np.intp)
    order, starts = grouped(*indices)
    later = np.delete(np.arange(len(order)), starts)
    return order[later], order[later - 1]
