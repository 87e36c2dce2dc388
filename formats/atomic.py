"""Output files that appear whole or not at all."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

PathName = str | os.PathLike[str]


@contextmanager
def atomic_output(path: PathName, mode: str = "wb", **options: Any) -> Iterator[IO[Any]]:
    """Like open(), but the file takes its place only when the block ends without an error.

    A device or a pipe, which cannot be replaced, is written directly.
    """
    if _is_special(path):
        with open(path, mode, **options) as file:
            yield file
        return
    target = os.path.realpath(path)  # Write through a link, not over it.
    draft, descriptor = _create_draft(path)
    try:
        with open(descriptor, mode, **options) as file:
            yield file
        with suppress(FileNotFoundError):
            os.chmod(draft, os.stat(target).st_mode & 0o777)
        os.replace(draft, target)
    except BaseException:
        with suppress(OSError):
            os.unlink(draft)
        raise


def require_writable(path: PathName) -> None:
    """Raise the OSError that writing to `path` would, and leave nothing behind."""
    if _is_special(path):
        _require_permission(path)
        return
    draft, descriptor = _create_draft(path)
    os.close(descriptor)
    os.unlink(draft)


def _is_special(path: PathName) -> bool:
    return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))


def _require_permission(path: PathName) -> None:
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), os.fspath(path))


def _create_draft(path: PathName) -> tuple[str, int]:
    """A new hidden file beside the target, since a rename is atomic only within one file system."""
    if os.path.isdir(path) or os.fspath(path).endswith(os.sep):
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), os.fspath(path))
    _require_permission(path)
    draft = os.path.join(os.path.dirname(os.path.realpath(path)), f".ipsolve-{os.urandom(6).hex()}.part")
    try:
        return draft, os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0), 0o666)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
