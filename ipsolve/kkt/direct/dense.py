"""The Newton matrix as one dense system, for semidefinite blocks that couple most of the unknowns.

The nodes of the symmetric quasi-definite matrix (see entries.py) fall into three groups. The main ones are on
the side of the blocks. Those of the other side that have a diagonal of their own, such as inequalities, are condensed
into the main ones. The others, such as equations, form a border:

    ±K = [H  E'; E  −D] = U' diag(I, −I) U.
"""

from collections.abc import Sequence
from itertools import chain
from typing import cast

import numpy as np

from ipsolve.base.arrays import Mask, Vector, starts_of
from ipsolve.base.budget import Budget
from ipsolve.base.errors import NumericalTrouble
from ipsolve.cones.base import Hessian, Scaling
from ipsolve.cones.semidefinite.family import HkmScaling, SemidefiniteCones
from ipsolve.kkt.base import KktSolver, Regularisation
from ipsolve.kkt.direct import _dense
from ipsolve.kkt.direct.entries import Entries
from ipsolve.linalg import memory
from ipsolve.linalg._blas import blas
from ipsolve.linalg._cholesky import HAS_SINGLE_PRODUCTS
from ipsolve.linalg.costs import SCATTER_COST, SECONDS_AN_OPERATION
from ipsolve.linalg.dense_cholesky import eliminate, eliminate_beyond, factor_from_roots, semidefinite_root
from ipsolve.linalg.thread_pool import ThreadPool
from ipsolve.standard_form import StandardForm

# The relative regularisation of the diagonal. It grows whenever rounding has made a pivot negative.
MIN_SHIFT, SHIFT_GROWTH, MAX_SHIFT = 1e-15, 20.0, 1e-6

ALWAYS_DENSE = 100  # nodes

SINGLE_FROM = 1500  # nodes: below this, single precision saves less than the one factor that it wastes at its end
SINGLE_SAVING = 0.4  # of a factor's cost


