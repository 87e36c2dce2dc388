"""The nonlinear parts of a problem, stored in bulk so that thousands of them need no Python loop."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ipsolve.base.arrays import Indices, Matrix, Vector, as_indices, as_vector, runs, starts_of
from ipsolve.base.csc import Csc, as_csc, assemble, entries, is_symmetric, without_zeros
from ipsolve.base.errors import InputError

CONSTANT = -1
"""The owner of a matrix entry that multiplies nothing: an inequality's constant, or a matrix variable's cost."""


_no_indices, _no_values = partial(as_indices, ()), partial(as_vector, ())


class ConeKind(IntEnum):
    """Members v₁ … vₙ are in the order of the CBF format. The weights β of a power cone sum to one."""

    SOC = 0  # v₁ ≥ ‖v₂…ₙ‖
    ROTATED = 1  # 2 v₁v₂ ≥ ‖v₃…ₙ‖², v₁, v₂ ≥ 0
    EXP = 2  # v₁ ≥ v₂ exp(v₃/v₂), v₂ ≥ 0
    DUAL_EXP = 3  # v₁ ≥ −v₃ exp(v₂/v₃ − 1), v₃ ≤ 0
    POWER = 4  # ∏ vᵢ^βᵢ ≥ ‖the members without a weight‖
    DUAL_POWER = 5  # ∏ (vᵢ/βᵢ)^βᵢ ≥ ‖the members without a weight‖
    HALF_POWER = 6  # ∏ vᵢ^βᵢ ≥ vₙ
    DUAL_HALF_POWER = 7  # ∏ (vᵢ/βᵢ)^βᵢ ≥ −vₙ ≥ 0
    ONE_NORM = 8  # v₁ ≥ ‖v₂…ₙ‖₁
    INF_NORM = 9  # v₁ ≥ ‖v₂…ₙ‖∞
    SVEC_PSD = 10  # a PSD matrix: the lower triangle by columns, off-diagonals times √2


SYMMETRIC_KINDS = (ConeKind.SOC, ConeKind.ROTATED, ConeKind.SVEC_PSD)
POWER_KINDS = (ConeKind.POWER, ConeKind.DUAL_POWER, ConeKind.HALF_POWER, ConeKind.DUAL_HALF_POWER)


@dataclass(frozen=True)
class Cone:
    """One cone constraint: the rows or variables numbered `members`, plus `offsets`, lie in a cone.

    Parameters:
        kind: a name from ConeKind, in any case.
        members, offsets: in the order that the kind gives them; one offset stands for all.
        weights: the exponents of a power cone's leading members.

    >>> disc = Cone("soc", [0, 1, 2])  # x0 ≥ ‖(x1, x2)‖
    """

    kind: str | ConeKind
    members: ArrayLike
    offsets: ArrayLike = 0.0
    weights: ArrayLike = ()


@dataclass(frozen=True, eq=False)
class Cones:
    """Cone k has the entries starts[k] to starts[k + 1] of members, offsets and weights."""

    kinds: Indices = field(default_factory=_no_indices)
    starts: Indices = field(default_factory=lambda: np.zeros(1, np.int32))
    members: Indices = field(default_factory=_no_indices)
    offsets: Vector = field(default_factory=_no_values)
    weights: Vector = field(default_factory=_no_values)  # β on a power cone's leading members, else 0
    names: Sequence[str] | None = None

    def __len__(self) -> int:
        return len(self.kinds)

    @cached_property
    def sizes(self) -> Indices:
        return np.diff(self.starts)

    @classmethod
    def alike(cls, kind: ConeKind, members: np.ndarray, offsets: ArrayLike = 0.0, weights: ArrayLike = 0.0) -> Self:
        """One for each row of `members`, to whose shape the offsets and weights broadcast."""
        kinds, starts = np.full(len(members), kind, np.int32), starts_of(np.full(len(members), members.shape[1]))
        offsets, weights = (np.full(members.shape, given, float).ravel() for given in (offsets, weights))
        return cls(kinds, starts, as_indices(members), offsets, weights)

    @classmethod
    def of(cls, cones: Iterable[Cone]) -> Self:
        parts = [_cone_arrays(cone) for cone in cones]
        if not parts:
            return cls()
        kinds, members, offsets, weights = zip(*parts, strict=True)
        starts = starts_of([len(run) for run in members])
        return cls(as_indices(kinds), starts, np.concatenate(members), np.concatenate(offsets), np.concatenate(weights))


def joined(*parts: Cones) -> Cones:
    return Cones(
        as_indices(np.concatenate([part.kinds for part in parts])),
        starts_of(np.concatenate([part.sizes for part in parts])),
        as_indices(np.concatenate([part.members for part in parts])),
        np.concatenate([part.offsets for part in parts]),
        np.concatenate([part.weights for part in parts]),
    )


def _cone_arrays(cone: Cone) -> tuple[ConeKind, Indices, Vector, Vector]:
    name = cone.kind.name if isinstance(cone.kind, ConeKind) else str(cone.kind).upper()
    if name not in ConeKind.__members__:
        raise InputError(f"unknown cone {cone.kind!r}; the kinds are {', '.join(ConeKind.__members__).lower()}")
    if np.size(cone.members) and np.asarray(cone.members).dtype.kind not in "iu":
        raise InputError("a cone's members are the numbers of rows or variables, so they must be integers")
    kind, members = ConeKind[name], as_indices(cone.members)
    offsets, given = as_vector(cone.offsets), as_vector(cone.weights)
    if len(offsets) not in (1, len(members)):
        raise InputError(f"a cone of {len(members)} members has {len(offsets)} offsets")
    if (kind in POWER_KINDS) != bool(len(given)) or len(given) > len(members) or not np.all(given > 0):
        raise InputError("a power cone, and no other, has a positive weight for each of its leading members")
    weights = np.zeros(len(members))
    with np.errstate(all="ignore"):
        weights[: len(given)] = shares = given / given.sum()
    if not np.all((shares > 0) & (shares < 1 + (len(given) == 1))):
        raise InputError(f"the weights {given.tolist()} of a power cone are too far apart for double precision")
    return kind, members, offsets + np.zeros(len(members)), weights


@dataclass(frozen=True, eq=False)
class QuadraticRows:
    """Row rows[k] gains values[k] · x[i[k]] · x[j[k]]. Sorted by row; i ≥ j; no position twice."""

    rows: Indices = field(default_factory=_no_indices)
    i: Indices = field(default_factory=_no_indices)
    j: Indices = field(default_factory=_no_indices)
    values: Vector = field(default_factory=_no_values)

    def __len__(self) -> int:
        return len(self.values)

    @classmethod
    def of(cls, matrices: dict[int, Any]) -> Self:
        """From {row: Q}, each row gaining x'Qx."""
        parts = []
        for row, matrix in sorted(matrices.items()):
            i, j, values = _folded(_square(matrix, f"the matrix of quadratic row {row}"))
            parts.append((np.full(len(i), row), i, j, values))
        if not parts:
            return cls()
        rows, i, j, values = map(np.concatenate, zip(*parts, strict=True))
        return cls(as_indices(rows), as_indices(i), as_indices(j), values)


