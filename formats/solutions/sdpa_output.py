"""`sdpa`: the output file of SDPA. Its clients search for these labels and take the third word."""

import re
from dataclasses import replace

import numpy as np

from ipsolve.base.arrays import Matrix, Vector
from ipsolve.base.status import Status
from ipsolve.formats.solutions import Warn
from ipsolve.formats.solutions.claim import Claim
from ipsolve.formats.solutions.scanning import Line, LineFault, lines_of, require_count
from ipsolve.formats.solutions.sdpa_terms import Blocks, blocks_of, sdpa_terms
from ipsolve.formats.solutions.sdpa_terms import obstacle as obstacle
from ipsolve.problem import Problem
from ipsolve.problem.point import Point
from ipsolve.result import Result

_PHASES = {Status.OPTIMAL: "pdOPT", Status.PRIMAL_INFEASIBLE: "pINF_dFEAS", Status.DUAL_INFEASIBLE: "pFEAS_dINF"}
_STATUSES = {phase: status for status, phase in _PHASES.items()} | {
    "dUNBD": Status.PRIMAL_INFEASIBLE,
    "pUNBD": Status.DUAL_INFEASIBLE,
    "pdINF": None,
}
_FEW_DIGITS = (
    "The file has few digits, as SDPA prints them by default; set xPrint and YPrint to %+.16e in param.sdpa, "
    "or check with a larger --tol."
)


def write(result: Result, warn: Warn) -> str:
    lines = [f"phase.value  = {_PHASES.get(result.status, 'noINFO')}", f"   Iteration = {result.iterations}"]
    figures = {"objValPrimal": result.objective, "objValDual  ": result.dual_objective}
    if residuals := result.residuals:
        figures |= {"relative gap": residuals.gap, "p.feas.error": residuals.primal, "d.feas.error": residuals.dual}
    lines += [f"{label} = {value:+.16e}" for label, value in figures.items() if value is not None]
    lines.append(f"total time   = {result.seconds.get('solve', 0.0):.6f}")
    if terms := sdpa_terms(result):
        x, slacks, duals = terms
        lines += ["xVec = ", _braces(x), "xMat = ", *_blocks(slacks), "yMat = ", *_blocks(duals)]
    return "\n".join(lines) + "\n"


def _blocks(blocks: Blocks) -> list[str]:
    return ["{", *(_braces(block.ravel()) if block.size == len(block) else _rows(block) for block in blocks), "}"]


def _rows(matrix: Matrix) -> str:
    return "{ " + ",\n  ".join(_braces(row, " }") for row in matrix) + "   }"


def _braces(values: Vector, closing: str = "}") -> str:
    return "{" + ",".join(f"{value:+.16e}" for value in values.tolist()) + closing


def read(text: str, problem: Problem) -> Claim:
    phase = re.search(r"phase\.value\s*=\s*(\w+)", text)
    if phase is None:
        raise LineFault(None, "found no `phase.value`, which every output of SDPA has")
    status = _STATUSES.get(phase[1], Status.STALLED)
    x = _numbers(text, "xVec", problem.variable_count)
    if x is None:
        return Claim(point=None, status=status)
    point = replace(Point.zero(problem), x=x)
    blocks = blocks_of(problem, point.y, point.matrix_duals)
    sizes = [block.size for block in blocks]
    duals = _numbers(text, "yMat", sum(sizes))
    if duals is not None:
        for block, values in zip(blocks, np.split(duals, np.cumsum(sizes)), strict=False):
            block[...] = values.reshape(block.shape)
            block[...] = (block + block.T) / 2
    stated = re.search(r"objValPrimal\s*=\s*(\S+)", text)
    objective = Line(text.count("\n", 0, stated.start()) + 1, []).value(stated[1]) if stated else None
    advice = (_FEW_DIGITS,) if re.search(r"xVec\s*=\s*\{\s*[-+]?\d\.\d{1,6}e", text) else ()
    return Claim(point=point, status=status, has_duals=duals is not None, objective=objective, advice=advice)


def _numbers(text: str, label: str, count: int) -> Vector | None:
    """The numbers in the braces after a label; None where SDPA was told not to print them."""
    found = re.search(rf"{label}\s*=\s*(\{{[^=]*\}})", text)
    if found is None:
        return None
    first = text.count("\n", 0, found.start(1)) + 1
    rows = [line.values() for line in lines_of(re.sub("[{},]", " ", found[1]), first)]
    values = np.concatenate([np.empty(0), *rows])
    require_count(first, len(values), count, f"values of {label}")
    return values
