"""The writer of SDPA files, which know only: minimise c'x subject to one block-diagonal matrix inequality."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ipsolve.base.arrays import Indices, as_indices, runs, starts_of
from ipsolve.formats.faults import quoted
from ipsolve.formats.writers import restating
from ipsolve.formats.writers.draft import Draft
from ipsolve.formats.writers.printing import comments, lines, number, spelled, table
from ipsolve.problem import Problem
from ipsolve.problem.constraints import CONSTANT, ConeKind, Cones
from ipsolve.reformulate.extension import with_entries
from ipsolve.reformulate.sense import Minimisation

MAX_DENSE_NUMBERS = 200_000_000


def sparse_text(draft: Draft) -> Iterator[str]:
    sizes = _restate(draft)
    return _text(draft, sizes, table(*_entries(draft.problem, sizes)))


def dense_text(draft: Draft) -> Iterator[str]:
    sizes = _restate(draft)
    count = (draft.problem.variable_count + 1) * int(np.where(sizes > 0, sizes.astype(float) ** 2, -sizes).sum())
    if count > MAX_DENSE_NUMBERS:
        raise draft.refusal(f"this problem in fewer than {count:,} numbers", "write sparse SDPA (.dat-s) instead")
    return _text(draft, sizes, _dense_matrices(_entries(draft.problem, sizes), sizes, draft.problem.variable_count))


def _restate(draft: Draft) -> Indices:
    """Leave only rows with a lower bound and matrix inequalities, and return the signed sizes of the blocks."""
    if draft.problem.maximize:
        draft.notes.append("the objective is negated, as SDPA only minimises: the optimal value changes its sign")
    restating.quadratics_to_cones(draft)
    draft.problem = Minimisation(draft.problem).problem if draft.problem.maximize else draft.problem
    _constant_to_variable(draft)
    restating.simplify_cones(draft, lambda cones: np.zeros(len(cones), bool))
    restating.refuse_nonsymmetric_cones(draft)
    restating.matrix_variables_to_scalars(draft)
    restating.variable_cones_to_rows(draft, np.ones(len(draft.problem.variable_cones), bool))
    _cones_to_arrows(draft)
    restating.bounds_to_rows(draft, np.isfinite(draft.problem.lower), np.isfinite(draft.problem.upper))
    restating.split_rows(draft, lambda widths: np.zeros(len(widths), bool))
    bounded = np.isfinite(draft.problem.row_lower) | np.isfinite(draft.problem.row_upper)
    if not bounded.all():
        draft.notes += [
            f"row {quoted(draft.row_names[row])} has no bound and is left out" for row in np.flatnonzero(~bounded)
        ]
        draft.take_rows(np.flatnonzero(bounded))
    if not (draft.problem.row_count or draft.problem.matrix_inequalities):
        draft.add_rows(sp.csc_array((1, draft.problem.variable_count)), -1, np.inf, ["block"])
        draft.notes.append("the row 0 >= -1 is added, as SDPA needs a block")
    return _block_sizes(draft.problem)


def _constant_to_variable(draft: Draft) -> None:
    if constant := draft.problem.constant:
        purpose = f"for the objective's constant, {number(constant)}: it has that cost, and is 1 at the optimum"
        (one,) = draft.add_variables(1, "constant", purpose, cost=constant)
        (draft.problem.lower if constant > 0 else draft.problem.upper)[one] = 1
        draft.change(constant=0.0)


def _cones_to_arrows(draft: Draft) -> None:
    """t ≥ ‖w‖ says that [[t, w'], [w, tI]] is semidefinite, and 2uv ≥ ‖w‖² says it of [[2u, w'], [w, vI]]."""
    problem, cones = draft.problem, draft.problem.row_cones
    if not cones:
        return
    firsts, rotated = cones.starts[:-1], as_indices(cones.kinds == ConeKind.ROTATED)
    orders = as_indices(cones.sizes - rotated)
    owners, i = np.repeat(np.arange(len(cones)), orders - 1), runs(np.ones(len(cones)), orders - 1)
    # The places that hold a member: the corner, the rest of the diagonal, and the first column.
    blocks = np.concatenate((np.arange(len(cones)), owners, owners))
    rows, columns = np.concatenate((0 * firsts, i, i)), np.concatenate((0 * firsts, i, 0 * i))
    members = np.concatenate((firsts, (firsts + rotated)[owners], (firsts + rotated)[owners] + i))
    factors = np.append(1.0 + rotated, np.ones(2 * len(i)))
    affine = sp.hstack((sp.csr_array(cones.offsets[:, None]), problem.A.tocsr()[cones.members]), format="csr")
    terms = affine[members].tocoo()
    old, values = problem.matrix_inequalities, factors[terms.row] * terms.data
    arrows = len(old) + blocks[terms.row], terms.col + CONSTANT, rows[terms.row], columns[terms.row], values
    draft.change(matrix_inequalities=with_entries(old, orders, *arrows), row_cones=Cones())
    draft.take_rows(np.delete(np.arange(problem.row_count), cones.members))
    draft.notes.append("each second-order cone becomes a block in the shape of an arrow")


def _block_sizes(problem: Problem) -> Indices:
    """The blocks of the file that the problem came from, if they still fit; else the matrices, then all rows."""
    orders = problem.matrix_inequalities.orders
    if isinstance(problem.layout, tuple):
        sizes = as_indices(problem.layout)
        if np.array_equal(sizes[sizes > 0], orders) and -sizes[sizes < 0].sum() == problem.row_count:
            return sizes
    return as_indices(np.append(orders, -problem.row_count) if problem.row_count else orders)


def _entries(problem: Problem, sizes: Indices) -> list[NDArray]:
    """The file's five columns: the upper triangles, sorted, with blocks, rows and columns numbered from 1."""
    squares, A = problem.matrix_inequalities, problem.A.tocoo()
    signs = np.where(np.isfinite(problem.row_lower), 1.0, -1.0)
    floors = np.where(signs > 0, problem.row_lower, -problem.row_upper)
    lengths, rows = -sizes[sizes < 0], np.append(np.arange(problem.row_count), A.row)
    row_blocks, places = np.repeat(np.flatnonzero(sizes < 0), lengths)[rows], runs(0 * lengths, lengths)[rows]
    matrices = np.concatenate((squares.owners + 1, np.zeros(problem.row_count, int), A.col + 1))
    blocks = np.append(np.flatnonzero(sizes > 0)[squares.blocks], row_blocks) + 1
    i, j = np.append(squares.j, places) + 1, np.append(squares.i, places) + 1
    square_values = np.where(squares.owners == CONSTANT, -squares.values, squares.values)
    values = np.concatenate((square_values, floors, signs[A.row] * A.data))
    order = np.lexsort((j, i, blocks, matrices))
    return [part[order[values[order] != 0]] for part in (matrices, blocks, i, j, values)]


