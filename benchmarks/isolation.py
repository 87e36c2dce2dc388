"""Run a job in a process of its own, so that it can be stopped and its memory measured."""

import contextlib
import ctypes
import gc
import multiprocessing
import os
import re
import signal
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any


class Crashed(Exception):
    """The job raised an exception, or its process died."""


def isolated(job: Callable[[], Iterator[Any]], patience: Iterator[float]) -> Iterator[Any]:
    """What the job yields, waiting `next(patience)` seconds for each; raises TimeoutError or Crashed.

    The process is a fork, so it has this one's imports for nothing.
    """
    receiver, sender = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("fork").Process(target=_serve, args=(job, sender))
    process.start()
    sender.close()
    try:
        for seconds in patience:
            if not receiver.poll(seconds):
                raise TimeoutError
            try:
                message = receiver.recv()
            except EOFError:
                process.join()
                if process.exitcode:
                    raise Crashed(f"the process ended with code {process.exitcode}") from None
                return
            if isinstance(message, Crashed):
                raise message
            yield message
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)  # The group holds any program that the job started.
        process.kill()
        process.join()
        receiver.close()


def _serve(job: Callable[[], Iterator[Any]], sender: Connection) -> None:
    os.setpgid(0, 0)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    gc.freeze()  # A collection would touch, and so copy, every inherited object.
    try:
        for message in job():
            sender.send(message)
    except BaseException as error:  # A panic in Rust is no Exception.
        sender.send(Crashed(f"{type(error).__name__}: {error}"))


def peak_memory(process: int | str = "self") -> int:
    """The most bytes that a process has held since `restart_peak_memory`; 0 once it has ended."""
    found = re.search(r"VmHWM:\s*(\d+)", Path("/proc", str(process), "status").read_text())
    return 1024 * int(found[1]) if found else 0


def restart_peak_memory() -> None:
    """Hand freed memory back, and let the peak begin again from what this process holds now."""
    gc.collect()
    with contextlib.suppress(AttributeError):  # Only the GNU C library has it.
        ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
