"""Work on a block in its scaled form: Θ from square roots, for badly conditioned problems, and Gondzio's correctors.

In the frame T of a block, T'ST = I and T⁻¹ZT⁻ᵀ = diag(λ), so that

    Θ dS = T (w ∘ T' dS T) T',     w[a, b] = (λ[a] + λ[b])/2.

Every number in the frame is of the size of μ, and rounding cannot drown the small eigenvalues of Z in the large ones
of S⁻¹. It also gives a matrix G with G'G = B'ΘB, whose condition number is only the square root of that product's.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from ipsolve.arrays import Matrix
from ipsolve.errors import NumericalTrouble

ENTRIES_AT_ONCE = 2**17  # of dense matrices on their way into a frame: they stay in the cache


@dataclass(frozen=True)
class Frame:
    T: Matrix
    weights: Matrix

    @classmethod
    def of(cls, s_factor: Matrix, z_factor: Matrix) -> Self:
        """From the upper Cholesky factors of S and Z."""
        try:
            rotation, roots, _ = np.linalg.svd(s_factor @ z_factor.T)
        except np.linalg.LinAlgError as failure:
            raise NumericalTrouble("a semidefinite block has no frame") from failure
        T = scipy.linalg.blas.dtrsm(1.0, s_factor, rotation)
        return cls(T, np.add.outer(roots**2, roots**2) / 2)

    def product(self, dS: Matrix) -> Matrix:
        return _symmetric_part(self.T @ (self.weights * (self.T.T @ dS @ self.T)) @ self.T.T)

    def second_order(self, dS: Matrix, dZ: Matrix) -> Matrix:
        return _symmetric_part(self.T @ (self.T.T @ dS @ dZ))

    def root(self, stack: sp.csr_array) -> Iterator[Matrix]:
        """A column of G for each of the matrices that lie one below another in `stack`: as rows, a few at a time."""
        order = len(self.T)
        a, b = np.nonzero(np.tri(order, dtype=bool))
        factors = np.sqrt(np.where(a == b, 1.0, 2.0) * self.weights[a, b])
        height = order * (1 + ENTRIES_AT_ONCE // order**2)
        for top in range(0, stack.shape[0], height):
            some = stack if height >= stack.shape[0] else stack[top : top + height]
            scaled = self.T.T @ (some @ self.T).reshape(-1, order, order)
            yield factors * scaled.reshape(-1, order**2).take(a * order + b, axis=1)


def recentring(s_factor: Matrix, S: Matrix, Z: Matrix, low: float, high: float) -> Matrix:
    """Gondzio's r for a trial pair: what moves the eigenvalues of their product, in a frame, into [low, high]."""
    T = scipy.linalg.lapack.dtrtri(s_factor)[0]
    products = _symmetric_part(s_factor @ Z @ (S @ T))
    if not np.isfinite(products).all():
        return np.zeros_like(S)
    values, vectors = np.linalg.eigh(products)
    changes = np.maximum(np.clip(values, low, high) - values, -high)
    moved = T @ vectors[:, changes != 0]
    return _symmetric_part(moved * changes[changes != 0] @ moved.T)


def _symmetric_part(G: Matrix) -> Matrix:
    return (G + G.T) / 2
