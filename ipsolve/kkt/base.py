"""What a method asks of its linear algebra."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from ipsolve.base.arrays import Vector
from ipsolve.base.settings import number
from ipsolve.cones.base import Scaling
from ipsolve.standard_form import StandardForm


@dataclass(frozen=True)
class Regularisation:
    """What is added to the diagonal of the Newton matrix. Refinement takes its effect out again."""

    free: float = number(1e-9, "at first, for a variable in no cone; it adapts")
    equality: float = number(1e-11, "the same for the multiplier of an equation")
    in_cone: float = number(1e-13, "the same for any other unknown")

    def times(self, factor: float) -> "Regularisation":
        return Regularisation(factor * self.free, factor * self.equality, factor * self.in_cone)


class KktSolver(Protocol):
    """Solves (M + B'ΘB) du = rhs, up to its regularisation, for one standard form."""

    factor_cost: float  # predicted seconds, from a model and not a clock, so that runs repeat exactly
    solve_cost: float
    single_saving: float = 0.0  # what a factorisation in single precision would save, if there is one
    is_single: bool = False  # whether the next is to be such a one
    has_factors: bool = False  # that a later solve may use
    description: str = "no details"  # for the log

    def factor(self, scalings: Sequence[Scaling], regularisation: Regularisation) -> None:
        """Take a scaling for each of the form's cone families. May raise NumericalTrouble."""

    def solve(self, rhs: Vector) -> Vector:
        """du, which may take the place of `rhs`."""

    def release(self) -> None:
        """No solve will follow before the next factorisation."""
        return

    def update_values(self, form: StandardForm) -> bool:
        """Whether it has taken the A and P of a form with the same pattern, and so keeps its analysis."""
        return False

    def switch_to_square_roots(self, max_work: float) -> bool:
        """Whether it agrees to take scalings in square-root mode from now on, at so many operations an iteration."""
        return False
