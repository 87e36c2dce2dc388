"""The reader of SDPA files, sparse and dense: minimise c'x subject to x₁F₁ + … + xₘFₘ − F₀ ⪰ 0.

A diagonal block, which has a negative size, becomes ordinary rows. `problem.layout` keeps the signed sizes.
"""

import re

import numpy as np

from ipsolve.base.arrays import SYMMETRY_TOLERANCE, Indices, Mask, Vector, as_indices, starts_of
from ipsolve.formats.faults import Fault, Oddities, quoted
from ipsolve.formats.readers import tables
from ipsolve.formats.readers._tables import TableScanner
from ipsolve.formats.readers.entries import repeats, sparse_matrix
from ipsolve.formats.readers.tables import Table, declared_numbers, require_all, require_inside, require_plausible
from ipsolve.problem import INFINITE_BOUND, Problem
from ipsolve.problem.constraints import MatrixBlocks

ENTRY = "a matrix, a block, a row, a column and a value"


def read_sparse(text: bytes, oddities: Oddities) -> Problem:
    scanner = TableScanner(text, sdpa=True)
    c, sizes = _heading(scanner, text)
    if len(c):
        scanner.end_line(f"the {len(c)} objective coefficients")
    table = Table(*scanner.take_table(tables.LARGEST_COUNT, 4, True, ENTRY))
    if scanner.peek():
        raise Fault(scanner.place(), f"expected {ENTRY}, found {quoted(scanner.peek())}")
    _check_indices(table, len(c), sizes)
    owners, blocks, i, j = table.indices
    indices = [owners, blocks - 1, np.maximum(i, j) - 1, np.minimum(i, j) - 1]
    kept = _first_mentions(indices, table, oddities) & (table.values != 0)
    return _problem(c, sizes, [index[kept] for index in indices], table.values[kept], _integers(text, len(c)))


def read_dense(text: bytes, oddities: Oddities) -> Problem:
    scanner = TableScanner(text, sdpa=True)
    c, sizes = _heading(scanner, text)
    lengths = np.where(sizes > 0, sizes.astype(np.int64) ** 2, -sizes)
    numbers = _dense_numbers(scanner, text, (len(c) + 1) * int(lengths.sum())).reshape(len(c) + 1, -1)
    owners, flat = np.nonzero(numbers)
    starts = starts_of(lengths)
    blocks = np.searchsorted(starts, flat, "right") - 1
    offsets, orders = flat - starts[blocks], sizes[blocks]
    i, j = np.where(orders > 0, np.divmod(offsets, np.abs(orders)), offsets)
    values, mirrors = numbers[owners, flat], numbers[owners, starts[blocks] + np.where(orders > 0, j * orders + i, i)]
    lopsided = np.abs(values - mirrors) > SYMMETRY_TOLERANCE * np.abs(values)
    if lopsided.any():
        k = lopsided.argmax()
        complaint = f"block {blocks[k] + 1} of matrix {owners[k]} is not symmetric at ({i[k] + 1}, {j[k] + 1})"
        raise Fault(_place_of_number(text, int(owners[k] * numbers.shape[1] + flat[k])), complaint)
    indices = [as_indices(index[i >= j]) for index in (owners, blocks, i, j)]
    return _problem(c, sizes, indices, values[i >= j], _integers(text, len(c)))


def _heading(scanner: TableScanner, text: bytes) -> tuple[Vector, Indices]:
    """The objective, and the signed sizes of the blocks."""
    (m, m_place), (block_count, count_place) = _count(scanner, text, "variables"), _count(scanner, text, "blocks")
    place, sizes = scanner.place(), declared_numbers(scanner, "block sizes", block_count, count_place)
    if not block_count:
        raise Fault(count_place, "an SDPA file needs at least one block")
    if not np.all((sizes != 0) & (sizes == np.round(sizes))):
        raise Fault(place, "the size of a block is a whole number other than 0")
    require_plausible("matrix rows", sizes[sizes > 0].sum(), tables.UNMENTIONED_MATRIX_ROWS, text, place)
    require_plausible("diagonal entries", -sizes[sizes < 0].sum(), tables.UNMENTIONED_SCALARS, text, place)
    scanner.skip_line()
    return declared_numbers(scanner, "objective coefficients", m, m_place), as_indices(sizes)


