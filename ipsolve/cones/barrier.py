"""What a barrier offers, and the sum of several."""

import math
from collections.abc import Iterable
from itertools import accumulate
from typing import Protocol

import numpy as np

from ipsolve.base.arrays import Indices, Vector, as_indices


class Barrier(Protocol):
    """The barrier F of all the cones of one kind: F(ks) = F(s) − θ ln k."""

    size: int  # entries of s
    degree: int  # θ
    sizes: Indices  # entries of each cone

    def interior_point(self) -> Vector:
        """Of a symmetric cone, the identity."""

    def value(self, s: Vector) -> float:
        """F(s), which is infinite unless s is interior."""

    def conjugate(self, z: Vector) -> float:
        """F⁺(z) = max of −z's − F(s), which is infinite unless z is interior to the dual cone."""

    def gradient(self, s: Vector) -> Vector: ...

    def hessian_product(self, s: Vector, v: Vector) -> Vector: ...

    def dual_norm(self, s: Vector, v: Vector) -> float:
        """√(v'F''(s)⁻¹v)."""

    def separator(self, s: Vector) -> Vector:
        """A z in the dual cone with z's ≤ 0, zero on every cone whose part of s is interior."""


class Sum:
    """The barrier of a product of cones, which take their entries of s one after another."""

    def __init__(self, parts: Iterable[Barrier]) -> None:
        self.parts = [part for part in parts if part.size]
        ends = list(accumulate(part.size for part in self.parts))
        self.placed = [(part, slice(end - part.size, end)) for part, end in zip(self.parts, ends, strict=True)]
        self.size = sum(part.size for part in self.parts)
        self.degree = sum(part.degree for part in self.parts)
        self.sizes = as_indices(_joined([part.sizes for part in self.parts]))

    def interior_point(self) -> Vector:
        return _joined([part.interior_point() for part in self.parts])

    def value(self, s: Vector) -> float:
        return sum(part.value(s[rows]) for part, rows in self.placed)

    def conjugate(self, z: Vector) -> float:
        return sum(part.conjugate(z[rows]) for part, rows in self.placed)

    def gradient(self, s: Vector) -> Vector:
        return _joined([part.gradient(s[rows]) for part, rows in self.placed])

    def hessian_product(self, s: Vector, v: Vector) -> Vector:
        return _joined([part.hessian_product(s[rows], v[rows]) for part, rows in self.placed])

    def dual_norm(self, s: Vector, v: Vector) -> float:
        return math.hypot(*(part.dual_norm(s[rows], v[rows]) for part, rows in self.placed))

    def separator(self, s: Vector) -> Vector:
        return _joined([part.separator(s[rows]) for part, rows in self.placed])


def minus_log_sum(*factors: Vector) -> float:
    """−Σ ln over all entries, and infinity unless all are positive."""
    return sum(-float(np.log(factor).sum()) if factor.min() > 0 else math.inf for factor in factors)


def _joined(parts: list) -> Vector:
    return parts[0] if len(parts) == 1 else np.concatenate([np.empty(0), *parts])
