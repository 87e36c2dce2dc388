"""Presolve: remove the rows and variables that simple reasoning settles, and restore them afterwards."""

from dataclasses import replace

import numpy as np

from ipsolve.arrays import Indices, Mask, Sparse, Vector, as_indices, starts_of
from ipsolve.constraints import Cones, MatrixBlocks
from ipsolve.point import Point
from ipsolve.presolve.reductions import _rules
from ipsolve.problem import Problem
from ipsolve.status import Status


def reduce(problem: Problem) -> "Reduction | None":
    """Reduce a minimisation without quadratic rows; None if no rule applies."""
    workspace = _rules.apply_rules(problem)
    return None if workspace is None else Reduction(problem, workspace)


class Reduction:
    """A smaller problem with the same optimal value, and the way back from it.

    `verdict` is None, or a status and its certificate for the problem that came in, still to be checked.

    The rules see each member of a variable cone as one more row. A cone whose variables all survive becomes a
    variable cone again; any other becomes a row cone over the expressions that replaced them.
    """

    def __init__(self, original: Problem, workspace: _rules.Workspace) -> None:
        self._original = original
        self._trail = workspace.trail
        self._height = original.row_count + len(original.variable_cones.members)
        self._columns, lower, upper, c = _rules.surviving_columns(workspace)
        self._rows, row_lower, row_upper = _rules.surviving_rows(workspace)
        self._member_rows = self._rows[:0]
        column_numbers = _new_numbers(self._columns, original.variable_count)
        parts: dict[str, object] = {}
        if not original.is_polyhedral:
            parts, row_lower, row_upper = self._restate_cones(workspace, column_numbers, row_lower, row_upper)
        m, n = len(self._rows), len(self._columns)
        if n < original.variable_count:
            parts["P"] = Sparse(_rules.hessian(workspace, self._columns, column_numbers), shape=(n, n))
        self.problem = original.changed(
            c=c,
            A=Sparse(_rules.constraint_matrix(workspace, self._rows, self._columns), shape=(m, n)),
            row_lower=row_lower,
            row_upper=row_upper,
            lower=lower,
            upper=upper,
            constant=workspace.constant,
            integer=np.zeros(n, bool),
            given_variable_names=None,
            given_row_names=None,
            **parts,
        )
        self.verdict = self._verdict(workspace)

    def undo(self, point: Point, claim: Status) -> Point:
        """Restate a solution or a certificate of the reduced problem in terms of the one that came in."""
        n, m = self._original.variable_count, self._original.row_count
        x, y, reduced_costs = np.zeros(n + 1), np.zeros(self._height + 1), np.zeros(n + 1)  # never empty
        if claim != Status.PRIMAL_INFEASIBLE:
            x[self._columns] = point.x
        is_certificate = claim in (Status.PRIMAL_INFEASIBLE, Status.DUAL_INFEASIBLE)
        if claim != Status.DUAL_INFEASIBLE:
            y[self._rows], y[self._member_rows] = point.y, point.cone_duals
            reduced_costs[self._columns] = self._reduced_costs(point, is_certificate)
        self._trail.undo(x, y, reduced_costs, is_certificate)
        return Point(x[:n], y[:m], y[m:-1], point.matrix_values, point.matrix_duals)

    def _reduced_costs(self, point: Point, is_certificate: bool) -> Vector:
        """Right for every column that owns no matrix entry; no rule asks about the others."""
        problem = self.problem
        costs = np.zeros(len(problem.c)) if is_certificate else problem.c.copy()
        if not is_certificate:
            _rules.add_transposed_product(problem.P, point.x, 1.0, costs)
        _rules.add_transposed_product(problem.A, point.y, -1.0, costs)
        if problem.variable_cones:
            costs -= np.bincount(problem.variable_cones.members, point.cone_duals, len(costs))
        return costs

    def _verdict(self, workspace: _rules.Workspace) -> tuple[Status, Point] | None:
        if not (workspace.farkas or workspace.ray):
            return None
        claim = Status.PRIMAL_INFEASIBLE if workspace.farkas else Status.DUAL_INFEASIBLE
        certificate = Point.zero(self.problem)
        certificate.y[np.searchsorted(self._rows, list(workspace.farkas))] = list(workspace.farkas.values())
        certificate.x[np.searchsorted(self._columns, list(workspace.ray))] = list(workspace.ray.values())
        return claim, self.undo(certificate, claim)

    def _restate_cones(
        self, workspace: _rules.Workspace, column_numbers: Indices, row_lower: Vector, row_upper: Vector
    ) -> tuple[dict[str, object], Vector, Vector]:
        """The cones and matrix blocks in the new numbering, and the rows' bounds without the cones' offsets."""
        original = self._original
        offsets = np.zeros(self._height)
        offsets[self._rows] = -row_lower
        cones = _joined(original.row_cones, original.variable_cones, original.row_count)
        variables = np.concatenate((np.full(len(original.row_cones.members), -2), original.variable_cones.members))
        is_plain = _rules.plain_columns(workspace, cones.members) == variables
        is_whole = np.logical_and.reduceat(is_plain, cones.starts[:-1]) if cones else is_plain
        row_cones, variable_cones = _chosen(cones, ~is_whole), _chosen(cones, is_whole)

        self._member_rows = variable_cones.members
        stays = np.ones(self._height, bool)
        stays[self._member_rows] = False
        stays = stays[self._rows]
        self._rows, row_lower, row_upper = self._rows[stays], row_lower[stays], row_upper[stays]
        row_numbers = _new_numbers(self._rows, self._height)
        cone_rows = row_numbers[row_cones.members]
        row_lower[cone_rows], row_upper[cone_rows] = -np.inf, np.inf
        members = column_numbers[original.variable_cones.members[self._member_rows - original.row_count]]
        parts: dict[str, object] = {
            "row_cones": replace(row_cones, members=cone_rows, offsets=offsets[row_cones.members]),
            "variable_cones": replace(variable_cones, members=members, offsets=offsets[self._member_rows]),
            "matrix_inequalities": _renumbered(original.matrix_inequalities, column_numbers),
            "matrix_variables": _renumbered(original.matrix_variables, row_numbers),
        }
        return parts, row_lower, row_upper


def _new_numbers(survivors: Indices, count: int) -> Indices:
    """The new number of each old one, or -1. One more -1 at the end maps the owner CONSTANT to itself."""
    numbers = np.full(count + 1, -1, np.int32)
    numbers[survivors] = np.arange(len(survivors))
    return numbers


def _renumbered(blocks: MatrixBlocks, numbers: Indices) -> MatrixBlocks:
    return replace(blocks, owners=numbers[blocks.owners]) if blocks else blocks


def _joined(row_cones: Cones, variable_cones: Cones, row_count: int) -> Cones:
    """All cones over the workspace's rows, without their offsets."""
    return Cones(
        kinds=np.concatenate((row_cones.kinds, variable_cones.kinds)),
        starts=np.concatenate((row_cones.starts[:-1], row_cones.starts[-1] + variable_cones.starts)),
        members=as_indices(np.concatenate((row_cones.members, row_count + np.arange(len(variable_cones.members))))),
        weights=np.concatenate((row_cones.weights, variable_cones.weights)),
    )


def _chosen(cones: Cones, chosen: Mask) -> Cones:
    inside = np.repeat(chosen, cones.sizes)
    starts = starts_of(cones.sizes[chosen])
    return Cones(cones.kinds[chosen], starts, cones.members[inside], weights=cones.weights[inside])
