"""Read a solution file in any of the formats."""

import re
from dataclasses import replace

import numpy as np

from ipsolve.base.errors import InputError
from ipsolve.formats.faults import Fault, decoded
from ipsolve.formats.loading import load_named
from ipsolve.formats.solutions import READ_ONLY, module_of, obstacle_to
from ipsolve.formats.solutions.claim import Claim
from ipsolve.formats.solutions.scanning import LineFault
from ipsolve.formats.typography import without_typography
from ipsolve.problem import Problem

# `.sol` is the extension of four of the formats, so the content decides. The first pattern to match wins.
_SIGNATURES = {
    "gurobi": r'(?is)\A\s*\{.*"SolutionInfo"\s*:\s*\{',
    "cplex": r"(?i)\A\s*<(\?xml|CPLEXSolution)",
    "glpk": r"(?i)\A\s*(c\s+)?Problem:|\A\s*s\s+(bas|ipt|mip)\s+\d+\s+\d",
    "clp": r"(?i)\A\s*[a-z][^\n]{0,80}-[ \t]+objective value\b",
    "highs-table": r"(?i)\A\s*(Columns\s+Index\b|HiGHS(_basis_file)? v\d)",
    "json": r"\A\s*\{\s*[\"}]",
    "highs": r"(?i)\A\s*Model status\b",
    "csv": r"(?im)^(?=.{0,200}\bkind\b)(?=.{0,200}\bvalue\b).*[,;\t]",
    "cblib": r"(?i)\A\s*(CLAIM|(PRIM|DUAL)(PSD)?VAR)[ \t]*(\n|\Z)",
    "sdpa": r"(?m)^phase\.value[ \t]*=",
    "bas": r"(?im)^ENDATA\s*\Z|^ (X[UL] +\S+|[UL]L) +[^\s\d.+-]",
}
_WITHOUT_NAMES = ("csdp", "sdpa", "cblib")
_OF_LP_SOLVERS = ("sol", "highs", "bas", *READ_ONLY)


@np.errstate(all="ignore")  # Numbers that overflow are the checker's to reject.
def read_solution(path: str, problem: Problem, format: str | None = None, loosely: bool = False) -> tuple[str, Claim]:
    """The format of a file, and what it says of the problem. Raises InputError for one that does not fit.

    If read `loosely`, a format with names may hold some that the problem lacks, and lack others.
    """
    source = "<stdin>" if path == "-" else path
    try:
        text = _text(path, problem)
        format = format or _recognise(text, problem)
        if obstacle := obstacle_to(format, problem):
            raise LineFault(None, obstacle)
        read = module_of(format).read
        claim = read(text, problem, loosely=True) if loosely and format not in _WITHOUT_NAMES else read(text, problem)
        return format, replace(claim, has_absolute_tolerance=format in _OF_LP_SOLVERS)
    except OSError as error:
        raise InputError(f"{source}: cannot be read: {error.strerror or error}") from None
    except Fault as fault:
        raise InputError(f"{source}: {fault.complaint.replace('model', 'solution')}") from None
    except LineFault as fault:
        raise InputError(f"{source}{f':{fault.line}' if fault.line else ''}: {fault}") from None


def _text(path: str, problem: Problem) -> str:
    """With plain blanks and signs for typographic ones, unless those could be parts of names."""
    text = load_named(path, expected=b"CPLEXSolution")
    if (plain := without_typography(text)) and "".join((*problem.variable_names, *problem.row_names)).isascii():
        text = plain[0]
    return decoded(text)


def _recognise(text: str, problem: Problem) -> str:
    for format, signature in _SIGNATURES.items():
        if re.search(signature, text):
            return format
    return "csdp" if problem.layout is not None and re.match(r"\s*[-+.0-9]", text) else "sol"
