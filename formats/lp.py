"""The reader of CPLEX LP files."""

import re

import numpy as np
from numpy.typing import NDArray

from ipsolve.arrays import Vector
from ipsolve.formats._lp import LpScanner
from ipsolve.formats.algebraic import check_bounds, coefficients
from ipsolve.formats.faults import Oddities, decoded
from ipsolve.formats.naming import distinct
from ipsolve.problem import Problem


def read(text: bytes, oddities: Oddities) -> Problem:
    file = LpScanner(text, oddities)
    file.scan()
    terms, rows = file.terms, file.rows
    labels, column_names, encoding = terms.names()
    row_names, repeated = distinct(labels, "c")
    oddities.note_all(rows["place"][repeated], "a row's name is used twice; both rows are kept, the later one renamed")
    title = re.search(rb"(?im)^\\ *Problem name: *(.*)", text[:1024])  # as CPLEX writes it
    lower, upper = _column_bounds(terms.columns, oddities)
    problem = Problem(
        **coefficients(terms, len(rows)),
        row_lower=rows["lower"],
        row_upper=rows["upper"],
        lower=lower,
        upper=upper,
        constant=file.constant,
        maximize=file.maximize,
        integer=terms.columns["integer"],
        name=decoded(title[1].strip()) if title else "",
        variable_names=column_names,
        row_names=row_names,
    )
    problem.encoding = encoding
    check_bounds(problem, rows["place"], terms.columns["place"], oddities)
    return problem


def _column_bounds(columns: NDArray, oddities: Oddities) -> tuple[Vector, Vector]:
    given_lower, given_upper, places = columns["lower"], columns["upper"], columns["place"]
    lower = np.where(np.isnan(given_lower), 0.0, given_lower)
    upper = np.where(np.isnan(given_upper), np.inf, given_upper)
    negative, binary = np.isnan(given_lower) & (upper < 0), columns["binary"] != 0
    oddities.note_all(places[negative], "a negative upper bound leaves the lower bound at 0 in an LP file")
    oddities.note_all(places[binary & ((given_lower < 0) | (given_upper > 1))], "a binary's bounds are cut to 0 and 1")
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    return lower, upper
