"""The reader of the Conic Benchmark Format, versions 1 to 4."""

import numpy as np

from ipsolve.base.arrays import Indices, Vector, as_indices, starts_of
from ipsolve.formats.cbf_cones import ConeList, WeightTable, bounds_and_cones, check_cone_list
from ipsolve.formats.faults import Fault, Oddities, quoted
from ipsolve.formats.readers import tables
from ipsolve.formats.readers._tables import TableScanner
from ipsolve.formats.readers.entries import repeats, sparse_matrix
from ipsolve.formats.readers.tables import Table, declared_numbers, require_all, require_inside, require_plausible
from ipsolve.problem import INFINITE_BOUND, Problem
from ipsolve.problem.constraints import CONSTANT, MatrixBlocks

LATEST_VERSION = 4
POSITION = ("matrix row", "matrix column")
# The indices on each line of a table. All but INT, PSDVAR and PSDCON have a value after them.
TABLES = {
    b"INT": ("variable",),
    b"PSDVAR": ("matrix order",),
    b"PSDCON": ("matrix order",),
    b"OBJACOORD": ("variable",),
    b"OBJFCOORD": ("matrix variable", *POSITION),
    b"ACOORD": ("row", "variable"),
    b"BCOORD": ("row",),
    b"FCOORD": ("row", "matrix variable", *POSITION),
    b"HCOORD": ("matrix constraint", "variable", *POSITION),
    b"DCOORD": ("matrix constraint", *POSITION),
}


def read(text: bytes, oddities: Oddities) -> Problem:
    file = _Sections(text, oddities)
    n, m = (file.cones[name].total if name in file.cones else 0 for name in (b"VAR", b"CON"))
    orders = {"matrix variable": _orders(file, b"PSDVAR"), "matrix constraint": _orders(file, b"PSDCON")}
    counts = {"variable": n, "row": m, **{what: len(sizes) for what, sizes in orders.items()}}
    for keyword, table in file.tables.items():
        if keyword not in (b"PSDVAR", b"PSDCON"):
            _check_table(keyword, table, counts, orders)
    lower, upper, variable_cones = bounds_and_cones(file.cones.get(b"VAR"), np.zeros(n), file.weights)
    row_lower, row_upper, row_cones = bounds_and_cones(file.cones.get(b"CON"), _dense(file, b"BCOORD", m), file.weights)
    if m and max(row_lower.max(), -row_upper.min()) >= INFINITE_BOUND:
        raise Fault(None, "BCOORD makes a row infinite: a value from 1e20 up stands for infinity")
    (rows, columns), values, _ = file.table(b"ACOORD")
    return Problem(
        _dense(file, b"OBJACOORD", n),
        sparse_matrix(rows, columns, values, (m, n)),
        row_lower,
        row_upper,
        lower,
        upper,
        constant=file.constant,
        maximize=file.maximize,
        row_cones=row_cones,
        variable_cones=variable_cones,
        matrix_inequalities=_matrices(orders["matrix constraint"], file.table(b"DCOORD"), file.table(b"HCOORD"), 1),
        matrix_variables=_matrices(orders["matrix variable"], file.table(b"OBJFCOORD"), file.table(b"FCOORD"), 0),
        integer=np.bincount(file.table(b"INT").indices[0], minlength=n),
    )


