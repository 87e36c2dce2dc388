"""`csv`: one table of kind, name, value and dual, for spreadsheets and data frames."""

import csv
import io
from collections.abc import Sequence
from dataclasses import replace
from itertools import repeat

import numpy as np

from ipsolve.base.arrays import Vector
from ipsolve.base.status import Status
from ipsolve.base.text import distinct, spreadsheet_text
from ipsolve.formats.solutions import Warn
from ipsolve.formats.solutions.claim import Claim
from ipsolve.formats.solutions.matrices import packed, unpacked
from ipsolve.formats.solutions.scanning import Line, LineFault
from ipsolve.problem import Problem
from ipsolve.problem.constraints import MatrixBlocks
from ipsolve.problem.point import Point
from ipsolve.problem.quadratic_forms import QuadraticForms
from ipsolve.result import Result

HEADING = ["kind", "name", "value", "dual"]

Columns = tuple[Vector | None, Vector | None]


def write(result: Result, warn: Warn) -> str:
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerows((HEADING, ("status", result.status, None, None)))
    if result.objective is not None:
        table.writerow(("objective", None, result.objective, result.dual_objective))
    names = _names(result.problem)
    for kind, columns in _columns(result).items():
        if any(column is not None for column in columns):
            values, duals = (repeat(None) if column is None else column.tolist() for column in columns)
            table.writerows(zip(repeat(kind), map(spreadsheet_text, names[kind]), values, duals))
    return text.getvalue()


def _columns(result: Result) -> dict[str, Columns]:
    problem, point = result.problem, result.certificate or result.point
    if point is None:
        return {}
    values = packed(problem.matrix_variables, point.matrix_values)
    duals = packed(problem.matrix_inequalities, point.matrix_duals)
    if result.status == Status.DUAL_INFEASIBLE:
        return {"variable": (point.x, None), "matrix_variable": (values, None)}
    if result.status == Status.PRIMAL_INFEASIBLE:
        multipliers = {"row": point.y, "cone_member": point.cone_duals, "matrix_inequality": duals}
        return {kind: (None, column) for kind, column in (multipliers | {"tangent": point.tangents}).items()}
    slacks = problem.matrix_inequalities.weighted_sum(point.x, 1.0)
    return {
        "variable": (point.x, result.reduced_costs),
        "row": (result.activities, point.y),
        "cone_member": (point.x[problem.variable_cones.members], point.cone_duals),
        "matrix_variable": (values, None),
        "matrix_inequality": (packed(problem.matrix_inequalities, slacks), duals),
        "tangent": (None, point.tangents),
    }


def _names(problem: Problem) -> dict[str, Sequence[str]]:
    variables, rows, forms = distinct(problem.variable_names), distinct(problem.row_names), QuadraticForms(problem)
    return {
        "variable": variables,
        "row": rows,
        "tangent": distinct([f"{rows[i]}:{variables[j]}" for i, j in zip(forms.rows, forms.variables, strict=True)]),
        "cone_member": distinct([variables[member] for member in problem.variable_cones.members]),
        "matrix_variable": _entry_names("X", problem.matrix_variables),
        "matrix_inequality": _entry_names("S", problem.matrix_inequalities),
    }


def _entry_names(letter: str, blocks: MatrixBlocks) -> list[str]:
    places = zip(*(index.tolist() for index in blocks.triangles()), strict=True)
    return [f"{letter}{block}[{i}][{j}]" for block, i, j in places]


def read(text: str, problem: Problem, loosely: bool = False) -> Claim:
    names = _names(problem)
    numbers = {kind: _numbering(listed) for kind, listed in names.items()}
    cells = {kind: np.full((2, len(listed)), np.nan) for kind, listed in names.items()}
    status = objective = None
    for line in _lines(text):
        kind, name, *figures = line.fields
        if kind == "status" and name.lower() in tuple(Status):
            status = Status(name.lower())
        elif kind == "objective":
            objective = line.value(figures[0])
        elif kind in cells:
            if loosely and name not in numbers[kind]:
                continue
            number = line.lookup(name, numbers[kind], kind.replace("_", " "))
            cells[kind][:, number] = [line.value(figure) if figure else np.nan for figure in figures]
        else:
            raise line.expected(f"a status, the objective or one of the kinds {', '.join(cells)}")
    if objective is None and all(np.isnan(given).all() for given in cells.values()):
        return Claim(point=None, status=status)
    x, reduced_costs = cells["variable"]
    activities, y = cells["row"]
    duals = y, cells["cone_member"][1], cells["matrix_inequality"][1]
    parts = (
        x,
        y,
        cells["cone_member"][1],
        unpacked(problem.matrix_variables, cells["matrix_variable"][0]),
        unpacked(problem.matrix_inequalities, cells["matrix_inequality"][1]),
    )
    tangents = cells["tangent"][1]
    return Claim(
        point=replace(Point(*map(np.nan_to_num, parts)), tangents=None if np.isnan(tangents).all() else tangents),
        status=status,
        has_duals=not any(np.isnan(part).any() for part in duals),
        objective=objective,
        reduced_costs=reduced_costs,
        activities=activities,
    )


def _numbering(names: Sequence[str]) -> dict[str, int]:
    """A spreadsheet may have dropped the apostrophe that guards a name."""
    forms = ("'" + name for name in names), names, map(spreadsheet_text, names)
    return {name.strip(): number for form in forms for number, name in enumerate(form)}


def _lines(text: str) -> list[Line]:
    """The four cells of each record under the heading, wherever a spreadsheet has moved them."""
    for separator in ",;\t":
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        try:
            lines = [Line(reader.line_num, cells) for cells in reader if "".join(cells).strip()]
        except csv.Error as error:
            raise LineFault(reader.line_num, str(error)) from None
        for start, line in enumerate(lines):
            titles = [cell.strip().lower() for cell in line.fields]
            if set(titles) >= set(HEADING):
                columns = [titles.index(title) for title in HEADING]
                return [_picked(record, columns) for record in lines[start + 1 :]]
    raise LineFault(1, f"found no heading with the columns {', '.join(HEADING)}")


def _picked(line: Line, columns: list[int]) -> Line:
    if len(line.fields) <= max(columns):
        raise line.expected("a cell for each column of the heading")
    kind, *others = (line.fields[column].strip() for column in columns)
    return Line(line.number, [kind.lower(), *others])
