from collections.abc import Callable

from ipsolve.arrays import Indices, Vector
from ipsolve.linalg._layout import Layout

class Factor:
    values: Vector
    pivots: Vector
    repaired: int
    finite: bool
    def __init__(self, layout: Layout, signs: Vector) -> None: ...
    def begin(self, entries: Vector, shift: Vector) -> None: ...
    def abandon(self) -> None: ...

class Worker:
    def __init__(self, factor: Factor) -> None: ...
    def run(self, task_starts: Indices, panels: Indices, poll: Callable[[], object]) -> None: ...
