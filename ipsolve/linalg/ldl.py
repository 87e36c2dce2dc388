"""The sparse LDL' factorisation of a symmetric quasi-definite matrix."""

from collections.abc import Callable

import numpy as np

from ipsolve.base.arrays import Indices, Mask, Vector, as_indices, runs, starts_of
from ipsolve.base.budget import NO_DEADLINE, Budget
from ipsolve.base.csc import Csc, without_zeros
from ipsolve.base.errors import NumericalTrouble, TooLarge
from ipsolve.linalg import memory
from ipsolve.linalg._layout import Layout, storage
from ipsolve.linalg._numeric import HAS_SINGLE_PRODUCTS, Factor
from ipsolve.linalg._substitution import Substitution
from ipsolve.linalg.analysis import choose_plan, clustered_columns
from ipsolve.linalg.costs import SECONDS_TO_CALL_FACTOR, SECONDS_TO_CALL_SOLVE, SINGLE_SAVING_AN_OPERATION
from ipsolve.linalg.ordering import graph_of
from ipsolve.linalg.schedule import Schedule, root_slices
from ipsolve.linalg.thread_pool import ThreadPool

MAX_VALUES = 2**32 - 1  # Places in the factor are held in 32 bits.
MAX_BRANCHES, ENTRIES_A_BRANCH = 4, 400_000  # With fewer entries, moving the vector between cores costs the gain.


class SparseLdl:
    """Factors matrices of one pattern, whose pivots' signs are known, without pivoting.

    (i, j) are the coordinates of one triangle, in either orientation; repeats are added, and the diagonal always counts
    as present. `signs` holds +1 or -1 for each pivot. `zero_diagonal` marks the nodes whose diagonal is only a
    regularisation. `adjust` may change the order of elimination that the analysis chose.

    `flops` and `nonzeros` describe the factor; `factor_cost` and `solve_cost` are seconds by a model, not by a clock.
    """

    def __init__(
        self,
        size: int,
        i: Indices,
        j: Indices,
        signs: Vector,
        zero_diagonal: Mask,
        budget: Budget = NO_DEADLINE,
        adjust: Callable[[Indices], Indices] | None = None,
    ) -> None:
        i, j = as_indices(i), as_indices(j)
        if not len(signs) == len(zero_diagonal) == size:
            raise ValueError(f"signs and zero_diagonal must have one entry for each of the {size} nodes")
        graph = graph_of(size, i, j)
        self.description, order, supernodes = plan = choose_plan(graph, signs, zero_diagonal, budget.poll, adjust)
        self.flops, self.nonzeros = supernodes.flops, int(supernodes.nonzeros)
        self.summary = (
            f"sparse, order {size}, {self.nonzeros} nonzeros, {self.flops:.1e} operations ({self.description})"
        )
        self.factor_cost = supernodes.factor_cost + SECONDS_TO_CALL_FACTOR
        self.solve_cost = supernodes.solve_cost + SECONDS_TO_CALL_SOLVE
        self.single_saving = SINGLE_SAVING_AN_OPERATION * self.flops * HAS_SINGLE_PRODUCTS

        labels, branches = supernodes.branches(min(budget.threads, MAX_BRANCHES, self.nonzeros // ENTRIES_A_BRANCH))
        columns, first, heights = supernodes.blocks(clustered_columns(graph, signs, plan), labels, branches)
        del graph  # Before the factor takes its memory.
        values, indices = storage(supernodes.scalars, first, heights)
        memory.require(8 * values + 4 * (indices + len(i)), "the sparse factor")
        if values + (indices if branches else 0) > MAX_VALUES:  # Each product may need a stand-in.
            raise TooLarge(f"the sparse factor needs about {8e-9 * values:,.0f} GB, and at most 34 GB can be indexed")
        self._layout = Layout(
            i, j, order[columns], supernodes.scalars, first, heights, labels[columns], branches, budget.poll
        )
        pool = ThreadPool(budget)
        self._factor = Factor(self._layout, signs, root_slices(self._layout, pool))
        self._schedule = Schedule(self._layout, self._factor, pool)
        self._substitution = Substitution(self._layout, self._factor.spare)
        self._poll = budget.poll

    def factor(self, values: Vector, shift: Vector, single: bool = False) -> int:
        """Factor the matrix with these entries plus diag(shift), and return the number of pivots repaired."""
        self._factor.begin(values, shift, self._poll, single)
        self._schedule.compute_panels()
        if self._factor.not_finite:
            raise NumericalTrouble("the factorisation met a number that is not finite")
        return self._factor.repairs

    def solve(self, rhs: Vector) -> None:
        """Overwrite a right-hand side with the solution."""
        self._substitution.solve(self._factor.values, rhs)

    def release(self) -> None:
        """Give up the memory of the last factors. The analysis stays."""
        self._factor.release()

    def factors(self) -> tuple[Csc, Vector, Indices]:
        """The unit triangle L, the pivots d and the order p of the last factorisation: K[p][:, p] = L diag(d) L'."""
        value_starts, row_starts, lengths, rows = self._layout.columns()
        starts, size = starts_of(lengths), len(lengths)
        values = self._factor.values[runs(value_starts, lengths)]
        pivots = 1 / values[starts[:-1]]
        values[starts[:-1]] = 1.0
        places = as_indices(np.argsort(self._layout.order))[rows[runs(row_starts, lengths)]]
        return without_zeros(Csc(values, places, starts, size)), pivots, self._layout.order.copy()
