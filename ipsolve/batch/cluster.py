"""Workers on a Dask cluster. Files travel with their tasks, so no file system need be shared."""

import logging
import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from ipsolve.base.errors import OptionError
from ipsolve.base.status import Status
from ipsolve.batch.tasks import ClusterLost, Outcome, Recipe, Source, Task, failure
from ipsolve.batch.worker import Worker

CONNECT_SECONDS = 10
POLL_SECONDS = 2
FILES_PER_THREAD = 2  # One runs while the next travels; more would only fill the scheduler's memory.

_this_thread = threading.local()


def solve_on_cluster(
    sources: Sequence[Source], recipe: Recipe, jobs: int | None, address: str, notify: Callable[[str], None]
) -> Generator[tuple[Source, Outcome], None, None]:
    """Each source with its outcome, as it ends. Dask itself runs a task again when its worker is lost."""
    waiting = deque(sources)
    running: dict[Any, Source] = {}
    finished: SimpleQueue[Any] = SimpleQueue()
    with ExitStack() as stack:
        logging.disable()  # Dask logs tracebacks of what is reported here in a line.
        stack.callback(logging.disable, logging.NOTSET)
        client = stack.enter_context(_connect(address))
        try:
            if not client.nthreads():
                notify(f"the scheduler at {address} has no workers; waiting for `dask worker {address}`")
            while waiting or running:
                room = jobs or FILES_PER_THREAD * max(1, sum(client.nthreads().values()))
                while waiting and len(running) < room:
                    source = waiting.popleft()
                    try:
                        content = Path(source.path).read_bytes()
                    except OSError as error:
                        yield (
                            source,
                            failure(source, Status.INPUT_ERROR, f"{source.path}: cannot be read: {error.strerror}"),
                        )
                    else:
                        future = _submit(client, Task(source, recipe, content))
                        running[future] = source
                        future.add_done_callback(finished.put)
                with suppress(Empty):  # Then look again whether workers have joined.
                    future = finished.get(block=bool(running), timeout=POLL_SECONDS)
                    source = running.pop(future)
                    yield source, _outcome(future, source)
        except (OSError, CancelledError, RuntimeError) as error:
            raise ClusterLost(f"lost the scheduler at {address}; is it up, with ipsolve installed?") from error


def solve_remotely(task: Task) -> Outcome:
    """Runs in a thread of a Dask worker. A process of its own gives it the limits and isolation of a local batch."""
    threads = task.recipe.settings.get("threads") or 1
    if not hasattr(_this_thread, "worker") or _this_thread.worker.threads != threads:
        _this_thread.worker = Worker(threads)
    return _this_thread.worker.solve(task)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise OptionError("--scheduler needs Dask: pip install 'ipsolve[dask]'") from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise OptionError(f"no Dask scheduler answers at {address}; `dask scheduler` starts one") from None
    except (ValueError, TypeError, RuntimeError) as error:
        raise OptionError(f"cannot use the scheduler {address!r} ({error}); an address is tcp://HOST:PORT") from None


def _submit(client: Any, task: Task) -> Any:
    # Dask advises scattering large arguments, but scattered data is lost with the worker that holds it.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        return client.submit(solve_remotely, task, pure=False)


def _outcome(future: Any, source: Source) -> Outcome:
    if future.status == "error":
        return failure(source, Status.INTERNAL_ERROR, f"the cluster could not run it: {future.exception()!r}")
    return future.result()
