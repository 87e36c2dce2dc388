from ipsolve.base.arrays import Indices, Vector

class Terms:
    term_starts: Indices
    def __init__(self, largest_order: int, starts: Indices, i: Indices, j: Indices, entries: Vector) -> None: ...
