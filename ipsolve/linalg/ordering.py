"""Orders of elimination that keep a factor sparse."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ipsolve.arrays import Indices, Mask, as_indices
from ipsolve.linalg._graph import adjacency
from ipsolve.linalg._minimum_degree import greedy_order

Poll = Callable[[], object]
METIS_SEED = 1


class Graph(NamedTuple):
    """Each edge is listed from both ends, once, and there are no loops."""

    starts: Indices
    neighbours: Indices


def keep_going() -> None:
    """The poll that never interrupts."""


def graph_of(size: int, i: ArrayLike, j: ArrayLike) -> Graph:
    return Graph(*adjacency(size, as_indices(i), as_indices(j)))


def minimum_degree(size: int, i: ArrayLike, j: ArrayLike) -> Indices:
    """The nodes of the symmetric pattern (i, j) in approximate minimum degree order: order[k] is eliminated k-th.

    Entries may repeat and lie in either triangle.
    """
    return greedy_order(*graph_of(size, i, j), None, 0, keep_going)


def greedy(graph: Graph, deferred: Mask | None, rule: int, poll: Poll) -> Indices:
    return greedy_order(*graph, None if deferred is None else deferred.view(np.uint8), rule, poll)


def nested_dissection(graph: Graph) -> Indices:
    import pymetis

    index = pymetis.zero_copy_dtype()
    adjacent = pymetis.CSRAdjacency(graph.starts.astype(index), graph.neighbours.astype(index))
    order, _ = pymetis.nested_dissection(adjacent, options=pymetis.Options(seed=METIS_SEED))
    return as_indices(order)
