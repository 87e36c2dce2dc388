"""A problem's optimality conditions, in the unknowns u = (x, y):

    M u + g = B'z,    s = B u + h,    s in K,  z in K*,  s'z = 0,        M = [P −A'; A 0],  g = (c, −b).

Every inequality is a cone over some of the unknowns. A bound, a variable cone or a matrix inequality lies on x.
The others lie on y: a row a'x ≥ b is the bound y ≥ 0, whose multiplier z is the row's slack; a row cone asks for y
in the dual cone; a matrix variable is the multiplier of C − Σ y_i F_i ⪰ 0. So a problem and its dual have the same
form, no inequality enlarges the Newton system, and the standard and the inequality shape cost the same.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ipsolve.base.arrays import Mask, Vector
from ipsolve.cones.base import Hessian
from ipsolve.cones.product import ProductCone, Steps
from ipsolve.problem.point import Point
from ipsolve.standard_form._operators import ConeMap, SaddleMatrix
from ipsolve.standard_form._vectors import add_multiple, complementarity_after, stepped
from ipsolve.standard_form.mapping import Mapping


@dataclass(slots=True)
class Iterate:
    """A point or a direction. Only the homogeneous embedding moves τ and κ, and it keeps its points at τ = 1."""

    u: Vector
    s: Vector
    z: Vector
    tau: float = 0.0
    kappa: float = 0.0

    def plus(self, factor: float, other: "Iterate") -> "Iterate":
        return Iterate(
            add_multiple(self.u, factor, other.u),
            add_multiple(self.s, factor, other.s),
            add_multiple(self.z, factor, other.z),
            self.tau + factor * other.tau,
            self.kappa + factor * other.kappa,
        )


@dataclass(frozen=True, eq=False)
class StandardForm:
    """The data, equilibrated. u[:x_count] is x."""

    x_count: int
    M: SaddleMatrix
    g: Vector
    B: ConeMap
    h: Vector
    cone: ProductCone
    projected_origin: Vector  # the point nearest zero that satisfies the bounds
    equation_units: Vector  # what a residual of 1 in the problem's own scale is here
    slack_units: Vector  # the same for s, matrices apart
    matrix_units: Steps  # the same for the entries of a matrix inequality (primal) and of C − Σ y_i F_i (dual)
    objective_scale: float
    constant: float
    mapping: Mapping
    first_sizes: tuple[float, float] | None = (
        None  # of the costs and limits that it was scaled for, if they have changed
    )

    def changed(self, vectors: dict[str, Any]) -> "StandardForm":
        """With other vectors, and all that has been computed from the matrices."""
        twin = object.__new__(StandardForm)
        vars(twin).update(vars(self), **vectors)
        return twin

    @property
    def size(self) -> int:
        return len(self.g)

    @cached_property
    def zero_diagonal(self) -> Mask:
        """What has nothing on the Newton matrix's diagonal: free linear variables, and the equations' multipliers."""
        zero_diagonal = np.ones(self.size, bool)
        zero_diagonal[self.B.picked] = zero_diagonal[self.B.listed] = zero_diagonal[self.M.P.indices] = False
        return zero_diagonal

    @cached_property
    def no_slack(self) -> Vector:
        return np.zeros(self.cone.size)

    @cached_property
    def no_curvature(self) -> Vector:
        return self.no_slack[: self.x_count] if self.x_count <= self.cone.size else np.zeros(self.x_count)

    def restore(self, point: Iterate) -> Point:
        return self.mapping.to_problem(point.u, point.z)

    def iterate_of(self, point: Point) -> tuple[Vector, Vector, Vector]:
        """u, s and z, in or out of the cones. What a Point does not carry of z is what the equations leave over."""
        u, z = self.mapping.to_form(point)
        left_over = self.B.adjoint(-1.0, z, 1.0, self.g)
        self.M.add_product(u, left_over)
        for family, rows, on_x in self.cone.parts:
            if family.hessian is Hessian.DIAGONAL:  # These come first, so each of their rows picks an unknown.
                z[rows] = np.maximum(self.B.signs[rows] * left_over[family.unknowns], 0.0)
            elif not on_x and family.hessian is not Hessian.SCHUR:
                z[rows] = family.push_forward(left_over[family.unknowns])
        return u, self.B.product(u, 1.0, self.h), z

    def objective(self, scaled: float) -> float:
        return self.objective_scale * scaled + self.constant

    def moved(self, point: Iterate, direction: Iterate, steps: Steps) -> Iterate:
        """The point after a step in the primal quantities and another in the dual ones."""
        u, s, z = stepped(self, point, direction, *steps)
        return Iterate(u, s, z, point.tau + steps.primal * direction.tau, point.kappa + steps.dual * direction.kappa)

    def complementarity_after(self, point: Iterate, direction: Iterate, steps: Steps) -> float:
        return complementarity_after(self, point, direction, *steps)