class DenseKkt(KktSolver):
    def __init__(self, form: StandardForm, budget: Budget) -> None:
        self._x_count, self._pool = form.x_count, ThreadPool(budget)
        self._blocks: dict[int, SemidefiniteCones] = form.cone.families_with(Hessian.SCHUR)
        self.families = list(self._blocks.values())
        self._sparse = sparse = Entries(form, left_out=self.families)
        main_on_x = form.cone.parts[max(self._blocks, key=lambda number: len(self._blocks[number].unknowns))].on_x
        self._sign = 1.0 if main_on_x else -1.0
        i, j, main = sparse.i, sparse.j, sparse.signs == self._sign

        condensed = ~main & ~sparse.zero_diagonal
        within_side = (i != j) & (main[i] == main[j])
        for coupled in (i[within_side], j[within_side], *(family.unknowns for family in self.families)):
            condensed[coupled] = False
        self._condensed = np.flatnonzero(condensed)
        self._kept = np.concatenate((np.flatnonzero(main), np.flatnonzero(~main & ~condensed)))
        self._main_count, self.order = int(np.count_nonzero(main)), len(self._kept)
        self._ranks = np.empty(len(main), np.int32)
        self._ranks[self._kept], self._ranks[condensed] = np.arange(self.order), np.arange(len(self._condensed))
        self._sort_entries(condensed)
        self.description = f"dense, order {self.order}"
        self.factor_cost = SECONDS_AN_OPERATION * (self.order**3 / 3 + SCATTER_COST * self.order**2)
        self.solve_cost = SECONDS_AN_OPERATION * SCATTER_COST * self.order**2
        self._matrix, self._relative_shift = np.empty((0, 0)), MIN_SHIFT
        if HAS_SINGLE_PRODUCTS and self._main_count >= SINGLE_FROM:
            self.single_saving = SINGLE_SAVING * self.factor_cost

    @property
    def is_plainly_best(self) -> bool:
        """Whether the blocks have so many pairs of unknowns that a sparse analysis would be wasted."""
        pairs = sum(int(family.schur.packed_starts[-1]) for family in self.families)
        return self.order <= ALWAYS_DENSE or 6 * pairs >= self.order**2

    def _sort_entries(self, condensed: Mask) -> None:
        """Into the diagonal, the rest of the dense matrix, and the links of the condensed nodes to it."""
        i, j, ranks = self._sparse.i, self._sparse.j, self._ranks
        self._on_diagonal = np.flatnonzero(i == j)
        self._inside = inside = np.flatnonzero((i != j) & ~condensed[i] & ~condensed[j])
        ends = ranks[i[inside]], ranks[j[inside]]
        self._places = np.minimum(*ends).astype(np.int64) * self.order + np.maximum(*ends)
        linking = np.flatnonzero(condensed[i] != condensed[j])
        outer = np.where(condensed[i], i, j)[linking]
        rows, columns = ranks[outer], ranks[i[linking] + j[linking] - outer]
        by_rows = np.lexsort((columns, rows))
        self._linking, lengths = linking[by_rows], np.bincount(rows, minlength=len(self._condensed))
        self._links = _dense.Links(self._kept, self._condensed, starts_of(lengths), columns[by_rows])
        self._links_are_dense = SCATTER_COST * float(lengths @ lengths) > 2.0 * len(lengths) * self.order**2

    def factor(self, scalings: Sequence[Scaling], regularisation: Regularisation) -> None:
        if len(self._matrix) != self.order:
            memory.require(8.0 * self.order**2, "the Schur complement")
            self._matrix = np.zeros((self.order, self.order))
        while not self._try_factor(scalings, regularisation):
            if self.is_single or self._relative_shift >= MAX_SHIFT:
                raise NumericalTrouble("the Schur complement is far from positive definite")
            self._relative_shift *= SHIFT_GROWTH

    def _try_factor(self, scalings: Sequence[Scaling], regularisation: Regularisation) -> bool:
        H, main = self._matrix, self._main_count
        blocks = [cast(HkmScaling, scalings[number]) for number in self._blocks]
        _dense.clear(H)
        if blocks[0].mode.square_root:
            self._add_sparse_entries(scalings, regularisation)
            self._factor_from_roots(*blocks)
        else:
            for scaling in blocks:
                scaling.add_entries(H, self._ranks)
            H[main:, main:] *= -1.0  # any blocks on the border's side
            self._add_sparse_entries(scalings, regularisation)
            self._add_condensed()
            if not self._eliminate(0, main):
                return False
        if main == self.order:
            return True
        H[main:, main:] *= -1.0
        return self._eliminate(main, self.order)

    def switch_to_square_roots(self, max_work: float) -> bool:
        family, main = self.families[0], self._main_count
        rows = (family.size + family.degree) / 2 + len(self._condensed) + main
        work = main * rows * (3.0 * main + 10 * SCATTER_COST) + 2 * family.eigen_work
        if agreed := work <= max_work and len(self.families) == 1:
            self._relative_shift, self.factor_cost = MIN_SHIFT, SECONDS_AN_OPERATION * work
        return agreed

    def _eliminate(self, first: int, last: int) -> bool:
        self._matrix.reshape(-1)[:: self.order + 1][first:last] *= 1 + self._relative_shift
        return eliminate(self._matrix, first, last, self._pool, self.is_single)

    def _factor_from_roots(self, scaling: HkmScaling) -> None:
        """U from the QR factorisation of a stack of square roots: the blocks' part of H is never formed."""
        H, main = self._matrix, self._main_count
        roots = semidefinite_root(H[:main, :main]), self._links.root()[:, :main].T
        factor_from_roots(H, main, chain(roots, scaling.roots(self._ranks, main)), self._pool)
        eliminate_beyond(H, 0, main, self._pool)

    def _add_sparse_entries(self, scalings: Sequence[Scaling], regularisation: Regularisation) -> None:
        H, sparse = self._matrix, self._sparse
        values = self._sign * sparse.values(scalings)
        diagonal = self._sign * sparse.shift(regularisation)
        for family in self.families:  # A block's entries vary too widely for a fixed shift; the relative one serves.
            diagonal[family.unknowns] = 0.0
        diagonal += np.bincount(sparse.i[self._on_diagonal], values[self._on_diagonal], len(diagonal))
        H.reshape(-1)[:: self.order + 1] += diagonal[self._kept]
        np.add.at(H.reshape(-1), self._places, values[self._inside])
        self._links.values[:] = values[self._linking]
        self._links.weights[:] = -1 / diagonal[self._condensed]

    def _add_condensed(self) -> None:
        if self._links_are_dense:
            blas().dsyrk(1.0, self._links.root().T, 1.0, self._matrix.T, lower=True, overwrite_c=True)
        else:
            self._links.add_to(self._matrix)

    def solve(self, rhs: Vector) -> Vector:
        self._links.solve(self._matrix, self._main_count, self._sign, self._x_count, rhs)
        return rhs
