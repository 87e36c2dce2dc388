"""The reader of MPS and QPS files, free and fixed."""

from functools import partial
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from ipsolve.base.arrays import SYMMETRY_TOLERANCE, Mask, Vector, as_indices, runs, starts_of
from ipsolve.formats.faults import ModelFault, Oddities, decoded, quoted
from ipsolve.formats.readers._mps import MpsScanner
from ipsolve.formats.readers.algebraic import OBJECTIVE, check_bounds, coefficients
from ipsolve.formats.readers.entries import grouped, repeats
from ipsolve.formats.readers.sums import numerals
from ipsolve.problem import INFINITE_BOUND, Problem
from ipsolve.problem.constraints import ConeKind, Cones
from ipsolve.problem.numerals import Sum
from ipsolve.problem.validation import validate

DROPPED = OBJECTIVE - 1
"""The row of a term in a free row that is not the objective."""

CONE_TYPES = {
    b"QUAD": ConeKind.SOC,
    b"RQUAD": ConeKind.ROTATED,
    b"PEXP": ConeKind.EXP,
    b"DEXP": ConeKind.DUAL_EXP,
    b"PPOW": ConeKind.POWER,
    b"DPOW": ConeKind.DUAL_POWER,
}
_MIN_MEMBERS = {b"ZERO": 0, b"QUAD": 1, b"RQUAD": 2, b"PEXP": 3, b"DEXP": 3, b"PPOW": 2, b"DPOW": 2}


def read(text: bytes, oddities: Oddities, fixed: bool = False) -> Problem:
    file = MpsScanner(text, oddities)
    file.scan(fixed)
    terms = file.terms
    row_names, column_names, encoding = terms.names()
    constraining = file.rows["kind"] != ord("n")
    objective = _objective_row(file, constraining, oddities)
    _renumber_rows(file, constraining, objective)
    _check_products(terms.products, oddities)
    rows = file.rows[constraining]
    lower, upper = _column_bounds(terms.columns, oddities)
    problem = Problem(
        **coefficients(terms, len(rows)),
        **_row_bounds(rows),
        variable_cones=_cones(file, lower, upper),
        lower=lower,
        upper=upper,
        constant=0.0 if objective is None else _constant(file.rows[objective]),
        maximize=bool(file.maximize),
        integer=terms.columns["integer"],
        name=decoded(file.name),
        variable_names=column_names,
        row_names=list(compress(row_names, constraining.tolist())),
    )
    weight = 1.0
    if file.listed_objective is not None and file.listed_objective[0] == objective:
        weight = file.listed_objective[1]
        problem = problem.changed(c=weight * problem.c, constant=weight * problem.constant)
        validate(problem)
    problem.encoding = encoding
    problem.numerals = numerals(problem, terms, _range_sums(rows, problem), is_weighted=abs(weight) != 1)
    check_bounds(problem, rows["place"], terms.columns["place"], oddities)
    return problem


read_fixed = partial(read, fixed=True)


def _objective_row(file: MpsScanner, constraining: Mask, oddities: Oddities) -> int | None:
    free = np.flatnonzero(~constraining)
    objective = int(free[0]) if len(free) else None
    if file.objective_name is not None:
        name, place = file.objective_name
        names = file.terms.row_names.split(b"\n")
        objective = next((row for row in free.tolist() if names[row] == name), None)
        if objective is None:
            raise ModelFault(place, f"OBJNAME names {quoted(name)}, which is not an N row")
    if objective is None:
        oddities.note(0, "there is no N row, so the objective is 0")
    places, ranges = file.rows["place"][free], file.rows["range"][free]
    oddities.note_all(places[free != objective], "an N row that is not the objective is dropped")
    oddities.note_all(places[~np.isnan(ranges)], "a range on an N row is ignored")
    return objective


def _renumber_rows(file: MpsScanner, constraining: Mask, objective: int | None) -> None:
    numbers = np.full(len(constraining) + 1, DROPPED, np.int32)
    numbers[:-1][constraining] = np.arange(np.count_nonzero(constraining))
    numbers[OBJECTIVE] = OBJECTIVE  # QUADOBJ and QMATRIX name no row.
    if objective is not None:
        numbers[objective] = OBJECTIVE
    for records in (file.terms.entries, file.terms.products):
        records["row"] = numbers[records["row"]]


def _constant(objective: np.void) -> float:
    if abs(objective["rhs"]) >= INFINITE_BOUND:
        raise ModelFault(objective["place"], "the right-hand side of the objective (minus its constant) is infinite")
    return 0.0 if np.isnan(objective["rhs"]) else 0.0 - float(objective["rhs"])


