"""Read a problem from a file in any of the formats."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import IO

import numpy as np

from ipsolve.base.errors import InputError
from ipsolve.formats.faults import Fault, ModelFault, Oddities, located
from ipsolve.formats.loading import load, load_named
from ipsolve.formats.recognition import check_format, format_by_content, format_by_name, is_modelling_language
from ipsolve.formats.typography import without_typography
from ipsolve.problem import Problem
from ipsolve.problem.noise import noise_warnings

# Each format's module, imported when it is needed, and its function.
_READERS = {
    "mps": ("mps", "read"),
    "fixed-mps": ("mps", "read_fixed"),
    "lp": ("lp", "read"),
    "sdpa": ("sdpa", "read_sparse"),
    "sdpa-dense": ("sdpa", "read_dense"),
    "cbf": ("cbf", "read"),
}
# Formats that only an attempt to read tells apart.
_SIBLINGS = {"mps": "fixed-mps", "sdpa": "sdpa-dense", "sdpa-dense": "sdpa"}
_TYPOGRAPHY = "typographic blanks and signs are read"
MAX_KEPT_TEXT = 2**21  # bytes; little beside the interpreter's own memory

Remarks = list[tuple[int, str]]  # warnings, each after its place


def read(path: str | os.PathLike[str] | IO[bytes], format: str | None = None) -> Problem:
    """Read an MPS, LP, SDPA or CBF file, plain or compressed.

    Parameters:
        path: a file's name, `-` for standard input, or a binary file.
        format: mps, fixed-mps, lp, sdpa, sdpa-dense or cbf. Without it the extension decides, or else the content.

    Returns:
        The Problem, with what was odd in the file in its `warnings`.

    Raises:
        InputError: the file is unreadable, malformed or unsupported. The message names file and line.

    >>> read("instances/diet.mps").variable_count
    4
    """
    check_format(format)
    source, text = _load(path)
    refusals = []
    for candidate, remarks in _candidates(source, text, format):
        try:
            return _unburdened(_read_text(source, text, candidate, remarks), text, path)
        except _Refusal as refusal:
            refusals.append((refusal.progress, str(refusal)))
            if refusal.is_final:
                raise InputError(str(refusal)) from None
    if is_modelling_language(text):
        hint = "`glpsol --check -m MODEL -d DATA --wlp OUT.lp` makes an LP file of it"  # Its MPS files have no sense.
        raise InputError(f"{source}:1: this looks like the modelling language GMPL or AMPL; {hint}")
    if not refusals:
        raise InputError(f"{source}:1: this is not the beginning of an MPS, LP, SDPA or CBF file")
    raise InputError(max(refusals, key=lambda refusal: refusal[0])[1])


def _unburdened(problem: Problem, text: bytes, path: object) -> Problem:
    """A problem keeps its text for the sake of proofs, unless that is long and can be read again."""
    if len(text) > MAX_KEPT_TEXT and problem.numerals.text is text and isinstance(path, str | os.PathLike):
        with suppress(OSError):
            if path != "-" and os.path.isfile(whole := os.path.abspath(path)):
                problem.numerals = replace(problem.numerals, text=partial(_load_again, whole, _stamp(whole)))
    return problem


def _load_again(path: str, stamp: tuple[int, ...]) -> bytes | None:
    with suppress(OSError, InputError):
        text = _load(path)[1]
        return text if _stamp(path) == stamp else None
    return None


def _stamp(path: str) -> tuple[int, ...]:
    facts = os.stat(path)
    return facts.st_ino, facts.st_size, facts.st_mtime_ns


class _Refusal(Exception):
    """A failed attempt, and how far into the text it came."""

    def __init__(self, source: str, text: bytes, fault: Fault) -> None:
        super().__init__(f"{located(source, text, fault.place)}: {fault.complaint}")
        self.is_final = isinstance(fault, ModelFault)
        self.progress = len(text) if fault.place is None else text.rfind(b"\n", 0, fault.place)


def _load(path: str | os.PathLike[str] | IO[bytes]) -> tuple[str, bytes]:
    """The name by which messages call the file, and its text."""
    try:
        if not isinstance(path, str | os.PathLike):
            source = str(getattr(path, "name", "<stream>"))
            return source, load(path)
        source = "<stdin>" if path == "-" else os.fspath(path)
        return source, load_named(path)
    except OSError as error:
        raise InputError(f"{source}: cannot be read: {error.strerror or error}") from None
    except Fault as fault:
        raise InputError(f"{located(source, fault.text, fault.place)}: {fault.complaint}") from None


def _candidates(source: str, text: bytes, asked: str | None) -> Iterator[tuple[str, Remarks]]:
    """The formats to try, in order, each with the warning that its success deserves."""
    named = asked or format_by_name(source)
    if named:
        yield named, []
        if named == "mps" or (named == "sdpa-dense" and not asked):
            yield _SIBLINGS[named], []
    if not asked and (seen := format_by_content(text)) and seen != (named or "").removesuffix("-dense"):
        remarks = [(0, f"the extension says {named}, but the content is {seen} and is read as that")] if named else []
        yield seen, remarks
        if seen in _SIBLINGS:
            yield _SIBLINGS[seen], remarks


def _read_text(source: str, text: bytes, format: str, remarks: Remarks) -> Problem:
    """Read with typographic blanks and signs made plain; if that fails, they may be parts of names."""
    plain = without_typography(text)
    if plain is None:
        return _parse(source, text, format, remarks)
    mended, place = plain
    try:
        return _parse(source, mended, format, [*remarks, (place, f"{_TYPOGRAPHY} as plain ones")])
    except _Refusal as refusal:
        with suppress(_Refusal):
            return _parse(source, text, format, [*remarks, (place, f"{_TYPOGRAPHY} as parts of names")])
        raise refusal from None


def _parse(source: str, text: bytes, format: str, remarks: Remarks) -> Problem:
    oddities = Oddities()
    for place, remark in remarks:
        oddities.note(place, remark)
    module, function = _READERS[format]
    reader = getattr(import_module(f"ipsolve.formats.readers.{module}"), function)
    try:
        with np.errstate(all="ignore"):  # A sum that overflows is refused when the problem is validated.
            problem: Problem = reader(text, oddities)
    except Fault as fault:
        raise _Refusal(source, text, fault) from None
    except InputError as error:
        raise _Refusal(source, text, ModelFault(None, str(error))) from None
    problem.numerals = replace(problem.numerals, text=text)
    problem.source, problem.format, problem.warnings = source, format, oddities.messages(source, text)
    problem.warnings += tuple(f"{source}: {warning}" for warning in noise_warnings(problem))
    return problem
