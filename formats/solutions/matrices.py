"""The matrices of a solution, in the shapes that files want."""

import numpy as np

from ipsolve.base.arrays import Vector
from ipsolve.base.csc import Csc, assemble
from ipsolve.problem import Problem
from ipsolve.problem.constraints import CONSTANT, MatrixBlocks


def inner_products(problem: Problem) -> Csc:
    """The matrix that takes flat matrices Y to Σ_k ⟨H_jk, Y_k⟩, for each variable j."""
    blocks = problem.matrix_inequalities
    owned = blocks.owners != CONSTANT
    places = np.concatenate([side[owned] for side in blocks.places(blocks.blocks, blocks.i, blocks.j)])
    halves = (blocks.values * np.where(blocks.i == blocks.j, 0.5, 1.0))[owned]
    shape = problem.variable_count, int(blocks.flat_starts[-1])
    return assemble(shape, (np.tile(blocks.owners[owned], 2), places, np.tile(halves, 2)))


def packed(blocks: MatrixBlocks, flat: Vector) -> Vector:
    """The entries on and below the diagonals, by columns."""
    return flat[blocks.places(*blocks.triangles())[0]]


def unpacked(blocks: MatrixBlocks, entries: Vector) -> Vector:
    flat = np.zeros(blocks.flat_starts[-1])
    for places in blocks.places(*blocks.triangles()):
        flat[places] = entries
    return flat
