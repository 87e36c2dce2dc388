"""Names that do not clash."""

from collections.abc import Iterable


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
