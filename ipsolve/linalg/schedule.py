"""Sharing the panels of a factorisation between threads.

A task is a list of panels. Small subtrees are whole tasks, which need nothing of one another. The panels above them are
a task each, so that one thread can gather updates while another finishes the panel before.
"""

from threading import Thread

import numpy as np

from ipsolve.arrays import Indices, as_indices
from ipsolve.linalg._layout import Layout
from ipsolve.linalg._numeric import Factor, Worker
from ipsolve.linalg.ordering import Poll, keep_going
from ipsolve.linalg.threads import blas_threads

WORK_PER_THREAD = 1e7  # Operations that take several times as long as starting a thread.
SUBTREES_PER_THREAD = 8  # At least, for an even load.


class Schedule:
    def __init__(self, layout: Layout, factor: Factor, threads: int) -> None:
        self._factor = factor
        self._tasks = as_indices([0, layout.panel_count]), np.arange(layout.panel_count, dtype=np.int32)
        threads = max(1, min(threads, int(layout.work / WORK_PER_THREAD)))
        if threads > 1:
            self._tasks = _tasks(layout, threads)
        self._workers = [Worker(factor) for _ in range(threads)]

    def run(self, poll: Poll) -> None:
        first, *others = self._workers
        if not others:
            first.run(*self._tasks, poll)
            return
        helpers = [Thread(target=worker.run, args=(*self._tasks, keep_going)) for worker in others]
        with blas_threads(1):
            try:
                for helper in helpers:
                    helper.start()
                first.run(*self._tasks, poll)
            except BaseException:
                self._factor.abandon()
                raise
            finally:
                for helper in helpers:
                    if helper.ident is not None:
                        helper.join()


def _tasks(layout: Layout, threads: int) -> tuple[Indices, Indices]:
    """Where each task starts, and the panels in the order of their tasks: large subtrees, small ones, then the top."""
    root, work = layout.subtrees(layout.work / (SUBTREES_PER_THREAD * threads))
    panels = np.lexsort((root, -work))
    starts = np.flatnonzero(np.diff(root[panels], prepend=-1, append=-1))
    return as_indices(starts), as_indices(panels)
