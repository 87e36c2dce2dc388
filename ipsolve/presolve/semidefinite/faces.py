"""Facial reduction: remove the directions in which Z has no room.

A constraint ⟨N, Z⟩ = 0 with N semidefinite leaves Z no interior, and an interior-point method then loses half its
digits. It holds exactly when Z = V W V' for a basis V of the null space of N, so S is replaced by V'SV.
"""

from dataclasses import dataclass

import numpy as np

from ipsolve.base.arrays import Indices, Matrix, Vector, as_indices, runs
from ipsolve.base.csc import Csc, assemble
from ipsolve.base.status import Status
from ipsolve.linalg._blas import lapack
from ipsolve.presolve.semidefinite.shapes import Inequalities, Shape, entries_of
from ipsolve.problem import Problem
from ipsolve.problem.constraints import CONSTANT, MatrixBlocks
from ipsolve.problem.point import Point

NOISE = 1e-12  # Beside the terms that made it, a number this small is zero.
MAX_GROWTH = 40  # of a block's entries
ALLOWANCE = 1e-8  # the least gap, relative to the terms of ⟨S, Z⟩, that the way back reckons with


def restrict_to_faces(problem: Problem, shape: Shape) -> "FaceRestriction | None":
    blocks, costless = shape.blocks(problem), shape.costless(problem)
    if not (costless.any() and (signs := _semidefinite_signs(blocks, costless)).any()):
        return None
    exposing = np.append(signs, 0)[blocks.owners] != 0
    numbers, owners, i, j, values = entries_of(blocks, exposing)
    values = values * signs[owners]
    faces = {}
    for number in np.unique(numbers[values != 0]).tolist():
        own = (numbers == number) & (values != 0)
        factor = gram_factor(i[own], j[own], values[own])
        if factor is None:
            return None
        faces[number] = Face.of(int(blocks.orders[number]), *factor)
    others = blocks.taken(~exposing)
    growth = sum(face.entries_after(others, number) for number, face in faces.items())
    if growth > MAX_GROWTH * len(blocks.values):
        return None
    return FaceRestriction(problem, shape, signs, others, faces)


def _semidefinite_signs(blocks: MatrixBlocks, costless: np.ndarray) -> Vector:
    """1 for each costless unknown whose matrices are all positive semidefinite, −1 if negative, else 0."""
    count = len(costless)
    numbers, owners, i, j, values = entries_of(blocks, np.append(costless, False)[blocks.owners] & (blocks.values != 0))
    positive, negative, beside = (
        np.bincount(owners[chosen], minlength=count)
        for chosen in ((i == j) & (values > 0), (i == j) & (values < 0), i != j)
    )
    diagonal = positive + negative
    signs = (positive > 0) - 1.0 * (negative > 0)
    signs[2 * beside > diagonal * (diagonal - 1)] = 0
    offsets = np.concatenate(([0], np.cumsum(blocks.orders)))[numbers]
    for owner in np.flatnonzero(signs * beside).tolist():
        own = owners == owner
        if gram_factor((offsets + i)[own], (offsets + j)[own], signs[owner] * values[own]) is None:
            signs[owner] = 0
    return signs


def gram_factor(i: Indices, j: Indices, values: Vector) -> tuple[Indices, Matrix, Indices] | None:
    """The rows that a matrix N uses, R with N = R'R on those, and R's independent columns. None unless N ⪰ 0."""
    used = np.zeros(i.max() + 1, bool)
    used[i] = used[j] = True
    support, places = np.flatnonzero(used), np.cumsum(used) - 1
    size = len(support)
    N = np.bincount(places[i] * size + places[j], values, size * size).reshape(size, size).astype(float, copy=False)
    if not (N.diagonal() > 0).all():
        return None
    scales = np.sqrt(N.diagonal())
    N /= scales
    N /= scales[:, None]
    factor, pivots, rank, _ = lapack().dpstrf(N.T, tol=NOISE)
    R = np.empty((rank, size))
    R[:, pivots - 1] = np.triu(factor[:rank])
    if np.abs(np.tril(R.T @ R - N)).max() > NOISE:
        return None
    return as_indices(support), R * scales, pivots[:rank] - 1


