"""Chordal decomposition (Fukuda et al., 2001): a large sparse S as a sum of small semidefinite blocks that overlap.

Cutting the elimination tree of S into pieces gives cliques: a piece's own rows, and its separator, the later rows that
they touch. S ⪰ 0 exactly when it is a sum of semidefinite matrices on the cliques. Each entry of a separator gets a
new unknown, which moves weight between a clique and its parent. These enlarge the Schur complement, so a block is
decomposed only where the predicted work falls.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from ipsolve.base.arrays import Indices, Matrix, Vector, as_indices, runs
from ipsolve.base.status import Status
from ipsolve.cones.semidefinite.sparsity import Elimination, sparse_blocks
from ipsolve.linalg._blas import lapack
from ipsolve.presolve.semidefinite._graphs import cut_tree
from ipsolve.presolve.semidefinite.shapes import Shape, entries_of
from ipsolve.problem import Problem
from ipsolve.problem.constraints import CONSTANT, MatrixBlocks
from ipsolve.problem.point import Point

FROM_ORDER = 100
LARGEST_SEPARATORS = (1, 2, 4, 8, 12, 18, 26, 40)
MIN_RATIOS = (0.5, 1.5, 4.0)  # of a piece's own rows to its separator
MIN_GAIN = 2.0  # The decomposed problem is degenerate, and takes more iterations.
# Unless constraints hold its diagonal, Z can span so many magnitudes that the completion loses digits which the checker
# needs. The block is then solved again, whole, and the gain must be worth that risk.
MIN_RISKY_GAIN = 8.0
ROUNDING = 1e-14
SINGULAR = 1e-8  # relative: keeps the pivots of an optimal S, which is singular, from zero

# The costs of an iteration, in operations at the dgemm rate.
CUBE_COST = 8.0  # times a block's order cubed
SQUARE_COST = 3500.0  # an entry of a block, in the step lengths and all passes over the iterate
CLIQUE_COST = 3e5  # with its share of setting up and completing
SPARSE_PAIR_COST = 400.0  # an entry of a sparse Schur complement, with its share of the analysis
DENSE_PAIR_COST = 100.0


def decompose(problem: Problem, shape: Shape) -> "Decomposition | None":
    blocks = shape.blocks(problem)
    if blocks.orders.max() < FROM_ORDER:
        return None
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
    owners, nodes = owners.astype(np.int64), _homes(elimination, owners, i, j)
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

    cuts = (cut_tree(parents, separators, *rule) for rule in product(LARGEST_SEPARATORS, MIN_RATIOS))
    least, tops = min(((work(tops), tops) for tops in cuts), key=lambda pair: pair[0])
    count = len(in_block)
    whole = 3.5 * elimination.product_work + order**3 / 2 + SQUARE_COST * order**2
    whole += DENSE_PAIR_COST * count**2 / 2 + count**3 / 3
    pinned = i[(i == j) & (np.bincount(owners)[owners] == 1)]
    gain = MIN_GAIN if len(np.unique(pinned)) == order else MIN_RISKY_GAIN
    return CliqueTree.of(elimination, tops) if gain * least < whole and np.ptp(tops) else None


def _homes(elimination: Elimination, owners: Indices, i: Indices, j: Indices) -> Indices:
    """For each entry a row whose clique holds it: if possible the first row of its matrix, which then stays whole."""
    order, rows = len(elimination.ranks), (elimination.ranks[i], elimination.ranks[j])
    earlier = np.minimum(*rows)
    firsts = np.full(owners.max(initial=0) + 2, order, np.int64)
    np.minimum.at(firsts, owners, earlier)
    first = firsts[owners]
    filled = np.append(np.repeat(np.arange(order), np.diff(elimination.starts)) * order + elimination.rows, order**2)
    fits = [
        (row == first) | (filled[np.searchsorted(filled, first * order + row)] == first * order + row) for row in rows
    ]
    return np.where(fits[0] & fits[1], first, earlier)


@dataclass(frozen=True)
class CliqueTree:
    """Rows are numbered in the order of elimination, so a clique's own rows precede its separator."""

    elimination: Elimination
    pieces: Indices  # the clique whose own each row is
    cliques: list[Indices]  # children before parents
    own_counts: list[int]

    @classmethod
    def of(cls, elimination: Elimination, tops: Indices) -> "CliqueTree":
        heads, pieces, counts = np.unique(tops, return_inverse=True, return_counts=True)
        owns = np.split(np.argsort(pieces, kind="stable"), np.cumsum(counts)[:-1])
        starts, rows = elimination.starts, elimination.rows
        cliques = [np.append(own, rows[starts[top] : starts[top + 1]]) for own, top in zip(owns, heads, strict=True)]
        return cls(elimination, as_indices(pieces), list(map(as_indices, cliques)), counts.tolist())

    def entries(
        self, owners: Indices, i: Indices, j: Indices, values: Vector, first_new: int
    ) -> tuple[np.ndarray, ...]:
        """The block's entries, each in one clique, then those of the new unknowns."""
        ranks = self.elimination.ranks
        later, earlier = np.maximum(ranks[i], ranks[j]), np.minimum(ranks[i], ranks[j])
        parts: list[tuple[np.ndarray, ...]] = [
            (self.pieces[_homes(self.elimination, owners, i, j)], owners, later, earlier, values)
        ]
        order, sizes = len(ranks), np.array(list(map(len, self.cliques)))
        rows, ends, widths = np.concatenate(self.cliques), np.cumsum(sizes), sizes - self.own_counts
        firsts = np.repeat(ends - widths, widths)  # where its separator begins, for each row of a separator
        places = runs(ends - widths, widths)
        lengths = places - firsts + 1
        overlap = np.repeat(rows[places], lengths), rows[runs(firsts, lengths)]
        children = np.repeat(np.repeat(np.arange(len(sizes)), widths), lengths)
        parents = np.repeat(self.pieces[rows[firsts]], lengths)
        new, ones = first_new + np.arange(len(children)), np.ones(len(children))
        parts += [(children, new, *overlap, ones), (parents, new, *overlap, -ones)]
        numbers, owners, i, j, values = map(np.concatenate, zip(*parts, strict=True))
        members = np.repeat(np.arange(len(sizes)), sizes) * order + rows
        first, i, j = (np.searchsorted(members, numbers * order + row) for row in (0, i, j))
        return numbers, owners, i - first, j - first, values

    def overlaps(self, pieces: list[Matrix]) -> Vector:
        """The new unknowns that make these pieces of S semidefinite: each clique passes up its Schur complement."""
        passed, shift = [np.empty(0)], SINGULAR * max(np.abs(piece).max() for piece in pieces)
        for clique, count, piece in zip(self.cliques, self.own_counts, pieces, strict=True):
            if count < len(clique):
                values, vectors = np.linalg.eigh(piece[:count, :count])
                coupling = piece[count:, :count] @ vectors
                wanted = coupling / (np.abs(values) + shift) @ coupling.T - piece[count:, count:]
                parent = self.pieces[clique[count]]
                places = np.searchsorted(self.cliques[parent], clique[count:])
                pieces[parent][places[:, None], places] -= wanted
                passed.append(wanted[np.tril_indices(len(wanted))])
        return np.concatenate(passed)

    def completed(self, pieces: list[Matrix]) -> Matrix:
        """The semidefinite matrix of greatest determinant that agrees with these on their cliques."""
        Z = np.zeros((len(self.pieces),) * 2)
        for clique, count, piece in reversed([*zip(self.cliques, self.own_counts, self._agreed(pieces), strict=True)]):
            own, separator = clique[:count], clique[count:]
            rows = _solved(piece[count:, count:], piece[count:, :count]).T @ Z[separator]
            rows[:, clique] = piece[:count]
            Z[own], Z[:, own] = rows, rows.T
        return Z.take(self.elimination.ranks, 0).take(self.elimination.ranks, 1, out=Z, mode="clip")

    def _agreed(self, pieces: list[Matrix]) -> list[Matrix]:
        """Cliques agree on their overlaps only nearly. Parents decide, and the diagonal outweighs the difference."""
        order = len(self.pieces)
        Z, lifts, places = np.zeros((order, order)), np.zeros(order), [(rows[:, None], rows) for rows in self.cliques]
        for place, piece in zip(places, pieces, strict=True):
            Z[place] = piece
        for place, piece in zip(places, pieces, strict=True):
            lifts[place[1]] = np.maximum(lifts[place[1]], np.abs(Z[place] - piece).sum(axis=1))
        Z.flat[:: order + 1] += lifts + ROUNDING * Z.diagonal()
        return [Z[place] for place in places]


