"""How far values lie outside their cones, and matrices outside the semidefinite cone."""

import numpy as np
from numpy.typing import NDArray

from ipsolve.base.arrays import Indices, Matrix, Vector, as_indices, runs, starts_of
from ipsolve.checker import _cones
from ipsolve.linalg._blas import lapack
from ipsolve.problem.constraints import ConeKind, Cones, MatrixBlocks

LARGE_ORDER = 24  # From here on one factorisation for each block beats eigenvalues in bulk.
ROUNDING = 4 * np.finfo(float).eps

_SVEC = ConeKind.SVEC_PSD.value  # NumPy is slow to compare with the member itself.
_PAIRS = {
    ConeKind.EXP: ConeKind.DUAL_EXP,
    ConeKind.POWER: ConeKind.DUAL_POWER,
    ConeKind.HALF_POWER: ConeKind.DUAL_HALF_POWER,
    ConeKind.ONE_NORM: ConeKind.INF_NORM,
}
_DUAL_KINDS = as_indices([(_PAIRS | {b: a for a, b in _PAIRS.items()}).get(kind, kind) for kind in ConeKind])


def dual_cones(cones: Cones) -> Cones:
    return Cones(_DUAL_KINDS[cones.kinds], cones.starts, cones.members, cones.offsets, cones.weights)


def has_svec(cones: Cones) -> bool:
    return bool(np.count_nonzero(cones.kinds == _SVEC))


def cone_violations(cones: Cones, values: Vector, sizes: Vector, partners: Vector) -> tuple[Vector, float]:
    """Each cone's violation relative to `sizes`, and what mending all of them could change in partners'values."""
    violations = np.zeros(len(cones))
    effect = _cones.measure(cones.kinds, cones.starts, cones.weights, values, sizes, partners, violations)
    if has_svec(cones):
        svec = SvecLayout(cones)
        diagonals = sizes[svec.places[svec.row_diagonals == svec.column_diagonals]]
        matrices = svec.unpack(values), svec.unpack(partners)
        violations[svec.numbers], matrix_effect = negative_parts(svec.blocks, *matrices, diagonals)
        effect += matrix_effect
    return violations, effect


def entrywise_cone_violations(cones: Cones, values: Vector, sizes: Vector) -> Vector:
    """Each cone's violation where a size may be zero, and a large entry of a matrix does not excuse a small one."""
    violations = np.zeros(len(cones))
    _cones.measure(cones.kinds, cones.starts, cones.weights, values, sizes, sizes, violations)
    if has_svec(cones):
        svec = SvecLayout(cones)
        balanced = np.zeros(len(values))
        scales, entries = (
            np.sqrt(sizes[svec.row_diagonals]) * np.sqrt(sizes[svec.column_diagonals]),
            values[svec.places],
        )
        entries[np.abs(entries) <= ROUNDING * sizes[svec.places]] = 0.0  # what is left of terms that cancel
        # No entry of a balanced semidefinite matrix exceeds √2 here, so clipping at 4 keeps a violation plain.
        balanced[svec.places] = entries / np.maximum(scales, np.abs(entries) / 4 + np.finfo(float).tiny)
        violations[svec.numbers] = negative_parts(svec.blocks, svec.unpack(balanced))[0]
    return violations


class SvecLayout:
    """Where the members of the SVEC_PSD cones stand in their matrices."""

    def __init__(self, cones: Cones) -> None:
        self.numbers = np.flatnonzero(cones.kinds == _SVEC)
        sizes = cones.sizes[self.numbers]
        orders = as_indices(np.sqrt(2.0 * sizes))
        self.blocks = MatrixBlocks(orders)
        self.places: Indices = runs(cones.starts[self.numbers], sizes)
        numbers, i, j = self.blocks.triangles()
        order, start = np.repeat(orders, sizes).astype(np.int64), np.repeat(cones.starts[self.numbers], sizes)
        self.row_diagonals = start + svec_position(order, i, i)
        self.column_diagonals = start + svec_position(order, j, j)
        self.flat_places = self.blocks.places(numbers, i, j)[0]
        self.factors: Vector = np.where(i == j, 1.0, np.sqrt(2.0))

    def unpack(self, values: Vector) -> Vector:
        """The lower triangles, flat."""
        flat = np.zeros(self.blocks.flat_starts[-1])
        flat[self.flat_places] = values[self.places] / self.factors
        return flat


