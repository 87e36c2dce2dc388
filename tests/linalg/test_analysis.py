import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from ipsolve.base.budget import NO_DEADLINE
from ipsolve.base.errors import TimeUp
from ipsolve.linalg import dissection
from ipsolve.linalg._graph import condensable_blocks, condensed_graph
from ipsolve.linalg._tree import elimination_tree, first_neighbours
from ipsolve.linalg.ldl import SparseLdl
from ipsolve.linalg.ordering import graph_of, minimum_degree, minimum_fill, with_zero_diagonals_delayed


@st.composite
def patterns(draw):
    size, rng = draw(st.integers(1, 70)), np.random.default_rng(draw(st.integers(0, 999)))
    return size, *rng.integers(size, size=(2, draw(st.integers(0, 5 * size))))


def dense(size, i, j):
    edges = np.zeros((size, size), bool)
    edges[i, j] = edges[j, i] = True
    return edges & ~np.eye(size, dtype=bool)


def as_dense(starts, neighbours):
    """The number of times that each edge is listed."""
    return sp.csr_array((np.ones(len(neighbours)), neighbours, starts), shape=(len(starts) - 1,) * 2).toarray()


def filled(edges, order, steps=None):
    """The pattern below the diagonal after eliminating the first nodes of an order."""
    edges = edges[np.ix_(order, order)]
    for k in range(len(order) if steps is None else steps):
        edges[k:, k:] |= np.outer(edges[k:, k], edges[k:, k])
    return np.tril(edges, -1)


def grid(*sides):
    nodes = np.arange(np.prod(sides)).reshape(sides)
    ends = [[np.delete(nodes, end, axis).ravel() for axis in range(len(sides))] for end in (0, -1)]
    return nodes.size, *map(np.concatenate, ends)


def fill_of(graph, order):
    assert np.array_equal(np.sort(order), np.arange(graph.size))
    return elimination_tree(*graph, order)[2].sum()


@given(patterns())
def test_the_graph_lists_each_edge_once(pattern):
    assert np.array_equal(as_dense(*graph_of(*pattern)), dense(*pattern))


@given(patterns())
def test_the_tree_and_the_counts_match_elimination(pattern):
    given_order = np.random.default_rng(0).permutation(pattern[0]).astype(np.int32)
    order, parent, counts = elimination_tree(*graph_of(*pattern), given_order)
    factor = filled(dense(*pattern), order)
    assert np.array_equal(counts, factor.sum(axis=0))
    assert np.array_equal(parent, np.where(counts, factor.argmax(axis=0), -1))
    assert factor.sum() == filled(dense(*pattern), given_order).sum()


@given(patterns())
def test_first_neighbours(pattern):
    columns = np.arange(pattern[0], dtype=np.int32)
    order = np.random.default_rng(0).permutation(columns)
    reached = dense(*pattern)[np.ix_(order, order)] | np.eye(pattern[0], dtype=bool)
    assert np.array_equal(first_neighbours(*graph_of(*pattern), order, columns), reached.argmax(axis=1))


@given(patterns(), st.floats(0, 1))
def test_the_condensed_graph_is_that_of_the_schur_complement(pattern, share):
    size, rng = pattern[0], np.random.default_rng(0)
    graph, signs, zero_diagonal = (
        graph_of(*pattern),
        np.where(rng.random(size) < share, 1.0, -1.0),
        rng.random(size) < 0.2,
    )
    blocks, _, _ = condensable_blocks(*graph, signs, zero_diagonal, 1.0)
    condensed, kept, starts, neighbours, untouched = condensed_graph(*graph, blocks, np.inf, NO_DEADLINE.poll)
    condensed = condensed[signs[condensed].argsort()]
    hanging = dense(*pattern)[condensed[signs[condensed] < 0]]  # each on one condensed node of the other sign
    assert np.all(hanging.sum(axis=1) == 1) and np.isin(hanging.nonzero()[1], condensed[signs[condensed] > 0]).all()
    assert not zero_diagonal[condensed].any()
    left = filled(dense(*pattern), np.concatenate((condensed, kept)), len(condensed))[
        len(condensed) :, len(condensed) :
    ]
    assert np.array_equal(as_dense(starts, neighbours), left | left.T)
    assert np.array_equal(untouched, ~dense(*pattern)[np.ix_(kept, condensed)].any(axis=1))
    assert condensed_graph(*graph, blocks, len(neighbours) - 1, NO_DEADLINE.poll) is None or len(neighbours) == 0


