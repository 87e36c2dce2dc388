"""The writer of the Conic Benchmark Format, in the earliest version that holds the problem."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ipsolve.base.arrays import Mask, Vector
from ipsolve.formats.cbf_cones import CONE_TYPES, EQUAL_WEIGHTS, LINEAR
from ipsolve.formats.writers import restating
from ipsolve.formats.writers.draft import Draft
from ipsolve.formats.writers.printing import comments, number, table, words
from ipsolve.problem import Problem
from ipsolve.problem.constraints import CONSTANT, POWER_KINDS, ConeKind, Cones, MatrixBlocks

# The name and the table of weights of each kind; weights are always written out.
_SPELLINGS = {
    cone.kind: (name.decode(), cone.weights and cone.weights.decode())
    for name, cone in CONE_TYPES.items()
    if cone.kind != LINEAR and cone.weights != EQUAL_WEIGHTS
}
_VERSIONS = {ConeKind.SOC: 1, ConeKind.ROTATED: 1, ConeKind.EXP: 2, ConeKind.DUAL_EXP: 2}
_VERSIONS |= {ConeKind.POWER: 3, ConeKind.DUAL_POWER: 3}

# For each table of weights, its vectors and their numbers.
WeightTables = dict[str, dict[tuple[float, ...], int]]


def text(draft: Draft) -> Iterator[str]:
    restating.quadratics_to_cones(draft)
    cones, problem = draft.problem.variable_cones, draft.problem
    shared = np.bincount(cones.members, minlength=problem.variable_count)[cones.members] > 1
    restating.variable_cones_to_rows(draft, restating.any_member(cones, shared | _jumps(cones) | (cones.offsets != 0)))
    # A variable has one cone, so it keeps at most a bound of 0.
    outside = np.ones(problem.variable_count, bool)
    outside[draft.problem.variable_cones.members] = False
    lower, upper = (np.isfinite(bound) & ~(outside & (bound == 0)) for bound in (problem.lower, problem.upper))
    restating.bounds_to_rows(draft, lower, upper)
    restating.split_rows(draft, lambda widths: widths == 0)
    _gather_cone_rows(draft)
    return _text(draft.problem, draft.notes)


def _jumps(cones: Cones) -> Mask:
    """For each member but a cone's first, whether it fails to follow the one before."""
    jumps = np.diff(cones.members, prepend=0) != 1
    jumps[cones.starts[:-1]] = False
    return jumps


def _gather_cone_rows(draft: Draft) -> None:
    """The rows of a cone must be adjacent and in order, so they move to the place of its first."""
    cones = draft.problem.row_cones
    if _jumps(cones).any():
        places, ranks = np.arange(draft.problem.row_count), np.zeros(draft.problem.row_count)
        places[cones.members] = np.repeat(cones.members[cones.starts[:-1]], cones.sizes)
        ranks[cones.members] = np.arange(len(cones.members))
        draft.take_rows(np.lexsort((ranks, places)))
        draft.notes.append("the rows of each cone are moved up to its first")


def _text(problem: Problem, notes: list[str]) -> Iterator[str]:
    tables: WeightTables = {}
    variables = _cone_list("VAR", problem.lower, problem.upper, problem.variable_cones, tables)
    rows = _cone_list("CON", problem.row_lower, problem.row_upper, problem.row_cones, tables)
    kinds = np.union1d(problem.row_cones.kinds, problem.variable_cones.kinds).tolist()
    yield from comments("#", notes)
    yield f"VER\n{max((_VERSIONS.get(kind, 4) for kind in kinds), default=1)}\n"
    for keyword, vectors in sorted(tables.items(), reverse=True):
        yield f"\n{keyword}\n{len(vectors)} {sum(map(len, vectors))}\n"
        yield "".join(f"{number(value)}\n" for vector in vectors for value in (len(vector), *vector))
    yield f"\nOBJSENSE\n{'MAX' if problem.maximize else 'MIN'}\n"
    yield from _section("PSDVAR", problem.matrix_variables.orders)
    yield from variables
    yield from _section("INT", np.flatnonzero(problem.integer))
    yield from _section("PSDCON", problem.matrix_inequalities.orders)
    yield from rows if problem.row_count else ()
    yield from _coefficients(problem)


def _coefficients(problem: Problem) -> Iterator[str]:
    A, bound = problem.A.tocsr().tocoo(), np.where(np.isfinite(problem.row_lower), problem.row_lower, problem.row_upper)
    b = np.where(np.isfinite(bound), -bound, 0)
    b[problem.row_cones.members] = problem.row_cones.offsets
    costs, (blocks, owners, *in_rows) = _parted(problem.matrix_variables)
    constants, in_variables = _parted(problem.matrix_inequalities)
    yield from _section("OBJFCOORD", *costs)
    yield from _section("OBJACOORD", np.flatnonzero(problem.c), problem.c[problem.c != 0])
    if problem.constant:
        yield f"\nOBJBCOORD\n{number(problem.constant)}\n"
    yield from _section("FCOORD", owners, blocks, *in_rows)
    yield from _section("ACOORD", A.row, A.col, A.data)
    yield from _section("BCOORD", np.flatnonzero(b), b[b != 0])
    yield from _section("HCOORD", *in_variables)
    yield from _section("DCOORD", *constants)


def _section(keyword: str, *columns: NDArray) -> Iterator[str]:
    if len(columns[0]):
        yield f"\n{keyword}\n{len(columns[0])}\n"
        yield from table(*columns)


def _parted(matrices: MatrixBlocks) -> tuple[list[NDArray], list[NDArray]]:
    """The columns of the entries without an owner, and of those with one."""
    constant, places = matrices.owners == CONSTANT, (matrices.i, matrices.j, matrices.values)
    return (
        [part[constant] for part in (matrices.blocks, *places)],
        [part[~constant] for part in (matrices.blocks, matrices.owners, *places)],
    )


def _cone_list(keyword: str, lower: Vector, upper: Vector, cones: Cones, tables: WeightTables) -> list[str]:
    """A VAR or CON section. Neighbours in the same linear cone share a line."""
    labels = np.isfinite(lower) + 2 * np.isfinite(upper)
    labels[cones.members] = 4 + np.repeat(np.arange(len(cones)), cones.sizes)
    names = ["F", "L+", "L-", "L=", *(_SPELLINGS[kind][0] for kind in cones.kinds.tolist())]
    for k in np.flatnonzero(np.isin(cones.kinds, POWER_KINDS)).tolist():
        weights = cones.weights[cones.starts[k] : cones.starts[k + 1]]
        vectors = tables.setdefault(str(_SPELLINGS[cones.kinds[k]][1]), {})
        names[4 + k] = f"@{vectors.setdefault(tuple(weights[weights > 0].tolist()), len(vectors))}:{names[4 + k]}"
    starts = np.flatnonzero(np.diff(labels, prepend=-1))
    sizes = np.diff(starts, append=len(labels))
    return [f"\n{keyword}\n{len(labels)} {len(starts)}\n", *table(words(names)[labels[starts]], sizes)]
