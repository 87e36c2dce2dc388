"""A problem on its way to a file, and the notes on what was changed so that the format can hold it."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from ipsolve.base.arrays import Indices, as_indices, runs, starts_of
from ipsolve.base.csc import as_csc
from ipsolve.base.errors import InputError
from ipsolve.base.text import NamePool
from ipsolve.formats.faults import quoted
from ipsolve.problem import Problem
from ipsolve.problem.constraints import CONSTANT, QuadraticRows
from ipsolve.reformulate.extension import with_matrix


class Draft:
    def __init__(self, problem: Problem, format_name: str) -> None:
        self.format_name = format_name
        self.source = problem.source
        self.notes: list[str] = []
        self.variable_names, self.row_names = list(problem.variable_names), list(problem.row_names)
        self.problem = problem

    def refusal(self, what: str, alternatives: str) -> InputError:
        where = f"{self.source}: " if self.source else ""
        return InputError(f"{where}the {self.format_name} format cannot express {what}; {alternatives}")

    def change(self, **attributes: Any) -> None:
        self.problem = self.problem.changed(**attributes)

    def add_variables(self, count: int, stem: str, purpose: str, cost: ArrayLike = 0.0) -> Indices:
        """Append free variables that are in no constraint yet, and return their numbers."""
        problem, A = self.problem, self.problem.A.copy()
        A.resize(problem.row_count, problem.variable_count + count)
        self.adopt(with_matrix(problem, A), purpose, stem)
        self.problem.c[problem.variable_count :] = cost
        return as_indices(np.arange(problem.variable_count, problem.variable_count + count))

    def add_unit_rows(self, variables: NDArray, lower: ArrayLike, upper: ArrayLike, suffix: str) -> Indices:
        """Append a row for each of the variables, which holds only that, and return their numbers."""
        count = len(variables)
        matrix = sp.csr_array((np.ones(count), variables, np.arange(count + 1)), (count, self.problem.variable_count))
        return self.add_rows(matrix, lower, upper, (self.variable_names[j] + suffix for j in variables.tolist()))

    def add_rows(self, matrix: Any, lower: ArrayLike, upper: ArrayLike, names: Iterable[str]) -> Indices:
        """Append linear rows, and return their numbers."""
        problem, count = self.problem, matrix.shape[0]
        self.change(
            A=as_csc(sp.vstack((problem.A, matrix), format="csc")),
            row_lower=np.append(problem.row_lower, np.broadcast_to(lower, count)),
            row_upper=np.append(problem.row_upper, np.broadcast_to(upper, count)),
        )
        self.row_names += map(NamePool(self.row_names).fresh, names)
        return as_indices(np.arange(problem.row_count, problem.row_count + count))

    def take_rows(self, rows: NDArray) -> None:
        """Keep these rows, in this order. A row may come twice, or not at all, unless it is in a cone."""
        problem = self.problem
        copies = np.bincount(rows, minlength=problem.row_count)
        by_old_row, first_copy = as_indices(np.argsort(rows, kind="stable")), starts_of(copies)

        def moved(owners: Indices) -> tuple[NDArray, Indices]:
            """For terms in these rows: the term that each new one copies, and its new row."""
            counts = copies[owners]
            return np.repeat(np.arange(len(owners)), counts), by_old_row[runs(first_copy[owners], counts)]

        quadratic, blocks = problem.quadratic_rows, problem.matrix_variables
        terms, new_rows = moved(quadratic.rows)
        terms, new_rows = terms[np.argsort(new_rows, kind="stable")], np.sort(new_rows)
        costs, in_rows = np.flatnonzero(blocks.owners == CONSTANT), np.flatnonzero(blocks.owners != CONSTANT)
        copied, owners = moved(blocks.owners[in_rows])
        entries, owners = np.append(costs, in_rows[copied]), np.append(blocks.owners[costs], owners)
        self.change(
            A=as_csc(problem.A.tocsr()[rows]),
            row_lower=problem.row_lower[rows],
            row_upper=problem.row_upper[rows],
            quadratic_rows=QuadraticRows(new_rows, quadratic.i[terms], quadratic.j[terms], quadratic.values[terms]),
            row_cones=replace(problem.row_cones, members=by_old_row[first_copy[problem.row_cones.members]]),
            matrix_variables=replace(blocks.taken(entries), owners=owners),
        )
        self.row_names = [self.row_names[row] for row in rows.tolist()]

    def adopt(self, rewritten: Problem, purpose: str, stem: str = "aux") -> None:
        """Go on with an equivalent problem, whose new variables and rows follow the old ones."""
        self.problem, count = rewritten, rewritten.variable_count - len(self.variable_names)
        names = list(map(NamePool(self.variable_names).fresh, numbered(stem, count)))
        self.variable_names += names
        self.row_names += map(NamePool(self.row_names).fresh, numbered(stem, rewritten.row_count - len(self.row_names)))
        if count == 1:
            self.notes.append(f"variable {quoted(names[0])} is added {purpose}")
        elif count:
            self.notes.append(f"{count} variables, {quoted(names[0])} to {quoted(names[-1])}, are added {purpose}")


def numbered(stem: str, count: int) -> list[str]:
    return [stem] if count == 1 else [f"{stem}{k + 1}" for k in range(count)]
