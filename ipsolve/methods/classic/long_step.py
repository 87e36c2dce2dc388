"""Long-step path following: go along the tangent as far as a dual bound proves that the way back is short.

After Nemirovski (1996, chapter 8).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from ipsolve.base.errors import OptionError
from ipsolve.base.options import Record
from ipsolve.base.settings import Checked, number
from ipsolve.methods.classic.conic.form import Form
from ipsolve.methods.classic.conic.iterate import Iterate, Position
from ipsolve.methods.classic.conic.path import PathStep, follow_both_paths
from ipsolve.methods.classic.loops.line_search import longest
from ipsolve.methods.classic.loops.newton import centre, rho

LARGEST_FALL = 0.99
"""The auxiliary path's parameter falls towards 0, and must stay positive."""


@dataclass(frozen=True)
class Parameters(Checked):
    kappa: float = number(0.125, "the decrement that counts as on the path", below=1)
    excess: float = number(2.0, "how far above its minimum F_t may be at a forecast")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.excess <= worst_excess(self.kappa):
            raise OptionError(f"with kappa = {self.kappa}, excess must be above {worst_excess(self.kappa):.3g}")


def long_step(form: Form, start: Position, parameters: Parameters) -> Iterator[Iterate]:
    return follow_both_paths(form, start, parameters.kappa, partial(predict_and_correct, most_excess=parameters.excess))


def predict_and_correct(step: PathStep, sign: int, kappa: float, most_excess: float) -> tuple[PathStep, Record]:
    """Change t by the largest fraction of itself that passes the acceptability test, and return to the path."""

    def excess(fraction: float) -> float:
        return step.model.duality_excess(step.direction.plus(sign * fraction * step.t, step.tangent))

    limit = LARGEST_FALL if sign < 0 else math.inf
    safe = min(safe_fraction(step, kappa, most_excess), limit)
    fraction = longest(lambda trial: excess(trial) <= most_excess, safe, limit)

    t = step.t * (1 + sign * fraction)
    direction = step.direction.plus(t - step.t, step.tangent)
    forecast = step.model.moved(direction, 1.0, step.point.y + direction.nu / t)
    corrected, count = centre(PathStep(step.form, forecast, t), kappa)
    quantities: Record = {"t": t, "stride": fraction / safe, "excess": excess(fraction)}
    return corrected, quantities | {"decrement": corrected.decrement, "newton_steps": count}


def safe_fraction(step: PathStep, kappa: float, most_excess: float) -> float:
    """The short step, which always passes: it keeps the forecast within the radius whose worst excess is allowed."""
    radius = longest(lambda r: worst_excess(r) <= most_excess, kappa, 1.0, accuracy=1e-5)
    return (radius - kappa) / (kappa + step.model.centring.norm())


def worst_excess(radius: float) -> float:
    """Over all forecasts at this distance in the local norm."""
    return 2 * rho(radius) - radius**2
