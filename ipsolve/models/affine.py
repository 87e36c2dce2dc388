"""Arrays whose entries are affine functions of a model's variables."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from ipsolve.base.arrays import as_dense
from ipsolve.base.errors import InputError
from ipsolve.result import Result


class Affine:
    """Indexes, broadcasts, adds and multiplies by constants as a NumPy array does. `Model.variable` makes one."""

    __array_ufunc__ = None  # Makes NumPy leave `array + affine` to us.

    def __init__(self, terms: sp.csr_array, constant: ArrayLike, owner: object = None) -> None:
        self._terms = terms  # a row an entry, a column for each variable that the model had at the time
        self._constant = np.asarray(constant, dtype=np.float64)
        self._owner = owner

    @property
    def shape(self) -> tuple[int, ...]:
        return self._constant.shape

    @property
    def T(self) -> "Affine":
        return self._picked(self._numbers().T)

    def value(self, result: Result) -> Any:
        """The array, or the number, that this is at the point of a result."""
        if result.x is None:
            raise ValueError(f"a solve that ended as {result.status} has no point")
        return (self._terms @ result.x[: self._terms.shape[1]]).reshape(self.shape) + self._constant

    def reshape(self, *shape: int) -> "Affine":
        return Affine(self._terms, self._constant.reshape(shape), self._owner)

    def sum(self, axis: int | None = None) -> "Affine":
        total = self._constant.sum(axis, keepdims=True)
        targets = np.broadcast_to(np.arange(total.size).reshape(total.shape), self.shape).ravel()
        adder = sp.csr_array((np.ones(targets.size), (targets, self._numbers().ravel())), (total.size, targets.size))
        return Affine(adder @ self._terms, self._constant.sum(axis), self._owner)

    def __getitem__(self, key: Any) -> "Affine":
        return self._picked(self._numbers()[key])

    def __add__(self, other: "Expression") -> "Affine":
        left, right = broadcast(self, other)
        width = max(left._terms.shape[1], right._terms.shape[1])
        terms = left._widened(width) + right._widened(width)
        return Affine(terms, left._constant + right._constant, _common_owner([left, right]))

    def __mul__(self, factors: ArrayLike) -> "Affine":
        numbers, spread = np.broadcast_arrays(self._numbers(), _constant(factors))
        kept = np.flatnonzero(spread)
        scaler = sp.csr_array((spread.flat[kept], (kept, numbers.flat[kept])), (spread.size, self._constant.size))
        return Affine(scaler @ self._terms, self._constant * spread, self._owner)

    def __rmatmul__(self, matrix: Any) -> "Affine":
        matrix = matrix if sp.issparse(matrix) else _constant(matrix)
        if matrix.ndim > 2 or len(self.shape) > 2:
            raise InputError("@ multiplies vectors and matrices, not stacks of them")
        constant = matrix @ self._constant
        rows = sp.csr_array(matrix if matrix.ndim == 2 else matrix.reshape(1, -1))
        each_column = sp.kron(rows, sp.eye_array(self.shape[1]), "csr") if len(self.shape) == 2 else rows
        return Affine(each_column @ self._terms, constant, self._owner)

    def __matmul__(self, matrix: Any) -> "Affine":
        return self.T.__rmatmul__((matrix if sp.issparse(matrix) else _constant(matrix)).T).T

    def __neg__(self) -> "Affine":
        return Affine(-self._terms, -self._constant, self._owner)

    def __sub__(self, other: "Expression") -> "Affine":
        return self + -as_affine(other)

    def __rsub__(self, other: "Expression") -> "Affine":
        return -self + other

    def __truediv__(self, divisors: ArrayLike) -> "Affine":
        return self * (1 / _constant(divisors))

    __radd__, __rmul__ = __add__, __mul__

    def __repr__(self) -> str:
        return f"<Affine of shape {self.shape}>"

    def _numbers(self) -> NDArray[np.intp]:
        """Each entry's row of the terms. Any NumPy rearrangement of this array rearranges the expression."""
        return np.arange(self._constant.size).reshape(self.shape)

    def _picked(self, numbers: NDArray[np.intp]) -> "Affine":
        return Affine(self._terms[np.ravel(numbers)], self._constant.ravel()[numbers], self._owner)

    def _widened(self, width: int) -> sp.csr_array:
        terms = self._terms
        return sp.csr_array((terms.data, terms.indices, terms.indptr), (terms.shape[0], width))


Expression = Affine | ArrayLike


def as_affine(expression: Expression) -> Affine:
    if isinstance(expression, Affine):
        return expression
    constant = _constant(expression)
    return Affine(sp.csr_array((constant.size, 0)), constant)


def coefficients(expression: Affine, owner: object, width: int) -> tuple[sp.csr_array, NDArray[np.float64]]:
    """The M and b for which the flattened expression is Mx + b, in the `width` variables of the model `owner`."""
    if expression._owner not in (None, owner):
        raise InputError("this expression holds the variables of another model")
    return expression._widened(width), expression._constant.ravel()


def spread_to(expression: Expression, shape: tuple[int, ...]) -> Affine:
    affine = as_affine(expression)
    return affine if affine.shape == shape else affine._picked(np.broadcast_to(affine._numbers(), shape))


def broadcast(*expressions: Expression) -> list[Affine]:
    parts = [as_affine(expression) for expression in expressions]
    shape = np.broadcast_shapes(*(part.shape for part in parts))
    return [spread_to(part, shape) for part in parts]


def joined(arrange: Callable[[list[Any]], Any], expressions: Iterable[Expression]) -> Affine:
    """The expressions put together as `arrange`, a function such as np.hstack, puts arrays together."""
    parts = [as_affine(expression) for expression in expressions]
    width = max(part._terms.shape[1] for part in parts)
    whole = Affine(
        sp.vstack([part._widened(width) for part in parts], "csr"),
        np.concatenate([part._constant.ravel() for part in parts]),
        _common_owner(parts),
    )
    starts = np.cumsum([0, *(part._constant.size for part in parts)])
    return whole._picked(arrange([start + part._numbers() for start, part in zip(starts, parts, strict=False)]))


def block(rows: Sequence[Sequence[Expression]]) -> Affine:
    """A matrix from its blocks, like np.block."""

    def arrange(parts: list[Any]) -> Any:
        remaining = iter(parts)
        return np.block([[next(remaining) for _ in row] for row in rows])

    return joined(arrange, (part for row in rows for part in row))


def _constant(values: Any) -> NDArray[np.float64]:
    if isinstance(values, Affine):
        raise InputError("a product of two expressions is not affine; state it with a cone")
    return as_dense(values)


def _common_owner(parts: Sequence[Affine]) -> object:
    owners = {part._owner for part in parts} - {None}
    if len(owners) > 1:
        raise InputError("these expressions hold the variables of different models")
    return next(iter(owners), None)