def _row_bounds(rows: NDArray) -> dict:
    kinds, ranges = rows["kind"], rows["range"]
    rhs = np.where(np.isnan(rows["rhs"]), 0.0, rows["rhs"])
    equal = kinds == ord("e")
    width = np.where(np.isnan(ranges), np.where(equal, 0.0, np.inf), np.abs(ranges))
    downward = _runs_downward(rows)
    endless = width >= INFINITE_BOUND
    return {
        "row_lower": np.where(downward, np.where(endless, -np.inf, rhs - width), rhs),
        "row_upper": np.where(downward, rhs, np.where(endless, np.inf, rhs + width)),
    }


def _range_sums(rows: NDArray, problem: Problem) -> list[Sum]:
    ranged = np.flatnonzero(~np.isnan(rows["range"]))
    rhs, widths = np.nan_to_num(rows["rhs"][ranged]), np.abs(rows["range"][ranged])
    downward = _runs_downward(rows[ranged])
    ends = np.where(downward, problem.row_lower[ranged], problem.row_upper[ranged])
    return list(zip(ends.tolist(), np.column_stack((rhs, np.where(downward, -widths, widths))).tolist(), strict=True))


def _runs_downward(rows: NDArray) -> Mask:
    return (rows["kind"] == ord("l")) | ((rows["kind"] == ord("e")) & (rows["range"] < 0))


def _column_bounds(columns: NDArray, oddities: Oddities) -> tuple[Vector, Vector]:
    no_lower, no_upper = np.isnan(columns["lower"]), np.isnan(columns["upper"])
    lower, upper = np.where(no_lower, 0.0, columns["lower"]), np.where(no_upper, np.inf, columns["upper"])
    negative, binary = no_lower & (upper < 0), no_lower & no_upper & (columns["integer"] != 0)
    lower[negative], upper[binary] = -np.inf, 1.0
    places = columns["place"]
    oddities.note_all(places[negative], "a negative upper bound without a lower one makes the lower bound -infinity")
    oddities.note_all(places[binary], "an integer column without bounds lies between 0 and 1")
    return lower, upper


def _check_products(products: NDArray, oddities: Oddities) -> None:
    if not len(products):
        return
    rows, i, j, mirrored = products["row"], products["i"], products["j"], products["mirrored"] != 0
    high, low = np.maximum(i, j), np.minimum(i, j)
    later, _ = repeats(rows, high, low, mirrored & (i < j))
    oddities.note_all(
        products["place"][later],
        "a quadratic entry is given twice, and the values are added; to list both triangles, use QMATRIX or QCMATRIX",
    )
    paired = mirrored & (i != j)
    if paired.any():
        order, starts = grouped(rows[paired], high[paired], low[paired])
        pairs = products[paired][order]
        skew = np.add.reduceat(np.where(pairs["i"] > pairs["j"], pairs["value"], -pairs["value"]), starts)
        lopsided = np.abs(skew) > SYMMETRY_TOLERANCE * np.add.reduceat(np.abs(pairs["value"]), starts)
        if lopsided.any():
            complaint = "the entry's mirror image is missing or differs; QMATRIX and QCMATRIX list both triangles"
            raise ModelFault(pairs["place"][starts[lopsided]].min(), complaint)


def _cones(file: MpsScanner, lower: Vector, upper: Vector) -> Cones:
    """The cones of the CSECTIONs. The members of a ZERO cone are fixed by their bounds instead."""
    if not file.cones:
        return Cones()
    weights, kept = np.zeros(len(file.members)), []
    ends = [cone[3] for cone in file.cones[1:]] + [len(file.members)]
    for (name, kind, parameter, start, place), end in zip(file.cones, ends, strict=True):
        _check_cone(kind, parameter, end - start, place)
        if kind == b"ZERO":
            zero = file.members[start:end]
            lower[zero], upper[zero] = np.maximum(lower[zero], 0), np.minimum(upper[zero], 0)
            continue
        if kind.endswith(b"POW"):
            weights[start : start + 2] = parameter, 1 - parameter
        kept.append((decoded(name), CONE_TYPES[kind], start, end - start))
    if not kept:
        return Cones()
    names, kinds, starts, sizes = zip(*kept, strict=True)
    taken = runs(starts, sizes)
    return Cones(as_indices(kinds), starts_of(sizes), file.members[taken], np.zeros(len(taken)), weights[taken], names)


def _check_cone(kind: bytes, parameter: float, size: int, place: int) -> None:
    if kind not in _MIN_MEMBERS:
        raise ModelFault(place, f"unknown cone {quoted(kind)}; the types are {b', '.join(_MIN_MEMBERS).decode()}")
    least, exactly = _MIN_MEMBERS[kind], kind.endswith(b"EXP")
    if size < least or (exactly and size > least):
        needed = f"{least} members" if exactly else f"{least} members or more"
        raise ModelFault(place, f"a {kind.decode()} cone needs {needed}, not {size}")
    if kind.endswith(b"POW") and not 0 < parameter < 1:
        raise ModelFault(place, f"the parameter of a power cone lies between 0 and 1; {parameter:g} does not")
