"""The natural size of each row, variable and multiplier: what a violation is small beside when its own terms vanish.

Sizes start at the limits and costs that the point comes near, so a stand-in such as 1e15 for "no limit" sets none.
They pass to a variable from its rows and to a row from its variables, by medians, and through each cone. Every step
changes with the units as the quantity itself does. docs/checking.md has the principle.
"""

from typing import NamedTuple

import numpy as np

from ipsolve.base.arrays import Mask, Vector
from ipsolve.checker import _linear
from ipsolve.checker._sizes import Graph
from ipsolve.checker.graph import Nodes, diagonal_numbers
from ipsolve.checker.terms import Terms, diagonals
from ipsolve.problem.constraints import CONSTANT, ConeKind, MatrixBlocks
from ipsolve.problem.noise import FAINT, is_faint

NEAR = 1e-3  # A limit is in play once the terms under it are this fraction of it.
CANCELLED = 1e-2  # of the objective's terms: what an objective that cancels to zero counts as
# The size of an empty row, or a part without ties to the ordinary limits. Its own are noise below 1e-12, but not at it.
CUT_OFF = 0.999e-3


class Side(NamedTuple):
    """The primal or the dual quantities, by node."""

    own: Vector  # at the point: the magnitude of a variable, or the sum of those of a row's terms
    sizes: Vector  # never less than `own`
    suggested: Vector  # by the neighbours
    is_in_play: Mask  # where a limit in play gave the size
    is_noise: Mask  # where a limit gave none, as it is a rounding error


class Sizes:
    def __init__(self, terms: Terms, nodes: Nodes, graph: Graph, trusts_far_limits: bool = False) -> None:
        self._witnesses = 1 + trusts_far_limits  # the lines of seeds that can show another to be noise
        self.terms, self.nodes, self._graph = terms, nodes, graph
        self._curvatures = np.abs(terms.problem.P_csc.diagonal()) if terms.problem.P_csc.nnz else None
        self.primal = self._primal()
        cost = self._natural_cost()
        self.has_objective = cost < np.inf
        self.dual = self._dual(cost if self.has_objective else 1.0)
        self.objective = min(cost, self._natural_earning())

    def _primal(self) -> Side:
        terms, nodes, problem = self.terms, self.nodes, self.terms.problem
        own, seeds = np.zeros(nodes.count), np.zeros((3, nodes.count))
        own[nodes.rows], own[nodes.variables] = terms.row_terms, np.abs(terms.x)
        _linear.seed(own, problem.row_lower, problem.row_upper, NEAR, 0, seeds)
        _linear.seed(own, problem.lower, problem.upper, NEAR, nodes.first_column, seeds)
        for cones, first in ((problem.row_cones, 0), (problem.variable_cones, nodes.first_column)):
            if cones:
                members, heads = first + cones.members, cones.starts[:-1]
                own[members] += (offsets := np.abs(cones.offsets))
                others = own[members]
                others[heads] -= offsets[heads]
                is_far = np.maximum.reduceat(others, heads) < NEAR * cones.offsets[heads]  # A radius may be a stand-in.
                lines = np.zeros(len(members), int)
                lines[heads] = is_far & (cones.kinds == ConeKind.SOC.value)
                seeds[lines, members] = np.maximum(seeds[lines, members], offsets)
        self._limits = seeds[0] + seeds[1]
        if problem.has_matrices:
            own[nodes.inequalities] = terms.inequality_terms
            own[nodes.matrices] = np.abs(diagonals(problem.matrix_variables, terms.point.matrix_values))
        if (curvatures := self._curvatures) is not None:  # where the objective alone would put a variable
            np.divide(np.abs(problem.c), curvatures, out=seeds[1, nodes.variables], where=curvatures * problem.c != 0)
        seeds[2, nodes.first_column :] = 1.0  # for a part of the model that holds no number but coefficients
        seeds[0, nodes.one], seeds[0, nodes.objective] = 1.0, -1.0
        side = self._spread(own, seeds, is_primal=True)
        self._limits[side.is_noise] = 0.0
        return side

    def _natural_cost(self) -> float:
        """The least that a variable of its natural size costs, so that no penalty counts; or more, if terms cancel."""
        problem, sizes = self.terms.problem, self.primal.sizes
        x, blocks = sizes[self.nodes.variables], problem.matrix_variables
        least = min(_linear.least_product(problem.c, x), _least_constant_term(blocks, sizes[self.nodes.matrices]))
        if least == np.inf and self._curvatures is not None:
            least = _linear.least_product(self._curvatures * x, x)
        return max(least, CANCELLED * self.terms.cost_terms)

    def _natural_earning(self) -> float:
        """The same for a multiplier and its limit, so that no stand-in counts."""
        terms, nodes, sizes = self.terms, self.nodes, self.dual.sizes
        least = min(
            _linear.least_product(self._limits, sizes),
            _least_constant_term(terms.problem.matrix_inequalities, sizes[nodes.inequalities]),
        )
        earned = self._limits[nodes.rows] @ np.abs(terms.y) + self._limits[nodes.variables] @ np.abs(
            terms.reduced_costs
        )
        return max(least, CANCELLED * (float(earned) + terms.constant_terms))

    def _dual(self, objective: float) -> Side:
        terms, nodes, problem = self.terms, self.nodes, self.terms.problem
        own, seeds = np.zeros(nodes.count), np.zeros((3, nodes.count))
        own[nodes.rows], own[nodes.variables] = np.abs(terms.y), terms.column_terms
        _linear.seed_costs(problem, terms.column_terms, NEAR, seeds[:, nodes.variables])
        if (curvatures := self._curvatures) is not None:
            seeds[0, nodes.variables] += curvatures * self.primal.sizes[nodes.variables]
        if problem.has_matrices:
            own[nodes.inequalities] = np.abs(diagonals(problem.matrix_inequalities, terms.point.matrix_duals))
            own[nodes.matrices] = terms.matrix_cost_terms
        np.divide(objective, self.primal.sizes, out=seeds[2], where=self.primal.sizes > 0)
        seeds[0, nodes.one], seeds[0, nodes.objective] = -1.0, 1.0
        return self._spread(own, seeds, is_primal=False)

    def _spread(self, own: Vector, seeds: np.ndarray, is_primal: bool) -> Side:
        """A faint limit gives no size if it vanishes beside the size that its node has without the faint ones."""
        is_noise = is_faint(seeds[0] + seeds[1])
        if is_noise.any():
            limits = seeds[0] + seeds[1]
            # A square or an exponential may make a faint limit that is real, so no cone bears witness.
            witnesses = np.where(is_noise, 0.0, seeds[: self._witnesses])
            sizes, _ = self._graph.spread(own, witnesses, is_primal, crosses_cones=False)
            if self.terms.problem.is_polyhedral and np.count_nonzero(limits) > np.count_nonzero(is_noise):
                sizes[sizes == 0] = CUT_OFF
            is_noise &= limits < FAINT * np.maximum(sizes, own)
            seeds[:2, is_noise], seeds[2, is_noise] = 0.0, np.maximum(sizes, own)[is_noise]
        return Side(own, *self._graph.spread(own, seeds, is_primal), seeds[0] > 0, is_noise)


def _least_constant_term(blocks: MatrixBlocks, sizes: Vector) -> float:
    """Of the entries of the constant matrices, each times that of a matrix with this diagonal."""
    if not blocks:
        return np.inf
    i, j = diagonal_numbers(blocks, chosen := np.flatnonzero(blocks.owners == CONSTANT))
    return _linear.least_product(blocks.values[chosen], np.sqrt(sizes[i] * sizes[j]))
