from numpy import uint8
from numpy.typing import NDArray

from ipsolve.arrays import Indices, Vector
from ipsolve.cones.base import Scaling

def least_eigenvalue(v: Vector, starts: Indices, rotated: NDArray[uint8]) -> float: ...
def entry_positions(unknowns: Indices, starts: Indices, largest_dense: int) -> tuple[Indices, Indices]: ...

class SecondOrderScaling(Scaling):
    def __init__(self, s: Vector, z: Vector, starts: Indices, rotated: NDArray[uint8], largest_dense: int) -> None: ...
