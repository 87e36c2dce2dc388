"""The texts' form of a problem:

    minimise f₀ = ½x'Px + c'x   subject to   Ex = d,   s = Bx + h in K.

The dual conditions are Px + c + E'y = B'z with z in K*, and a feasible pair has the gap s'z.
"""

import copy
import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, Self

import numpy as np
import scipy.sparse as sp

from ipsolve.base.arrays import Sparse, Vector
from ipsolve.base.budget import NO_DEADLINE, Budget
from ipsolve.base.errors import NumericalTrouble
from ipsolve.cones.barrier import Barrier, Sum
from ipsolve.cones.base import ConeFamily, Hessian
from ipsolve.cones.nonnegative.family import NonnegativeCones
from ipsolve.methods.classic.conic.iterate import Position
from ipsolve.methods.classic.conic.newton_system import NewtonSystems


class Form:
    """Variables and cones that are added to a form come after its own, so a point restricts by slicing."""

    def __init__(
        self,
        P: Any,
        c: Vector,
        E: Any,
        d: Vector,
        B: Any,
        h: Vector,
        cones: list[ConeFamily],
        budget: Budget = NO_DEADLINE,
    ) -> None:
        self.P: Sparse | None = Sparse(P) if P is not None and P.nnz else None
        self.c, self.d, self.h, self.budget = c, d, h, budget
        self.cones = cones = [family for family in cones if family.size]
        self.barrier = Sum(family.barrier() for family in cones)
        # The scalar inequalities, if any, are the last family.
        self.scalar_count = cones[-1].size if cones and cones[-1].hessian is Hessian.DIAGONAL else 0
        self.E, self.B = sp.csr_array(E), sp.csr_array(B)
        self.Et, self.Bt, self.E_sizes = self.E.T.tocsr(), self.B.T.tocsr(), abs(self.E)

    @cached_property
    def systems(self) -> NewtonSystems:
        places = zip(self.cones, self.barrier.placed, strict=True)
        cones = [family.over(self.B[rows], self.h[rows], self.budget) for family, (_, rows) in places]
        return NewtonSystems(self.P, self.E, self.B, cones, self.budget)

    def objective(self, x: Vector) -> float:
        return float(self.c @ x) + self.curvature(x) / 2

    def curvature(self, v: Vector) -> float:
        return 0.0 if self.P is None else float(v @ (self.P @ v))

    def objective_gradient(self, x: Vector) -> Vector:
        return self.c if self.P is None else self.c + self.P @ x

    def reduced_cost(self, point: Position) -> Vector:
        return self.objective_gradient(point.x) + self.Et @ point.y

    def position(self, x: Vector) -> Position:
        return Position(x, self.B @ x + self.h, np.zeros(len(self.d)))

    def depth(self, s: Vector, direction: Vector, least: float = 1.0) -> float:
        """A w for which s + w·direction is well inside K."""
        w = least
        while not math.isfinite(self.barrier.value(s + w * direction)):
            if (w := 2 * w) == math.inf:
                raise NumericalTrouble("no shift brings the start inside the cones")
        return 2 * w

    def with_linear_objective(self, c: Vector) -> Self:
        return self.changed(c=c, P=None)

    def with_scalar_barrier(self, barrier_of_size: Callable[[int], Barrier]) -> Self:
        others = self.barrier.parts[: -1 if self.scalar_count else None]
        return self.changed(barrier=Sum([*others, barrier_of_size(self.scalar_count)]))

    def with_variables(self, costs: Vector, in_equalities: Any, in_cones: Any) -> "Form":
        count = len(costs)
        P = None if self.P is None else sp.block_diag((self.P, Sparse((count, count))))
        E = sp.hstack((self.E, Sparse((len(self.d), count) if in_equalities is None else in_equalities)))
        B = sp.hstack((self.B, Sparse(in_cones)))
        return Form(P, np.append(self.c, costs), E, self.d, B, self.h, self.cones, self.budget)

    def with_bounds(self, lower: Vector, upper: Vector) -> "Form":
        """With an inequality for each finite entry."""
        identity, limits = sp.eye_array(len(self.c), format="csr"), np.append(-lower, upper)
        finite = np.flatnonzero(np.isfinite(limits))
        B = sp.vstack((self.B, sp.vstack((identity, -identity), format="csr")[finite]))
        orthant = NonnegativeCones(np.arange(self.scalar_count + len(finite), dtype=np.int32))
        cones = [*self.cones[: -1 if self.scalar_count else None], orthant]
        return Form(self.P, self.c, self.E, self.d, B, np.append(self.h, limits[finite]), cones, self.budget)

    def changed(self, **changes: Any) -> Self:
        """A form with the same matrices, which shares their analysis."""
        twin = copy.copy(self)
        vars(twin).update(changes, systems=self.systems)
        return twin
