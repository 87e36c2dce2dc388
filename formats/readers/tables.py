"""What SDPA and CBF files have in common: counts that are only claims, and tables of indices."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ipsolve.base.arrays import Indices, Vector
from ipsolve.formats.faults import Fault, quoted
from ipsolve.formats.readers._tables import TableScanner

# A file may declare one variable or row for each of its bytes, and this many more that it never mentions.
UNMENTIONED_SCALARS = 1_000_000
# Likewise for the rows of its matrices, each of which costs far more.
UNMENTIONED_MATRIX_ROWS = 5_000
LARGEST_COUNT = 2**31 - 2


class Table(NamedTuple):
    indices: Indices  # a row for each column of the table
    values: Vector
    places: NDArray[np.int64]


def require_inside(what: str, indices: Indices, first: int, count: int | Indices, places: NDArray) -> None:
    """Refuse an index that is not one of `count`, numbered from `first`. The count may differ from line to line."""
    outside = (indices < first) | (indices >= count + first)
    if outside.any():
        k = outside.argmax()
        limit = count if isinstance(count, int) else int(count[k])
        allowed = f"they are numbered from {first} to {limit + first - 1}" if limit else "none is declared"
        raise Fault(places[k], f"there is no {what} {indices[k]}; {allowed}")


def require_plausible(what: str, count: float, unmentioned: int, text: bytes, place: int) -> None:
    """Refuse a declared size that the file is far too short to use, before anything is allocated for it."""
    if count < 0:
        raise Fault(place, f"the number of {what} is negative")
    if count > min(len(text) + unmentioned, LARGEST_COUNT):
        raise Fault(place, f"{count:,.0f} {what} are declared, more than a file of {len(text):,} bytes can hold")


def require_all(scanner: TableScanner, what: str, declared: int, found: int, place: int) -> None:
    """Refuse a list that stops early: at its header if the file could never hold it, else where it stops."""
    if found < declared:
        if 2 * declared > (size := len(scanner.text)):
            raise Fault(place, f"{declared:,} {what} are declared, more than a file of {size:,} bytes can hold")
        follows = quoted(scanner.peek()) if scanner.peek() else "the end of the file"
        raise Fault(scanner.place(), f"expected {declared:,} {what}, but found {follows} after {found:,}")


def declared_numbers(scanner: TableScanner, what: str, count: int, place: int) -> Vector:
    require_all(scanner, what, count, len(numbers := scanner.take_numbers(count)), place)
    return numbers
