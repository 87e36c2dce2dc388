"""Refusing an allocation that will not fit, before the system kills the process for it."""

import ctypes
import os
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

from ipsolve.base.errors import TooLarge

# Asking the system takes longer than a small solve, and a process that has loaded SciPy can spare this much.
ALWAYS_AVAILABLE = 32 * 2**20
LARGEST_KEPT_BLOCK = 31 * 2**20  # The GNU C library learns nothing from a block of 32 MB or more.
WORTH_MAKING_ROOM = 4 * 2**20  # Filling this much takes longer than handing memory back.


def require(size: float, what: str) -> None:
    """Raise TooLarge unless `size` more bytes fit. `what` is the subject of the message, such as "the factor"."""
    if size > WORTH_MAKING_ROOM:
        _hand_back_freed_memory()
    if size > ALWAYS_AVAILABLE and size > (room := available()):
        raise TooLarge(f"{what} needs about {_in_words(size)} of memory, and {_in_words(room)} is available")


@cache
def keep_freed_memory() -> None:
    """Without this, the vectors of every iteration go back to the system, and return as page faults.

    The GNU C library learns from the largest block freed so far, and keeps up to twice that. This one is never touched.
    """
    np.empty(LARGEST_KEPT_BLOCK, np.uint8)


def _hand_back_freed_memory() -> None:
    """The GNU C library keeps small blocks that were freed, and cannot use them for a large one."""
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "malloc_trim"):
        library.malloc_trim(0)


def available() -> float:
    """The bytes left to this process by physical memory, its control groups and its address-space limit."""
    if sys.platform == "win32":
        return float("inf")  # Windows does not overcommit: the allocation itself raises MemoryError.
    import resource

    page = os.sysconf("SC_PAGE_SIZE")
    mapped, resident = (int(pages) * page for pages in _read("/proc/self/statm").split()[:2] or ("0", "0"))
    room = [limit - resident for limit in (os.sysconf("SC_PHYS_PAGES") * page, *_control_group_limits())]
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        room.append(address_space - mapped)
    return max(0, min(room))


def _control_group_limits() -> Iterator[int]:
    """The memory limits of this process's control groups and their ancestors, in either version of the interface."""
    for line in _read("/proc/self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if controllers not in ("", "memory"):
            continue
        group = Path(path.lstrip("/"))
        name = "memory.limit_in_bytes" if controllers else "memory.max"
        for folder in (group, *group.parents):
            if (limit := _read(Path("/sys/fs/cgroup", controllers, folder, name)).strip()).isdigit():
                yield int(limit)


def _read(path: str | Path) -> str:
    try:
        return Path(path).read_text()
    except OSError:
        return ""


def _in_words(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:.0f} MB"
