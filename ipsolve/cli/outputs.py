"""Output paths, tried before any work is spent on them."""

import errno
import os
from collections.abc import Iterable

from ipsolve.errors import OptionError


def check_outputs(outputs: Iterable[str | None], inputs: Iterable[str] = ()) -> None:
    """Refuse an output that cannot be written, is named twice or would replace an input. None and - are skipped."""
    kept = {_identity(source) for source in inputs}
    taken = set()
    for path in outputs:
        if path is None or path == "-":
            continue
        if obstacle := _obstacle(path):
            raise OptionError(f"cannot write {path}: {os.strerror(obstacle)}")
        if os.path.exists(path) and not os.path.isfile(path):  # A device or pipe holds nothing to lose.
            continue
        identity = _identity(path)
        if identity in kept:
            raise OptionError(f"{path} is an input, and would be overwritten; name another file")
        if identity in taken:
            raise OptionError(f"{path} is named for two outputs")
        taken.add(identity)


def _identity(path: str) -> object:
    """The same for all names of one file, links and a redirected standard input included."""
    try:
        facts = os.stat(0 if path == "-" else path)
    except OSError:
        return os.path.realpath(path)
    return facts.st_dev, facts.st_ino


def _obstacle(path: str) -> int | None:
    if os.path.isdir(path) or path.endswith(os.sep):
        return errno.EISDIR
    if os.path.exists(path):
        if not os.access(path, os.W_OK):
            return errno.EACCES
        if not os.path.isfile(path):
            return None
    # Only creating a file shows a read-only disk, a full one or a folder that takes no files.
    trial = os.path.join(os.path.dirname(os.path.realpath(path)), f".ipsolve-{os.getpid()}.trial")
    try:
        os.close(os.open(trial, os.O_WRONLY | os.O_CREAT | os.O_EXCL))
        os.unlink(trial)
        os.lstat(path)
    except FileNotFoundError as error:
        return errno.ENOENT if error.filename == trial or not path else None
    except OSError as error:
        return error.errno
    return None
