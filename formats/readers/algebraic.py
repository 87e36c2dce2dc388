"""What MPS and LP files have in common: named rows and columns, bounds, and linear and quadratic terms."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ipsolve.base.arrays import Vector
from ipsolve.base.csc import Csc, assemble, entries, without_zeros
from ipsolve.formats.faults import ModelFault, Oddities, quoted
from ipsolve.formats.naming import distinct
from ipsolve.formats.readers.entries import sparse_matrix, summed
from ipsolve.problem import Problem
from ipsolve.problem.constraints import QuadraticRows

OBJECTIVE = -1
"""The row of a term in the objective."""

ENTRY = np.dtype([("row", "i4"), ("column", "i4"), ("value", "f8")])
PRODUCT = np.dtype([("row", "i4"), ("i", "i4"), ("j", "i4"), ("mirrored", "i4"), ("value", "f8"), ("place", "i8")])
ROW = np.dtype([("lower", "f8"), ("upper", "f8"), ("place", "i8")])  # of an LP file
COLUMN = np.dtype([("lower", "f8"), ("upper", "f8"), ("place", "i8"), ("integer", "i4"), ("binary", "i4")])


class Terms(NamedTuple):
    """What a tokeniser has collected, in the records of _algebraic.pxi. Each name is ended by a newline."""

    entries: NDArray
    products: NDArray
    columns: NDArray
    row_names: bytes
    column_names: bytes

    def names(self) -> tuple[list[str], list[str], str]:
        """The names of the rows and of the columns, and their encoding. Latin-1 keeps any bytes apart."""
        try:
            return _lines(self.row_names, "utf-8"), _lines(self.column_names, "utf-8"), "utf-8"
        except UnicodeDecodeError:
            return _lines(self.row_names, "latin-1"), _lines(self.column_names, "latin-1"), "latin-1"


def _lines(names: bytes, encoding: str) -> list[str]:
    return names.decode(encoding).split("\n")[:-1]


def coefficients(terms: Terms, row_count: int) -> dict[str, Any]:
    """The arguments c, A, P and quadratic_rows of a problem. Terms in a row below OBJECTIVE are dropped."""
    linear, products, n = terms.entries, terms.products, len(terms.columns)
    rows, columns, values = linear["row"], linear["column"], linear["value"]
    costs, kept = rows == OBJECTIVE, rows >= 0
    parts: dict[str, Any] = {
        "c": np.bincount(columns[costs], values[costs], n),
        "A": sparse_matrix(rows[kept], columns[kept], values[kept], (row_count, n)),
    }
    if len(products):
        parts["P"] = _hessian(products[products["row"] == OBJECTIVE], n)
        parts["quadratic_rows"] = _quadratic_rows(products[products["row"] >= 0])
    return parts


def _hessian(products: NDArray, n: int) -> Csc:
    i, j, halves = entries(sparse_matrix(products["i"], products["j"], products["value"], (n, n)))
    return without_zeros(assemble((n, n), (i, j, halves), (j, i, halves)))


def _quadratic_rows(products: NDArray) -> QuadraticRows:
    i, j = products["i"], products["j"]
    return QuadraticRows(*summed((products["row"], np.maximum(i, j), np.minimum(i, j)), products["value"]))


def labelled_problem(terms: Terms, rows: NDArray, prefix: str, oddities: Oddities, **parts: Any) -> Problem:
    """For LP files, whose rows need no name. One without gets the prefix and its number."""
    labels, columns, encoding = terms.names()
    names, repeated = distinct(labels, prefix)
    oddities.note_all(rows["place"][repeated], "a row's name is used twice; both rows are kept, the later one renamed")
    parts |= coefficients(terms, len(rows)) | {"row_lower": rows["lower"], "row_upper": rows["upper"]}
    problem = Problem(**parts, integer=terms.columns["integer"], variable_names=columns, row_names=names)
    problem.encoding = encoding
    check_bounds(problem, rows["place"], terms.columns["place"], oddities)
    return problem


def check_bounds(problem: Problem, row_places: NDArray, column_places: NDArray, oddities: Oddities) -> None:
    """Name what makes a problem infeasible at sight, and refuse a bound at the wrong infinity."""
    lower, upper = problem.row_lower, problem.row_upper
    _check_sides("column", problem.lower, problem.upper, problem.variable_names, column_places, oddities)
    _check_sides("row", lower, upper, problem.row_names, row_places, oddities)
    violated = (lower > 0) | (upper < 0)
    violated[problem.A_csc.indices] = False
    violated[problem.quadratic_rows.rows] = False
    if violated.any():
        name = quoted(problem.row_names[int(violated.argmax())])
        oddities.note_all(row_places[violated], f"row {name} has no terms and excludes 0, so the problem is infeasible")


def _check_sides(what: str, lower: Vector, upper: Vector, names: Any, places: NDArray, oddities: Oddities) -> None:
    unreachable = (lower == np.inf) | (upper == -np.inf)
    if unreachable.any():
        first = unreachable.argmax()
        raise ModelFault(
            places[first], f"{what} {quoted(names[first])} would have to be infinite; 1e20 or more is infinity"
        )
    crossed = lower > upper
    if crossed.any():
        first = crossed.argmax()
        fault = f"{what} {quoted(names[first])} has the lower bound {lower[first]} above its upper bound {upper[first]}"
        oddities.note_all(places[crossed], f"{fault}, so the problem is infeasible as written")