class _Sections:
    """The sections of a file as they stand there, in any order."""

    def __init__(self, text: bytes, oddities: Oddities) -> None:
        self.text, self.oddities, self.scanner = text, oddities, TableScanner(text, sdpa=False)
        self.maximize, self.constant = False, 0.0
        self.cones: dict[bytes, ConeList] = {}
        self.weights: dict[bytes, WeightTable] = {}
        self.tables: dict[bytes, Table] = {}
        seen: set[bytes] = set()
        if self.scanner.peek().upper() != b"VER":
            raise Fault(self.scanner.place(), f"a CBF file begins with VER, not with {quoted(self.scanner.peek())}")
        while self.scanner.peek():
            place, keyword = self.scanner.place(), self.scanner.take_word().upper()
            if keyword == b"CHANGE":
                oddities.note(place, "CHANGE begins further problems; only the first is read")
                break
            if keyword in seen:
                raise Fault(place, f"{keyword.decode()} comes a second time")
            seen.add(keyword)
            self._read_section(keyword, place)
        if not (self.cones or self.tables or b"OBJBCOORD" in seen):
            raise Fault(len(text), "the file ends before it declares anything, so it may have been cut short")
        if b"OBJSENSE" not in seen:
            oddities.note(0, "there is no OBJSENSE, so the objective is minimised")

    def table(self, keyword: bytes) -> Table:
        if keyword in self.tables:
            return self.tables[keyword]
        return Table(np.empty((len(TABLES[keyword]), 0), np.int32), np.empty(0), np.empty(0, np.int64))

    def _read_section(self, keyword: bytes, place: int) -> None:
        if keyword in TABLES:
            self.tables[keyword] = self._table(keyword)
        elif keyword in (b"VAR", b"CON"):
            self.cones[keyword] = self._cone_list("variables" if keyword == b"VAR" else "rows")
        elif keyword in (b"POWCONES", b"POW*CONES"):
            self.weights[keyword] = self._weight_table()
        elif keyword == b"VER":
            if self.scanner.take_whole_number() > LATEST_VERSION:
                self.oddities.note(place, f"the file's version is newer than {LATEST_VERSION}, as which it is read")
        elif keyword == b"OBJSENSE":
            place, sense = self.scanner.place(), self.scanner.take_word()
            if sense.upper() not in (b"MIN", b"MAX"):
                raise Fault(place, f"expected MIN or MAX, found {quoted(sense)}")
            self.maximize = sense.upper() == b"MAX"
        elif keyword == b"OBJBCOORD":
            self.constant = float(declared_numbers(self.scanner, "constant", 1, place)[0])
        elif keyword.endswith(b"RANK1"):
            raise Fault(place, f"{quoted(keyword)} asks for matrices of rank one, which is nonconvex")
        else:
            hint = "; is the count of the section before it too small?" if keyword[:1].isdigit() else ""
            raise Fault(place, f"expected a keyword of the CBF format, found {quoted(keyword)}{hint}")

    def _count(self) -> int:
        place, count = self.scanner.place(), self.scanner.take_whole_number()
        if count < 0:
            raise Fault(place, f"expected a count, found {count}")
        return count

    def _table(self, keyword: bytes) -> Table:
        place, count, valued = self.scanner.place(), self._count(), keyword.endswith(b"COORD")
        shape = ", ".join(f"a {what}" for what in TABLES[keyword]) + " and a value" * valued
        self.scanner.end_line("the count")
        table = Table(*self.scanner.take_table(count, len(TABLES[keyword]), valued, shape))
        require_all(self.scanner, f"{keyword.decode()} entries", count, len(table.places), place)
        return table

    def _cone_list(self, what: str) -> ConeList:
        place, total, count = self.scanner.place(), self._count(), self._count()
        require_plausible(what, total, tables.UNMENTIONED_SCALARS, self.text, place)
        cones = ConeList(total, *self.scanner.take_cones(count))
        require_all(self.scanner, "cones", count, len(cones.lines), place)
        check_cone_list(cones, self.oddities)
        if (listed := cones.lines["size"].sum(dtype=float)) != total:
            raise Fault(place, f"{total:,} {what} are declared, but the sizes of their cones add up to {listed:,.0f}")
        return cones

    def _weight_table(self) -> WeightTable:
        place, count, total = self.scanner.place(), self._count(), self._count()
        numbers = declared_numbers(self.scanner, "lengths and weights", count + total, place)
        listed, heads, head = numbers.tolist(), [], 0
        while head < len(listed) and listed[head] >= 1 and listed[head].is_integer():
            heads.append(head)
            head += 1 + int(listed[head])
        if len(heads) != count or head != len(listed):
            raise Fault(place, f"expected {count} vectors with {total} weights in all, each after its length")
        lengths, weights = as_indices(numbers[heads]), np.delete(numbers, heads)
        starts = starts_of(lengths)
        shares = weights / np.repeat(np.add.reduceat(weights, starts[:-1]), lengths)
        if not np.all((weights > 0) & (shares > 0)):
            raise Fault(place, "the weights of a power cone are positive")
        return WeightTable(starts, shares)


def _orders(file: _Sections, keyword: bytes) -> Indices:
    (orders,), _, places = file.table(keyword)
    if len(orders):
        if orders.min() < 1:
            raise Fault(places[orders.argmin()], "the order of a matrix is 1 or more")
        largest = places[orders.argmax()]
        require_plausible("matrix rows", int(orders.sum()), tables.UNMENTIONED_MATRIX_ROWS, file.text, largest)
    return orders


def _check_table(keyword: bytes, table: Table, counts: dict[str, int], orders: dict[str, Indices]) -> None:
    """Refuse an index out of range and a repeated position. Matrix positions move to the lower triangle."""
    limits: dict[str, int | Indices] = dict(counts)
    for what, index in zip(TABLES[keyword], table.indices, strict=True):
        require_inside(what, index, 0, limits[what], table.places)
        if what in orders:
            limits.update(dict.fromkeys(POSITION, orders[what][index]))
    if POSITION[0] in limits:
        i, j = table.indices[-2:]
        table.indices[-2:] = np.maximum(i, j), np.minimum(i, j)
    later, _ = repeats(*table.indices)
    if len(later) and keyword != b"INT":
        raise Fault(table.places[later.min()], f"{keyword.decode()} gives this position a second time")


def _dense(file: _Sections, keyword: bytes, size: int) -> Vector:
    (positions,), values, _ = file.table(keyword)
    vector = np.zeros(size)
    vector[positions] = values
    return vector


def _matrices(orders: Indices, constant: Table, owned: Table, owner_column: int) -> MatrixBlocks:
    if not len(orders):
        return MatrixBlocks()
    owners = np.concatenate((np.full(len(constant.values), CONSTANT, np.int32), owned.indices[owner_column]))
    blocks, i, j = np.hstack((constant.indices, np.delete(owned.indices, owner_column, axis=0)))
    values = np.concatenate((constant.values, owned.values))
    return MatrixBlocks(orders, blocks, owners, i, j, values).taken(values != 0)
