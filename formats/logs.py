"""The iteration log as text, CSV, JSON Lines or JSON. A writer turns each record into text as it arrives."""

import csv
import io
import json
from collections.abc import Iterable
from typing import TYPE_CHECKING

from ipsolve.base.method_names import shown_name
from ipsolve.base.options import Record
from ipsolve.base.text import printable, strict
from ipsolve.formats.solutions.failure import SCHEMA_VERSION

if TYPE_CHECKING:
    from ipsolve.problem import Problem
    from ipsolve.result import Result

# The fields of every record: heading, width and number format in the text log.
COLUMNS = {
    "iteration": ("iter", 4, "d"),
    "primal_objective": ("primal obj", 16, ".8e"),
    "dual_objective": ("dual obj", 15, ".8e"),
    "primal_residual": ("pr res", 8, ".1e"),
    "dual_residual": ("du res", 8, ".1e"),
    "gap": ("gap", 8, ".1e"),
    "step": ("step", 6, ".3f"),
    "seconds": ("seconds", 7, ".2f"),
}
EXTRA_WIDTH = 10


class LogWriter:
    suffix: str

    def opening(self, problem: "Problem") -> str:
        return ""

    def entry(self, record: Record) -> str:
        return ""

    def closing(self, result: "Result") -> str:
        return ""

    def whole(self, result: "Result") -> str:
        return "".join((self.opening(result.problem), *map(self.entry, result.log), self.closing(result)))


class TextLog(LogWriter):
    """The problem's sizes, a line an iteration under a heading for each method that ran, an outline and the verdict."""

    suffix = ".log"

    def __init__(self, extras: bool = True) -> None:
        self._extras = extras
        self._heading = ""

    def opening(self, problem: "Problem") -> str:
        return f"{printable(problem.source or problem.name or 'problem')}: {sizes(problem)}\n"

    def entry(self, record: Record) -> str:
        columns = dict(COLUMNS)
        if self._extras:
            extras = (key for key in record if key not in COLUMNS and key != "method")
            columns |= {key: (key, max(EXTRA_WIDTH, len(key)), ".4g") for key in extras}
        titles = " ".join(title.rjust(width) for title, width, _ in columns.values())
        heading = f"\n--method {shown_name(record.get('method'))}\n{titles}\n"
        line = " ".join(_cell(record.get(key), style).rjust(width) for key, (_, width, style) in columns.items())
        repeated, self._heading = heading == self._heading, heading
        return ("" if repeated else heading) + line + "\n"

    def closing(self, result: "Result") -> str:
        objective = "" if result.objective is None else f"objective {result.objective:.10g}, "
        seconds = result.seconds.get("solve", 0.0)
        outline = "".join(f"{part}: {words}\n" for part, words in result.outline.items())
        verdict = f"{result.status}: {objective}{counted(result.iterations, 'iteration')}, {seconds:.3f} seconds"
        return f"\n{outline}{verdict}\n"


class CsvLog(LogWriter):
    """The first record fixes the columns. If a later one has more, `outgrown` is set, and `whole` has them all."""

    suffix = ".log.csv"

    def __init__(self) -> None:
        self.outgrown = False
        self._columns: list[str] = []

    def entry(self, record: Record) -> str:
        heading = "" if self._columns else self._heading([record])
        self.outgrown |= not record.keys() <= set(self._columns)
        return heading + _csv_line(map(strict(record).get, self._columns))

    def closing(self, result: "Result") -> str:
        return "" if self._columns else self._heading([])

    def whole(self, result: "Result") -> str:
        return self._heading(result.log) + "".join(map(self.entry, result.log))

    def _heading(self, records: Iterable[Record]) -> str:
        self._columns = list(dict.fromkeys([*COLUMNS, "method", *(key for record in records for key in record)]))
        return _csv_line(self._columns)


class JsonLinesLog(LogWriter):
    suffix = ".log.jsonl"

    def entry(self, record: Record) -> str:
        return json.dumps(strict(record), allow_nan=False) + "\n"


class JsonLog(LogWriter):
    suffix = ".log.json"

    def closing(self, result: "Result") -> str:
        from ipsolve.formats.solutions.json_result import summary

        facts = summary(result)
        document = {"schema": SCHEMA_VERSION} | {key: facts[key] for key in ("file", "status", "objective", "method")}
        return json.dumps(document | {"records": list(map(strict, result.log))}, allow_nan=False) + "\n"


LOG_WRITERS: dict[str, type[LogWriter]] = {"text": TextLog, "csv": CsvLog, "jsonl": JsonLinesLog, "json": JsonLog}


def log_format_of(path: str) -> str:
    extension = path.rpartition(".")[2].lower()
    return extension if "." in path and extension in LOG_WRITERS else "text"


def sizes(problem: "Problem") -> str:
    blocks = problem.matrix_inequalities, problem.matrix_variables
    P = problem.P_csc
    always = {"variable": problem.variable_count, "row": problem.row_count, "nonzero": problem.A_csc.nnz}
    if_any = {
        "quadratic term": (P.nnz + int((P.diagonal() != 0).sum())) // 2 + len(problem.quadratic_rows),
        "cone": len(problem.row_cones) + len(problem.variable_cones),
        "semidefinite block": sum(map(len, blocks)),
        "block nonzero": sum(len(part.values) for part in blocks),
    }
    return ", ".join(counted(count, noun) for noun, count in (always | if_any).items() if count or noun in always)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _cell(value: object, style: str) -> str:
    if value is None:
        return "-"
    if isinstance(value, float):
        return format(value, ".0e" if style.endswith("f") and abs(value) >= 1e5 else style)
    return str(value)


def _csv_line(cells: Iterable[object]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(cells)
    return line.getvalue()
