"""Read a problem from a file in any of the formats."""

import os
import sys
from collections.abc import Iterator
from importlib import import_module
from typing import IO

import numpy as np

from ipsolve.errors import InputError, OptionError
from ipsolve.formats.faults import Fault, Oddities, located
from ipsolve.formats.loading import load, without_typography
from ipsolve.formats.recognition import FORMATS, format_by_content, format_by_name
from ipsolve.problem import Problem

# Each format's module, imported when it is needed, and its function.
_READERS = {
    "mps": ("mps", "read_free"),
    "fixed-mps": ("mps", "read_fixed"),
    "lp": ("lp", "read"),
    "sdpa": ("sdpa", "read_sparse"),
    "sdpa-dense": ("sdpa", "read_dense"),
    "cbf": ("cbf", "read"),
}
# Formats that only an attempt to read tells apart.
_SIBLINGS = {"mps": "fixed-mps", "sdpa": "sdpa-dense", "sdpa-dense": "sdpa"}


def read(path: str | os.PathLike[str] | IO[bytes], format: str | None = None) -> Problem:
    """Read an MPS, LP, SDPA or CBF file, plain or compressed. `path` may be `-` for standard input, or a binary file.

    `format` is one of mps, fixed-mps, lp, sdpa, sdpa-dense and cbf; without it the extension decides, or else the
    content. Raises InputError, naming file and line, for a file that is unreadable, malformed or unsupported.
    """
    if format is not None and format not in FORMATS:
        raise OptionError(f"unknown format {format!r}; the formats are {', '.join(FORMATS)}")
    source, text = _load(path)
    refusals = []
    for candidate, remark in _candidates(source, text, format):
        try:
            return _read_text(source, text, candidate, remark)
        except _Refusal as refusal:
            refusals.append(refusal.with_traceback(None))
    if not refusals:
        raise InputError(f"{source}:1: this is not the beginning of an MPS, LP, SDPA or CBF file")
    raise InputError(str(max(refusals, key=lambda refusal: refusal.progress)))


class _Refusal(Exception):
    """A failed attempt, and how far into the text it came."""

    def __init__(self, source: str, text: bytes, fault: Fault) -> None:
        super().__init__(f"{located(source, text, fault.place)}: {fault.complaint}")
        self.progress = len(text) if fault.place is None else text.rfind(b"\n", 0, fault.place)


def _load(path: str | os.PathLike[str] | IO[bytes]) -> tuple[str, bytes]:
    is_path = isinstance(path, str | os.PathLike)
    source = str(os.fspath(path)) if isinstance(path, str | os.PathLike) else str(getattr(path, "name", "<stream>"))
    try:
        if not is_path:
            return source, load(path)  # type: ignore[arg-type]
        if path == "-":
            source = "<stdin>"
            return source, load(sys.stdin.buffer)
        with open(source, "rb") as file:
            return source, load(file)
    except OSError as error:
        raise InputError(f"{source}: cannot be read: {error.strerror or error}") from None
    except Fault as fault:
        raise InputError(f"{source}{':1' if fault.place == 0 else ''}: {fault.complaint}") from None


def _candidates(source: str, text: bytes, asked: str | None) -> Iterator[tuple[str, str | None]]:
    """The formats to try, in order, each with the warning that its success deserves."""
    named = asked or format_by_name(source)
    if named:
        yield named, None
        if named == "mps" or (named == "sdpa-dense" and not asked):
            yield _SIBLINGS[named], None
    if not asked and (seen := format_by_content(text)) and seen != (named or "").removesuffix("-dense"):
        remark = named and f"the extension says {named}, but the content is {seen} and is read as that"
        yield seen, remark
        if seen in _SIBLINGS:
            yield _SIBLINGS[seen], remark


def _read_text(source: str, text: bytes, format: str, remark: str | None) -> Problem:
    """Read with typographic blanks and signs made plain; if that fails, they may be parts of names."""
    oddities = Oddities()
    if remark:
        oddities.note(0, remark)
    plain = without_typography(text)
    if plain is None:
        return _parse(source, text, format, oddities)
    try:
        mended = Oddities()
        mended.note(plain[1], "typographic blanks and signs are read as plain ones")
        return _parse(source, plain[0], format, mended)
    except _Refusal as refusal:
        try:
            return _parse(source, text, format, oddities)
        except _Refusal:
            raise refusal from None


def _parse(source: str, text: bytes, format: str, oddities: Oddities) -> Problem:
    module, function = _READERS[format]
    reader = getattr(import_module(f"ipsolve.formats.{module}"), function)
    try:
        with np.errstate(all="ignore"):  # A sum that overflows is refused when the problem is validated.
            problem: Problem = reader(text, oddities)
    except Fault as fault:
        raise _Refusal(source, text, fault) from None
    except InputError as error:
        raise _Refusal(source, text, Fault(None, str(error))) from None
    problem.source, problem.format, problem.warnings = source, format, oddities.messages(source, text)
    return problem
