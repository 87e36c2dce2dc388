import numpy as np
from numpy.typing import NDArray

from ipsolve.arrays import Indices, Vector

def adjacency(size: int, i: Indices, j: Indices) -> tuple[Indices, Indices]: ...
def condensable_blocks(
    starts: Indices, neighbours: Indices, signs: Vector, weak: NDArray[np.uint8], sign: float
) -> tuple[Indices, int, float]: ...
def condensed_graph(
    starts: Indices, neighbours: Indices, block: Indices, edge_limit: float
) -> tuple[Indices, Indices, Indices, Indices] | None: ...