def _dense_matrices(entries: list[NDArray], sizes: Indices, variable_count: int) -> Iterator[str]:
    widths, heights = np.abs(sizes), np.maximum(sizes, 1)
    starts, ends = starts_of(widths * heights), np.full(int(widths @ heights), " ", object)
    ends[np.cumsum(np.repeat(widths, heights)) - 1] = "\n"
    matrices, (blocks, i, j), values = entries[0], (index - 1 for index in entries[1:4]), entries[4]
    strides, runs_of = np.maximum(sizes, 0)[blocks], np.searchsorted(matrices, np.arange(variable_count + 2))
    places = starts[blocks] + np.array((i * strides + j, j * strides + i))
    for first, last in pairwise(runs_of):
        numbers = np.zeros(len(ends))
        numbers[places[:, first:last]] = values[first:last]
        yield from lines(numbers, ends)


def _text(draft: Draft, sizes: Indices, matrices: Iterator[str]) -> Iterator[str]:
    problem = draft.problem
    yield from comments("*", draft.notes)
    yield f"{problem.variable_count}\n{len(sizes)}\n{' '.join(spelled(sizes))}\n{' '.join(spelled(problem.c))}\n"
    yield from matrices
    if problem.integer.any():
        yield "*INTEGER\n"
        yield from lines("*", np.flatnonzero(problem.integer) + 1, "\n")
