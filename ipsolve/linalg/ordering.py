"""Orders of elimination that keep a factor sparse. In each, order[k] is the node that is eliminated k-th."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ipsolve.base.arrays import Indices, Mask, as_indices
from ipsolve.base.budget import NO_DEADLINE
from ipsolve.linalg._graph import adjacency
from ipsolve.linalg._minimum_degree import greedy_order

Poll = Callable[[], object]


class Graph(NamedTuple):
    """Each edge is listed from both ends, once, and there are no loops."""

    starts: Indices
    neighbours: Indices

    @property
    def size(self) -> int:
        return len(self.starts) - 1


def graph_of(size: int, i: ArrayLike, j: ArrayLike) -> Graph:
    """The graph of a symmetric pattern, whose entries may repeat and lie in either triangle."""
    return Graph(*adjacency(size, as_indices(i), as_indices(j)))


def minimum_degree(size: int, i: ArrayLike, j: ArrayLike) -> Indices:
    """The approximate minimum degree order of the symmetric pattern (i, j)."""
    return greedy_order(*graph_of(size, i, j), np.zeros(size, bool), False, NO_DEADLINE.poll)


def minimum_fill(graph: Graph, zero_diagonal: Mask, poll: Poll = NO_DEADLINE.poll) -> Indices:
    """The approximate minimum fill order. A zero-diagonal node waits until one of its neighbours has been eliminated.

    Until then its pivot is tiny, and would swamp those neighbours' entries.
    """
    return greedy_order(*graph, zero_diagonal, True, poll)


def with_zero_diagonals_delayed(graph: Graph, zero_diagonal: Mask, order: Indices) -> Indices:
    """The order, with each zero-diagonal node that precedes all its neighbours moved just after the first of them."""
    turns = np.empty(graph.size)
    turns[order] = np.arange(graph.size)
    linked = np.flatnonzero(np.diff(graph.starts))
    if zero_diagonal[linked].any():
        after_first = np.minimum.reduceat(turns[graph.neighbours], graph.starts[linked]) + 0.5
        turns[linked] = np.maximum(turns[linked], zero_diagonal[linked] * after_first)
    return as_indices(np.argsort(turns, kind="stable"))
