from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ipsolve.base.arrays import Indices, Vector

def storage(scalars: int, first: Indices, heights: Indices) -> tuple[float, float]: ...

class Layout:
    panel_count: int
    root_values: int
    root_work: float
    work: float
    order: Indices
    def __init__(
        self,
        i: Indices,
        j: Indices,
        order: Indices,
        scalars: int,
        first: Indices,
        heights: Indices,
        labels: NDArray[np.uint8],
        branch_count: int,
        poll: Callable[[], object],
    ) -> None: ...
    def subtrees(self, largest: float) -> tuple[Indices, Vector]: ...
    def columns(self) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64], Indices]: ...
