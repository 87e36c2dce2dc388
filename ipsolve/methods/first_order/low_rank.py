"""Minimise ⟨C, Z⟩ over Z ⪰ 0 with a given diagonal, as in max-cut, by Z = VV' with few columns.

The rows of V are turned one at a time (the mixing method of Wang, Chang and Kolter, 2017), with over-relaxation and
Anderson's acceleration. A balance |V'a| = r joins by an augmented Lagrangian. That problem is not convex, but its
multipliers make S = C + Diag(t) + y aa', and a Cholesky factor of S proves the optimum.
"""

import math
from functools import cached_property, partial

import numpy as np

from ipsolve.base.arrays import Matrix, Vector
from ipsolve.base.csc import entries
from ipsolve.base.errors import NumericalTrouble, TimeUp
from ipsolve.base.status import Status
from ipsolve.linalg.dense_cholesky import eliminate
from ipsolve.linalg.ldl import SparseLdl
from ipsolve.linalg.thread_pool import ThreadPool
from ipsolve.linalg.threads import blas_threads
from ipsolve.methods.first_order._mixing import sweep
from ipsolve.methods.first_order.anderson import Anderson
from ipsolve.methods.first_order.fixed_diagonal import FixedDiagonal
from ipsolve.methods.run import Run
from ipsolve.problem.point import Point

NAME = "low-rank"
MOMENTUM = 0.8  # More is slower on small graphs, and unsettles a balance.
SWEEPS = 10  # to an iteration of the log
RANK = 0.5  # times √order. A rank of √(2·order) is always enough, but a third of that is usual, and more is slower.
PENALTIES = [3.0, 6.0, 12.0, 24.0]  # ρ|a|², beside a row of C. A small one is fast, unless the balance swings.
SWINGING, PATIENCE = 3e-3, 6  # a residual beside a row of C, and for how many iterations before the next is taken
CANCELLED = 1e-3  # of its terms: what an objective near zero counts as
WORTH_A_FACTOR, STATIONARY = 10.0, 0.01  # residuals, beside the shift
SECONDS_AN_ENTRY = 2e-10  # of V in a sweep, for each of its row's neighbours
PASSES = 16  # over the row itself, with its share of the acceleration
SECONDS_TO_CALL = 1e-4
DENSE_UP_TO = 1000  # the order up to which a dense factor of S costs less than the analysis for a sparse one


def solve(data: FixedDiagonal, run: Run, iterations: int) -> Status:
    order, tol, rng = len(data.roots), run.options.tol, np.random.default_rng(0)
    method, slack = Mixing(data, rng.normal(size=(order, _rank(data)))), _Slack(data, run)
    sign, next_try = 1.0 if data.problem.matrix_variables else -1.0, math.inf
    run.begin(NAME)
    try:
        for number in range(iterations):
            residual = method.step()
            value, terms = method.value, float(np.abs(method.lengths).sum())
            shift = tol * max(abs(value), CANCELLED * terms) / order  # what the gap allows on each t
            measures = {
                "primal_objective": sign * value + data.problem.constant,
                "dual_residual": tol * residual / shift,
            }
            run.log(None, **measures, step=1.0 if number else None, rank=method.V.shape[1])
            if residual <= min(WORTH_A_FACTOR * shift, next_try):
                if slack.is_definite(method.lengths + shift, method.y(shift)):
                    with blas_threads(run.budget.threads):
                        point = method.point(shift, tol / 10)
                        return Status.OPTIMAL if run.confirms(Status.OPTIMAL, point) else Status.STALLED
                next_try = residual / 3
                if residual < STATIONARY * shift:  # but not optimal, so V needs more columns
                    if method.V.shape[1] >= order:  # Then rounding is to blame.
                        break
                    wider = np.hstack((method.V, rng.normal(0, 0.01, method.V.shape)))
                    method, next_try = Mixing(data, wider), math.inf
            if run.out_of_iterations(math.inf):
                run.keep(math.inf, partial(method.point, math.inf, tol))
                return Status.ITERATION_LIMIT
    except (TimeUp, KeyboardInterrupt):
        run.keep(math.inf, partial(method.point, math.inf, tol))
        raise
    return Status.STALLED


