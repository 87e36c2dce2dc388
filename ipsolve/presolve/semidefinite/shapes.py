"""The two shapes of a semidefinite block, seen as one: a sparse S = constant + Σ u_k A_k, paired with a dense Z.

shape               u   S                  Z               a scalar S ≥ 0 is
matrix inequality   x   D + Σ x_j H_j      its multiplier  a row
matrix variable     y   C − Σ y_i F_i      the variable    a nonnegative variable
"""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np

from ipsolve.base.arrays import Indices, Mask, Vector
from ipsolve.problem import Problem
from ipsolve.problem.constraints import MatrixBlocks
from ipsolve.problem.point import Point
from ipsolve.reformulate.extension import Data, with_rows, with_variables

NO_DATA: Data = np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0)


class Shape(ABC):
    """The names of the attributes in which the two shapes differ."""

    blocks_name: str  # in a Problem
    unknowns_name: str  # in a Point, as are the next two
    matrices_name: str
    scalars_name: str
    sign: float  # of the data in S

    def blocks(self, problem: Problem) -> MatrixBlocks:
        return getattr(problem, self.blocks_name)

    def with_blocks(self, problem: Problem, blocks: MatrixBlocks) -> Problem:
        return problem.changed(**{self.blocks_name: blocks})

    def parts(self, point: Point) -> tuple[Vector, Vector, Vector]:
        """u, the flat Z, and the vector that holds the Z of scalar constraints."""
        return getattr(point, self.unknowns_name), getattr(point, self.matrices_name), getattr(point, self.scalars_name)

    def with_parts(self, point: Point, u: Vector, z: Vector, scalars: Vector) -> Point:
        parts: dict[str, Any] = {self.unknowns_name: u, self.matrices_name: z, self.scalars_name: scalars}
        return replace(point, **parts)

    @abstractmethod
    def costless(self, problem: Problem) -> Mask:
        """The unknowns that are free, cost nothing and appear in blocks only: each says Σ ⟨A_k, Z⟩ = 0."""

    @abstractmethod
    def with_costless(self, problem: Problem, count: int) -> Problem:
        """With more unknowns of that kind."""

    @abstractmethod
    def with_scalars(self, problem: Problem, constants: Vector, data: Data) -> Problem:
        """With blocks of order one as linear constraints."""


class Inequalities(Shape):
    blocks_name, unknowns_name, matrices_name, scalars_name = "matrix_inequalities", "x", "matrix_duals", "y"
    sign = 1.0

    def costless(self, problem: Problem) -> Mask:
        free = (problem.c == 0) & (problem.lower == -np.inf) & (problem.upper == np.inf)
        free[problem.variable_cones.members] = False
        return free & (np.diff(problem.A_csc.indptr) == 0) & (np.diff(problem.P_csc.indptr) == 0)

    def with_costless(self, problem: Problem, count: int) -> Problem:
        return with_variables(problem, NO_DATA, np.zeros(count), -np.inf)

    def with_scalars(self, problem: Problem, constants: Vector, data: Data) -> Problem:
        return with_rows(problem, data, -constants, np.inf)


class Variables(Shape):
    blocks_name, unknowns_name, matrices_name, scalars_name = "matrix_variables", "y", "matrix_values", "x"
    sign = -1.0

    def costless(self, problem: Problem) -> Mask:
        homogeneous = (problem.row_lower == 0) & (problem.row_upper == 0)
        homogeneous[problem.A_csc.indices] = False
        return homogeneous

    def with_costless(self, problem: Problem, count: int) -> Problem:
        return with_rows(problem, NO_DATA, np.zeros(count), 0.0)

    def with_scalars(self, problem: Problem, constants: Vector, data: Data) -> Problem:
        return with_variables(problem, data, constants, 0.0)


SHAPES = (Inequalities(), Variables())


def entries_of(blocks: MatrixBlocks, chosen: Mask) -> tuple[Indices, Indices, Indices, Indices, Vector]:
    return blocks.blocks[chosen], blocks.owners[chosen], blocks.i[chosen], blocks.j[chosen], blocks.values[chosen]
