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


class LdlKkt(KktSolver):
    """What the solvers with a sparse LDL' factor have in common."""

    _entries: Entries

    def __init__(self, form: StandardForm, ldl: SparseLdl) -> None:
        self.ldl, self.description, self._on_y = ldl, ldl.summary, slice(form.x_count, form.size)
        self.factor_cost, self.solve_cost, self.single_saving = ldl.factor_cost, ldl.solve_cost, ldl.single_saving

    def release(self) -> None:
        self.has_factors = False
        self.ldl.release()

    def update_values(self, form: StandardForm) -> bool:
        self._entries.take_matrices(form)
        self.has_factors = False
        return True


class SparseKkt(LdlKkt):
    def __init__(self, form: StandardForm, budget: Budget) -> None:
        self._entries = entries = Entries(form)
        self._extras = np.zeros(len(entries.signs) - form.size)
        ldl = SparseLdl(len(entries.signs), entries.i, entries.j, entries.signs, entries.zero_diagonal, budget)
        super().__init__(form, ldl)
        del entries.i, entries.j  # They are as large as A, and the analysis was their one use.

    def factor(self, scalings: Sequence[Scaling], regularisation: Regularisation) -> None:
        self.has_factors = False
        self.ldl.factor(self._entries.values(scalings), self._entries.shift(regularisation), self.is_single)
        self.has_factors = not self.is_single

    def solve(self, rhs: Vector) -> Vector:
        work = np.concatenate((rhs, self._extras)) if len(self._extras) else rhs
        self.ldl.solve(work)
        np.negative(work[self._on_y], out=work[self._on_y])
        return work[: len(rhs)]
