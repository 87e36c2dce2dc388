from ipsolve.base.arrays import Matrix, Vector
from ipsolve.base.csc import Csc

def sweep(
    C: Csc,
    V: Matrix,
    lengths: Vector,
    momentum: float,
    count: int,
    a: Vector | None,
    radius: float,
    rho: float,
    multiplier: Vector,
) -> float: ...
