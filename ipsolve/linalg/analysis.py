"""Choosing which nodes to condense and how to order the rest, by predicted cost."""

from dataclasses import dataclass

import numpy as np

from ipsolve.arrays import Indices, Mask, Vector
from ipsolve.linalg import _graph, ordering
from ipsolve.linalg._supernodes import Supernodes
from ipsolve.linalg._tree import elimination_tree
from ipsolve.linalg.ordering import Graph, Poll


@dataclass(frozen=True)
class Plan:
    order: Indices
    supernodes: Supernodes
    description: str


def choose_plan(graph: Graph, signs: Vector, weak: Mask, poll: Poll) -> Plan:
    plans = []
    for sign in (1.0, -1.0, 0.0):
        block, count, work = _graph.condensable_blocks(*graph, signs, weak.view(np.uint8), sign)
        if sign and not count:
            continue
        rest = _graph.condensed_graph(*graph, block, 50.0 * len(graph.neighbours) + 1e6)
        if rest is None:
            continue
        order = np.concatenate(
            (np.flatnonzero(block >= 0), np.flatnonzero(block < 0)[ordering.greedy(Graph(*rest), None, 0, poll)])
        )
        order, parent, counts = elimination_tree(*graph, order.astype(np.int32))
        supernodes = Supernodes(parent, counts)
        plans.append((supernodes.iteration_cost * (1 if sign else 2), Plan(order, supernodes, f"condensed {sign}")))
    return min(plans, key=lambda plan: plan[0])[1]
