from ipsolve.arrays import Vector
from ipsolve.cones.base import Scaling

class NonsymmetricScaling(Scaling):
    def __init__(self, s: Vector, z: Vector, alphas: Vector, maps: Vector) -> None: ...
