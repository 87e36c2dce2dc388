"""Sparse matrices on NumPy alone, as importing SciPy's takes far longer than a small solve.

A `Csc` offers a few of the operations of SciPy's `csc_array`, and adds in the same order. The functions take either.
"""

from functools import cached_property
from typing import Any

import numpy as np

from ipsolve.base.arrays import SYMMETRY_TOLERANCE, Indices, Vector, as_indices, as_vector, runs, starts_of
from ipsolve.base.errors import InputError


class Csc:
    """Column j has data[k] in row indices[k], for k from indptr[j] to indptr[j + 1]. Nothing is checked."""

    def __init__(self, data: Vector, indices: Indices, indptr: Indices, rows: int) -> None:
        self.data, self.indices, self.indptr = data, indices, indptr
        self.shape, self.nnz = (rows, len(indptr) - 1), len(data)

    @cached_property
    def T(self) -> "Csc":
        rows, columns, values = entries(self)
        return assemble(self.shape[::-1], (columns, rows, values))

    def diagonal(self) -> Vector:
        return self._diagonal.copy()

    @cached_property
    def _diagonal(self) -> Vector:
        rows, columns, values = entries(self)
        return _sums(rows[rows == columns], values[rows == columns], min(self.shape))

    def __neg__(self) -> "Csc":
        return Csc(-self.data, self.indices, self.indptr, self.shape[0])

    def __abs__(self) -> "Csc":
        return Csc(np.abs(self.data), self.indices, self.indptr, self.shape[0])

    def __matmul__(self, other: Any) -> Any:
        height, lengths = self.shape[0], np.diff(self.indptr)
        if isinstance(other, Csc):
            inner, columns, values = entries(other)
            counts, places = lengths[inner], runs(self.indptr[inner], lengths[inner])
            terms = self.indices[places], columns.repeat(counts), self.data[places] * values.repeat(counts)
            return without_zeros(assemble((height, other.shape[1]), terms))
        product = np.empty((height, *other.shape[1:]))
        for column, vector in zip(np.atleast_2d(product.T), np.atleast_2d(other.T), strict=True):
            column[:] = _sums(self.indices, self.data * vector.repeat(lengths), height)
        return product


def zero_matrix(rows: int, columns: int) -> Csc:
    return Csc(np.empty(0), np.empty(0, np.int32), np.zeros(columns + 1, np.int32), rows)


def entries(matrix: Csc) -> tuple[Indices, Indices, Vector]:
    """The rows, the columns and the values."""
    return matrix.indices, np.arange(matrix.shape[1], dtype=np.int32).repeat(np.diff(matrix.indptr)), matrix.data


def assemble(shape: tuple[int, ...], *parts: tuple[Any, Any, Any]) -> Csc:
    """From lists of rows, columns and values. Repeated entries add, in the order given."""
    rows, columns, values = parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))
    keys, count = columns.astype(np.int64) * shape[0] + rows, len(values)
    if not (keys[1:] > keys[:-1]).all():
        # With its place in its last bits, a key sorts stably at the speed of an unstable sort.
        bits = count.bit_length()
        fits = int(keys.max()).bit_length() + bits < 64
        order = np.sort(keys << bits | np.arange(count)) & (2**bits - 1) if fits else keys.argsort(kind="stable")
        is_first, values = np.diff(keys[order], prepend=-1) > 0, values[order]
        if not is_first.all():
            order, values = order[is_first], np.bincount(is_first.cumsum() - 1, values)
        rows, columns = rows[order], columns[order]
    del keys  # Reading a large file takes the most memory here.
    starts = starts_of(np.bincount(columns, minlength=shape[1]))
    return Csc(np.ascontiguousarray(values), as_indices(rows), starts, shape[0])


def without_zeros(matrix: Csc) -> Csc:
    kept = matrix.data != 0
    if kept.all():
        return matrix
    return Csc(matrix.data[kept], matrix.indices[kept], starts_of(kept)[matrix.indptr], matrix.shape[0])


def enlarged(matrix: Csc, rows: int, columns: int) -> Csc:
    """With empty rows and columns at the end."""
    starts = np.concatenate((matrix.indptr, np.full(columns - matrix.shape[1], matrix.nnz, np.int32)))
    return Csc(matrix.data, matrix.indices, starts, rows)


def is_symmetric(matrix: Csc) -> bool:
    if not matrix.nnz:
        return True
    i, j, values = entries(matrix)
    skew = assemble(matrix.shape, (i, j, values), (j, i, -values))
    return not np.abs(skew.data).max() > SYMMETRY_TOLERANCE * np.abs(values).max()


def as_csc(matrix: Any) -> Csc:
    """Any matrix, with 32-bit sorted indices and no repeated entry. The argument is left as it was."""
    if isinstance(matrix, Csc):
        return matrix
    import scipy.sparse as sp

    if not (isinstance(matrix, sp.csc_array) and matrix.dtype == np.float64):
        matrix = sp.csc_array(matrix if sp.issparse(matrix) else np.atleast_2d(matrix), dtype=np.float64)
    if matrix.nnz and not 0 <= matrix.indices.min() <= matrix.indices.max() < matrix.shape[0]:
        raise InputError(f"a sparse matrix of {matrix.shape[0]} rows has an entry outside them")
    if not matrix.has_canonical_format:
        matrix = matrix.copy()
        matrix.sum_duplicates()
    data, indices = as_vector(matrix.data[: matrix.nnz]), as_indices(matrix.indices[: matrix.nnz])
    return Csc(data, indices, as_indices(matrix.indptr), matrix.shape[0])


def to_scipy(matrix: Csc) -> Any:
    """A `csc_array` over the same arrays."""
    from scipy.sparse import csc_array

    return csc_array((matrix.data, matrix.indices, matrix.indptr), matrix.shape) if isinstance(matrix, Csc) else matrix


def _sums(places: Indices, values: Vector, size: int) -> Vector:
    return as_vector(np.bincount(places, values, size))