def _solved(matrix: Matrix, sides: Matrix) -> Matrix:
    """The matrix is definite, unless it is zero or not finite."""
    _, solution, failed = lapack().dposv(matrix, sides) if len(matrix) else (None, sides, False)
    return np.zeros_like(sides) if failed else solution


class Decomposition:
    """The blocks that stay whole come first, then the cliques of each tree."""

    def __init__(self, problem: Problem, shape: Shape, trees: dict[int, CliqueTree]) -> None:
        self._shape, self._trees, self._unknown_count = shape, trees, len(shape.costless(problem))
        blocks, unknowns = shape.blocks(problem), self._unknown_count
        self._original = MatrixBlocks(blocks.orders)
        self._whole = whole = ~np.isin(np.arange(len(blocks)), list(trees))
        entries: tuple[np.ndarray, ...] = entries_of(blocks, whole[blocks.blocks])
        orders, parts = blocks.orders[whole].tolist(), [((np.cumsum(whole) - 1)[entries[0]], *entries[1:])]
        for number, tree in trees.items():
            entries = tree.entries(*entries_of(blocks, blocks.blocks == number)[1:], unknowns)
            parts.append((entries[0] + len(orders), *entries[1:]))
            orders += map(len, tree.cliques)
            unknowns = max(unknowns, int(entries[1].max()) + 1)
        self._pieces = MatrixBlocks.joined(orders, parts)
        self.problem = shape.with_blocks(shape.with_costless(problem, unknowns - self._unknown_count), self._pieces)

    def forward(self, point: Point) -> Point:
        u, flat, scalars = self._shape.parts(point)
        weights = np.pad(self._shape.sign * u, (0, len(self._shape.costless(self.problem)) - len(u)))
        slacks = self._pieces.split(self._pieces.weighted_sum(weights, 1.0))
        matrices, unknowns = self._original.split(flat), [u]
        z = [matrices[number].ravel() for number in np.flatnonzero(self._whole).tolist()]
        for number, tree in self._trees.items():
            unknowns.append(self._shape.sign * tree.overlaps(slacks[len(z) : len(z) + len(tree.cliques)]))
            rows = np.argsort(tree.elimination.ranks)
            z += [matrices[number][rows[clique][:, None], rows[clique]].ravel() for clique in tree.cliques]
        return self._shape.with_parts(point, np.concatenate(unknowns), np.concatenate(z), scalars)

    def postsolve(self, point: Point, claim: Status) -> Point:
        u, flat, scalars = self._shape.parts(point)
        pieces = iter(self._pieces.split(flat))
        matrices = {number: next(pieces) for number in np.flatnonzero(self._whole).tolist()}
        for number, tree in self._trees.items():
            matrices[number] = tree.completed([next(pieces) for _ in tree.cliques])
        z = np.concatenate([matrices[number].ravel() for number in sorted(matrices)])
        return self._shape.with_parts(point, u[: self._unknown_count], z, scalars)
