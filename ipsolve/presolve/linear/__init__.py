"""Presolve: remove the rows and variables that simple reasoning settles, and restore them afterwards."""

from dataclasses import replace

import numpy as np

from ipsolve.base.arrays import Indices, Vector
from ipsolve.base.csc import Csc, assemble, entries, zero_matrix
from ipsolve.base.status import Status
from ipsolve.presolve.linear import _rules
from ipsolve.presolve.linear.cone_rows import cones_on_rows, some_cones
from ipsolve.problem import Problem
from ipsolve.problem.constraints import Cones, MatrixBlocks
from ipsolve.problem.point import Point
from ipsolve.reformulate.transform import Decided


def reduce(problem: Problem) -> "Reduction | Decided | None":
    """Reduce a minimisation without quadratic rows or crossed bounds; None if no rule applies."""
    cones = cones_on_rows(problem)
    workspace = _rules.apply_rules(problem, cones)
    if workspace.farkas or workspace.ray:
        return Reduction(problem, workspace, cones).certificate(workspace)
    if workspace.removed_lines or (problem.row_cones and _rules.plain_columns(workspace, problem.row_cones).max() >= 0):
        return Reduction(problem, workspace, cones)
    return None


class Reduction:
    """A smaller problem with the same optimal value, and its postsolve."""

    def __init__(self, original: Problem, workspace: _rules.Workspace, cones: Cones) -> None:
        self._original, self._stack = original, workspace.stack
        self._height = original.row_count + len(original.variable_cones.members)
        self._columns, lower, upper = _rules.surviving(workspace, axis=1)
        self._rows, row_lower, row_upper = _rules.surviving(workspace, axis=0)
        self._member_rows = self._rows[:0]  # the workspace's rows that become members of variable cones
        column_numbers = _new_numbers(self._columns, original.variable_count)
        row_numbers = _new_numbers(self._rows, self._height)
        parts: dict[str, object] = {}
        if cones:
            places, variables = row_numbers[cones.members], _rules.plain_columns(workspace, cones)
            offsets, is_plain = -row_lower[places], variables >= 0
            row_lower[places], row_upper[places] = -np.inf, np.inf
            self._member_rows = cones.members[is_plain]
            stays = np.ones(len(self._rows), bool)
            stays[places] = ~is_plain
            self._rows, row_lower, row_upper = self._rows[stays], row_lower[stays], row_upper[stays]
            row_numbers = _new_numbers(self._rows, self._height)
            parts["row_cones"] = some_cones(cones, ~is_plain, row_numbers[cones.members], offsets)
            parts["variable_cones"] = some_cones(cones, is_plain, column_numbers[variables], offsets)
        m, n = len(self._rows), len(self._columns)
        if n < original.variable_count:
            parts["P"] = _what_is_left(original.P_csc, column_numbers, n) if original.P_csc.nnz else zero_matrix(n, n)
        self.problem = original.changed(
            c=np.asarray(workspace.costs)[self._columns],
            A=Csc(*_rules.constraint_matrix(workspace, self._columns, row_numbers), m),
            row_lower=row_lower,
            row_upper=row_upper,
            lower=lower,
            upper=upper,
            constant=workspace.constant,
            matrix_inequalities=_renumbered(original.matrix_inequalities, column_numbers),
            matrix_variables=_renumbered(original.matrix_variables, row_numbers),
            integer=np.zeros(n, bool),
            given_variable_names=None,
            given_row_names=None,
            **parts,
        )

    def forward(self, point: Point) -> Point:
        x, y = np.append(point.x, 0.0), np.concatenate((point.y, point.cone_duals, [0.0]))  # never empty
        self._stack.forward(x, y)
        return replace(point, x=x[self._columns], y=y[self._rows], cone_duals=y[self._member_rows])

    def postsolve(self, point: Point, claim: Status) -> Point:
        """Restate a solution or a certificate of the reduced problem in terms of the one that came in."""
        n, m = self._original.variable_count, self._original.row_count
        x, y, reduced_costs = np.zeros(n + 1), np.zeros(self._height + 1), np.zeros(n + 1)  # never empty
        is_certificate = claim in (Status.PRIMAL_INFEASIBLE, Status.DUAL_INFEASIBLE)
        if claim != Status.PRIMAL_INFEASIBLE:
            x[self._columns] = point.x
        if claim != Status.DUAL_INFEASIBLE:
            y[self._rows], y[self._member_rows] = point.y, point.cone_duals
            reduced_costs[self._columns] = self._reduced_costs(point, is_certificate)
        self._stack.postsolve(x, y, reduced_costs, is_certificate, point.is_polished)
        return replace(point, x=x[:n], y=y[:m], cone_duals=y[m:-1])

    def _reduced_costs(self, point: Point, is_certificate: bool) -> Vector:
        """Right for every column that owns no matrix entry; no rule asks about the others."""
        problem = self.problem
        costs = np.zeros(len(problem.c)) if is_certificate else problem.c.copy()
        if not is_certificate:
            _rules.add_transposed_product(problem.P_csc, point.x, 1.0, costs)
        _rules.add_transposed_product(problem.A_csc, point.y, -1.0, costs)
        if problem.variable_cones:
            costs -= np.bincount(problem.variable_cones.members, point.cone_duals, len(costs))
        if point.is_polished:  # Rounding must not give a removed row a multiplier.
            costs[point.x != np.where(costs > 0, problem.lower, problem.upper)] = 0.0
        return costs

    def certificate(self, workspace: _rules.Workspace) -> Decided:
        claim = Status.PRIMAL_INFEASIBLE if workspace.farkas else Status.DUAL_INFEASIBLE
        certificate = Point.zero(self.problem)
        certificate.y[np.searchsorted(self._rows, list(workspace.farkas))] = list(workspace.farkas.values())
        certificate.x[np.searchsorted(self._columns, list(workspace.ray))] = list(workspace.ray.values())
        return Decided(claim, self.postsolve(certificate, claim))


def _new_numbers(survivors: Indices, count: int) -> Indices:
    """The new number of each old one, or -1. One more -1 at the end maps the owner CONSTANT to itself."""
    numbers = np.full(count + 1, -1, np.int32)
    numbers[survivors] = np.arange(len(survivors))
    return numbers


def _what_is_left(P: Csc, numbers: Indices, size: int) -> Csc:
    i, j, values = entries(P)
    kept = (numbers[i] >= 0) & (numbers[j] >= 0)
    return assemble((size, size), (numbers[i[kept]], numbers[j[kept]], values[kept]))


def _renumbered(blocks: MatrixBlocks, numbers: Indices) -> MatrixBlocks:
    return replace(blocks, owners=numbers[blocks.owners]) if blocks else blocks
