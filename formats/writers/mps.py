"""The writer of MPS files. Fields start in the fixed format's columns wherever names and numbers leave room."""

from collections.abc import Callable, Iterator
from itertools import count

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ipsolve.base.arrays import Mask, Vector
from ipsolve.base.text import NamePool
from ipsolve.formats.naming import legalised, plain
from ipsolve.formats.readers.mps import CONE_TYPES
from ipsolve.formats.writers import restating
from ipsolve.formats.writers.draft import Draft
from ipsolve.formats.writers.printing import Words, comments, lines, number, spelled, words
from ipsolve.problem import INFINITE_BOUND, Problem
from ipsolve.problem.constraints import ConeKind, Cones

NAME_WIDTH, NUMBER_WIDTH = 8, 12
NO_BOUND = 1e30
# Some readers take these for a header or a marker wherever they stand.
RESERVED = {"NAME", "OBJSENSE", "QSECTION", "QCMATRIX", "CSECTION", "'MARKER'"}


def free_text(draft: Draft) -> Iterator[str]:
    _restate(draft)
    rows = legalised(draft.row_names, "row", _legal_name, draft.notes)
    columns = legalised(draft.variable_names, "variable", _legal_name, draft.notes)
    return _Writer(draft.problem, rows, columns, number).text(draft.notes)


def fixed_text(draft: Draft) -> Iterator[str]:
    _restate(draft)
    rows = _short_names(draft.row_names, "row", draft.notes)
    columns = _short_names(draft.variable_names, "variable", draft.notes)
    draft.notes.insert(0, f"numbers are rounded to the {NUMBER_WIDTH} characters of a fixed field")
    return _Writer(draft.problem, rows, columns, _short_number).text(draft.notes)


def _restate(draft: Draft) -> None:
    restating.simplify_cones(draft, _is_held)
    restating.matrices_to_rows(draft)
    restating.cones_to_variables(draft)
    restating.split_rows(draft, lambda widths: (widths >= 0) & (widths < INFINITE_BOUND))


def _is_held(cones: Cones) -> Mask:
    weight_counts = np.diff(np.append(0, np.cumsum(cones.weights > 0))[cones.starts])
    return np.isin(cones.kinds, list(CONE_TYPES.values())) & np.isin(weight_counts, (0, 2))


def _legal_name(name: str) -> str:
    name = plain(name)
    return "_" + name if name[0] == "$" or name.upper() in RESERVED else name


def _short_names(names: list[str], what: str, notes: list[str]) -> list[str]:
    taken, seen = set(names), set()
    spare = (name for k in count(1) if (name := f"{what[0].upper()}{k}") not in taken)

    def short(name: str) -> str:
        fits = name.isascii() and len(name) <= NAME_WIDTH and name == _legal_name(name) and name not in seen
        seen.add(name)
        return name if fits else next(spare)

    return legalised(names, what, short, notes)


def _short_number(value: float) -> str:
    spellings = (number(value), *(f"{value:.{digits}g}" for digits in range(NUMBER_WIDTH, 0, -1)))
    return next(spelling for spelling in spellings if len(spelling) <= NUMBER_WIDTH)


def _field(name: str) -> str:
    return f"{name:{NAME_WIDTH}}  "


