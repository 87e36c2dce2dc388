"""The rate of the sparse LDL' on large matrices, beside that of dgemm in the same run, on one thread and on two."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.linalg.blas import dgemm

from ipsolve.base.budget import Budget
from ipsolve.linalg.ldl import SparseLdl
from ipsolve.linalg.threads import blas_threads

DGEMM_ORDER = 1500
ROUNDS = 3


class Figures(NamedTuple):
    """Each time is the best of a few rounds, in which the three are measured in turn."""

    matrix: str
    flops: float  # Σ (entries in a column)², without the explicit zeros of supernodes
    dgemm_rate: float  # on one thread
    one_thread: float
    two_threads: float

    @property
    def share_of_dgemm(self) -> float:
        return self.flops / self.one_thread / self.dgemm_rate

    @property
    def speed_up(self) -> float:
        return self.one_thread / self.two_threads


def network_on_a_cube(side: int = 42) -> sp.sparray:
    """The constraints of a flow on a cubic grid: a deep tree of fronts of every size."""
    step, same = sp.eye_array(side, side - 1) - sp.eye_array(side, side - 1, k=-1), sp.eye_array(side)
    return sp.hstack(
        [sp.kron(sp.kron(a, b), c) for a, b, c in ((step, same, same), (same, step, same), (same, same, step))]
    )


def random_columns(rows: int = 5000) -> sp.sparray:
    """The constraints of an LP with no structure: one great front under many short columns."""
    return sp.random_array((rows, 3 * rows), density=3 / rows, random_state=np.random.default_rng(0))


def measure(name: str, constraints: sp.sparray) -> Figures:
    """Factor [I, A'; A, −I]."""
    a = sp.coo_array(constraints)
    m, n = a.shape
    signs = np.repeat([1.0, -1.0], [n, m])
    alone, shared = (SparseLdl(n + m, a.row + n, a.col, signs, signs < 0, Budget(threads)) for threads in (1, 2))
    square = np.ones((DGEMM_ORDER, DGEMM_ORDER), order="F")
    product = square.copy(order="F")
    jobs = (
        lambda: dgemm(1.0, square, square, c=product, overwrite_c=True),
        lambda: alone.factor(a.data, signs),
        lambda: shared.factor(a.data, signs),
    )
    with blas_threads(1):
        multiplying, one, two = np.min([[_seconds(job) for job in jobs] for _ in range(ROUNDS)], axis=0)
    return Figures(name, alone.flops, 2 * DGEMM_ORDER**3 / multiplying, one, two)


def figures() -> list[Figures]:
    return [measure("flow on a cube", network_on_a_cube()), measure("random columns", random_columns())]


def _seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def main() -> None:
    print("| Matrix | Operations | dgemm GFLOP/s | Share of dgemm | Two threads against one |\n|---|---|---|---|---|")
    for row in figures():
        ratios = f"{row.share_of_dgemm:.2f} | {row.speed_up:.2f}"
        print(f"| {row.matrix} | {row.flops:.1e} | {row.dgemm_rate / 1e9:.1f} | {ratios} |")


if __name__ == "__main__":
    main()
