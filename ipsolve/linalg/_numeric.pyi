from collections.abc import Callable

from ipsolve.base.arrays import Indices, Matrix, Vector
from ipsolve.linalg._layout import Layout

HAS_SINGLE_PRODUCTS: bool

class Factor:
    values: Vector
    spare: Matrix
    slices: int
    repairs: int
    not_finite: int
    def __init__(self, layout: Layout, signs: Vector, slices: int = 1) -> None: ...
    def begin(self, entries: Vector, shift: Vector, poll: Callable[[], object], is_single: bool = False) -> None: ...
    def release(self) -> None: ...
    def abandon(self) -> None: ...

class Worker:
    def __init__(self, factor: Factor, may_be_wide: bool = True) -> None: ...
    def run(self, task_starts: Indices, panels: Indices, poll: Callable[[], object]) -> None: ...
