from ipsolve.arrays import Vector
from ipsolve.cones.base import Scaling

class NonnegativeScaling(Scaling):
    def __init__(self, s: Vector, z: Vector) -> None: ...
