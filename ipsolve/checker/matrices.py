"""The linear maps that matrix data stands for."""

import numpy as np
from numpy.typing import ArrayLike

from ipsolve.arrays import Vector
from ipsolve.constraints import MatrixBlocks


class MatrixMap:
    """Between one number for each owner and flat matrices. The constant counts as one more owner, the last."""

    def __init__(self, blocks: MatrixBlocks, owner_count: int) -> None:
        self.blocks = blocks
        self.count = owner_count + 1
        self.owners = blocks.owners % self.count
        self.places = blocks.flat_starts[blocks.blocks] + blocks.i * blocks.orders[blocks.blocks].astype(int) + blocks.j

    def combine(self, weights: Vector, constant: float) -> tuple[Vector, Vector]:
        """The lower triangles of the weighted sum, and for each block the size of its largest entry's terms."""
        terms = np.append(weights, constant)[self.owners] * self.blocks.values
        length = self.blocks.flat_starts[-1]
        sizes = self.largest(_sums(self.places, np.abs(terms), length))
        return _sums(self.places, terms, length), sizes

    def inner_products(self, flat: Vector) -> tuple[Vector, Vector]:
        """Each owner's ⟨matrix, flat⟩, and the size of its terms."""
        terms = np.where(self.blocks.i == self.blocks.j, 1.0, 2.0) * self.blocks.values * flat[self.places]
        return _sums(self.owners, terms, self.count), _sums(self.owners, np.abs(terms), self.count)

    def hollow_misses(self, weights: Vector) -> Vector:
        """For each block the largest entry, beside its own terms, in a row whose diagonal has no terms at all.

        Such an entry must be zero, but hides from the eigenvalues when another diagonal entry is huge.
        """
        blocks, misses = self.blocks, np.zeros(len(self.blocks))
        firsts = np.cumsum(blocks.orders) - blocks.orders
        rows, columns = firsts[blocks.blocks] + blocks.i, firsts[blocks.blocks] + blocks.j
        hollow = np.bincount(rows[(rows == columns) & (blocks.values != 0)], minlength=blocks.orders.sum()) == 0
        if not hollow.any():
            return misses
        chosen = hollow[rows] | hollow[columns]
        terms = np.append(weights, 1.0)[self.owners[chosen]] * blocks.values[chosen]
        entries = np.unique(self.places[chosen], return_inverse=True)[1]
        relative = np.abs(_sums(entries, terms, 0)) / (1 + _sums(entries, np.abs(terms), 0))
        np.maximum.at(misses, blocks.blocks[chosen], relative[entries])
        return misses

    def largest(self, flat: Vector) -> Vector:
        """The largest absolute entry of each block."""
        starts = self.blocks.flat_starts[:-1]
        return np.maximum(np.maximum.reduceat(flat, starts), -np.minimum.reduceat(flat, starts))


def _sums(places: ArrayLike, terms: Vector, length: int) -> Vector:
    return np.bincount(places, terms, length).astype(float, copy=False)
