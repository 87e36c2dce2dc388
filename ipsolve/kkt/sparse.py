"""The Newton matrix as one sparse quasi-definite system.

With the sign of dy turned round, M + B'ΘB is the symmetric [P + Θx, A'; A, −Θy]. The factorisation chooses by
predicted cost whether to keep it whole or to condense it to the normal equations of either side.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ipsolve.arrays import Indices, Vector
from ipsolve.cones.base import Scaling
from ipsolve.kkt.base import Regularisation
from ipsolve.linalg.ldl import SparseLdl
from ipsolve.standard_form import StandardForm
from ipsolve.standard_form._operators import Columns


class SparseKkt:
    def __init__(self, form: StandardForm, threads: int, poll: Callable[[], None]) -> None:
        n, P, A = form.x_count, form.M.P, form.M.A
        self._x_count, self._size = n, form.size
        p_columns = _column_numbers(P)
        lower = P.indices >= p_columns
        rows, columns = [A.indices + n, P.indices[lower]], [_column_numbers(A), p_columns[lower]]
        signs = [np.ones(n), np.full(form.size - n, -1.0)]
        self._places: list[tuple[slice, bool]] = []  # where each family's entries go, and whether it is on x
        for family, _, on_x in form.cone.parts:
            pattern, first, nodes = family.pattern(), sum(map(len, rows)), sum(map(len, signs))
            self._places.append((slice(first, first + len(pattern.i)), on_x))
            extras = len(pattern.extra_signs)
            rows.append(np.where(pattern.i < 0, nodes + ~pattern.i, pattern.i) if extras else pattern.i)
            columns.append(np.where(pattern.j < 0, nodes + ~pattern.j, pattern.j) if extras else pattern.j)
            signs.append(pattern.extra_signs if on_x else -pattern.extra_signs)

        self._values = np.empty(sum(map(len, rows)))
        np.concatenate((A.data, P.data[lower]), out=self._values[: len(rows[0]) + len(rows[1])])
        self._signs = np.concatenate(signs)
        self._weak = np.zeros(len(self._signs), bool)
        self._weak[: form.size] = form.weak
        self._regularisation, self._shift = Regularisation(0.0, 0.0, 0.0), np.zeros(len(self._signs))
        self.ldl = SparseLdl(
            len(self._signs), np.concatenate(rows), np.concatenate(columns), self._signs, self._weak, threads, poll
        )
        self.factor_cost, self.solve_cost = self.ldl.factor_cost, self.ldl.solve_cost

    def factor(self, scalings: Sequence[Scaling], regularisation: Regularisation) -> None:
        for scaling, (place, on_x) in zip(scalings, self._places, strict=True):
            entries = self._values[place]
            scaling.write_entries(entries)
            if not on_x:
                np.negative(entries, out=entries)
        if regularisation is not self._regularisation:
            self._regularisation = regularisation
            weak = np.where(self._signs > 0, regularisation.free, regularisation.equality)
            self._shift = self._signs * np.where(self._weak, weak, regularisation.covered)
            self._shift[self._size :] = 0.0
        self.ldl.factor(self._values, self._shift)

    def solve(self, rhs: Vector) -> Vector:
        extras = len(self._signs) - self._size
        work = np.concatenate((rhs, np.zeros(extras))) if extras else rhs
        self.ldl.solve(work)
        dy = work[self._x_count : self._size]
        np.negative(dy, out=dy)
        return work[: self._size]


def _column_numbers(matrix: Columns) -> Indices:
    starts = matrix.indptr
    return np.arange(len(starts) - 1, dtype=np.int32).repeat(starts[1:] - starts[:-1])
