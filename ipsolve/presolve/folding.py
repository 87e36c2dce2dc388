"""Symmetry folding (Grohe, Kersting, Mladenov and Selman 2014), for an LP or a QP.

In an equitable partition the members of a class have the same data, and the same entries towards each other class.
Averaging over the classes then keeps a point feasible and no worse, so one variable and one row can stand for each.
"""

from dataclasses import replace

import numpy as np

from ipsolve.base.arrays import Indices, Vector, as_indices
from ipsolve.base.csc import Csc, assemble, entries, without_zeros
from ipsolve.base.status import Status
from ipsolve.presolve._colours import Graph, Refinement, signatures
from ipsolve.problem import Problem
from ipsolve.problem.noise import NOISE
from ipsolve.problem.point import Point

WORTH_FOLDING = 0.6  # The search ends as soon as the classes outnumber this fraction of the rows and variables.
FEWEST_ENTRIES = 500  # Below this an iteration takes the same time whatever the size.


def fold(problem: Problem) -> "Folding | None":
    n, count = problem.variable_count, problem.variable_count + problem.row_count
    if problem.A_csc.nnz + problem.P_csc.nnz < FEWEST_ENTRIES or not problem.is_polyhedral:
        return None
    data = np.empty((3, count))
    data[:, :n] = problem.lower, problem.upper, problem.c
    data[0, n:], data[1, n:], data[2, n:] = problem.row_lower, problem.row_upper, np.inf  # a cost that no variable has
    data += 0.0  # −0 has other bits than 0
    refinement, most = Refinement(signatures(problem.A_csc, data.view(np.uint64))), int(WORTH_FOLDING * count)
    if refinement.colour_count > most:
        return None
    graph = Graph(problem.A_csc, problem.P_csc)
    if (colours := refinement.stable_colours(graph, most)) is None:
        return None
    models = as_indices(np.unique(colours, return_index=True)[1][colours])  # the first node of each one's colour
    if not ((data == data[:, models]).all() and graph.is_equitable(models)):
        return None
    return Folding(problem, Classes(models[:n]), Classes(models[n:] - n))


class Classes:
    def __init__(self, models: Indices) -> None:
        self.is_model = models == np.arange(len(models))
        self.of = as_indices(self.is_model.cumsum() - 1)[models]
        self.sizes = np.bincount(self.of).astype(float)

    def sums(self, values: Vector) -> Vector:
        return np.bincount(self.of, values, len(self.sizes)).astype(float)


class Folding:
    """A variable is the common value of its class. A row is its class's first, and has the multipliers of them all."""

    def __init__(self, original: Problem, variables: Classes, rows: Classes) -> None:
        self._variables, self._rows = variables, rows
        P = _folded(original.P_csc, variables, variables)
        self.problem = original.changed(
            c=variables.sizes * original.c[variables.is_model],
            A=_folded(original.A_csc, rows, variables),
            P=Csc(variables.sizes[P.indices] * P.data, P.indices, P.indptr, P.shape[0]),
            row_lower=original.row_lower[rows.is_model],
            row_upper=original.row_upper[rows.is_model],
            lower=original.lower[variables.is_model],
            upper=original.upper[variables.is_model],
            integer=np.zeros(len(variables.sizes), bool),
            given_variable_names=None,
            given_row_names=None,
        )

    def forward(self, point: Point) -> Point:
        x = self._variables.sums(point.x) / self._variables.sizes
        return replace(point, x=x, y=self._rows.sums(point.y))

    def postsolve(self, point: Point, claim: Status) -> Point:
        return replace(point, x=point.x[self._variables.of], y=(point.y / self._rows.sizes)[self._rows.of])


def _folded(matrix: Csc, rows: Classes, columns: Classes) -> Csc:
    """The first row of each class, summed over each class of columns. Entries that cancel leave nothing."""
    i, j, values = entries(matrix)
    kept, shape = rows.is_model[i], (len(rows.sizes), len(columns.sizes))
    i, j, values = rows.of[i[kept]], columns.of[j[kept]], values[kept]
    sums, sizes = assemble(shape, (i, j, values)), assemble(shape, (i, j, np.abs(values)))
    sums.data[np.abs(sums.data) <= NOISE * sizes.data] = 0.0
    return without_zeros(sums)
