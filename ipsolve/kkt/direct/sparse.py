"""The Newton matrix as one sparse quasi-definite system.

The factorisation chooses by predicted cost whether to keep it whole or to condense it to the normal equations of
either side.
"""

from collections.abc import Sequence

import numpy as np

from ipsolve.base.arrays import Vector
from ipsolve.base.budget import Budget
from ipsolve.cones.base import Scaling
from ipsolve.kkt.base import KktSolver, Regularisation
from ipsolve.kkt.direct.entries import Entries
from ipsolve.linalg.ldl import SparseLdl
from ipsolve.standard_form import StandardForm
from ipsolve.standard_form._vectors import negate


class SparseKkt(KktSolver):
    def __init__(self, form: StandardForm, budget: Budget) -> None:
        self._x_count, self._size = form.x_count, form.size
        self._entries = entries = Entries(form)
        self._extras = np.zeros(len(entries.signs) - form.size)
        self.ldl = SparseLdl(len(entries.signs), entries.i, entries.j, entries.signs, entries.zero_diagonal, budget)
        del entries.i, entries.j  # They are as large as A, and the analysis was their one use.
        self.description = self.ldl.summary
        self.factor_cost, self.solve_cost = self.ldl.factor_cost, self.ldl.solve_cost
        self.single_saving = self.ldl.single_saving

    def factor(self, scalings: Sequence[Scaling], regularisation: Regularisation) -> None:
        self.has_factors = False
        self.ldl.factor(self._entries.values(scalings), self._entries.shift(regularisation), self.is_single)
        self.has_factors = not self.is_single

    def release(self) -> None:
        self.has_factors = False
        self.ldl.release()

    def update_values(self, form: StandardForm) -> bool:
        self._entries.take_matrices(form)
        self.has_factors = False
        return True

    def solve(self, rhs: Vector) -> Vector:
        work = np.concatenate((rhs, self._extras)) if len(self._extras) else rhs
        self.ldl.solve(work)
        negate(work, self._x_count, self._size)
        return work[: self._size]