@dataclass(frozen=True, eq=False)
class MatrixBlocks:
    """Sparse symmetric matrices, one for each pair of a block and an owner.

    Entry k puts values[k] at (i[k], j[k]), and at its mirror image, of the matrix that owners[k] has in
    blocks[k]. Here i ≥ j, no position comes twice, and the order of the entries is free.

    The dense values of all blocks travel as one flat vector: each block whole, by rows, one after another.
    """

    orders: Indices = field(default_factory=_no_indices)
    blocks: Indices = field(default_factory=_no_indices)
    owners: Indices = field(default_factory=_no_indices)
    i: Indices = field(default_factory=_no_indices)
    j: Indices = field(default_factory=_no_indices)
    values: Vector = field(default_factory=_no_values)

    def __len__(self) -> int:
        return len(self.orders)

    @cached_property
    def flat_starts(self) -> NDArray[np.int64]:
        """Where each block begins in a flat vector, and where the last ends."""
        return np.concatenate(([0], np.cumsum(self.orders.astype(np.int64) ** 2)))

    def places(self, block: np.ndarray, i: np.ndarray, j: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Where entries and their mirror images are in a flat vector."""
        start, order = self.flat_starts[block], self.orders[block].astype(np.int64)
        return start + i * order + j, start + j * order + i

    def triangles(self) -> tuple[Indices, Indices, Indices]:
        """The block, row and column of each entry on or below a diagonal, by columns."""
        columns = runs(0 * self.orders, self.orders)
        lengths, numbers = self.orders.repeat(self.orders) - columns, np.arange(len(self), dtype=np.int32)
        return numbers.repeat(self.orders).repeat(lengths), runs(columns, lengths), columns.repeat(lengths)

    def weighted_sum(self, weights: Vector, constant: float) -> Vector:
        """The flat matrices that a weight for each owner gives. The checker has its own, to stay independent."""
        terms = np.append(weights, constant)[self.owners] * self.values
        below, above = self.places(self.blocks, self.i, self.j)
        flat = as_vector(np.bincount(below, terms, self.flat_starts[-1]))
        flat[above] = flat[below]
        return flat

    def taken(self, chosen: np.ndarray) -> Self:
        """The same blocks with only these of their entries."""
        return replace(self, **{name: getattr(self, name)[chosen] for name in ("blocks", "owners", "i", "j", "values")})

    def split(self, flat: Vector) -> list[Matrix]:
        """The blocks of a flat vector, as views."""
        places = zip(self.flat_starts.tolist(), self.orders.tolist(), strict=False)
        return [flat[start : start + order**2].reshape(order, order) for start, order in places]

    @classmethod
    def of(cls, blocks: Iterable[dict[int | None, Any]]) -> Self:
        """From one {owner: symmetric matrix} a block; the owner None is CONSTANT."""
        orders, parts = [], []
        for block, matrices in enumerate(blocks):
            squares = {owner: _square(matrix, f"each matrix of block {block}") for owner, matrix in matrices.items()}
            sides = {square.shape[0] for square in squares.values()}
            if len(sides) != 1:
                raise InputError(f"matrix block {block} needs one or more matrices, all of one order")
            orders.append(sides.pop())
            for owner, square in squares.items():
                if owner is not None and owner < 0:
                    raise InputError(f"matrix block {block} has the key {owner}; its constant has the key None")
                if not is_symmetric(square):
                    raise InputError(f"matrix {owner} of block {block} is not symmetric; give both triangles")
                i, j, sums = _folded(square)
                labels = np.full(len(i), block), np.full(len(i), CONSTANT if owner is None else owner)
                parts.append((*labels, i, j, np.where(i == j, sums, sums / 2)))
        return cls.joined(orders, parts) if parts else cls()

    @classmethod
    def joined(cls, orders: ArrayLike, parts: Iterable[Iterable[np.ndarray]]) -> Self:
        """From several lists of entries, each with its blocks, owners, i, j and values."""
        numbers, owners, i, j, values = map(np.concatenate, zip(*parts, strict=True))
        return cls(as_indices(orders), as_indices(numbers), as_indices(owners), as_indices(i), as_indices(j), values)


def _square(matrix: Any, what: str) -> Csc:
    shape = np.shape(matrix)
    if len(shape) != 2 or not shape[0] == shape[1] > 0:
        raise InputError(f"{what} must be square and not empty, but has the shape {shape}")
    return as_csc(matrix)


def _folded(square: Csc) -> tuple[Indices, Indices, Vector]:
    """The lower triangle by rows, with each entry's mirror image added to it."""
    i, j, values = entries(square)
    j, i, values = entries(without_zeros(assemble(square.shape, (np.minimum(i, j), np.maximum(i, j), values))))
    return i, j, values
