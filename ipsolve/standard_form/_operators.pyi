from numpy import intp
from numpy.typing import NDArray

from ipsolve.base.arrays import Indices, Vector
from ipsolve.base.csc import Csc
from ipsolve.cones.semidefinite._block_map import BlockMap

class SaddleMatrix:
    P: Csc
    A: Csc
    def __init__(self, P: Csc, A: Csc) -> None: ...
    def add_product(self, u: Vector, out: Vector) -> None: ...

class ConeMap:
    picked: Indices
    signs: Vector
    listed: Indices
    def __init__(
        self,
        shape: tuple[int, int],
        picked: Indices,
        signs: Vector,
        rows: NDArray[intp],
        unknowns: Indices,
        values: Vector,
        matrices: list[BlockMap],
    ) -> None: ...
    def entries(self) -> tuple[NDArray[intp], Indices, Vector]: ...
    def product(self, u: Vector, factor: float, offset: Vector) -> Vector: ...
    def adjoint(self, sign: float, z: Vector, factor: float, offset: Vector) -> Vector: ...
