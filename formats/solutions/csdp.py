"""`csdp`: a line of x, then `1 block i j value` for the entries of S and `2 block i j value` for those of Y."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ipsolve.base.arrays import Matrix, Vector
from ipsolve.formats.solutions import Warn
from ipsolve.formats.solutions.claim import Claim
from ipsolve.formats.solutions.scanning import lines_of, require_count
from ipsolve.formats.solutions.sdpa_terms import Blocks, blocks_of, sdpa_terms
from ipsolve.formats.solutions.sdpa_terms import obstacle as obstacle
from ipsolve.problem import Problem
from ipsolve.problem.point import Point
from ipsolve.result import Result

SLACK, DUAL = 1, 2
HAIR = 1e-15  # just above rounding, relative to a block's largest entry
LARGEST_SHIFT = 1e-8  # A block that is further outside than a solve's accuracy is written as it is.


def write(result: Result, warn: Warn) -> str | None:
    if (terms := sdpa_terms(result)) is None:
        return None
    x, slacks, duals = terms
    if result.certificate is None:
        slacks, duals = list(map(_inside, slacks)), list(map(_inside, duals))
    return "".join((" ".join(map(repr, x.tolist())), "\n", *_entries(SLACK, slacks), *_entries(DUAL, duals)))


def _inside(block: Vector | Matrix) -> Vector | Matrix:
    """CSDP starts only from positive definite matrices, so a block on the boundary moves in by a hair."""
    size = 1 + np.abs(block).max()
    shifts = HAIR * size - (np.linalg.eigvalsh(block)[:1] if block.ndim == 2 else block)
    shifts[(shifts < 0) | (shifts > LARGEST_SHIFT * size)] = 0.0
    return block + (shifts * np.eye(len(block)) if block.ndim == 2 else shifts)


def _entries(matrix: int, blocks: Blocks) -> Iterator[str]:
    for number, block in enumerate(blocks, 1):
        places = np.nonzero(np.triu(block) if block.ndim == 2 else block)
        for i, j, value in zip(places[0].tolist(), places[-1].tolist(), block[places].tolist(), strict=True):
            yield f"{matrix} {number} {i + 1} {j + 1} {value!r}\n"


def read(text: str, problem: Problem) -> Claim:
    """S follows from x, so its entries are only checked for their form."""
    lines, point = lines_of(text), Point.zero(problem)
    if problem.variable_count:
        first = next(lines)
        require_count(first.number, len(first.fields), problem.variable_count, "values of x")
        point = replace(point, x=first.values())
    duals, has_duals = blocks_of(problem, point.y, point.matrix_duals), False
    for line in lines:
        if len(line.fields) != 5:
            raise line.expected("`matrix block i j value`")
        matrix = line.whole(line.fields[0], SLACK, DUAL, "a matrix")
        block = duals[line.whole(line.fields[1], 1, len(duals), "a block") - 1]
        i, j = (line.whole(field, 1, len(block), "an index") - 1 for field in line.fields[2:4])
        value = line.value(line.fields[4])
        if block.ndim == 1 and i != j:
            raise line.expected("equal indices in a diagonal block")
        if matrix == DUAL:
            has_duals = True
            block[(i, j)[: block.ndim]] = block[(j, i)[: block.ndim]] = value
    return Claim(point=point, has_duals=has_duals)
