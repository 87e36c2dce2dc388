"""How nearly a point is feasible and optimal."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ipsolve.base.arrays import Mask, Vector
from ipsolve.checker import _linear
from ipsolve.checker._sizes import Graph
from ipsolve.checker.dimacs import dimacs_errors
from ipsolve.checker.graph import Nodes, graph_of
from ipsolve.checker.matrices import MatrixMap
from ipsolve.checker.membership import cone_violations, dual_cones, negative_parts
from ipsolve.checker.sizes import Sizes
from ipsolve.checker.terms import Terms, require_fit
from ipsolve.problem import Problem
from ipsolve.problem.constraints import Cones, MatrixBlocks
from ipsolve.problem.point import Point
from ipsolve.problem.rotation import rotate
from ipsolve.result import Residuals

PARTNER_SLACK = 30.0  # One violation may move the objective this much more than all do together.
INFLATION = 10.0  # The objective's natural size at a point is at most this many times that at the origin.
FEASIBLE_INFLATION = 1e3  # The same for a constraint's size in a cautious check, where no objective holds the point.
TINY = np.finfo(float).tiny


def assess(problem: Problem, point: Point) -> "Assessment":
    """Measure a point on a convex problem."""
    return Checker(problem).assess(point)


class Checker:
    """What the measures of all points of one problem share.

    If `cautious`, no floor is above 1 unless the model's size is over a million. That depends on units, but it can only
    reject more: a solve holds itself to it, as a user may expect six decimals whatever the size of the model.
    """

    def __init__(self, problem: Problem, cautious: bool = False) -> None:
        self.original, self.cautious, self.rotation = problem, cautious, rotate(problem)
        self.problem = problem if self.rotation is None else self.rotation.problem
        self.nodes = Nodes(self.problem)

    @cached_property
    def graph(self) -> Graph:
        return graph_of(self.problem, self.nodes)

    @cached_property
    def at_origin(self) -> tuple[float, Vector]:
        """The natural sizes of the objective, and of the primal quantities."""
        sizes = self.sizes(Point.zero(self.problem))
        return sizes.objective, sizes.primal.sizes

    def share_graph_with(self, other: "Checker") -> None:
        """Of a problem with the same A and cones, and no matrices or quadratic rows: the graph depends on no more."""
        if "graph" in vars(other) and self.rotation is None and other.rotation is None:
            self.graph = other.graph

    def sizes(self, point: Point, trusts_far_limits: bool = False) -> Sizes:
        require_fit(self.problem, point)
        terms = Terms(self.problem, point if self.rotation is None else self.rotation.forward(point))
        return Sizes(terms, self.nodes, self.graph, trusts_far_limits)

    def assess(self, point: Point, tests_matrices: bool = True) -> "Assessment":
        """Without `tests_matrices` only the values are of use, and the error counts as infinite."""
        with np.errstate(all="ignore"):
            return Assessment(self, point, tests_matrices)


class Assessment:
    """The measures of one point. Each violation is relative to its own terms plus a floor from its natural size.

    `primal` and `dual` are the largest violations. `gap` is the largest of the duality gap and of what the residuals
    could change in the objective, relative to the objective plus its floor. A measure that is no number is infinite.
    """

    def __init__(self, checker: Checker, point: Point, tests_matrices: bool) -> None:
        self.problem, self.point, self.tests_matrices = checker.original, point, tests_matrices
        sizes, nodes = checker.sizes(point), checker.nodes
        self._terms, self._nodes, self._sense = sizes.terms, nodes, -1.0 if self.problem.maximize else 1.0
        terms, rotation = sizes.terms, checker.rotation
        self.activities = terms.activities if rotation is None else rotation.original_activities(terms.activities)
        self.reduced_costs, self.objective = terms.reduced_costs, terms.objective
        has_objective = sizes.has_objective
        self.natural_objective = natural = sizes.objective if has_objective else math.inf
        if abs(self.objective) * INFLATION < natural < math.inf:  # A huge point must not excuse its own gap.
            self.natural_objective = natural = min(natural, INFLATION * checker.at_origin[0])
        floor = _linear.floor_of(natural, checker.cautious) if has_objective else 1.0
        self._scale = scale = abs(self.objective) + floor

        for side, other in ((sizes.primal, sizes.dual), (sizes.dual, sizes.primal)):
            _linear.write_yardsticks(side, other.own, PARTNER_SLACK * scale, checker.cautious)
        primal_sizes, dual_sizes = sizes.primal.suggested, sizes.dual.suggested
        del sizes, side, other  # The peak of a solve's memory is here.
        if checker.cautious and not (has_objective or self.problem.is_polyhedral):
            ceilings = FEASIBLE_INFLATION * checker.at_origin[1]
            np.minimum(primal_sizes, ceilings, out=primal_sizes, where=ceilings > 0)
        dual_sizes[nodes.variables] += np.abs(terms.problem.c)
        primal, dual = np.zeros((2, nodes.count))
        self.primal_violations = {"row": primal[nodes.rows], "variable": primal[nodes.variables]}
        self.dual_violations = {"row": dual[nodes.rows], "variable": dual[nodes.variables]}
        earned, self.primal, self.dual, self._primal_effect, self._dual_effect, largest = _linear.measure(
            terms, self._in_cones(), primal_sizes, dual_sizes, nodes.first_column, scale, primal, dual
        )
        self.dual_objective = terms.dual_objective + earned
        if not self.problem.is_polyhedral:
            self._measure_cones(primal_sizes, dual_sizes)
        if self.problem.has_matrices and tests_matrices:
            self._measure_matrices(primal_sizes, dual_sizes)

        gap = self._sense * (self.objective - self.dual_objective)
        gaps = (
            abs(gap),
            abs(gap - self._dual_effect),
            abs(self._primal_effect) + abs(self._dual_effect),
        )
        self.largest_effect = max(largest) / scale  # of one residual. They may cancel by luck.
        self.side_of_largest_effect = "primal" if largest[0] > largest[1] else "dual"
        self.doubt = max(gaps) if math.isfinite(sum(gaps) + scale) else math.inf  # in the objective, absolute
        self.gap = self.doubt / scale if self.doubt < math.inf else math.inf
        self.error = max(self.primal, self.dual, self.gap) if tests_matrices else math.inf

    def figures(self, **changes: Any) -> dict[str, Any]:
        """The fields of a Result that come from its point."""
        names = ("point", "objective", "dual_objective", "activities", "reduced_costs")
        residuals = Residuals(self.primal, self.dual, self.gap) if self.tests_matrices else None
        return {name: getattr(self, name) for name in names} | {"residuals": residuals} | changes

    @property
    def magnification(self) -> float:
        """How far the terms of the gap exceed the objective, or those of a matrix inequality its constant."""
        terms, blocks = self._terms, self.problem.matrix_inequalities
        products = np.abs(terms.x) @ terms.column_terms + np.abs(terms.y) @ terms.row_terms
        data = np.abs(blocks.values[blocks.owners < 0]).max(initial=0.0) or np.inf
        return float(max(products / self._scale, terms.inequality_terms.max(initial=0.0) / data))

    @cached_property
    def dimacs(self) -> tuple[float, ...] | None:
        """The six DIMACS errors, for a problem with matrices."""
        if not (self.problem.has_matrices and self.tests_matrices):
            return None
        with np.errstate(all="ignore"):
            depths = {}
            for kind, blocks, _, *pair in self._matrices():
                scaled = self.primal_violations[kind], self.dual_violations[kind]
                depths[kind] = [
                    negative_parts(blocks, m)[0] if v.any() else v for m, v in zip(pair, scaled, strict=True)
                ]
            measured = self.activities, self.reduced_costs, depths, self.objective, self.dual_objective
            return dimacs_errors(self.problem, self.point, *measured)

    def _in_cones(self) -> Mask | None:
        if self.problem.is_polyhedral:
            return None
        in_cone = np.zeros(self.problem.row_count, bool)
        in_cone[self.problem.row_cones.members] = True
        return in_cone | self._terms.forms.is_cone_row if self.problem.quadratic_rows else in_cone

    def _measure_cones(self, primal: Vector, dual: Vector) -> None:
        terms, problem, first = self._terms, self._terms.problem, self._nodes.first_column
        if cones := problem.variable_cones:
            values, duals, nodes = terms.x[cones.members], self.point.cone_duals, first + cones.members
            self._add_cones("variable cone", cones, values, primal[nodes], duals, dual[nodes])
        if cones := problem.row_cones:
            rows = cones.members  # One without terms gets no floor, which a huge partner would magnify.
            sizes = np.where(terms.row_terms[rows] > 0, primal[rows], np.abs(cones.offsets) + TINY)
            self._add_cones("row cone", cones, terms.activities[rows], sizes, terms.y[rows], dual[rows])
        if problem.quadratic_rows and terms.forms.cone_rows[0]:  # Near the apex, their squares would hide a violation.
            cones, factors = terms.forms.cone_rows
            variables, duals = terms.forms.variables[cones.members], terms.gradients[cones.members] / factors
            values, sizes = factors * terms.x[variables], factors * primal[first + variables]
            self._add_cones("cone row", cones, values, sizes, duals, dual[first + variables] / factors)

    def _add_cones(
        self, kind: str, cones: Cones, values: Vector, sizes: Vector, duals: Vector, dual_sizes: Vector
    ) -> None:
        self.dual_objective -= float(duals @ cones.offsets)
        values, duals = values + cones.offsets, self._sense * duals
        primal = cone_violations(cones, values, sizes, duals)
        self._book(kind, *primal, *cone_violations(dual_cones(cones), duals, dual_sizes, values))

    def _matrices(self) -> Iterator[tuple[str, MatrixBlocks, slice, Vector, Vector]]:
        """Each kind of block, with the nodes of its diagonals, and its primal and dual matrices."""
        problem, point, sense = self.problem, self.point, self._sense
        if blocks := problem.matrix_variables:
            duals = MatrixMap(blocks, problem.row_count).combine(-sense * point.y, sense)
            yield "matrix variable", blocks, self._nodes.matrices, point.matrix_values, duals
        if blocks := problem.matrix_inequalities:
            values = MatrixMap(blocks, problem.variable_count).combine(point.x, 1.0)
            duals = -point.matrix_duals if problem.maximize else point.matrix_duals
            yield "matrix inequality", blocks, self._nodes.inequalities, values, duals

    def _measure_matrices(self, primal: Vector, dual: Vector) -> None:
        for kind, blocks, nodes, values, duals in self._matrices():
            depths, effect = negative_parts(blocks, values, duals, primal[nodes])
            if kind == "matrix inequality":
                data = MatrixMap(blocks, self.problem.variable_count)
                np.fmax(depths, data.hollow_violations(self.point.x, primal[self._nodes.variables]), out=depths)
            self._book(kind, depths, effect, *negative_parts(blocks, duals, values, dual[nodes]))

    def _book(self, kind: str, violations: Vector, effect: float, dual_violations: Vector, dual_effect: float) -> None:
        violations[np.isnan(violations)] = dual_violations[np.isnan(dual_violations)] = np.inf
        self.primal_violations[kind], self.dual_violations[kind] = violations, dual_violations
        self.primal, self.dual = max(self.primal, float(violations.max())), max(self.dual, float(dual_violations.max()))
        # What lies outside a cone has a negative product with the dual cone.
        self._primal_effect -= effect
        self._dual_effect -= dual_effect
