"""Ways to say a problem in the terms of a poorer format. Each keeps the feasible values of the problem's variables."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from ipsolve.base.arrays import Mask, Vector, starts_of
from ipsolve.base.csc import as_csc, without_zeros
from ipsolve.base.text import NamePool
from ipsolve.formats.faults import quoted
from ipsolve.formats.writers.draft import Draft
from ipsolve.problem.constraints import CONSTANT, ConeKind, Cones, MatrixBlocks, joined
from ipsolve.problem.convexity import require_convex
from ipsolve.reformulate.basic_cones import rewrite_to_basic_cones
from ipsolve.reformulate.extension import selected, with_matrix_entries_as_variables
from ipsolve.reformulate.quadratic_rows import quadratic_objective_to_cone, rewrite_quadratic_rows

_CONE_WORDS = {
    (ConeKind.EXP, ConeKind.DUAL_EXP): "an exponential cone",
    (ConeKind.POWER, ConeKind.DUAL_POWER): "a power cone",
}


def split_rows(draft: Draft, is_held: Callable[[Vector], Mask]) -> None:
    """A two-sided row whose width the format does not hold becomes two: one for its lower bound, then its upper."""
    lower, upper = draft.problem.row_lower, draft.problem.row_upper
    wanted = np.isfinite(lower) & np.isfinite(upper) & ~is_held(upper - lower)
    if not wanted.any():
        return
    draft.take_rows(np.repeat(np.arange(len(wanted)), 1 + wanted))
    firsts = starts_of(1 + wanted)[:-1][wanted]
    draft.problem.row_upper[firsts], draft.problem.row_lower[firsts + 1] = np.inf, -np.inf
    names, pool = draft.row_names, NamePool(draft.row_names)
    for row in firsts.tolist():
        whole, names[row], names[row + 1] = names[row], pool.fresh(names[row] + "_lo"), pool.fresh(names[row] + "_up")
        draft.notes.append(f"row {quoted(whole)} is split into {quoted(names[row])} and {quoted(names[row + 1])}")


def bounds_to_rows(draft: Draft, lower: Mask, upper: Mask) -> None:
    """These lower and upper bounds become rows."""
    problem, moved = draft.problem, np.flatnonzero(lower | upper)
    if len(moved):
        sides = np.where(lower, problem.lower, -np.inf)[moved], np.where(upper, problem.upper, np.inf)[moved]
        draft.add_unit_rows(moved, *sides, "_bound")
        draft.change(lower=np.where(lower, -np.inf, problem.lower), upper=np.where(upper, np.inf, problem.upper))
        draft.notes.append(f"the bounds of {len(moved)} of the variables become rows")


def quadratics_to_cones(draft: Draft) -> None:
    if draft.problem.P.nnz or draft.problem.quadratic_rows:
        require_convex(draft.problem)
    if rows := rewrite_quadratic_rows(draft.problem):
        count = len(np.unique(draft.problem.quadratic_rows.rows))
        draft.notes.append(f"{count} of the rows are quadratic, and become second-order cones over further rows")
        draft.adopt(rows.problem, "for the quadratic rows")
    if objective := quadratic_objective_to_cone(draft.problem):
        draft.adopt(objective.problem, "for the quadratic part of the objective, which a cone bounds")


def simplify_cones(draft: Draft, is_held: Callable[[Cones], Mask]) -> None:
    """The cones that the format does not hold become linear rows, basic cones or matrices, as far as they can."""
    problem = draft.problem
    over_rows, over_variables = is_held(problem.row_cones), is_held(problem.variable_cones)
    rest = problem.changed(
        row_cones=selected(problem.row_cones, ~over_rows),
        variable_cones=selected(problem.variable_cones, ~over_variables),
    )
    if basic := rewrite_to_basic_cones(rest):
        draft.notes.append(f"cones that the {draft.format_name} format lacks are put in simpler terms, in further rows")
        draft.adopt(basic.problem, "for those cones")
        draft.change(
            row_cones=joined(selected(problem.row_cones, over_rows), basic.problem.row_cones),
            variable_cones=joined(selected(problem.variable_cones, over_variables), basic.problem.variable_cones),
        )
        emptied = np.setdiff1d(rest.row_cones.members, draft.problem.row_cones.members)
        emptied = emptied[draft.problem.row_lower[emptied] == -np.inf]
        draft.take_rows(np.delete(np.arange(draft.problem.row_count), emptied))


def refuse_nonsymmetric_cones(draft: Draft) -> None:
    kinds = np.append(draft.problem.row_cones.kinds, draft.problem.variable_cones.kinds)
    for lacking, what in _CONE_WORDS.items():
        if np.isin(kinds, lacking).any():
            raise draft.refusal(what, "write CBF or MPS instead")


def variable_cones_to_rows(draft: Draft, wanted: Mask) -> None:
    if wanted.any():
        problem, cones = draft.problem, selected(draft.problem.variable_cones, wanted)
        rows = draft.add_unit_rows(cones.members, -np.inf, np.inf, "_cone")
        draft.change(
            row_cones=joined(problem.row_cones, replace(cones, members=rows)),
            variable_cones=selected(problem.variable_cones, ~wanted),
        )
        draft.notes.append(f"{len(cones)} of the cones over variables become cones over further rows")


def cones_to_variables(draft: Draft) -> None:
    """Afterwards each cone has variables of its own for members, and no offsets."""
    cones = draft.problem.variable_cones
    shared = np.bincount(cones.members, minlength=draft.problem.variable_count)[cones.members] > 1
    variable_cones_to_rows(draft, any_member(cones, shared | (cones.offsets != 0)))
    cones = draft.problem.row_cones
    if not cones:
        return
    slacks = draft.add_variables(len(cones.members), "cone", "as the members of cones, each defined by an equation")
    problem = draft.problem
    problem.row_lower[cones.members] = problem.row_upper[cones.members] = -cones.offsets
    draft.change(
        A=as_csc(problem.A - sp.csc_array((np.ones(len(slacks)), (cones.members, slacks)), problem.A.shape)),
        row_cones=Cones(),
        variable_cones=joined(problem.variable_cones, replace(cones, members=slacks, offsets=np.zeros(len(slacks)))),
    )


def any_member(cones: Cones, flags: Mask) -> Mask:
    """For each cone, whether one of its members is flagged."""
    return np.diff(starts_of(flags)[cones.starts]) > 0


def matrix_variables_to_scalars(draft: Draft) -> None:
    """Each entry of a lower triangle becomes a variable, and each matrix a matrix inequality in them."""
    if draft.problem.matrix_variables:
        scalars = with_matrix_entries_as_variables(draft.problem)
        scalars = scalars.changed(A=without_zeros(scalars.A_csc))
        draft.adopt(scalars, "for the lower triangles of the matrix variables, by rows", "entry")


def matrices_to_rows(draft: Draft) -> None:
    """A matrix of order one is a number. A larger one is refused."""
    problem = draft.problem
    for what, blocks in (("variable", problem.matrix_variables), ("constraint", problem.matrix_inequalities)):
        if (blocks.orders > 1).any():
            what = f"a semidefinite matrix {what} (of order {blocks.orders.max()})"
            raise draft.refusal(what, "write CBF or SDPA instead")
    matrix_variables_to_scalars(draft)
    blocks = draft.problem.matrix_inequalities
    if blocks:
        shape = len(blocks), draft.problem.variable_count + 1
        terms = sp.csc_array((blocks.values, (blocks.blocks, blocks.owners - CONSTANT)), shape)
        names = (f"block{k + 1}" for k in range(len(blocks)))
        draft.add_rows(terms[:, 1:], -terms[:, :1].toarray().ravel(), np.inf, names)
        draft.change(matrix_inequalities=MatrixBlocks())
        draft.notes.append(f"the matrices of order one become the last {len(blocks)} rows")
