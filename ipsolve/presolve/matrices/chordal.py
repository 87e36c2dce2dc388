"""Chordal decomposition: write a large sparse S as a sum of small semidefinite blocks that overlap.

Cutting the elimination tree of S into pieces gives cliques: a piece's own rows, and its separator, the later rows that
they touch. S ⪰ 0 exactly when it is a sum of semidefinite matrices on the cliques. Each entry of a separator gets a
new unknown, which moves weight between a clique and its parent. These enlarge the Schur complement, so a block is
decomposed only where the predicted work falls.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from ipsolve.arrays import Indices, Matrix, Vector, as_indices
from ipsolve.cones.semidefinite.sparsity import Elimination, sparse_blocks
from ipsolve.constraints import CONSTANT, MatrixBlocks
from ipsolve.point import Point
from ipsolve.presolve.matrices._graphs import cut_tree
from ipsolve.presolve.matrices.shapes import Shape, entries_of
from ipsolve.problem import Problem
from ipsolve.status import Status

FROM_ORDER = 100
LARGEST_SEPARATORS = (1, 2, 4, 8, 12, 18, 26, 40)
LEAST_RATIOS = (0.5, 1.5, 4.0)  # of a piece's own rows to its separator
LEAST_GAIN = 1.6  # The decomposed problem is degenerate, and takes more iterations.
ROUNDING = 1e-14

# The costs of an iteration, in operations at the dgemm rate.
CUBE_COST = 8.0  # times a block's order cubed
SQUARE_COST = 1500.0  # an entry of a block, in the step lengths and all passes over the iterate
CLIQUE_COST = 1e5
SPARSE_PAIR_COST = 400.0  # an entry of a sparse Schur complement, with its share of the analysis
DENSE_PAIR_COST = 100.0


def decompose(problem: Problem, shape: Shape) -> "Decomposition | None":
    blocks = shape.blocks(problem)
    large = np.where(blocks.orders >= FROM_ORDER, blocks.orders, 0)
    trees = {}
    for number, elimination in sparse_blocks(large, blocks.blocks, blocks.i, blocks.j).items():
        if (tree := _best_tree(blocks, number, elimination)) is not None:
            trees[number] = tree
    return Decomposition(problem, shape, trees) if trees else None


def _best_tree(blocks: MatrixBlocks, number: int, elimination: Elimination) -> "CliqueTree | None":
    order, separators = len(elimination.sequence), np.diff(elimination.starts)
    parents = as_indices(np.where(separators, np.append(elimination.rows, 0)[elimination.starts[:-1]], -1))
    _, owners, i, j, _ = entries_of(blocks, (blocks.blocks == number) & (blocks.owners != CONSTANT))
    owners, nodes = owners.astype(np.int64), np.minimum(elimination.ranks[i], elimination.ranks[j])
    in_block = np.unique(owners)
    shared = np.count_nonzero(np.isin(in_block, blocks.owners[blocks.blocks != number]))

    def work(tops: Indices) -> float:
        pieces = np.flatnonzero(tops == np.arange(order))
        orders = (np.bincount(tops, minlength=order) + separators)[pieces].astype(float)
        overlaps = separators[pieces] * (separators[pieces] + 1) / 2
        below = np.bincount(tops[parents[pieces]], overlaps, order)
        own = np.bincount(np.unique(owners * order + tops[nodes]) % order, minlength=order)
        unknowns = (below + own)[pieces] + overlaps
        cones = CUBE_COST * orders**3 + SQUARE_COST * orders**2 + CLIQUE_COST
        schur = SPARSE_PAIR_COST * unknowns**2 / 2 + (unknowns**3 - overlaps**3) / 2
        return float((cones + schur).sum()) + shared**2 * (overlaps.sum() + shared / 3)

    cuts = (cut_tree(parents, separators, *rule) for rule in product(LARGEST_SEPARATORS, LEAST_RATIOS))
    least, tops = min(((work(tops), tops) for tops in cuts), key=lambda pair: pair[0])
    count = len(in_block)
    whole = 3.5 * elimination.product_work + order**3 / 2 + SQUARE_COST * order**2
    whole += DENSE_PAIR_COST * count**2 / 2 + count**3 / 3
    return CliqueTree.of(elimination, tops) if LEAST_GAIN * least < whole and np.ptp(tops) else None


@dataclass(frozen=True)
class CliqueTree:
    """Rows are numbered in the order of elimination, so a clique's own rows precede its separator."""

    ranks: Indices  # of the block's rows in that order
    pieces: Indices  # the clique whose own each row is
    cliques: list[Indices]  # children before parents
    own_counts: list[int]

    @classmethod
    def of(cls, elimination: Elimination, tops: Indices) -> "CliqueTree":
        heads, pieces, counts = np.unique(tops, return_inverse=True, return_counts=True)
        owns = np.split(np.argsort(pieces, kind="stable"), np.cumsum(counts)[:-1])
        starts, rows = elimination.starts, elimination.rows
        cliques = [np.append(own, rows[starts[top] : starts[top + 1]]) for own, top in zip(owns, heads, strict=True)]
        return cls(elimination.ranks, pieces, cliques, counts.tolist())

    def entries(self, owners: Indices, i: Indices, j: Indices, values: Vector, first_new: int) -> tuple[np.ndarray, ...]:
        """The block's entries, each in the clique that owns its earlier row, then those of the new unknowns."""
        later, earlier = np.maximum(self.ranks[i], self.ranks[j]), np.minimum(self.ranks[i], self.ranks[j])
        parts = [(self.pieces[earlier], owners, later, earlier, values)]
        for number, (clique, own_count) in enumerate(zip(self.cliques, self.own_counts, strict=True)):
            if len(separator := clique[own_count:]):
                rows, columns = (separator[side] for side in np.nonzero(np.tri(len(separator), dtype=bool)))
                new, first_new = np.arange(first_new, first_new + len(rows)), first_new + len(rows)
                for place, sign in ((number, 1.0), (self.pieces[separator[0]], -1.0)):
                    parts.append((np.full(len(new), place), new, rows, columns, np.full(len(new), sign)))
        numbers, owners, i, j, values = map(np.concatenate, zip(*parts, strict=True))
        order = len(self.ranks)
        members = np.concatenate([number * order + clique for number, clique in enumerate(self.cliques)])
        first, i, j = (np.searchsorted(members, numbers * order + row) for row in (0, i, j))
        return numbers, owners, i - first, j - first, values

    def completed(self, pieces: list[Matrix]) -> Matrix:
        """The semidefinite matrix of greatest determinant that agrees with these on their cliques."""
        order = len(self.ranks)
        Z, lifts, downwards = np.zeros((order, order)), np.zeros(order), range(len(pieces) - 1, -1, -1)
        for clique, piece in zip(self.cliques, pieces, strict=True):
            Z[clique[:, None], clique] = piece
        # Cliques agree on their overlaps only nearly. A diagonal that outweighs the difference keeps each definite.
        for clique, piece in zip(self.cliques, pieces, strict=True):
            lifts[clique] = np.maximum(lifts[clique], np.abs(Z[clique[:, None], clique] - piece).sum(axis=1))
        Z.flat[:: order + 1] += lifts + ROUNDING * Z.diagonal() + np.finfo(float).tiny
        for number in downwards:
            clique, count = self.cliques[number], self.own_counts[number]
            own, separator = clique[:count], clique[count:]
            known = Z[own[:, None], clique]
            rows = np.linalg.solve(Z[separator[:, None], separator], known[:, count:].T).T @ Z[separator]
            rows[:, clique] = known
            done = self.pieces >= number
            Z[own] = np.where(done, rows, Z[own])
            Z[:, own] = Z[own].T
        return Z[self.ranks[:, None], self.ranks]


