"""The semidefinite blocks on one side of a problem, with the HKM scaling (Helmberg et al., 1996; Kojima et al., 1997):

Θ dS = sym(Z dS S⁻¹),     sym(G) = (G + G')/2.

It needs Cholesky factors only, and leaves a sparse S and dS sparse.
"""

import copy
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from ipsolve.base.arrays import Indices, Matrix, Vector, as_indices
from ipsolve.base.budget import Budget
from ipsolve.base.errors import NumericalTrouble
from ipsolve.cones.base import ConeFamily, Hessian, Pattern, ScalingMode
from ipsolve.cones.rows import ConeRows, Side
from ipsolve.cones.semidefinite._block_map import BlockMap
from ipsolve.cones.semidefinite._dense import DenseFactors, DenseSlacks
from ipsolve.cones.semidefinite._sparse import SparseSlack
from ipsolve.cones.semidefinite.barrier import SemidefiniteBarrier
from ipsolve.cones.semidefinite.scaled_space import ScaledSpace, recentring
from ipsolve.cones.semidefinite.schur import SchurComplement
from ipsolve.cones.semidefinite.sparsity import sparse_blocks
from ipsolve.linalg import costs, memory
from ipsolve.linalg.thread_pool import ThreadPool
from ipsolve.problem.constraints import CONSTANT, MatrixBlocks

WORK_ARRAYS = 16  # of the size of s, the method's iterates and directions included
WORK_BETWEEN_POLLS = 2e10  # operations, about half a second's
WARM_SPREAD = 30.0  # a warm start's largest product over μ: Z needs that room to turn
PAIR_BYTES = 100  # the peak for each pair of variables that share a block, in a Newton matrix kept as entries


