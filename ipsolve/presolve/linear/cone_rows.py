"""The rules see every cone as a cone on rows. These are the ways to that view and back."""

import numpy as np

from ipsolve.base.arrays import Indices, Mask, Vector
from ipsolve.problem import Problem
from ipsolve.problem.constraints import Cones, joined
from ipsolve.reformulate.extension import selected

NO_CONES = Cones()


def cones_on_rows(problem: Problem) -> Cones:
    """The row cones, then the variable cones with one new row for each member."""
    on_rows, on_variables = problem.row_cones, problem.variable_cones
    if not on_variables:
        return on_rows
    new_rows = problem.row_count + np.arange(len(on_variables.members), dtype=np.int32)
    moved = Cones(on_variables.kinds, on_variables.starts, new_rows, on_variables.offsets, on_variables.weights)
    return joined(on_rows, moved) if on_rows else moved


def some_cones(cones: Cones, chosen: Mask, members: Indices, offsets: Vector) -> Cones:
    """The cones whose members are `chosen`, with other members and offsets."""
    count = np.count_nonzero(chosen)
    if count == 0:
        return NO_CONES
    every = Cones(cones.kinds, cones.starts, members, offsets, cones.weights)
    return every if count == len(chosen) else selected(every, chosen[cones.starts[:-1]])
