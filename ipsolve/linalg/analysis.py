"""Choosing which nodes to condense and how to order the rest, by predicted cost.

To condense nodes is just to eliminate them first. Condensing the positive nodes of [Θ, A'; A, −δ] leaves the normal
equations; condensing the negative ones leaves those of the dual; condensing none is the augmented system. A further
candidate is tried only if what it is likely to save, over a whole solve, is more than the time it takes to find.
"""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

import numpy as np

from ipsolve.base.arrays import Indices, Mask, Vector
from ipsolve.linalg._graph import condensable_blocks, condensed_graph
from ipsolve.linalg._minimum_degree import predicted_seconds
from ipsolve.linalg._supernodes import Supernodes
from ipsolve.linalg._tree import elimination_tree, first_neighbours
from ipsolve.linalg.ordering import Graph, Poll, minimum_fill, with_zero_diagonals_delayed

ITERATIONS = 30  # of a typical solve
# The figures below are from the public test sets.
# The augmented system saves this fraction of an iteration for each time over that condensing multiplies the edges.
GAIN_PER_GROWTH = 0.3
# A condensed graph is given up at this many edge ends: so many for each second that ordering the whole one would take.
EDGE_ENDS_PER_SECOND, FEW_EDGE_ENDS = 1.5e7, 50_000
AUGMENTED_MARGIN = 0.9  # It is the less accurate, so it must cost less than this fraction of the condensed system.
GAIN_OF_DISSECTION = 0.25  # The fraction of a factorisation that nested dissection saves on average,
DISSECTION_FLOPS = 1e8  # above this size.
CLUSTERING_FLOPS = 1e8  # Smaller factors stay in the cache whatever the order within their supernodes.


class System(NamedTuple):
    """Nodes to eliminate first, and the graph that this leaves on the others."""

    name: str
    condensed: Indices
    kept: Indices
    graph: Graph
    zero_diagonal: Mask  # The kept nodes whose diagonal is still only a regularisation.


class Plan(NamedTuple):
    description: str
    order: Indices
    supernodes: Supernodes


def choose_plan(
    graph: Graph, signs: Vector, zero_diagonal: Mask, poll: Poll, adjust: Callable[[Indices], Indices] | None = None
) -> Plan:
    """The cheapest plan found. Nothing of the size of the factor is allocated."""
    system, plan = _best_system(graph, signs, zero_diagonal, poll)
    is_complete = len(system.graph.neighbours) == system.graph.size * (system.graph.size - 1)  # Any order is as good.
    if plan.supernodes.flops > DISSECTION_FLOPS and not is_complete:
        from ipsolve.linalg import dissection

        if ITERATIONS * GAIN_OF_DISSECTION * plan.supernodes.factor_cost > dissection.predicted_seconds(*system.graph):
            order = dissection.nested_dissection(*system.graph, poll)
            order = with_zero_diagonals_delayed(system.graph, system.zero_diagonal, order)
            plan = min(plan, _plan(graph, system, "nested dissection", order, poll), key=_cost)
    return plan if adjust is None else _analysed(graph, plan.description, adjust(plan.order))


def clustered_columns(graph: Graph, signs: Vector, plan: Plan) -> Indices:
    """The columns, with those of each wide supernode sorted by the first column that reaches them.

    The rows of a subtree then lie close together in the panels that it updates. A supernode with pivots of both signs
    is left alone, as its order matters for accuracy.
    """
    sequence = np.arange(graph.size, dtype=np.int32)
    if plan.supernodes.flops > CLUSTERING_FLOPS:
        columns, tops = plan.supernodes.wide_columns()
        is_mixed = np.zeros(graph.size, bool)
        is_mixed[tops[signs[plan.order[columns]] != signs[plan.order[tops]]]] = True
        columns = columns[~is_mixed[tops]]
        sequence[columns] = columns[np.argsort(first_neighbours(*graph, plan.order, columns), kind="stable")]
    return sequence


def _best_system(graph: Graph, signs: Vector, zero_diagonal: Mask, poll: Poll) -> tuple[System, Plan]:
    def by_minimum_fill(system: System) -> Plan:
        return _plan(graph, system, "minimum fill", minimum_fill(system.graph, system.zero_diagonal, poll), poll)

    whole = System(
        "augmented system", np.empty(0, np.int32), np.arange(graph.size, dtype=np.int32), graph, zero_diagonal
    )
    seconds_for_whole = predicted_seconds(graph.starts)
    system = _condensed_system(
        graph, signs, zero_diagonal, EDGE_ENDS_PER_SECOND * seconds_for_whole + FEW_EDGE_ENDS, poll
    )
    if system is None:
        return whole, by_minimum_fill(whole)
    condensed = by_minimum_fill(system)
    growth = len(system.graph.neighbours) / max(len(graph.neighbours), 1) - 1
    if ITERATIONS * GAIN_PER_GROWTH * growth * _cost(condensed) < seconds_for_whole:
        return system, condensed
    augmented = by_minimum_fill(whole)
    return (whole, augmented) if _cost(augmented) < AUGMENTED_MARGIN * _cost(condensed) else (system, condensed)


def _condensed_system(graph: Graph, signs: Vector, zero_diagonal: Mask, edge_limit: float, poll: Poll) -> System | None:
    """Condense the sign that leaves less work, provided that most of its nodes can go."""
    best, least_work = None, inf
    for name, sign in (("normal equations", 1.0), ("dual normal equations", -1.0)):
        blocks, share, work = condensable_blocks(*graph, signs, zero_diagonal, sign)
        if share > 0.5 and work < least_work:
            best, least_work = (name, blocks, sign), work
    if best is None or (found := condensed_graph(*graph, best[1], edge_limit, poll)) is None:
        return None
    condensed, kept, starts, neighbours, untouched = found
    condensed = condensed[(signs[condensed] == best[2]).argsort(kind="stable")]
    return System(best[0], condensed, kept, Graph(starts, neighbours), zero_diagonal[kept] & untouched)


def _plan(graph: Graph, system: System, ordering: str, order_of_kept: Indices, poll: Poll) -> Plan:
    poll()
    order = np.concatenate((system.condensed, system.kept[order_of_kept]))
    return _analysed(graph, f"{system.name} of order {len(system.kept)}, {ordering}", order)


def _analysed(graph: Graph, description: str, order: Indices) -> Plan:
    order, parent, counts = elimination_tree(*graph, order)
    return Plan(description, order, Supernodes(parent, counts))


def _cost(plan: Plan) -> float:
    return plan.supernodes.iteration_cost
