"""The reader of CPLEX LP files."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from ipsolve.base.arrays import Vector
from ipsolve.formats.faults import Fault, Oddities, decoded, quoted
from ipsolve.formats.readers._lp import LpScanner
from ipsolve.formats.readers.algebraic import labelled_problem
from ipsolve.formats.readers.sums import numerals
from ipsolve.problem import Problem

TYPED_BY_HAND = 2**16  # bytes: a longer file comes from a program, whose names are meant
# x/2, x², abs(x), either half of 2(x + y), and x,y: all are legal names.
_FORMULA = re.compile(r".*/[0-9.]+|.*[²³]|(abs|sqrt|exp|log)\(.*|\([^)]*|[^(]*\)|\w+(,\w+)+")
_BETWEEN_VARIABLES = re.compile(r"(?:^[0-9.]+|[-+*][0-9.]*)")  # in 2x and x+3y, which Gurobi takes for names
_LP_SOLVE_OPENING = re.compile(rb"(?i)\s*(/[/*]|(min|max)[a-z]*\s*:)")
_GUROBI_MARK = b"\\ LP format - for model browsing"
_GLPK_CONSTANT = re.compile(rb"\\\* constant term = (\S+) \*\\")


def read(text: bytes, oddities: Oddities) -> Problem:
    if _LP_SOLVE_OPENING.match(text) and b";" in text:
        from ipsolve.formats.readers import lp_solve

        return lp_solve.read(text, oddities)
    if _GUROBI_MARK.lower() in text[:1024].lower():  # Its names may hold signs, and begin with digits.
        with suppress(Fault):  # Someone may have added to the file, without blanks.
            problem = _read(text, attempt := Oddities(), blanks_only=True)
            oddities.extend(attempt)
            return problem
    return _read(text, oddities, blanks_only=False)


def _read(text: bytes, oddities: Oddities, blanks_only: bool) -> Problem:
    file = LpScanner(text, oddities)
    file.scan(blanks_only)
    if constant := _GLPK_CONSTANT.search(text):
        advice = "add it to the objective if it should count"
        oddities.note(constant.start(), f"the constant term {quoted(constant[1])} is only a comment; {advice}")
    terms = file.terms
    title = re.search(rb"(?im)^\\ *Problem name: *(.*)", text[:1024])  # as CPLEX writes it
    if len(text) <= TYPED_BY_HAND:
        _note_formulas(terms.names()[1], terms.columns["place"], oddities)
    lower, upper = _column_bounds(terms.columns, oddities)
    objective = {"constant": file.constant, "maximize": file.maximize}
    problem = labelled_problem(terms, file.rows, "c", oddities, lower=lower, upper=upper, **objective)
    problem.name = decoded(title[1].strip()) if title else ""
    problem.numerals = numerals(problem, terms, file.sums, file.is_weighted)
    return problem


def _note_formulas(names: Sequence[str], places: NDArray, oddities: Oddities) -> None:
    known = {*names, ""}

    def is_formula(name: str) -> bool:
        parts = _BETWEEN_VARIABLES.split(name)
        return bool(_FORMULA.fullmatch(name)) or (len(parts) > 1 and known.issuperset(parts))

    if found := [j for j, name in enumerate(names) if is_formula(name)]:
        oddity = f"{quoted(names[found[0]])} is read as the name of one variable, not as a formula"
        oddities.note(int(places[found[0]]), oddity, len(found))


def _column_bounds(columns: NDArray, oddities: Oddities) -> tuple[Vector, Vector]:
    given_lower, given_upper, places = columns["lower"], columns["upper"], columns["place"]
    lower = np.where(np.isnan(given_lower), 0.0, given_lower)
    upper = np.where(np.isnan(given_upper), np.inf, given_upper)
    negative, binary = np.isnan(given_lower) & (upper < 0), columns["binary"] != 0
    oddities.note_all(places[negative], "a negative upper bound leaves the lower bound at 0 in an LP file")
    oddities.note_all(places[binary & ((given_lower < 0) | (given_upper > 1))], "a binary's bounds are cut to 0 and 1")
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    return lower, upper