def seconds_an_iteration(data: FixedDiagonal) -> float:
    return SECONDS_TO_CALL + SWEEPS * SECONDS_AN_ENTRY * _rank(data) * (data.C.nnz + PASSES * len(data.roots))


def _rank(data: FixedDiagonal) -> int:
    return 4 * math.ceil(1 + RANK * math.sqrt(len(data.roots)) / 4)


class Mixing:
    """The state is V with one more row: the multiplier λ of V'a over ρ|a|, which makes it of the size of the others."""

    def __init__(self, data: FixedDiagonal, V: Matrix) -> None:
        self.data, self.lengths = data, np.zeros(len(V))
        self.a: Vector | None = data.balance.a if data.balance else None
        self.radius = data.balance.radius if data.balance else 0.0
        self._norm = 1.0 if self.a is None else float(np.linalg.norm(self.a))
        self._penalties, self._swings, self._cost_size = PENALTIES, 0, data.cost_size
        self._next = np.vstack((V, np.zeros(V.shape[1])))
        self.V, self.multiplier = V, self._next[-1]
        self._anderson = Anderson(self._next.size)

    @property
    def rho(self) -> float:
        return self._penalties[0] * self._cost_size / self._norm**2

    def step(self) -> float:
        """Returns the residual of a row's stationarity."""
        start = self._next
        start[:-1] /= np.sqrt(np.einsum("ij,ij->i", start[:-1], start[:-1]))[:, None]
        state = start.copy()
        V, multiplier = state[:-1], state[-1] * (self.rho * self._norm)
        residual = sweep(self.data.C, V, self.lengths, MOMENTUM, SWEEPS, self.a, self.radius, self.rho, multiplier)
        self.V, self.multiplier, state[-1] = V, multiplier, multiplier / (self.rho * self._norm)
        self._next = self._anderson.next(start.ravel(), state.ravel()).reshape(state.shape).copy()
        if self.a is None:
            return residual
        self._swings += residual > SWINGING * self._cost_size
        if self._swings >= PATIENCE and len(self._penalties) > 1:
            self._penalties, self._swings = self._penalties[1:], 0
            self._anderson.restart()
        return max(residual, self.rho * self._norm * abs(np.linalg.norm(self.a @ V) - self.radius) / math.sqrt(len(V)))

    @property
    def value(self) -> float:
        earned = 0.0 if self.a is None else float(self.multiplier @ (self.a @ self.V))
        return float(self.data.diagonal.sum() - self.lengths.sum()) - earned

    def y(self, shift: float) -> float:
        """λ = yV'a. If r = 0 no y is large enough, but one that outweighs λ on the range of V does for S + shift·I."""
        if self.a is None:
            return 0.0
        if self.radius:
            return float(self.multiplier @ (self.a @ self.V)) / self.radius**2
        gram = self.V.T @ self.V + 1e-8 * np.eye(self.V.shape[1])
        return 4 * float(self.multiplier @ np.linalg.solve(gram, self.multiplier)) / shift + 10 * self.rho

    def point(self, shift: float, shrink: float) -> Point:
        """An infinite shift stands for none, and for no care about y."""
        t = self.lengths - self.data.diagonal + (shift if shift < math.inf else 0.0)
        return self.data.point(self.V, t, self.y(shift), shrink)


class _Slack:
    def __init__(self, data: FixedDiagonal, run: Run) -> None:
        i, j, values = entries(data.C)
        self._data, self._budget = data, run.budget
        self._i, self._j, self._values = i[i > j], j[i > j], values[i > j]

    @cached_property
    def _sparse(self) -> SparseLdl:
        order = len(self._data.roots)
        return SparseLdl(order, self._i, self._j, np.ones(order), np.zeros(order, bool), self._budget)

    def is_definite(self, diagonal: Vector, y: float) -> bool:
        order, balance = len(diagonal), self._data.balance
        if balance is not None or order <= DENSE_UP_TO:
            S = np.zeros((order, order)) if balance is None else np.outer(y * balance.a, balance.a)
            S[self._j, self._i] += self._values
            S.flat[:: order + 1] += diagonal
            return eliminate(S, 0, order, ThreadPool(self._budget))
        try:
            return self._sparse.factor(self._values, diagonal) == 0
        except NumericalTrouble:
            return False
