"""Names that do not clash, and that a format allows."""

import re
from collections.abc import Callable

from ipsolve.base.text import NamePool
from ipsolve.formats.typography import TYPOGRAPHIC


def distinct(names: list[str], prefix: str) -> tuple[list[str], list[int]]:
    """The names with each empty one numbered and each repeat suffixed, and the positions of the repeats."""
    if "" not in names and len(set(names)) == len(names):
        return names, []
    pool = NamePool(names)
    result = [pool.claim(name) if name else pool.fresh(f"{prefix}{k}") for k, name in enumerate(names, 1)]
    return result, [k for k, name in enumerate(names) if name and name != result[k]]


def legalised(names: list[str], what: str, mend: Callable[[str], str], notes: list[str]) -> list[str]:
    """The names as a format allows them, all different. `mend` returns a legal name unchanged; renamings are noted."""
    mended = list(map(mend, names))
    if mended == names and len(set(names)) == len(names):
        return names
    pool = NamePool(name for name, legal in zip(names, mended, strict=True) if name == legal)
    mended = [pool.claim(name) if name == new else pool.fresh(new) for name, new in zip(names, mended, strict=True)]
    notes += [f"{what} {old!r} is renamed {new!r}" for old, new in zip(names, mended, strict=True) if old != new]
    return mended


def plain(name: str) -> str:
    """The name with _ for each blank, control character and typographic sign, which no format carries safely."""
    if name.isprintable() and name.isascii():
        return name.replace(" ", "_") or "_"
    return re.sub(f" |{TYPOGRAPHIC}", "_", "".join(letter if letter.isprintable() else "_" for letter in name))