class _Writer:
    def __init__(self, problem: Problem, rows: list[str], columns: list[str], spell: Callable[[float], str]) -> None:
        self.problem, self.spell = problem, spell
        self.pool = NamePool(rows + columns)  # Some readers tell the name of a set from others by looking it up.
        self.row_names = [self.pool.fresh("obj"), *rows]  # The objective is row 0 here.
        self.rows, self.columns = words(map(_field, self.row_names)), words(map(_field, columns))

    def text(self, notes: list[str]) -> Iterator[str]:
        yield from comments("*", notes)
        yield f"NAME          {' '.join(map(plain, self.problem.name.split()))}".rstrip() + "\n"
        if self.problem.maximize:
            yield "OBJSENSE\n    MAX\n"
        kinds, rhs, ranges = _row_forms(self.problem.row_lower, self.problem.row_upper)
        yield "ROWS\n"
        yield from lines(" ", np.append("N", kinds), "  ", words(self.row_names), "\n")
        yield from self._columns()
        yield from self._row_values("RHS", np.append(-self.problem.constant, rhs))
        if ranges.any():
            yield from self._row_values("RANGES", np.append(0, ranges))
        yield from self._bounds()
        yield from self._quadratics()
        yield from self._cones()
        yield "ENDATA\n"

    def _entries(self, first: Words | str, second: Words, values: NDArray) -> Iterator[str]:
        return lines("    ", first, second, spelled(values, self.spell), "\n")

    def _columns(self) -> Iterator[str]:
        problem, A = self.problem, self.problem.A
        costed = np.flatnonzero((problem.c != 0) | (np.diff(A.indptr) == 0))  # An empty column needs a line too.
        columns = np.insert(np.repeat(np.arange(A.shape[1]), np.diff(A.indptr)), A.indptr[costed], costed)
        rows = np.insert(A.indices + 1, A.indptr[costed], 0)
        values = spelled(np.insert(A.data, A.indptr[costed], problem.c[costed]), self.spell)
        # Markers open and close each run of integer columns.
        markers, marker = np.full(len(rows) + 1, "", object), "    MARKER    'MARKER'                 '{}'\n".format
        steps = np.diff(problem.integer[columns].astype(np.int8), prepend=0, append=0)
        markers[steps > 0], markers[steps < 0] = marker("INTORG"), marker("INTEND")
        yield "COLUMNS\n"
        yield from lines(markers[:-1], "    ", self.columns[columns], self.rows[rows], values, "\n")
        yield markers[-1]

    def _row_values(self, section: str, values: Vector) -> Iterator[str]:
        yield f"{section}\n"
        set_name, given = _field(self.pool.fresh(section[:3].lower())), values != 0
        yield from self._entries(set_name, self.rows[given], values[given])

    def _bounds(self) -> Iterator[str]:
        lower, upper, name = self.problem.lower, self.problem.upper, _field(self.pool.fresh("bnd"))
        no_lower, no_upper, fixed = lower == -np.inf, upper == np.inf, lower == upper
        # Readers differ on a negative upper bound alone and on an integer without bounds, so neither is left implied.
        records = (
            ("FR", no_lower & no_upper, None),
            ("MI", no_lower & ~no_upper, None),
            ("FX", fixed, lower),
            ("LO", ~no_lower & ~fixed & ((lower != 0) | (upper < 0)), lower),
            ("UP", ~no_upper & ~fixed, upper),
            ("PL", ~no_lower & no_upper & self.problem.integer, None),
        )
        if any(wanted.any() for _, wanted, _ in records):
            yield "BOUNDS\n"
        for kind, wanted, values in records:
            if values is None:
                yield from lines(f" {kind} {name}", words(map(str.rstrip, self.columns[wanted])), "\n")
            else:
                yield from lines(f" {kind} {name}", self.columns[wanted], spelled(values[wanted], self.spell), "\n")

    def _quadratics(self) -> Iterator[str]:
        if self.problem.P.nnz:
            triangle = sp.tril(self.problem.P, format="coo")
            yield "QUADOBJ\n"
            yield from self._entries(self.columns[triangle.col], self.columns[triangle.row], triangle.data)
        terms = self.problem.quadratic_rows
        if terms:
            both = np.repeat(np.arange(len(terms)), 1 + (terms.i != terms.j))
            mirror, rows, i, j = np.diff(both, prepend=-1) == 0, terms.rows[both], terms.i[both], terms.j[both]
            values = spelled(np.where(i == j, 1, 0.5) * terms.values[both], self.spell)
            opens, headers = np.diff(rows, prepend=-1) != 0, np.full(len(both), "", object)
            headers[opens] = [f"QCMATRIX      {self.row_names[row + 1]}\n" for row in rows[opens].tolist()]
            first, second = self.columns[np.where(mirror, i, j)], self.columns[np.where(mirror, j, i)]
            yield from lines(headers, "    ", first, second, values, "\n")

    def _cones(self) -> Iterator[str]:
        cones, types = self.problem.variable_cones, {kind: name.decode() for name, kind in CONE_TYPES.items()}
        names = cones.names or [f"K{k + 1}" for k in range(len(cones))]
        headers = np.full(len(cones.members), "", object)
        headers[cones.starts[:-1]] = [
            f"CSECTION      {_field(plain(name))}{self.spell(parameter):{NUMBER_WIDTH}}   {types[ConeKind(kind)]}\n"
            for name, kind, parameter in zip(names, cones.kinds, cones.weights[cones.starts[:-1]], strict=True)
        ]
        return lines(headers, "    ", words(map(str.rstrip, self.columns[cones.members])), "\n")


def _row_forms(lower: Vector, upper: Vector) -> tuple[NDArray, Vector, Vector]:
    """Each row's type, right-hand side and range."""
    ranges = np.where(np.isfinite(lower) & np.isfinite(upper), upper - lower, 0)
    # The side that a reader computes is rounded, so let it be one that comes out right, or else the larger.
    from_below = (lower + ranges == upper) | ((upper - ranges != lower) & (np.abs(lower) < np.abs(upper)))
    at_least = np.isfinite(lower) & ((upper == np.inf) | from_below)
    kinds = np.where(lower == upper, "E", np.where(at_least, "G", "L"))
    return kinds, np.where(at_least, lower, np.minimum(upper, NO_BOUND)), ranges
