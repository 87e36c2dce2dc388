"""Users' names and paths, made to stay text wherever they are shown, and values that JSON can hold."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

_UNDECODED_BYTE = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "'")


def unicode_text(text: str) -> str:
    """Valid Unicode: bytes that were not UTF-8, which Python carries as lone surrogates, are taken as Latin-1."""
    return text if text.isascii() else _UNDECODED_BYTE.sub(lambda byte: chr(ord(byte[0]) - 0xDC00), text)


def printable(text: str) -> str:
    """One line that a terminal shows as it is: line breaks, escapes and other controls are spelled out."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in unicode_text(text))


def spreadsheet_text(text: str) -> str:
    """A CSV cell that no spreadsheet runs. Controls other than tabs and line feeds are spelled out."""
    return "'" * text.startswith(_FORMULA_STARTS) + _CONTROL.sub(lambda found: printable(found[0]), unicode_text(text))


def strict(value: Any) -> Any:
    """A record or a document in Python's own types, with None for what is not finite."""
    if isinstance(value, dict):
        return {key: strict(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return list(map(strict, value))
    plain = value.item() if hasattr(value, "item") else value
    return None if isinstance(plain, float) and not math.isfinite(plain) else plain


class NamePool:
    """Hands out names that differ from those taken, and from each other."""

    def __init__(self, taken: Iterable[str], separator: str = "_") -> None:
        self._taken, self._separator = set(taken), separator
        self._claimed: set[str] = set()
        self._last_suffix: dict[str, int] = {}

    def fresh(self, wanted: str) -> str:
        name = wanted
        while name in self._taken:
            suffix = self._last_suffix[wanted] = self._last_suffix.get(wanted, 1) + 1
            name = f"{wanted}{self._separator}{suffix}"
        self._taken.add(name)
        return name

    def claim(self, name: str) -> str:
        """One of the names that were given as taken. The first to ask for it keeps it; the others get fresh ones."""
        if name in self._claimed:
            return self.fresh(name)
        self._claimed.add(name)
        return name


def distinct(names: Sequence[str]) -> Sequence[str]:
    """The names as keys. Where one comes again, it becomes name#2, name#3, and so on."""
    if len(set(names)) == len(names):
        return names
    return list(map(NamePool(names, "#").claim, names))
