"""The sparse Newton matrix in a basis that makes the small cones diagonal.

Near a solution, Θ of a second-order, exponential or power cone has eigenvalues of the order of μ and of 1/μ.
Written out, it loses the small one by μ = 1e-8, and that is the one that rules the normal equations. So with
Θ⁻¹ = T D⁻¹ T' and du = Tv, the matrix K + Θ is replaced by T'KT + D, which is as well behaved as an LP's.
"""

from collections.abc import Sequence
from typing import cast

import numpy as np

from ipsolve.base.arrays import Vector, as_indices, starts_of
from ipsolve.base.budget import Budget
from ipsolve.cones.base import ConeFamily, FactoredScaling, Hessian, Scaling
from ipsolve.kkt.base import Regularisation
from ipsolve.kkt.direct._congruence import Congruence
from ipsolve.kkt.direct.entries import Entries, numbered
from ipsolve.kkt.direct.sparse import LdlKkt
from ipsolve.linalg.ldl import SparseLdl
from ipsolve.standard_form import StandardForm


def factored_families(form: StandardForm) -> dict[int, ConeFamily]:
    """By their place among the form's cones. None qualifies if two cones share an unknown, which has one basis."""
    families = form.cone.families_with(Hessian.FACTORED)
    if families and np.bincount(np.concatenate([family.unknowns for family in families.values()])).max() > 1:
        return {}
    return families


class FactoredKkt(LdlKkt):
    def __init__(self, form: StandardForm, budget: Budget) -> None:
        families = factored_families(form)
        self._entries = others = Entries(form, left_out=families.values())
        plain = len(others.signs)
        # T begins as the identity; each family's rows are appended, and take the place of its unknowns' rows.
        firsts = np.arange(plain, dtype=np.int32)
        lasts, nodes, signs = firsts + 1, [firsts.copy()], [others.signs]
        rows, columns = [np.empty(0, np.int32)], [np.empty(0, np.int32)]
        self._places: list[tuple[int, slice, slice, bool]] = []  # a family's number, its part of D and of T, its side
        for number, family in families.items():
            (pattern, basis), on_x = family.factored_pattern(), form.cone.parts[number].on_x
            extra, entry, weight = sum(map(len, signs)), sum(map(len, rows)), sum(map(len, nodes))
            starts = weight + starts_of(basis.lengths)
            firsts[family.unknowns], lasts[family.unknowns] = starts[:-1], starts[1:]
            nodes.append(numbered(basis.nodes, extra))
            rows.append(numbered(pattern.i, extra))
            columns.append(numbered(pattern.j, extra))
            signs.append(pattern.extra_signs if on_x else -pattern.extra_signs)
            self._places.append((number, slice(entry, entry + len(pattern.i)), slice(weight, starts[-1]), on_x))

        size = sum(map(len, signs))
        self._weights = np.ones(sum(map(len, nodes)))
        self._basis = Congruence(
            others.i, others.j, firsts, lasts, as_indices(np.concatenate(nodes)), self._weights, size
        )
        self._own_entries = sum(map(len, rows))
        i, j = (
            np.concatenate((*own, rest)) for own, rest in zip((rows, columns), self._basis.positions(), strict=True)
        )
        self._values, self._shift = np.empty(len(i)), np.zeros(size)
        self._shifted = firsts < plain  # The families add the regularisation to their own Θ.
        zero_diagonal = np.concatenate((others.zero_diagonal, np.zeros(size - plain, bool)))
        super().__init__(form, SparseLdl(size, i, j, np.concatenate(signs), zero_diagonal, budget))

    def factor(self, scalings: Sequence[Scaling], regularisation: Regularisation) -> None:
        for number, entries, weights, on_x in self._places:
            scaling, own = cast(FactoredScaling, scalings[number]), self._values[entries]
            scaling.write_factors(regularisation.in_cone, own, self._weights[weights])
            if not on_x:
                np.negative(own, out=own)
        self._basis.write_values(self._entries.values(scalings), self._values[self._own_entries :])
        np.multiply(self._entries.shift(regularisation), self._shifted, out=self._shift[: len(self._shifted)])
        self.ldl.factor(self._values, self._shift, self.is_single)

    def solve(self, rhs: Vector) -> Vector:
        work = self._basis.to_nodes(rhs)
        self.ldl.solve(work)
        self._basis.write_unknowns(work, rhs)
        np.negative(rhs[self._on_y], out=rhs[self._on_y])
        return rhs