@given(patterns())
def test_orders_are_about_as_good_as_exact_minimum_degree(pattern):
    edges, left, exact = dense(*pattern), np.ones(pattern[0], bool), 0
    while left.any():
        pivot = np.where(left, (edges & left).sum(axis=1), np.inf).argmin()
        left[pivot] = False
        exact += np.count_nonzero(clique := edges[pivot] & left)
        edges |= np.outer(clique, clique) & ~np.eye(len(left), dtype=bool)
    graph = graph_of(*pattern)
    for order in (minimum_degree(*pattern), minimum_fill(graph, np.zeros(graph.size, bool))):
        assert fill_of(graph, order) <= 1.15 * exact


def test_a_tree_has_no_fill():
    children = np.arange(1, 3000)
    pattern = 3000, children, np.random.default_rng(0).integers(children)
    assert fill_of(graph_of(*pattern), minimum_degree(*pattern)) == 2999


def test_weak_nodes_follow_a_neighbour():
    pattern = grid(12, 12)
    zero_diagonal = np.indices((12, 12)).sum(axis=0).ravel() % 2 == 0
    graph = graph_of(*pattern)
    for order in (
        minimum_fill(graph, zero_diagonal),
        with_zero_diagonals_delayed(graph, zero_diagonal, minimum_degree(*pattern)),
    ):
        assert filled(dense(*pattern), order).any(axis=1)[zero_diagonal[order]].all()


def test_dissection_beats_minimum_degree_on_a_cube():
    pattern = grid(14, 14, 14)
    graph = graph_of(*pattern)
    assert fill_of(graph, dissection.nested_dissection(*graph, NO_DEADLINE.poll)) < fill_of(
        graph, minimum_degree(*pattern)
    )


def test_dissection_leaves_hubs_to_the_end():
    size, hubs = 300, [7, 150, 299]
    path = np.setdiff1d(np.arange(size), hubs)
    graph = graph_of(size, [*path[1:], *np.repeat(hubs, len(path))], [*path[:-1], *np.tile(path, len(hubs))])
    order = dissection.nested_dissection(*graph, NO_DEADLINE.poll)
    assert sorted(order) == list(range(size))
    assert sorted(order[-3:]) == hubs
    assert fill_of(graph, order) <= size * (1 + 2 + len(hubs))  # A node of a path keeps two neighbours on it.


def test_dissection_in_another_process(monkeypatch):
    def time_up():
        raise TimeUp

    graph = graph_of(*grid(20, 20))
    here = dissection.nested_dissection(*graph, NO_DEADLINE.poll)
    assert np.array_equal(dissection._order_in_another_process(*graph, NO_DEADLINE.poll), here)
    monkeypatch.setattr(dissection, "LONGEST_UNINTERRUPTED", 0)
    monkeypatch.setattr(dissection, "POLL_INTERVAL", 0)
    with pytest.raises(TimeUp):
        dissection.nested_dissection(*graph, time_up)
    monkeypatch.setattr("sys.executable", "no-such-python")
    assert np.array_equal(dissection.nested_dissection(*graph, NO_DEADLINE.poll), here)


def test_a_slack_does_not_inherit_the_entries_of_its_row():
    rows, features = 400, 30
    A = sp.hstack([sp.random_array((rows, features), density=0.3, random_state=0), sp.eye_array(rows)], format="coo")
    size, n = features + 2 * rows, features + rows
    ldl = SparseLdl(size, A.row + n, A.col, np.repeat([1.0, -1.0], [n, rows]), np.zeros(size, bool))
    assert ldl.nonzeros <= size + A.nnz + features * (features - 1) // 2
