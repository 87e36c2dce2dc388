"""All the cone families of a problem as one cone."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ipsolve.arrays import Vector
from ipsolve.cones.base import ConeFamily, Scaling


class Steps(NamedTuple):
    primal: float
    dual: float


class Part(NamedTuple):
    """A family and its place in s and z. On x, s is a primal quantity and z a dual one; on y it is the reverse."""

    family: ConeFamily
    slots: slice
    on_x: bool

    def steps(self, steps: Steps) -> tuple[float, float]:
        """The steps of s and of z."""
        return steps if self.on_x else (steps.dual, steps.primal)


class ProductCone:
    def __init__(self, parts: Sequence[Part]) -> None:
        self.parts = parts
        self.size = sum(part.family.size for part in parts)
        self.degree = sum(part.family.degree for part in parts)

    def holds(self, kind: type) -> bool:
        return any(isinstance(part.family, kind) for part in self.parts)

    def central_point(self) -> tuple[Vector, Vector]:
        s, z = np.empty(self.size), np.empty(self.size)
        for family, slots, _ in self.parts:
            family.central_point(s[slots], z[slots])
        return s, z

    def scaling(self, s: Vector, z: Vector) -> "ProductScaling":
        return ProductScaling(self, [family.scaling(s[slots], z[slots]) for family, slots, _ in self.parts])


class ProductScaling:
    """The operations of a Scaling, over whole vectors."""

    def __init__(self, cone: ProductCone, scalings: Sequence[Scaling]) -> None:
        self.scalings = scalings
        self._size = cone.size
        self._pairs = list(zip(scalings, cone.parts, strict=True))

    @property
    def least_product(self) -> float:
        return min((getattr(scaling, "least_product", 0.0) or np.inf for scaling in self.scalings), default=np.inf)

    def subtract_product(self, r: Vector, ds: Vector) -> Vector:
        out = np.empty(self._size)
        for scaling, (_, slots, _) in self._pairs:
            scaling.subtract_product(r[slots], ds[slots], out[slots])
        return out

    def corrector(self, target: float, ds: Vector, dz: Vector, weight: float) -> Vector:
        out = np.empty(self._size)
        for scaling, (_, slots, _) in self._pairs:
            scaling.corrector(target, ds[slots], dz[slots], weight, out[slots])
        return out

    def max_steps(self, ds: Vector, dz: Vector, limit: float) -> Steps:
        primal = dual = limit
        for scaling, (_, slots, on_x) in self._pairs:
            s_step, z_step = scaling.max_steps(ds[slots], dz[slots], max(primal, dual))
            primal, dual = min(primal, s_step if on_x else z_step), min(dual, z_step if on_x else s_step)
        return Steps(primal, dual)

    def recentring(self, ds: Vector, dz: Vector, trial: Steps, low: float, high: float) -> Vector:
        out = np.empty(self._size)
        for scaling, part in self._pairs:
            scaling.recentring(ds[part.slots], dz[part.slots], *part.steps(trial), low, high, out[part.slots])
        return out
