"""Split blocks that are block-diagonal in disguise, and turn the pieces of order one into linear constraints."""

import numpy as np

from ipsolve.base.arrays import Indices, as_indices, runs, starts_of
from ipsolve.base.status import Status
from ipsolve.presolve.semidefinite._graphs import least_connected
from ipsolve.presolve.semidefinite.shapes import Shape, entries_of
from ipsolve.problem import Problem
from ipsolve.problem.constraints import CONSTANT, MatrixBlocks
from ipsolve.problem.point import Point


def separate(problem: Problem, shape: Shape) -> "Separation | None":
    """The rows of all blocks are the nodes of one graph, and the entries its edges."""
    blocks = shape.blocks(problem)
    firsts = starts_of(blocks.orders)
    edges = (blocks.values != 0) & (blocks.i != blocks.j)
    offsets = firsts[blocks.blocks[edges]]
    leaders = least_connected(firsts[-1], offsets + blocks.i[edges], offsets + blocks.j[edges])
    if blocks.orders.min() > 1 and np.count_nonzero(leaders == np.arange(len(leaders))) == len(blocks):
        return None
    return Separation(problem, shape, leaders)


class Separation:
    def __init__(self, problem: Problem, shape: Shape, leaders: Indices) -> None:
        self._shape, self._blocks = shape, shape.blocks(problem)
        blocks, sizes = self._blocks, np.bincount(leaders, minlength=len(leaders))
        self._alone = np.flatnonzero(sizes == 1)
        joined = np.flatnonzero(sizes[leaders] > 1)
        self._joined = joined[np.argsort(leaders[joined], kind="stable")]  # the nodes of the new blocks, in turn
        self._orders = orders = as_indices(sizes[sizes > 1])
        new_blocks, new_rows = np.full((2, len(leaders)), -1, np.int32)
        new_blocks[self._joined] = np.repeat(np.arange(len(orders)), orders)
        new_rows[self._joined], new_rows[self._alone] = runs(0 * orders, orders), np.arange(len(self._alone))

        numbers, owners, i, j, values = entries_of(blocks, blocks.values != 0)
        offsets = starts_of(blocks.orders)[numbers]
        split = MatrixBlocks(
            orders, new_blocks[offsets + i], owners, new_rows[offsets + i], new_rows[offsets + j], values
        )
        self.problem = shape.with_blocks(problem, split.taken(split.blocks >= 0))
        if count := len(self._alone):
            _, owners, rows, _, values = entries_of(split, split.blocks < 0)
            owned = owners != CONSTANT
            constants = np.bincount(rows[~owned], values[~owned], count).astype(float)
            self.problem = shape.with_scalars(self.problem, constants, (rows[owned], owners[owned], values[owned]))

    def forward(self, point: Point) -> Point:
        (u, z, scalars), (joined, alone) = self._shape.parts(point), self._places()
        return self._shape.with_parts(point, u, z[joined], np.append(scalars, z[alone]))

    def postsolve(self, point: Point, claim: Status) -> Point:
        """Z is zero between the pieces."""
        (u, pieces, scalars), (joined, alone) = self._shape.parts(point), self._places()
        z, kept = np.zeros(self._blocks.flat_starts[-1]), len(scalars) - len(alone)
        z[joined], z[alone] = pieces, scalars[kept:]
        return self._shape.with_parts(point, u, z, scalars[:kept])

    def _places(self) -> tuple[np.ndarray, np.ndarray]:
        """Where the entries of the new blocks are in the old flat Z, and where those that stand alone."""
        orders, joined, lengths = self._blocks.orders, self._joined, self._orders.repeat(self._orders)
        columns = runs(0 * orders, orders)
        row_starts = self._blocks.flat_starts[:-1].repeat(orders) + columns * orders.astype(np.int64).repeat(orders)
        others = columns[joined][runs(starts_of(self._orders)[:-1].repeat(self._orders), lengths)]
        places = row_starts[joined].repeat(lengths)
        return np.add(places, others, out=places), (row_starts + columns)[self._alone]
