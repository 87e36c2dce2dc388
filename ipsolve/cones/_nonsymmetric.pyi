from ipsolve.arrays import Vector
from ipsolve.cones.base import FactoredScaling

class NonsymmetricScaling(FactoredScaling):
    def __init__(self, s: Vector, z: Vector, alphas: Vector, maps: Vector) -> None: ...
