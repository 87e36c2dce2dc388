"""Semidefinite bounds on combinatorial problems. A graph is a number of nodes and pairs of nodes, counted from 0.

After Nemirovski (1996, section 11.2), d'Aspremont, and Goemans and Williamson (1995).
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from numpy.typing import ArrayLike

from ipsolve.base.arrays import Mask
from ipsolve.base.errors import InputError
from ipsolve.models import data
from ipsolve.models.application import Application, Optimum, objective_of
from ipsolve.models.model import Model
from ipsolve.models.spectra import largest_eigenvalues
from ipsolve.problem import Problem
from ipsolve.problem.constraints import CONSTANT, MatrixBlocks
from ipsolve.result import Result

BASIS_NOISE = 1e-10  # Less than this, in an orthonormal basis, is rounding. Dropping a constraint keeps a bound valid.
ROUNDING_TRIALS = 100  # Random hyperplanes; together they cost less than one iteration on a large graph.


@dataclass(frozen=True, eq=False)
class Cut:
    """No cut weighs more than `bound`. The one between the nodes in `side` and the rest weighs `weight`."""

    bound: float
    side: Mask
    weight: float


def lovasz_number(node_count: int, edges: ArrayLike) -> Application[float]:
    """The least largest eigenvalue of a symmetric matrix that is free on the edges and 1 elsewhere."""
    n = data.whole("node_count", node_count)
    i, j = np.unique(np.sort(data.pairs("edges", edges, n), axis=1), axis=0).T
    model = Model("lovasz")
    placed = sp.csr_array((np.ones(len(i)), (i * n + j, np.arange(len(i)))), (n * n, len(i)))
    upper = (placed @ model.variable(len(i))).reshape(n, n)
    return Application(model.minimize(largest_eigenvalues(model, 1 + upper + upper.T, 1)), objective_of)


def max_cut(node_count: int, edges: ArrayLike, weights: ArrayLike = 1.0) -> Application[Cut]:
    """The semidefinite bound on the heaviest cut, and a cut rounded from it by Goemans and Williamson's hyperplanes.

    The problem is to minimise Σxᵢ with Diag(x) − Laplacian/4 ⪰ 0. Its multiplier is the relaxed cut matrix.
    """
    n = data.whole("node_count", node_count)
    i, j = data.pairs("edges", edges, n).T
    w = data.each("weights", weights, len(i))
    adjacency = sp.coo_array((np.tile(w, 2), (np.append(i, j), np.append(j, i))), (n, n)).tocsr()
    constant = sp.tril(adjacency - sp.diags_array(adjacency.sum(axis=0)), format="coo") / 4
    diagonal, zeros = np.arange(n), np.zeros(constant.nnz)
    of_x = 0 * diagonal, diagonal, diagonal, diagonal, np.ones(n)  # Entry by entry: a Model would hold all n² of them.
    inequality = MatrixBlocks.joined([n], [of_x, (zeros, zeros + CONSTANT, constant.row, constant.col, constant.data)])

    def read(result: Result) -> Cut:
        assert result.matrix_duals is not None
        values, vectors = np.linalg.eigh(result.matrix_duals[0])
        normals = np.random.default_rng(0).standard_normal((n, ROUNDING_TRIALS))
        sides = (vectors * np.sqrt(values.clip(0))) @ normals > 0
        cut_weights = w @ (sides[i] != sides[j])
        return Cut(objective_of(result), sides[:, cut_weights.argmax()], float(cut_weights.max()))

    return Application(Problem(np.ones(n), matrix_inequalities=inequality, name="max-cut"), read)


def shor_bound(c: ArrayLike, A: Any, b: ArrayLike, *, box: float | None = None) -> Application[Optimum]:
    """Shor's lower bound on c'u over the binary u with Au = b, and the relaxed u that attains it.

    The problem maximises the bound, so it is unbounded where it proves that there is no such u. With `box`, the
    equations, their products and the uⱼ² − uⱼ each have a multiplier of at most that size, as in Nemirovski (1996,
    section 11.2.4). That bound is weaker, and depends on the scale of the equations.
    """
    c = data.dense("c", c, None)
    A, b = data.system(A, b, len(c))
    equations = np.column_stack([-b, A.toarray()])
    # Without a box, multiples of the equations' products would have to grow without limit. The same bound is
    # attained by writing (1, u) = Nv, with N a basis of the equations' solutions.
    N = scipy.linalg.null_space(equations) if box is None else np.eye(len(c) + 1)
    one, u = N[0], N[1:]
    if np.linalg.norm(one) <= BASIS_NOISE:
        raise InputError("Au = b has no solution, binary or not")
    # The equations can make some uⱼ² − uⱼ vanish, or follow from others. What rounding leaves of such a one would
    # pass for a contradiction.
    binary = u[:, :, None] * (u - one)[:, None, :]
    triangle, order = scipy.linalg.qr((binary + binary.mT).reshape(len(u), -1).T, mode="r", pivoting=True)
    left = u[order[: np.count_nonzero(np.abs(triangle.diagonal()) > BASIS_NOISE)]]
    right, most = left - one, np.inf if box is None else data.positive("box", box)
    if box is not None:
        factors, (i, j) = np.vstack([one, equations]), np.triu_indices(len(b) + 1)
        left, right = np.vstack([left, factors[i[1:]]]), np.vstack([right, factors[j[1:]]])
    model = Model("shor")
    bound, multipliers = model.variable(), model.variable(len(left), lower=-most, upper=most)
    # The quadratic form in v of c'u − bound + Σ multipliersⱼ·leftⱼ·rightⱼ must be nonnegative.
    form = left.T @ (multipliers[:, None] * right) + np.outer(c @ u, one) - bound * np.outer(one, one)
    model.semidefinite((form + form.T) / 2)

    def read(result: Result) -> Optimum:
        assert result.matrix_duals is not None
        moments = result.matrix_duals[0] @ one
        return Optimum(u @ moments / (one @ moments), objective_of(result))

    return Application(model.maximize(bound), read)
