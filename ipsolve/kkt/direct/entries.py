"""The entries of the Newton matrix, as a list.

With the sign of dy turned round, M + B'ΘB is the symmetric quasi-definite [P + Θx, A'; A, −Θy]. Its nodes are the
unknowns, and then the extra ones of the cones' patterns.
"""

from collections.abc import Container, Sequence

import numpy as np

from ipsolve.base.arrays import Indices, Vector
from ipsolve.base.csc import entries
from ipsolve.cones.base import ConeFamily, Scaling
from ipsolve.kkt.base import Regularisation
from ipsolve.standard_form import StandardForm


class Entries:
    """One of (i, j) and (j, i) for each entry, but for those of the families `left_out`. Repeats are added."""

    def __init__(self, form: StandardForm, left_out: Container[ConeFamily] = ()) -> None:
        n, P, A = form.x_count, form.M.P, form.M.A
        self._size = form.size
        p_columns = entries(P)[1]
        lower = P.indices >= p_columns
        rows, columns = [A.indices + n, P.indices[lower]], [entries(A)[1], p_columns[lower]]
        signs = [np.ones(n), np.full(form.size - n, -1.0)]
        self._places: list[tuple[int, slice, bool]] = []  # a family's number, its entries, and whether it is on x
        for number, (family, _, on_x) in enumerate(form.cone.parts):
            if family in left_out:
                continue
            pattern, first, nodes = family.pattern(), sum(map(len, rows)), sum(map(len, signs))
            self._places.append((number, slice(first, first + len(pattern.i)), on_x))
            rows.append(numbered(pattern.i, nodes) if len(pattern.extra_signs) else pattern.i)
            columns.append(numbered(pattern.j, nodes) if len(pattern.extra_signs) else pattern.j)
            signs.append(pattern.extra_signs if on_x else -pattern.extra_signs)

        self.i, self.j, self.signs = np.concatenate(rows), np.concatenate(columns), np.concatenate(signs)
        self._values = np.empty(len(self.i))
        self.take_matrices(form)
        self.zero_diagonal = np.zeros(len(self.signs), bool)  # the nodes whose diagonal is only a regularisation
        self.zero_diagonal[: form.size] = form.zero_diagonal
        self._regularisation, self._shift = Regularisation(0.0, 0.0, 0.0), np.zeros(len(self.signs))

    def take_matrices(self, form: StandardForm) -> None:
        P, A = form.M.P, form.M.A
        triangle = P.data[P.indices >= entries(P)[1]] if len(P.data) else P.data
        np.concatenate((A.data, triangle), out=self._values[: len(A.data) + len(triangle)])

    def values(self, scalings: Sequence[Scaling]) -> Vector:
        for number, place, on_x in self._places:
            scalings[number].write_entries(own := self._values[place])
            if not on_x:
                np.negative(own, out=own)
        return self._values

    def shift(self, regularisation: Regularisation) -> Vector:
        """What is added to the diagonal."""
        if regularisation is not self._regularisation:
            self._regularisation = regularisation
            zero_diagonal = np.where(self.signs > 0, regularisation.free, regularisation.equality)
            self._shift = self.signs * np.where(self.zero_diagonal, zero_diagonal, regularisation.in_cone)
            self._shift[self._size :] = 0.0
        return self._shift


def numbered(nodes: Indices, first_extra: int) -> Indices:
    """A pattern's nodes, with its extra ones counted from `first_extra`."""
    return np.where(nodes < 0, first_extra + ~nodes, nodes)
