"""Output files that appear whole or not at all."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

PathName = str | os.PathLike[str]
_DESCRIPTORS = "/proc/self/fd"


@contextmanager
def atomic_output(path: PathName, mode: str = "wb", **options: Any) -> Iterator[IO[Any]]:
    """Like open(), but the file takes its place only when the block ends without an error.

    A device or a pipe, which cannot be replaced, is written directly.
    """
    try:
        with open(path, mode, **options) if _is_special(path) else _replacement(path, mode, options) as file:
            yield file
    except OSError as error:
        error.filename = error.filename or os.fspath(path)
        raise


def require_writable(path: PathName) -> None:
    """Raise the OSError that writing to `path` would, and leave nothing behind."""
    if _is_special(path):
        _require_permission(path)
        return
    draft = _draft_name(path)
    os.close(_open_draft(draft, path))
    with suppress(FileNotFoundError):
        os.unlink(draft)


@contextmanager
def _replacement(path: PathName, mode: str, options: dict[str, Any]) -> Iterator[IO[Any]]:
    target, draft = os.path.realpath(path), _draft_name(path)  # Write through a link, not over it.
    descriptor = _open_draft(draft, path)
    try:
        with open(descriptor, mode, **options) as file:
            yield file
            file.flush()
            if not os.path.exists(draft):  # With src_dir_fd, Python calls linkat, which can follow the link.
                os.link(f"{_DESCRIPTORS}/{descriptor}", draft, src_dir_fd=descriptor)
        with suppress(FileNotFoundError):
            os.chmod(draft, os.stat(target).st_mode & 0o777)
        os.replace(draft, target)
    except BaseException:
        with suppress(OSError):
            os.unlink(draft)
        raise


def _is_special(path: PathName) -> bool:
    return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))


def _require_permission(path: PathName) -> None:
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), os.fspath(path))


def _draft_name(path: PathName) -> str:
    """A hidden name beside the target, since a rename is atomic only within one file system."""
    return os.path.join(os.path.dirname(os.path.realpath(path)), f".ipsolve-{os.urandom(6).hex()}.part")


def _open_draft(draft: str, path: PathName) -> int:
    """A new file. On Linux it gets its name only when it is complete, so that even a kill leaves nothing."""
    if os.path.isdir(path) or os.fspath(path).endswith(os.sep):
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), os.fspath(path))
    _require_permission(path)
    if hasattr(os, "O_TMPFILE") and os.path.isdir(_DESCRIPTORS):
        with suppress(OSError):  # Not every file system has nameless files.
            return os.open(os.path.dirname(draft), os.O_WRONLY | os.O_TMPFILE, 0o666)
    try:
        return os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0), 0o666)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
