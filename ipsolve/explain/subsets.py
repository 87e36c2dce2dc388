"""A problem's constraints under one numbering, so that any subset of them is a mask."""

from dataclasses import replace

import numpy as np

from ipsolve.base.arrays import Mask, as_indices, starts_of
from ipsolve.problem import Problem
from ipsolve.problem.constraints import ConeKind, MatrixBlocks
from ipsolve.problem.quadratic_forms import QuadraticForms
from ipsolve.reformulate.extension import selected
from ipsolve.reformulate.sense import without_objective

CONE_KINDS = ("row cone", "variable cone", "matrix inequality")


class Subsets:
    """The order is rows, lower bounds, upper bounds, then CONE_KINDS. A matrix variable is always semidefinite."""

    def __init__(self, problem: Problem) -> None:
        self.problem = without_objective(problem)
        parts = [
            (problem.row_lower > -np.inf) | (problem.row_upper < np.inf),
            problem.lower > -np.inf,
            problem.upper < np.inf,
            *(np.ones(len(c), bool) for c in (problem.row_cones, problem.variable_cones, problem.matrix_inequalities)),
        ]
        self.everything: Mask = np.concatenate(parts)
        self._starts = starts_of([len(part) for part in parts])[1:-1]
        self._head_rows = self._heads = as_indices([])
        if problem.quadratic_rows:
            forms = QuadraticForms(problem)
            cones = forms.cone_rows[0]
            firsts = cones.starts[:-1]
            slots = cones.members[np.concatenate((firsts, firsts[cones.kinds == ConeKind.ROTATED] + 1))]
            self._head_rows, self._heads = forms.rows[slots], forms.variables[slots]

    def split(self, kept: Mask) -> list[Mask]:
        return np.split(kept, self._starts)

    def completed(self, kept: Mask) -> Mask:
        """A cone row is convex only with the lower bounds of its heads, so they stay as long as it does."""
        kept = kept.copy()
        rows, lower, *_ = self.split(kept)
        lower[self._heads[rows[self._head_rows]]] = True
        return kept

    def only(self, kept: Mask) -> Problem:
        """The question whether these constraints can be met, with the rows and variables in their places."""
        problem = self.problem
        rows, lower, upper, row_cones, variable_cones, blocks = self.split(kept)
        return problem.changed(
            row_lower=np.where(rows, problem.row_lower, -np.inf),
            row_upper=np.where(rows, problem.row_upper, np.inf),
            lower=np.where(lower, problem.lower, -np.inf),
            upper=np.where(upper, problem.upper, np.inf),
            row_cones=selected(problem.row_cones, row_cones),
            variable_cones=selected(problem.variable_cones, variable_cones),
            matrix_inequalities=_selected_blocks(problem.matrix_inequalities, blocks),
        )


def _selected_blocks(blocks: MatrixBlocks, wanted: Mask) -> MatrixBlocks:
    kept = blocks.taken(wanted[blocks.blocks])
    return replace(kept, orders=blocks.orders[wanted], blocks=as_indices(np.cumsum(wanted) - 1)[kept.blocks])
