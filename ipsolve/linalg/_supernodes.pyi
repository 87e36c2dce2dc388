from ipsolve.arrays import Indices

class Supernodes:
    scalars: int
    flops: float
    nonzeros: float
    factor_cost: float
    solve_cost: float
    iteration_cost: float
    def __init__(self, parent: Indices, count: Indices) -> None: ...
    def blocks(self) -> tuple[Indices, Indices, Indices]: ...