class SemidefiniteCones(ConeFamily):
    """B and h are given as matrices, whose `owners` are the unknowns. Those of h have the index CONSTANT.

    Off their entries and the diagonal, s and ds are zero.
    """

    symmetric, hessian = True, Hessian.SCHUR

    def __init__(self, entries: MatrixBlocks, budget: Budget) -> None:
        orders, blocks, i, j = entries.orders, entries.blocks, entries.i, entries.j
        self.orders, self.degree, self.size = orders, int(orders.sum()), int(entries.flat_starts[-1])
        memory.require(8.0 * WORK_ARRAYS * self.size, "the work on the semidefinite blocks")
        self.pool = ThreadPool(budget)
        self.schur = SchurComplement(entries, self.pool)
        self.places, self.unknowns = self.schur.places[:-1], self.schur.unknowns
        self.inverse = np.empty(self.size)
        self.multipliers = DenseFactors(orders, self.places)
        self.slacks: list[DenseSlacks | SparseSlack] = []
        product_works, dense = 4.0 * orders.astype(float) ** 3, np.ones(len(orders), bool)
        for block, plan in sparse_blocks(orders, blocks, i, j).items():
            self.slacks.append(SparseSlack(self.places[block], plan.sequence, plan.pattern, plan.head_columns()))
            product_works[block], dense[block] = plan.product_work, False
        if dense.any():
            self.slacks.append(DenseSlacks(orders[dense], self.places[dense]))
        self.pass_work = costs.PASS_COST * self.size
        self.product_work = float(product_works.sum()) + costs.BLOCK_COST * len(orders)
        cubes = float((orders.astype(float) ** 3).sum())
        self.factor_work = cubes + self.pass_work + costs.BLOCK_COST * len(orders)
        self.eigen_work = (
            costs.EIGENVALUE_COST * cubes + costs.EIGENVECTOR_COST * self.size + costs.EIGEN_CALLS_COST * len(orders)
        )

    @classmethod
    def attach(cls, side: Side, chosen: np.ndarray, budget: Budget) -> tuple[Self, ConeRows]:
        """D + Σ x_j H_j on x, or C − Σ y_i F_i on y."""
        blocks, constant = side.blocks, side.blocks.owners == CONSTANT
        below, above = blocks.places(blocks.blocks[constant], blocks.i[constant], blocks.j[constant])
        h = np.zeros(blocks.flat_starts[-1])
        h[below] = h[above] = blocks.values[constant] / side.scale
        factors = side.factors if side.on_x else -side.factors
        unknowns = np.where(constant, blocks.owners, blocks.owners + side.first)
        entries = replace(blocks, owners=unknowns, values=np.append(factors, 1.0)[blocks.owners] * blocks.values)
        return cls(entries, budget), ConeRows(h, matrices=partial(BlockMap, blocks, factors, side.first))

    def over(self, B: Any, h: Vector, budget: Budget) -> Self:
        terms, given, n = B.tocoo(), np.flatnonzero(h), B.shape[1]
        rows, unknowns = np.append(terms.row, given), np.append(terms.col, np.full(len(given), CONSTANT))
        blocks = np.searchsorted(self.places, rows, side="right") - 1
        i, j = np.divmod(rows - self.places[blocks], self.orders[blocks])
        per_block = np.bincount(np.unique(blocks * (n + 1) + unknowns - CONSTANT) // (n + 1))
        memory.require(PAIR_BYTES * float(per_block @ per_block) / 2, "the Newton matrix of the semidefinite blocks")
        lower, values = i >= j, np.append(terms.data, h[given])
        numbers, unknowns, i, j = (as_indices(part[lower]) for part in (blocks, unknowns, i, j))
        return type(self)(MatrixBlocks(self.orders, numbers, unknowns, i, j, values[lower]), budget)

    def fixed_level(self, costs: Vector) -> float | None:
        """The ζ for which Z = ζI meets all the equations that have only its diagonal, if they reach every row."""
        schur = self.schur
        if not len(schur.values):
            return None
        firsts, lengths = schur.starts[:-1], np.diff(schur.starts)
        is_diagonal = (schur.rows == schur.columns)[
            positions := schur.positions + np.repeat(schur.position_starts[schur.blocks], lengths)
        ]
        chosen = np.logical_and.reduceat(is_diagonal, firsts)
        chosen &= np.bincount(schur.unknowns, ~chosen)[schur.unknowns] == 0
        if len(np.unique(positions[np.repeat(chosen, lengths)])) < self.degree:
            return None
        unknowns, traces = schur.unknowns[chosen], 2 * np.add.reduceat(schur.values, firsts)[chosen]
        traces, sums = np.bincount(unknowns, traces)[unknowns], costs[unknowns]
        level = float(sums @ traces) / (float(traces @ traces) or 1.0)
        return level if level > 0 and np.allclose(level * traces, sums, atol=1e-9 * level) else None

    def barrier(self) -> SemidefiniteBarrier:
        return SemidefiniteBarrier(self.orders)

    def pattern(self) -> Pattern:
        return Pattern(*self.schur.pairs(), np.empty(0))

    def project(self, v: Vector, out: Vector) -> None:
        for start, order in zip(self.places.tolist(), self.orders.tolist(), strict=True):
            matrix, nearest = (flat[start : start + order**2].reshape(order, order) for flat in (v, out))
            eigenvalues, vectors = np.linalg.eigh(matrix)
            is_positive = 2 * np.count_nonzero(eigenvalues > 0) < order  # The smaller part is the one to form.
            chosen = (eigenvalues > 0) == is_positive
            root = vectors[:, chosen] * np.sqrt(np.abs(eigenvalues[chosen]))
            np.matmul(root, root.T, out=nearest)
            if not is_positive:
                nearest += matrix

    def min_eigenvalue(self, v: Vector) -> float:
        return min(float(np.linalg.eigvalsh(v[stack]).min()) for stack in self.barrier().stacks)

    def smoothed(self, s: Vector, z: Vector, mu: float) -> tuple[Vector, Vector]:
        """S must keep its pattern, so it is only shifted. Z gains μS⁻¹, so no product is below μ."""
        s, z = s.copy(), z.copy()
        for stack in self.barrier().stacks:
            (slacks, vectors), multipliers = np.linalg.eigh(s[stack]), np.linalg.eigvalsh(z[stack])
            shifts = WARM_SPREAD * mu / np.maximum(multipliers[:, -1:], np.sqrt(mu)) + _shift_inside(slacks)
            s[stack] += shifts[:, :, None] * np.eye(stack.shape[1])
            added = (vectors * (mu / (slacks + shifts) + _shift_inside(multipliers))[:, None]) @ vectors.mT
            z[stack] += (added + added.mT) / 2
        return s, z

    def scaling(self, s: Vector, z: Vector) -> "HkmScaling":
        """The factors are kept in the family's own arrays: a new scaling ends the use of the one before."""
        poll = self.pool.poll
        definite = self.pool.both(
            lambda: all(slack.factor(s, poll) for slack in self.slacks),
            lambda: self.multipliers.factor(z, poll),
            self.factor_work,
        )
        if not all(definite):
            raise NumericalTrouble("a matrix has left the semidefinite cone")
        self.share(lambda slack, *part: slack.invert(self.inverse, poll, *part), self.product_work / 2)
        return HkmScaling(self, s, z, ScalingMode())

    def share(self, job: Callable[[DenseSlacks | SparseSlack, int, int], None], work: float) -> None:
        def one_part(part: int, parts: int) -> None:
            pieces = 1 + int(work / parts / WORK_BETWEEN_POLLS)
            for piece in range(part * pieces, (part + 1) * pieces):
                self.pool.poll()
                for slack in self.slacks:
                    job(slack, piece, parts * pieces)

        self.pool.share(one_part, work)


def _shift_inside(eigenvalues: np.ndarray) -> Matrix:
    """For each matrix, what takes its least eigenvalue well past zero, and past rounding."""
    return 1.5 * np.maximum(-eigenvalues[:, :1], 1e-14 * np.abs(eigenvalues[:, -1:]))


@dataclass
class HkmScaling:
    cones: SemidefiniteCones
    s: Vector
    z: Vector
    mode: ScalingMode

    def with_mode(self, mode: ScalingMode) -> Self:
        twin = copy.copy(self)  # with whatever has been computed so far
        twin.mode = mode
        return twin

    def write_entries(self, out: Vector) -> None:
        self.cones.schur.write_packed(self.z, self.cones.inverse, out)

    def add_entries(self, out: Matrix, ranks: Indices) -> None:
        """Add B'ΘB to the upper triangle of a dense matrix, in which unknown u has the row ranks[u]."""
        self.cones.schur.add_dense(self.z, self.cones.inverse, out, ranks)

    def roots(self, ranks: Indices, height: int) -> Iterator[Matrix]:
        """Matrices G of that height whose G G' sum to B'ΘB, in which unknown u has the row ranks[u]."""
        for block, space in enumerate(self.spaces):
            yield from space.roots(partial(self.cones.schur.products, block, ranks, height), height)

    def subtract_product(self, r: Vector, ds: Vector, out: Vector) -> None:
        if not (ds[0] or ds.any()):
            out[:] = r
        elif self.mode.square_root:
            np.subtract(r, self._in_spaces(ScaledSpace.product, ds), out=out)
        else:
            self._combine((1.0, 0.0, -1.0), r, ds, self.z, out)

    def corrector(self, target: float, ds: Vector, dz: Vector, weight: float, out: Vector) -> None:
        if self.mode.square_root:
            out[:] = target * self.cones.inverse - self.z - weight * self._in_spaces(ScaledSpace.second_order, ds, dz)
        else:
            self._combine((-1.0, target, -weight), self.z, ds, dz, out)

    @cached_property
    def spaces(self) -> list[ScaledSpace]:
        return list(map(ScaledSpace.of, self._slack_factors, self.cones.multipliers.triangles()))

    @cached_property
    def _slack_factors(self) -> list[Matrix]:
        slacks = DenseFactors(self.cones.orders, self.cones.places)
        if not slacks.factor(self.s, self.cones.pool.poll):
            raise NumericalTrouble("a matrix has left the semidefinite cone")
        return slacks.triangles()

    def _in_spaces(self, operation: Callable[..., Matrix], *vectors: Vector) -> Vector:
        blocks = map(MatrixBlocks(self.cones.orders).split, vectors)
        return np.concatenate([matrix.ravel() for matrix in map(operation, self.spaces, *blocks)])

    def _combine(self, weights: tuple[float, float, float], r: Vector, ds: Vector, z: Vector, out: Vector) -> None:
        """out = weights · (r, S⁻¹, sym(Z dS S⁻¹))."""
        cones, inverse = self.cones, self.cones.inverse
        cones.share(lambda slack, *part: slack.multiply(inverse, ds, z, *part), cones.product_work)
        cones.share(lambda slack, *part: slack.combine(weights, r, inverse, out, *part), 2 * cones.pass_work)

    def max_steps(self, ds: Vector, dz: Vector, limit: float) -> tuple[float, float]:
        def slack_step() -> float:
            step = limit
            for slack in self.cones.slacks:
                step = slack.max_step(self.s, ds, step)
            return step

        return self.cones.pool.both(
            slack_step, lambda: self.cones.multipliers.max_step(self.z, dz, limit), costs.LANCZOS_COST * self.cones.size
        )

    def recentring(
        self, ds: Vector, dz: Vector, s_step: float, z_step: float, low: float, high: float, out: Vector
    ) -> None:
        if not self.mode.correctors:
            out[:] = 0
            return
        blocks = MatrixBlocks(self.cones.orders)
        trials = blocks.split(self.s + s_step * ds), blocks.split(self.z + z_step * dz)
        for factor, S, Z, block in zip(self._slack_factors, *trials, blocks.split(out), strict=True):
            block[:] = recentring(factor, S, Z, low, high)
