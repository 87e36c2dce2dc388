"""Names that do not clash, and that a format allows."""

import re
from collections.abc import Callable, Iterable

from ipsolve.formats.typography import TYPOGRAPHIC


class NamePool:
    """Hands out names that differ from those taken, and from each other."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)
        self._last_suffix: dict[str, int] = {}

    def fresh(self, wanted: str) -> str:
        name = wanted
        while name in self._taken:
            suffix = self._last_suffix[wanted] = self._last_suffix.get(wanted, 1) + 1
            name = f"{wanted}_{suffix}"
        self._taken.add(name)
        return name


def distinct(names: list[str], prefix: str) -> tuple[list[str], list[int]]:
    """The names with each empty one numbered and each repeat suffixed, and the positions of the repeats."""
    if "" not in names and len(set(names)) == len(names):
        return names, []
    pool, seen, result, repeated = NamePool(names), set(), [], []
    for position, name in enumerate(names):
        if not name:
            name = pool.fresh(f"{prefix}{position + 1}")
        elif name in seen:
            name = pool.fresh(name)
            repeated.append(position)
        seen.add(name)
        result.append(name)
    return result, repeated


def legalised(names: list[str], what: str, mend: Callable[[str], str], notes: list[str]) -> list[str]:
    """The names as a format allows them, all different. `mend` returns a legal name unchanged; renamings are noted."""
    mended = list(map(mend, names))
    if mended == names and len(set(names)) == len(names):
        return names
    pool, seen = NamePool(name for name, legal in zip(names, mended, strict=True) if name == legal), set()
    for position, name in enumerate(names):
        if name != mended[position] or name in seen:
            mended[position] = pool.fresh(mended[position])
            notes.append(f"{what} {name!r} is renamed {mended[position]!r}")
        seen.add(name)
    return mended


def plain(name: str) -> str:
    """The name with _ for each blank, control character and typographic sign, which no format carries safely."""
    if name.isprintable() and name.isascii():
        return name.replace(" ", "_") or "_"
    return re.sub(f" |{TYPOGRAPHIC}", "_", "".join(letter if letter.isprintable() else "_" for letter in name))
