"""Random problems built around a known optimum, a known proof of infeasibility, or a known ray."""

from dataclasses import dataclass, field

import numpy as np

from ipsolve import Cone, Problem

VECTOR_CONES = ("soc", "rotated", "exp", "dual_exp", "power", "dual_power")
ALL_CONES = (*VECTOR_CONES, "psd")


def boundary_pair(rng, kind):
    """A point on a cone's boundary, the normal there in the dual cone, and the cone's weights."""
    if kind.startswith("dual_"):
        point, normal, weights = boundary_pair(rng, kind.removeprefix("dual_"))
        return normal, point, weights
    p, q = rng.uniform(0.3, 3, 2)
    tail = rng.normal(size=rng.integers(1, 9))
    if kind == "soc":
        return np.r_[np.linalg.norm(tail), tail], np.r_[1, -tail / np.linalg.norm(tail)], ()
    if kind == "rotated":
        q = tail @ tail / (2 * p)
        return np.r_[p, q, tail], np.r_[q, p, -tail], ()
    if kind == "exp":
        return np.r_[p, q, q * np.log(p / q)], np.r_[q / p, np.log(p / q) - 1, -1], ()
    alpha = rng.uniform(0.1, 0.9)
    mean, sign = p**alpha * q ** (1 - alpha), rng.choice([-1, 1])
    return np.r_[p, q, sign * mean], np.r_[alpha * mean / p, (1 - alpha) * mean / q, -sign], (alpha, 1 - alpha)


def complementary_matrices(rng):
    order = rng.integers(2, 5)
    basis, _ = np.linalg.qr(rng.normal(size=(order, order)))
    in_first, sizes = np.arange(order) < rng.integers(1, order), rng.uniform(0.5, 2, order)
    return (basis * sizes * in_first) @ basis.T, (basis * sizes * ~in_first) @ basis.T


def symmetric(rng, order):
    square = rng.normal(size=(order, order))
    return square + square.T


@dataclass
class Side:
    """The variables or the rows: their values, their multipliers, and constraints under which both are optimal."""

    values: np.ndarray
    multipliers: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    cones: list = field(default_factory=list)


def complementary_side(rng, values, pairs):
    size = len(values)
    at_lower, at_upper, fixed, loose = (
        (rng.integers(0, 6, size) == np.arange(4)[:, None]) if size else np.zeros((4, 0), bool)
    )
    gaps = np.where(rng.random((2, size)) < 0.5, np.inf, rng.uniform(0.5, 5, (2, size)))
    side = Side(
        values,
        rng.uniform(0.5, 2, size) * (1.0 * at_lower - at_upper + fixed * rng.choice([-1, 1], size)),
        values - np.where(at_lower | fixed, 0, np.where(loose, np.inf, gaps[0])),
        values + np.where(at_upper | fixed, 0, gaps[1]),
    )
    start = 0
    for kind, (point, normal, weights) in pairs:
        members = np.arange(start, start := start + len(point))
        side.multipliers[members], side.lower[members], side.upper[members] = normal, -np.inf, np.inf
        side.cones.append(Cone(kind, members, point - values[members], weights))
    return side


class Planted:
    """A problem with x, y and the matrices optimal by construction."""

    def __init__(self, seed, cones=(), quadratic=False, size=12):
        self.rng = rng = np.random.default_rng(seed)
        on_x, on_rows = (
            [(kind, boundary_pair(rng, kind)) for kind in cones if kind != "psd" and rng.random() < 0.5]
            for _ in range(2)
        )
        n, m = (rng.integers(2, size) + sum(len(pair[0]) for _, pair in pairs) for pairs in (on_x, on_rows))
        self.A = rng.normal(size=(m, n)) * (rng.random((m, n)) < 0.6)
        root = rng.normal(size=(rng.integers(1, n + 1) if quadratic else 0, n))
        self.P, x = root.T @ root, rng.normal(size=n)
        self.inequalities, self.matrices = [], []  # each a tuple: the value, the multiplier, and {owner: matrix}
        for blocks, owners in ((self.inequalities, n), (self.matrices, m)):
            for _ in range(rng.integers(0, 3) if "psd" in cones else 0):
                value, multiplier = complementary_matrices(rng)
                blocks.append(
                    (value, multiplier, {k: symmetric(rng, len(value)) for k in range(owners) if k % 2 or k == 0})
                )
        self.variables = complementary_side(rng, x, on_x)
        self.rows = complementary_side(rng, self.A @ x + self._traces(self.matrices, 0, m), on_rows)

    @staticmethod
    def _traces(blocks, which, size):
        traces = np.zeros(size)
        for block in blocks:
            for owner, matrix in block[2].items():
                traces[owner] += np.sum(matrix * block[which])
        return traces

    def _pull(self):
        """What the constraints' multipliers add up to, for each variable."""
        n = len(self.variables.values)
        return self.A.T @ self.rows.multipliers + self.variables.multipliers + self._traces(self.inequalities, 1, n)

    def _matrix_costs(self):
        y = self.rows.multipliers
        return [slack + sum(y[i] * F for i, F in terms.items()) for _, slack, terms in self.matrices]

    def solvable(self):
        """The problem and its optimal value."""
        x, variables, rows = self.variables.values, self.variables, self.rows
        c = self._pull() - self.P @ x
        costs = self._matrix_costs()
        problem = Problem(
            c,
            self.A,
            rows.lower,
            rows.upper,
            variables.lower,
            variables.upper,
            P=self.P,
            row_cones=rows.cones,
            variable_cones=variables.cones,
            matrix_inequalities=[
                {None: value - sum(x[j] * H for j, H in terms.items()), **terms}
                for value, _, terms in self.inequalities
            ],
            matrix_variables=[{None: C, **block[2]} for C, block in zip(costs, self.matrices, strict=True)],
        )
        matrix_costs = sum(np.sum(C * block[0]) for C, block in zip(costs, self.matrices, strict=True))
        return problem, c @ x + x @ self.P @ x / 2 + matrix_costs

    def infeasible(self):
        """One more row asks for a linear objective below its least value."""
        self.P = 0 * self.P
        problem, least = self.solvable()
        row = problem.row_count
        return Problem(
            problem.c,
            np.vstack((self.A, problem.c)),
            np.r_[problem.row_lower, -np.inf],
            np.r_[problem.row_upper, least - 1],
            problem.lower,
            problem.upper,
            row_cones=problem.row_cones,
            variable_cones=problem.variable_cones,
            matrix_inequalities=problem.matrix_inequalities,
            matrix_variables=[
                {None: C, row: C, **block[2]} for C, block in zip(self._matrix_costs(), self.matrices, strict=True)
            ],
        )

    def unbounded(self):
        """One more variable, which undoes the effect of a direction in the free variables at a profit."""
        x, n = self.variables.values, len(self.variables.values)
        endless = np.isinf(self.variables.upper)
        for cone in self.variables.cones:
            endless[cone.members] = False
        ray = self.rng.uniform(0.5, 2, n) * endless
        lift = np.c_[np.eye(n), -ray]
        self.A, self.P = self.A @ lift, lift.T @ self.P @ lift
        for _, _, terms in self.inequalities:
            terms[n] = -sum(ray[j] * H for j, H in terms.items())
        side = self.variables
        self.variables = Side(
            np.r_[x, 0], np.r_[side.multipliers, 0], np.r_[side.lower, 0], np.r_[side.upper, np.inf], side.cones
        )
        problem, _ = self.solvable()
        return problem.changed(c=np.r_[problem.c[:n], -problem.c[:n] @ ray - 1])
