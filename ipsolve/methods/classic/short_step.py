"""Short-step path following: change t by a fixed factor, so slowly that a Newton step or two keeps up.

After Nemirovski (1996, chapter 4).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ipsolve.base.options import Record
from ipsolve.base.settings import Checked, number
from ipsolve.methods.classic.conic.form import Form
from ipsolve.methods.classic.conic.iterate import Iterate, Position
from ipsolve.methods.classic.conic.path import PathStep, follow_both_paths
from ipsolve.methods.classic.loops.newton import centre


@dataclass(frozen=True)
class Parameters(Checked):
    kappa: float = number(0.25, "the decrement that counts as on the path; the text has 0.05", below=1)
    gamma: float = number(2.0, "t changes by the factor 1 + gamma/√θ; the text has 0.05")


def short_step(form: Form, start: Position, parameters: Parameters) -> Iterator[Iterate]:
    factor = 1 + parameters.gamma / math.sqrt(form.barrier.degree)

    def jump_and_correct(step: PathStep, sign: int, kappa: float) -> tuple[PathStep, Record]:
        jumped = step.at(step.t * factor if sign > 0 else step.t / factor)
        step, count = centre(jumped, kappa)
        return step, {"t": step.t, "jump": jumped.decrement, "decrement": step.decrement, "newton_steps": count}

    return follow_both_paths(form, start, parameters.kappa, jump_and_correct)