def _count(scanner: TableScanner, text: bytes, what: str) -> tuple[int, int]:
    place, count = scanner.place(), scanner.take_whole_number()
    require_plausible(what, count, 0, text, place)
    scanner.skip_line()
    return count, place


def _check_indices(table: Table, m: int, sizes: Indices) -> None:
    owners, blocks, i, j = table.indices
    require_inside("matrix", owners, 0, m + 1, table.places)
    require_inside("block", blocks, 1, len(sizes), table.places)
    orders = np.abs(sizes)[blocks - 1]
    require_inside("row", i, 1, orders, table.places)
    require_inside("column", j, 1, orders, table.places)
    if sizes.min() < 0 and (stray := (sizes < 0)[blocks - 1] & (i != j)).any():
        k = stray.argmax()
        raise Fault(table.places[k], f"block {blocks[k]} is diagonal, so it has no entry ({i[k]}, {j[k]})")


def _first_mentions(indices: list[Indices], table: Table, oddities: Oddities) -> Mask:
    later, earlier = repeats(*indices)
    clashes = later[table.values[later] != table.values[earlier]]
    if len(clashes):
        raise Fault(table.places[clashes.min()], "this entry, or its mirror image, was given before with another value")
    oddities.note_all(table.places[later], "an entry is given twice with the same value; it counts once")
    first = np.ones(len(table.values), bool)
    first[later] = False
    return first


def _dense_numbers(scanner: TableScanner, text: bytes, count: int) -> Vector:
    start = scanner.place()
    numbers = scanner.take_numbers(min(count, tables.LARGEST_COUNT))
    if len(numbers) == count and not scanner.peek():
        return numbers
    if re.compile(rb"(\d+[ \t,]+){4}[^\s,]+[ \t]*\n").match(text, start):  # The sparse reading has more to say.
        raise Fault(start - 1, f"expected the {count:,} numbers of dense matrices, but these look like sparse entries")
    require_all(scanner, "numbers of dense matrices", count, len(numbers), start)
    raise Fault(scanner.place(), f"expected the file to end after {count:,} numbers, found {quoted(scanner.peek())}")


def _place_of_number(text: bytes, position: int) -> int:
    scanner = TableScanner(text, sdpa=True)
    _heading(scanner, text)
    scanner.take_numbers(position)
    return scanner.place()


def _integers(text: bytes, m: int) -> Mask:
    """SCIP-SDP's trailer: a comment *INTEGER, then a comment *k for each integer variable."""
    integer = np.zeros(m, bool)
    start = text.find(b"\n*INTEGER") if b"*" in text else -1
    if start >= 0:
        for line in re.compile(rb"\n\*[ \t]*(\d{1,18})(?=[ \t]*(\n|$))").finditer(text, start):
            if not 1 <= int(line[1]) <= m:
                raise Fault(line.start(1), f"there is no variable {int(line[1])}; they are numbered from 1 to {m}")
            integer[int(line[1]) - 1] = True
    return integer


def _problem(c: Vector, sizes: Indices, indices: list[Indices], values: Vector, integer: Mask) -> Problem:
    """From the lower triangles' entries, with blocks, rows and columns numbered from 0."""
    owners, blocks, i, j = indices
    square = sizes > 0
    first_rows = starts_of(np.where(square, 0, -sizes))
    floor, A = np.zeros(first_rows[-1]), None
    if len(floor):
        scalar = ~square[blocks]
        rows, columns, entries = first_rows[blocks[scalar]] + i[scalar], owners[scalar] - 1, values[scalar]
        linear = columns >= 0
        floor[rows[~linear]] = entries[~linear]
        if floor.max() >= INFINITE_BOUND:
            raise Fault(None, "a diagonal entry of matrix 0 is 1e20 or more, which stands for infinity")
        A = sparse_matrix(rows[linear], columns[linear], entries[linear], (len(floor), len(c)))
        owners, blocks, i, j = (index[~scalar] for index in indices)
        blocks, values = starts_of(square)[blocks], values[~scalar]
    matrices = MatrixBlocks(sizes[square], blocks, owners - 1, i, j, np.where(owners == 0, -values, values))
    problem = Problem(c, A, floor, matrix_inequalities=matrices, integer=integer)
    problem.layout = tuple(sizes.tolist())
    return problem