@dataclass(frozen=True)
class Face:
    """Of one block. With the columns of V, those of Q are a basis of the whole space, and Q'NQ = I."""

    V: Csc
    Q: Matrix

    @classmethod
    def of(cls, order: int, support: Indices, R: Matrix, independent: Indices) -> "Face":
        """Each other column of R is expressed by the latest ones before it, so that no row of V is dense."""
        Q = np.zeros((order, len(R)))
        Q[support[independent]] = np.linalg.inv(R[:, independent])
        tableau, basic, ages = Q[support[independent]] @ R, support[independent], np.full(len(R), -1)
        V = np.eye(order)
        for column in np.setdiff1d(np.arange(len(support)), independent).tolist():
            weights = _tidied(tableau[:, column])
            V[basic, support[column]] = -weights
            sizes = np.abs(weights)
            leaving = np.where(sizes >= sizes.max() / 2, ages, order).argmin()
            row = tableau[leaving] / weights[leaving]
            tableau -= np.outer(weights, row)
            tableau[leaving], basic[leaving], ages[leaving] = row, support[column], column
        V = np.delete(V, support[independent], axis=1)
        i, j = V.nonzero()
        return cls(assemble(V.shape, (i, j, V[i, j])), Q)

    @property
    def mixes_rows(self) -> bool:
        """If not, N lies apart from the rest of S, and no multiple of it costs any digits."""
        return self.V.nnz > self.V.shape[1]

    def entries_after(self, blocks: MatrixBlocks, number: int) -> int:
        lengths, own = np.diff(self.V.T.indptr).astype(np.int64), blocks.blocks == number
        return int(lengths[blocks.i[own]] @ lengths[blocks.j[own]])

    def restricted(self, owners: Indices, i: Indices, j: Indices, values: Vector) -> tuple[np.ndarray, ...]:
        """The entries of V'AV for each matrix A."""
        V, order, lengths = self.V.T, self.V.shape[1], np.diff(self.V.T.indptr)  # by rows
        left, entries = runs(V.indptr[i], lengths[i]), np.repeat(np.arange(len(i)), lengths[i])
        widths = lengths[j[entries]]
        right, left, entries = runs(V.indptr[j[entries]], widths), np.repeat(left, widths), np.repeat(entries, widths)
        a, b = V.indices[left], V.indices[right]
        terms = np.where(i == j, values / 2, values)[entries] * V.data[left] * V.data[right] * (1 + (a == b))
        keys = ((owners[entries].astype(np.int64) - CONSTANT) * order + np.maximum(a, b)) * order + np.minimum(a, b)
        keys, places = np.unique(keys, return_inverse=True)
        sums = np.bincount(places, terms)
        kept = np.abs(sums) > NOISE * np.bincount(places, np.abs(terms))
        keys = keys[kept]
        return (
            as_indices(keys // order**2 + CONSTANT),
            as_indices(keys // order % order),
            as_indices(keys % order),
            sums[kept],
        )

    def least_multiple(self, S: Matrix) -> float:
        """The least t for which S + tN ⪰ 0; zero if there is none."""
        V, Q = self.V, self.Q
        coupling = V.T @ (S @ Q)
        if len(coupling):
            factor, failed = lapack().dpotrf(V.T @ (V.T @ S).T, lower=True)
            if failed:
                return 0.0
            coupling = lapack().dtrtrs(factor, coupling, lower=True)[0]
        try:
            return float(np.linalg.eigvalsh(coupling.T @ coupling - Q.T @ S @ Q)[-1])
        except np.linalg.LinAlgError:
            return 0.0


def _tidied(weights: Vector) -> Vector:
    """Whole numbers, such as combinatorial problems give, without their rounding errors."""
    whole = np.rint(weights)
    return np.where(np.abs(weights - whole) <= NOISE * np.abs(weights).max(), whole, weights)


def in_bases(matrices: list[Matrix], bases: dict[int, Csc]) -> Vector:
    """The flat matrices, with the W of Z = V W V' in place of each Z that has a basis V."""
    for number, V in bases.items():
        inverse = np.linalg.solve(V.T @ (dense := V @ np.eye(V.shape[1])), dense.T)
        matrices[number] = inverse @ matrices[number] @ inverse.T
    return np.concatenate([((matrix + matrix.T) / 2).ravel() for matrix in matrices])


class FaceRestriction:
    """The unknowns with `signs` stay, with no matrices, for the linear presolve to remove.

    This relaxes a matrix inequality, which changes nothing if the constraints have an interior. `magnification` is how
    far the latest postsolve had to enlarge one; a violation elsewhere may be what made that possible.
    """

    def __init__(
        self, problem: Problem, shape: Shape, signs: Vector, others: MatrixBlocks, faces: dict[int, Face]
    ) -> None:
        self._shape, self._signs, self._others, self._faces = shape, signs, others, faces
        self.magnification, blocks = 0.0, shape.blocks(problem)
        self._largest_entry = np.abs(blocks.values[np.append(signs, 0)[blocks.owners] != 0]).max(initial=0.0)
        orders = others.orders.copy()
        parts: list[tuple[np.ndarray, ...]] = [entries_of(others, ~np.isin(others.blocks, list(faces)))]
        for number, face in faces.items():
            orders[number] = face.V.shape[1]
            entries = face.restricted(*entries_of(others, others.blocks == number)[1:])
            parts.append((np.full(len(entries[0]), number, np.int32), *entries))
        self._restricted = MatrixBlocks.joined(orders, parts)
        self.problem = shape.with_blocks(problem, self._restricted)

    def forward(self, point: Point) -> Point:
        u, flat, scalars = self._shape.parts(point)
        z = in_bases(self._others.split(flat), {number: face.V for number, face in self._faces.items()})
        return self._shape.with_parts(point, np.where(self._signs, 0.0, u), z, scalars)

    def postsolve(self, point: Point, claim: Status) -> Point:
        """The unknowns that exposed the faces cost nothing, and grow until S is semidefinite off the faces too."""
        u, flat, scalars = self._shape.parts(point)
        matrices, multiple, self.magnification = self._restricted.split(flat), 0.0, 0.0
        faced = self._others.taken(np.isin(self._others.blocks, list(self._faces)))
        slacks = faced.split(faced.weighted_sum(self._shape.sign * u, float(claim is Status.OPTIMAL)))
        for number, face in self._faces.items():
            S, Z = slacks[number], face.V @ (face.V @ matrices[number]).T
            matrices[number] = Z
            if claim is Status.OPTIMAL and face.mixes_rows and Z.trace() > 0:
                # The multiple grows as the gap closes, until rounding spoils S. A shift worth the gap holds it down.
                terms = S * Z
                S.flat[:: len(S) + 1] += max(abs(terms.sum()), ALLOWANCE * np.abs(terms.diagonal()).sum()) / Z.trace()
            multiple = max(multiple, needed := 2 * face.least_multiple(S))
            if isinstance(self._shape, Inequalities) and needed > 0:
                self.magnification = max(self.magnification, needed * self._largest_entry / np.abs(S).max())
        u = np.where(self._signs, self._shape.sign * self._signs * multiple, u)
        return self._shape.with_parts(point, u, np.concatenate([matrix.ravel() for matrix in matrices]), scalars)
