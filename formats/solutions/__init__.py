"""Solution files. Each format is a module with these functions:

obstacle(problem) -> str | None     why the format cannot hold this problem's solutions; left out if it holds any
write(result, warn) -> str | None   None where the result has nothing that the format can say
read(text, problem) -> Claim        what a file says, whichever solver wrote it
"""

import os
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, NamedTuple

from ipsolve.formats.recognition import COMPRESSIONS

if TYPE_CHECKING:
    from ipsolve.problem import Problem
    from ipsolve.result import Result

Warn = Callable[[str], object]


class SolutionFormat(NamedTuple):
    module: str
    suffix: str


SOLUTION_FORMATS = {
    "sol": SolutionFormat("miplib", ".sol"),
    "highs": SolutionFormat("highs", ".highs"),
    "csdp": SolutionFormat("csdp", ".csdp"),
    "sdpa": SolutionFormat("sdpa_output", ".out"),
    "cblib": SolutionFormat("cblib", ".cblib"),
    "json": SolutionFormat("json_result", ".json"),
    "csv": SolutionFormat("table", ".csv"),
    "bas": SolutionFormat("mps_basis", ".bas"),
}
READ_ONLY = {name: name.replace("-", "_") for name in ("glpk", "clp", "cplex", "gurobi", "highs-table")}
"""The modules of other solvers' formats that have no `write`."""

_CUSTOMARY = {"sdpa": "csdp", "sdpa-dense": "csdp", "cbf": "cblib"}


def module_of(format: str) -> ModuleType:
    return import_module(f"{__name__}.{READ_ONLY.get(format) or SOLUTION_FORMATS[format].module}")


def solution_format_of(path: str, problem: "Problem") -> str:
    """The format that an extension stands for. `.sol`, or any other, is what the problem's own world expects."""
    stem, extension = os.path.splitext(path.lower())
    extension = os.path.splitext(stem)[1] if extension in COMPRESSIONS else extension
    format = next((name for name, format in SOLUTION_FORMATS.items() if format.suffix == extension), "sol")
    customary = _CUSTOMARY.get(problem.format or "", "sol")
    return customary if format == "sol" or (format == "sdpa" and customary != "csdp") else format


def obstacle_to(format: str, problem: "Problem") -> str | None:
    reason = getattr(module_of(format), "obstacle", lambda _: None)(problem)
    return reason and f"the {format} solution format {reason}; json and csv hold any solution"


def solution_bytes(result: "Result", format: str, warn: Warn) -> bytes | None:
    """The content of a solution file. Names keep the bytes that they had in the problem's file."""
    text = module_of(format).write(result, warn)
    if text is None:
        return None
    return text.encode("utf-8" if format in ("json", "csv") else result.problem.encoding)
