from ipsolve.arrays import Vector
from ipsolve.cones._scaling import CompiledScaling
from ipsolve.cones.base import FactoredScaling

class NonsymmetricScaling(CompiledScaling, FactoredScaling):
    def __init__(self, s: Vector, z: Vector, alphas: Vector, maps: Vector) -> None: ...