def svec_position(order: NDArray[np.int64], i: Indices, j: Indices) -> NDArray[np.int64]:
    return j * (2 * order - j - 1) // 2 + i


def negative_parts(
    blocks: MatrixBlocks, flat: Vector, partners: Vector | None = None, sizes: Vector | None = None
) -> tuple[Vector, float]:
    """For each block max(0, −λmin), and Σ |⟨negative part, partner⟩|. Only lower triangles are read.

    With `sizes`, one for each entry of the diagonals, the matrices are first scaled so that those become 1.
    """
    orders, starts, firsts = blocks.orders, blocks.flat_starts, starts_of(blocks.orders)
    if not np.isfinite(flat.sum()):
        return np.full(len(orders), np.inf), np.inf
    depths, effect = np.zeros(len(orders)), 0.0
    scales = np.ones(firsts[-1]) if sizes is None else 1 / np.sqrt(sizes)
    for order in np.bincount(orders)[:LARGE_ORDER].nonzero()[0].tolist():
        numbers = (orders == order).nonzero()[0]
        places = starts[numbers, None, None] + np.arange(order**2).reshape(order, order)
        own = scales[firsts[numbers, None, None] + np.arange(order)[:, None]]
        scaled = flat[places] * own * own.mT
        depths[numbers] = np.maximum(-np.linalg.eigvalsh(scaled)[:, 0], 0.0)
        if partners is not None and (failed := depths[numbers] > 0).any():
            eigenvalues, vectors = np.linalg.eigh(scaled[failed])
            effect += _overlap(eigenvalues, vectors / own[failed], partners[places[failed]])
    for number in (orders >= LARGE_ORDER).nonzero()[0].tolist():
        block, shape = slice(starts[number], starts[number + 1]), (orders[number],) * 2
        own = scales[firsts[number] : firsts[number + 1], None]
        eigenvalues, vectors = _negative_eigenpairs(flat[block].reshape(shape), own)
        if len(eigenvalues):
            depths[number] = -eigenvalues[0]
            effect += 0.0 if partners is None else _overlap(eigenvalues, vectors / own, partners[block].reshape(shape))
    return depths, effect


def _negative_eigenpairs(matrix: Matrix, scales: Matrix) -> tuple[Vector, Matrix]:
    work = matrix.copy()
    work.flat[:: len(matrix) + 1] += ROUNDING * np.abs(matrix.diagonal()) + np.finfo(float).tiny
    if lapack().dpotrf(work.T, lower=False, clean=False, overwrite_a=True)[1] == 0:
        return np.empty(0), np.empty((len(matrix), 0))
    np.multiply(matrix, scales, out=work)
    work *= scales.T
    # Asking for the negative ones alone would mean inverse iteration, which is very slow on a cluster.
    eigenvalues, vectors, failed = lapack().dsyevd(work.T, lower=False, overwrite_a=True)
    if failed:
        raise np.linalg.LinAlgError("the eigenvalues did not converge")
    count = np.count_nonzero(eigenvalues < 0)
    return eigenvalues[:count], vectors[:, :count]


def _overlap(eigenvalues: Vector, vectors: Matrix, partner: Matrix) -> float:
    lower = 2 * np.tril(partner, -1) + partner * np.eye(partner.shape[-1])
    return float(np.abs(np.minimum(eigenvalues, 0.0) * (vectors * (lower @ vectors)).sum(axis=-2)).sum())
