"""What a solution file says. None of it is trusted yet."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ipsolve.base.arrays import Vector
from ipsolve.base.status import Status
from ipsolve.problem.point import Point

if TYPE_CHECKING:
    from ipsolve.result.facial_chain import FacialChain


@dataclass(frozen=True, eq=False, kw_only=True)
class Claim:
    point: Point | None  # a solution or a certificate, with zeros for what the file leaves out
    status: Status | None = None  # None where the format does not say which of the two it holds
    facial_chain: "FacialChain | None" = None
    has_duals: bool = True
    has_cone_duals: bool = True  # if not, they are what the reduced costs leave over
    objective: float | None = None
    constant_factors: tuple[int, ...] = (1,)  # how the writer may have counted the objective's constant
    digits: int | None = None  # significant ones, if the format holds fewer than a check needs
    has_absolute_tolerance: bool = False  # as the solvers that write this format have, in the model's units
    reduced_costs: Vector | None = None
    activities: Vector | None = None
    notes: tuple[str, ...] = ()
    advice: tuple[str, ...] = ()  # likely causes, should the claim be rejected
