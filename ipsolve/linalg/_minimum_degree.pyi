from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ipsolve.arrays import Indices

def greedy_order(
    starts: Indices, neighbours: Indices, deferred: NDArray[np.uint8] | None, rule: int, poll: Callable[[], object]
) -> Indices: ...
