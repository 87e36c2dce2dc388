from ipsolve.base.arrays import Vector
from ipsolve.cones._scaling import CompiledScaling

def smoothed(difference: Vector, centres: Vector, alphas: Vector, mu: float) -> tuple[Vector, Vector]: ...

class NonsymmetricScaling(CompiledScaling):
    def __init__(self, s: Vector, z: Vector, alphas: Vector, maps: Vector) -> None: ...
