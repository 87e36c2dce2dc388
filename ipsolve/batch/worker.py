"""A handle on one worker process, which holds it to its limits and outlives its crashes."""

import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from ipsolve.base.status import Status
from ipsolve.batch.tasks import Outcome, Task, failure

WATCH_SECONDS = 0.02
GRACE_SECONDS = 30.0
"""A solve stops itself at its time limit. Reading and writing cannot, so a worker is killed this long after twice
the limit."""

THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
COMMAND = (sys.executable, "-P", "-m", "ipsolve.batch.serve")

Process = subprocess.Popen[bytes]


class Worker:
    """Solves one task at a time, in a process that is started when needed.

    This is a plain subprocess: a process pool gives up all its tasks when one process dies, and the daemonic
    processes of Dask may not use `multiprocessing` at all.
    """

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._process: Process | None = None
        self._closed = False
        self._lock = threading.Lock()

    def solve(self, task: Task) -> Outcome:
        try:
            process = self._running_process()
        except OSError as error:
            return failure(task.source, Status.INTERNAL_ERROR, f"cannot start a worker: {error.strerror}")
        assert process.stdin and process.stdout
        with ThreadPoolExecutor(1) as pool:
            watch = pool.submit(_watch, process, task, done := threading.Event())
            try:
                pickle.dump((task, self.threads), process.stdin)
                process.stdin.flush()
                outcome = pickle.load(process.stdout)
            except (EOFError, OSError, ValueError, pickle.UnpicklingError):
                outcome = None
            finally:
                done.set()
        if outcome is None or watch.result():
            _end(process)
        return outcome or watch.result() or failure(task.source, Status.INTERNAL_ERROR, _obituary(process.returncode))

    def close(self) -> None:
        """End the process for good, in mid-solve too. Any thread may call this."""
        with self._lock:
            self._closed = True
            if self._process:
                _end(self._process)

    def _running_process(self) -> Process:
        with self._lock:
            if self._closed:
                raise ChildProcessError(0, "the batch has ended")
            if self._process and self._process.poll() is not None:
                _end(self._process)
                self._process = None
            self._process = self._process or _start(self.threads)
            return self._process


def _watch(process: Process, task: Task, done: threading.Event) -> Outcome | None:
    """Kill a process that passes its task's limits before it is done, and say so."""
    time_limit, memory_limit = task.recipe.settings.get("time_limit"), task.recipe.memory_limit
    seconds = math.inf if time_limit is None else 2 * time_limit + GRACE_SECONDS
    deadline, breach = time.monotonic() + seconds, None
    while (memory_limit or math.isfinite(seconds)) and not (breach or done.wait(WATCH_SECONDS)):
        if time.monotonic() > deadline:
            breach = failure(task.source, Status.TIME_LIMIT, f"stopped by force after {seconds:g} seconds")
        elif memory_limit and _resident_bytes(process.pid) > memory_limit:
            breach = failure(task.source, Status.MEMORY_LIMIT, f"needed over {memory_limit / 2**20:g} MiB")
    if breach:
        process.kill()
    return breach


def _start(threads: int) -> Process:
    environment = os.environ | dict.fromkeys(THREAD_VARIABLES, str(threads))
    errors = None if os.environ.get("IPSOLVE_DEBUG") else subprocess.DEVNULL
    return subprocess.Popen(COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=errors, env=environment)


def _end(process: Process) -> None:
    process.kill()
    process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()


def _resident_bytes(pid: int) -> int:
    """A limit on address space would be simpler, but BLAS reserves far more of that than it uses."""
    import psutil

    try:
        process = psutil.Process(pid)
        launched = process.children() if psutil.WINDOWS else []  # There, a venv's python.exe only starts the real one.
        return sum(member.memory_info().rss for member in (process, *launched))
    except psutil.Error:
        return 0


def _obituary(code: int) -> str:
    if code >= 0:
        return f"the worker ended with exit code {code}"
    name = next((known.name for known in signal.Signals if known == -code), f"signal {-code}")
    return f"the worker was killed by {name}" + ", perhaps for lack of memory" * (name == "SIGKILL")
