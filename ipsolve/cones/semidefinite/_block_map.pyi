from ipsolve.base.arrays import Vector
from ipsolve.problem.constraints import MatrixBlocks

class BlockMap:
    def __init__(self, blocks: MatrixBlocks, factors: Vector, first: int, start: int) -> None: ...
