"""Sharing the panels of a factorisation between threads.

A task is a list of panels. Small subtrees are whole tasks, which need nothing of one another. The panels above them are
a task each, so that one thread can gather updates while another finishes the panel before.
"""

import numpy as np

from ipsolve.base.arrays import Indices, as_indices
from ipsolve.base.budget import NO_DEADLINE
from ipsolve.linalg._layout import Layout
from ipsolve.linalg._numeric import Factor, Worker
from ipsolve.linalg.thread_pool import WORTH_SHARING, ThreadPool
from ipsolve.linalg.threads import blas_threads

SUBTREES_PER_THREAD = 8  # At least, for an even load.
TASKS_PER_THREAD = 64  # Subtrees lighter than this many would be are batched, so that threads keep apart in memory.
SLICED_WORK = 100  # for each of its values: from here on, copies of the root cost little beside its updates


def root_slices(layout: Layout, pool: ThreadPool) -> int:
    """Under a small dense system, as in a tall regression, one panel gathers nearly everything. Threads share that."""
    is_crowded = layout.root_work > max(layout.work / 4, SLICED_WORK * layout.root_values)
    return pool.parts_for(layout.root_work) if is_crowded else 1


class Schedule:
    def __init__(self, layout: Layout, factor: Factor, pool: ThreadPool) -> None:
        self._factor, self._pool, self._work = factor, pool, layout.work
        self._workers = [Worker(factor) for _ in range(pool.parts_for(layout.work))]
        if len(self._workers) > 1:
            self._tasks = _tasks(layout, len(self._workers), factor.slices)
        else:
            self._tasks = as_indices([0, layout.panel_count]), np.arange(layout.panel_count, dtype=np.int32)

    def compute_panels(self) -> None:
        if self._work < WORTH_SHARING:
            self._workers[0].run(*self._tasks, self._pool.poll)
            return
        with blas_threads(1):  # Even for one worker: BLAS's own threads would change the rounding.
            self._pool.share(self._take_tasks, self._work)

    def _take_tasks(self, part: int, _parts: int) -> None:
        try:
            self._workers[part].run(*self._tasks, NO_DEADLINE.poll if part else self._pool.poll)
        except BaseException:
            self._factor.abandon()
            raise


def _tasks(layout: Layout, threads: int, slices: int) -> tuple[Indices, Indices]:
    """Where each task starts, and the panels in the order of their tasks: large subtrees, small ones, then the top."""
    root, work = layout.subtrees(layout.work / (SUBTREES_PER_THREAD * threads))
    light = layout.work / (TASKS_PER_THREAD * threads)
    is_light = (work > 0) & (work < light)
    batch = np.cumsum(work * (is_light & (root == np.arange(len(root))))) // light
    task, work = np.where(is_light, len(root) + batch[root], root), np.where(is_light, light, work)
    panels = np.lexsort((task, -work))
    starts = np.flatnonzero(np.diff(task[panels], prepend=-1, append=-1))
    extra = np.arange(slices - 1)  # They come just before the root, which waits for them.
    panels = np.insert(panels, len(panels) - 1, layout.panel_count + extra)
    return as_indices(np.append(starts, starts[-1] + 1 + extra)), as_indices(panels)
