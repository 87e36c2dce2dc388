from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ipsolve.arrays import Indices

DENSE_DEGREE: float

def greedy_order(
    starts: Indices, neighbours: Indices, deferred: NDArray[np.uint8] | None, by_fill: bool, poll: Callable[[], object]
) -> Indices: ...
