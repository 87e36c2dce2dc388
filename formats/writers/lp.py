"""The writer of CPLEX LP files, in the plainest form that other readers agree on."""

import re
from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ipsolve.base.arrays import Vector, as_indices, starts_of
from ipsolve.base.text import NamePool
from ipsolve.formats.naming import legalised, plain
from ipsolve.formats.writers import restating
from ipsolve.formats.writers.draft import Draft, numbered
from ipsolve.formats.writers.printing import Words, comments, lines, number, spelled, words
from ipsolve.problem import Problem
from ipsolve.problem.constraints import ConeKind, Cones, QuadraticRows

LONGEST_NAME = 240  # CPLEX takes 255 characters; the rest is room for a suffix.
LINE_WIDTH = 100  # A line ends after the term that passes this; CPLEX takes 560 characters.
NO_BOUND = "1e30"
_ILLEGAL_LETTER = re.compile(r"[^\w!\"#$%&(),.;?@`'{}|~\x80-\U0010ffff]")
# What some reader takes for a number, a comment or a keyword.
_ILLEGAL_START = re.compile(
    r"(?i)[0-9.;]|e[0-9.e]|e$|inf|nan|((min|max)(imi[sz]e|imum)?|subject|such|st\.?|s\.t\.|bounds?|free|gen|generals?"
    r"|integers?|bin|binary|binaries|semis?|sos|pwl|pwlobj|genconstrs|lazy|user|end)$"
)


def text(draft: Draft) -> Iterator[str]:
    restating.simplify_cones(draft, lambda cones: np.isin(cones.kinds, (ConeKind.SOC, ConeKind.ROTATED)))
    restating.refuse_nonsymmetric_cones(draft)
    restating.matrices_to_rows(draft)
    restating.cones_to_variables(draft)
    _cones_to_quadratic_rows(draft)
    restating.split_rows(draft, lambda widths: widths == 0)
    rows = legalised(draft.row_names, "row", _legal_name, draft.notes)
    columns = legalised(draft.variable_names, "variable", _legal_name, draft.notes)
    return _text(draft.problem, rows, words(columns), draft.notes)


def _legal_name(name: str) -> str:
    name = _ILLEGAL_LETTER.sub("_", plain(name).replace("[", "(").replace("]", ")"))
    return ("_" + name if _ILLEGAL_START.match(name) else name)[:LONGEST_NAME]


def _cones_to_quadratic_rows(draft: Draft) -> None:
    """‖w‖² − t² ≤ 0 with t ≥ 0, or ‖w‖² − 2uv ≤ 0 with u, v ≥ 0: the rows that solvers know as cones."""
    problem, cones = draft.problem, draft.problem.variable_cones
    if not cones:
        return
    firsts, rotated = cones.starts[:-1], cones.kinds == ConeKind.ROTATED
    lower, heads = problem.lower.copy(), cones.members[np.append(firsts, firsts[rotated] + 1)]
    lower[heads] = np.maximum(lower[heads], 0)
    rows = draft.add_rows(sp.csc_array((len(cones), len(lower))), -np.inf, 0, numbered("cone", len(cones)))
    values, partners = np.ones(len(cones.members)), cones.members.copy()
    values[firsts], values[firsts[rotated] + 1] = np.where(rotated, -2, -1), 0
    partners[firsts[rotated]] = cones.members[firsts[rotated] + 1]
    old, kept = problem.quadratic_rows, values != 0
    terms = QuadraticRows(
        np.append(old.rows, np.repeat(rows, cones.sizes)[kept]),
        np.append(old.i, np.maximum(cones.members, partners)[kept]),
        np.append(old.j, np.minimum(cones.members, partners)[kept]),
        np.append(old.values, values[kept]),
    )
    draft.change(lower=lower, quadratic_rows=terms, variable_cones=Cones())
    draft.notes.append(f"the second-order cones become {len(cones)} further rows, which are quadratic")


def _text(problem: Problem, rows: list[str], columns: Words, notes: list[str]) -> Iterator[str]:
    if problem.name.strip():
        yield f"\\Problem name: {' '.join(map(plain, problem.name.split()))}\n"
    yield from comments("\\", notes)
    yield "Maximize\n" if problem.maximize else "Minimize\n"
    yield from _objective(problem, NamePool(rows).fresh("obj"), columns)
    yield "Subject To\n"
    yield from _rows(problem, words(rows), columns)
    yield from _bounds(problem.lower, problem.upper, columns)
    if problem.integer.any():
        yield "Generals\n"
        yield from lines(" ", columns[problem.integer], "\n")
    yield "End\n"


