from collections.abc import Sequence
from typing import NamedTuple

from ipsolve.arrays import Vector
from ipsolve.cones.base import Scaling
from ipsolve.cones.product import Part

class Steps(NamedTuple):
    primal: float
    dual: float

class CompiledScaling(Scaling):
    least_product: float

class ProductScaling:
    scalings: list[Scaling]
    least_product: float
    def __init__(self, parts: Sequence[Part], s: Vector, z: Vector) -> None: ...
    def subtract_product(self, r: Vector, ds: Vector) -> Vector: ...
    def corrector(self, target: float, ds: Vector, dz: Vector, weight: float) -> Vector: ...
    def max_steps(self, ds: Vector, dz: Vector, limit: float) -> Steps: ...
    def recentring(self, ds: Vector, dz: Vector, trial: Steps, low: float, high: float) -> Vector: ...