class Decomposition:
    """The blocks that stay whole come first, then the cliques of each tree."""

    def __init__(self, problem: Problem, shape: Shape, trees: dict[int, CliqueTree]) -> None:
        self._shape, self._trees, self._unknown_count = shape, trees, shape.unknown_count(problem)
        blocks, unknowns = shape.blocks(problem), self._unknown_count
        self._whole = whole = ~np.isin(np.arange(len(blocks)), list(trees))
        numbers, *rest = entries_of(blocks, whole[blocks.blocks])
        orders, parts = blocks.orders[whole].tolist(), [((np.cumsum(whole) - 1)[numbers], *rest)]
        for number, tree in trees.items():
            numbers, *rest = tree.entries(*entries_of(blocks, blocks.blocks == number)[1:], unknowns)
            parts.append((numbers + len(orders), *rest))
            orders += map(len, tree.cliques)
            unknowns = max(unknowns, int(rest[0].max()) + 1)
        *indices, values = map(np.concatenate, zip(*parts, strict=True))
        self._pieces = MatrixBlocks(as_indices(orders), *map(as_indices, indices), values)
        self.problem = shape.with_blocks(shape.with_costless(problem, unknowns - self._unknown_count), self._pieces)

    def undo(self, point: Point, claim: Status) -> Point:
        u, flat, scalars = self._shape.parts(point)
        pieces = iter(self._pieces.split(flat))
        matrices = {number: next(pieces) for number in np.flatnonzero(self._whole).tolist()}
        for number, tree in self._trees.items():
            matrices[number] = tree.completed([next(pieces) for _ in tree.cliques])
        z = np.concatenate([matrices[number].ravel() for number in sorted(matrices)])
        return self._shape.with_parts(point, u[: self._unknown_count], z, scalars)