def _coefficient(value: float) -> str:
    return (" - " if value < 0 else " + ") + ("" if abs(value) == 1 else f"{number(abs(value))} ")


def _products(columns: Words, i: NDArray, j: NDArray) -> Words:
    return columns[j] + np.where(i == j, "^2", " * " + columns[i])


def _statements(heads: Words, tails: Words, owners: NDArray, coefficients: Words, factors: Words) -> Iterator[str]:
    """Statement k is its head, the terms that it owns, and its tail. The terms are sorted by owner."""
    starts = starts_of(np.bincount(owners, minlength=len(heads)))
    widths = np.fromiter(map(len, coefficients), int, len(owners)) + np.fromiter(map(len, factors), int, len(owners))
    ahead = np.cumsum(widths) - widths
    line_numbers = (ahead - ahead[starts[owners]]) // LINE_WIDTH
    breaks = words(["", "\n  "])[as_indices(np.diff(line_numbers, prepend=0) > 0)]
    around = np.column_stack((starts[:-1], starts[1:])).ravel()
    leads = np.insert(breaks, around, np.column_stack((heads, tails)).ravel())
    return lines(leads, np.insert(coefficients, around, ""), np.insert(factors, around, ""))


def _bracketed(owners: NDArray, values: Vector, products: Words, closing: str) -> tuple[Words, Words]:
    """The coefficients and factors of quadratic terms, with a bracket around those of each owner."""
    coefficients, factors = spelled(values, _coefficient), products.copy()
    first, last = np.diff(owners, prepend=-1) != 0, np.diff(owners, append=-1) != 0
    coefficients[first] = [" + [" + coefficient.removeprefix(" +") for coefficient in coefficients[first]]
    factors[last] += closing
    return coefficients, factors


def _objective(problem: Problem, name: str, columns: Words) -> Iterator[str]:
    """Every variable is listed, with a zero if need be, because readers number them as they first meet them."""
    P = sp.tril(problem.P, format="coo")
    values, products = np.where(P.row == P.col, 1, 2) * P.data, _products(columns, P.row, P.col)
    coefficients, factors = _bracketed(np.zeros(P.nnz, int), values, products, " ]/2")
    constant = f" {'-' if problem.constant < 0 else '+'} {number(abs(problem.constant))}" if problem.constant else ""
    coefficients, factors = np.append(spelled(problem.c, _coefficient), coefficients), np.append(columns, factors)
    head, tail = words([f" {name}:"]), words([constant + "\n"])
    return _statements(head, tail, np.zeros(len(factors), int), coefficients, factors)


def _rows(problem: Problem, names: Words, columns: Words) -> Iterator[str]:
    A, terms, lower, upper = problem.A.tocoo(), problem.quadratic_rows, problem.row_lower, problem.row_upper
    empty = np.setdiff1d(np.arange(len(names) if len(columns) else 0), np.append(A.row, terms.rows))
    quadratic = _bracketed(terms.rows, terms.values, _products(columns, terms.i, terms.j), " ]")
    owners = np.concatenate((A.row, empty, terms.rows))
    coefficients = np.append(spelled(np.append(A.data, np.zeros(len(empty))), _coefficient), quadratic[0])
    factors = np.append(columns[np.append(A.col, 0 * empty)], quadratic[1])
    relations = words([" <= ", " >= ", " = "])[np.isfinite(lower).astype(int) + (lower == upper)]
    sides = spelled(np.where(np.isfinite(lower), lower, upper), lambda side: number(side).replace("inf", NO_BOUND))
    order = np.argsort(owners, kind="stable")
    return _statements(" " + names + ":", relations + sides + "\n", owners[order], coefficients[order], factors[order])


def _bounds(lower: Vector, upper: Vector, columns: Words) -> Iterator[str]:
    free, fixed = (lower == -np.inf) & (upper == np.inf), lower == upper
    from_below, boxed = np.isfinite(lower) & (lower != 0) & (upper == np.inf), (upper < np.inf) & ~fixed
    if (free | fixed | from_below | boxed).any():
        yield "Bounds\n"
    yield from lines(" ", lower[boxed], " <= ", columns[boxed], " <= ", upper[boxed], "\n")
    yield from lines(" ", columns[from_below], " >= ", lower[from_below], "\n")
    yield from lines(" ", columns[fixed], " = ", lower[fixed], "\n")
    yield from lines(" ", columns[free], " free\n")
