"""Choosing which nodes to condense and how to order the rest, by predicted cost.

To condense nodes is just to eliminate them first. Condensing the positive nodes of [Θ, A'; A, −δ] leaves the normal
equations; condensing the negative ones leaves those of the dual; condensing none is the augmented system. A further
candidate is tried only if what it is likely to save, over a whole solve, is more than the time it takes to find.
"""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from ipsolve.arrays import Indices, Mask, Vector
from ipsolve.linalg._graph import condensable_blocks, condensed_graph
from ipsolve.linalg._minimum_degree import DENSE_DEGREE
from ipsolve.linalg._supernodes import Supernodes
from ipsolve.linalg._tree import elimination_tree
from ipsolve.linalg.ordering import Graph, Poll, greedy

FACTORISATIONS = 30  # in a typical solve
# Shares of the cost of a factorisation that each further candidate saves on average, on the public test sets.
GAIN_OF_MINIMUM_DEGREE = 0.03
GAIN_OF_AUGMENTED = 0.15
GAIN_OF_DISSECTION = 0.25
DISSECTION_FLOPS = 1e8  # Below this it never pays.
# The augmented system loses more accuracy, so it must cost less than this share of a condensed one.
AUGMENTED_MARGIN = 0.8
# A condensed graph that outgrows the whole one by this much is not formed until the whole one has been tried.
TOLERATED_GROWTH, TOLERATED_EDGES = 5, 50_000
# The time of a greedy order. Each neighbour's elimination scans a node's list, which makes the last term.
SECONDS_PER_NODE, SECONDS_PER_EDGE_END, SECONDS_PER_SQUARED_DEGREE = 500e-9, 120e-9, 2e-9
SECONDS_OF_A_CANDIDATE = 100e-6


class System(NamedTuple):
    """Nodes to eliminate first, and the graph that this leaves on the others."""

    name: str
    condensed: Indices
    kept: Indices
    graph: Graph


class Plan(NamedTuple):
    system: System
    ordering: str
    order: Indices
    supernodes: Supernodes

    @property
    def cost(self) -> float:
        return self.supernodes.iteration_cost

    @property
    def description(self) -> str:
        return f"{self.system.name} of order {len(self.system.kept)}, {self.ordering}"


def choose_plan(graph: Graph, signs: Vector, weak: Mask, poll: Poll) -> Plan:
    planner = _Planner(graph, signs, weak, poll)
    return planner.with_other_orderings(planner.best_system())


class _Planner:
    def __init__(self, graph: Graph, signs: Vector, weak: Mask, poll: Poll) -> None:
        self.graph, self.signs, self.weak, self.poll = graph, signs, weak, poll

    def best_system(self) -> Plan:
        blocks = self.cheapest_blocks()
        if blocks is None:
            return self.by_least_fill(self.augmented())
        if system := self.condense(*blocks, TOLERATED_GROWTH * len(self.graph.neighbours) + TOLERATED_EDGES):
            condensed = self.by_least_fill(system)
            if not _pays(condensed, GAIN_OF_AUGMENTED, self.graph):
                return condensed
            augmented = self.by_least_fill(self.augmented())
        else:
            augmented = self.by_least_fill(self.augmented())
            if not (system := self.condense(*blocks, 2 * augmented.supernodes.nonzeros)):
                return augmented
            condensed = self.by_least_fill(system)
        return augmented if augmented.cost < AUGMENTED_MARGIN * condensed.cost else condensed

    def with_other_orderings(self, plan: Plan) -> Plan:
        system = plan.system
        if plan.supernodes.flops > DISSECTION_FLOPS:
            from ipsolve.linalg.dissection import nested_dissection, predicted_seconds

            if _saving(plan, GAIN_OF_DISSECTION) > predicted_seconds(*system.graph):
                other = self.plan(system, "nested dissection", nested_dissection(*system.graph, self.poll))
                if other.cost < plan.cost:
                    return other
        if _pays(plan, GAIN_OF_MINIMUM_DEGREE, system.graph):
            other = self.plan(system, "minimum degree", self.greedy(system, by_fill=False))
            if other.cost < plan.cost:
                return other
        return plan

    def cheapest_blocks(self) -> tuple[str, Indices] | None:
        """The blocks of the sign that takes less work to condense. Most nodes of that sign must be in them."""
        best, least_work = None, inf
        positive = np.count_nonzero(self.signs > 0)
        sides = ("normal equations", 1.0, positive), ("dual normal equations", -1.0, len(self.signs) - positive)
        for name, sign, nodes in sides:
            block, count, work = condensable_blocks(*self.graph, self.signs, self.weak.view(np.uint8), sign)
            if 2 * count > nodes and work < least_work:
                best, least_work = (name, block), work
        return best

    def augmented(self) -> System:
        return System("augmented system", np.empty(0, np.int32), np.arange(self.graph.size, dtype=np.int32), self.graph)

    def condense(self, name: str, block: Indices, edge_limit: float) -> System | None:
        found = condensed_graph(*self.graph, block, edge_limit)
        return found and System(name, found[0], found[1], Graph(found[2], found[3]))

    def greedy(self, system: System, by_fill: bool) -> Indices:
        """A weak pivot would swamp its neighbours, so it waits until the elimination of one has added to it."""
        deferred = self.weak[system.kept]
        if len(system.condensed):
            deferred &= self.signs[system.kept] == self.signs[system.condensed[0]]
        return greedy(system.graph, by_fill, deferred, self.poll)

    def by_least_fill(self, system: System) -> Plan:
        return self.plan(system, "minimum fill", self.greedy(system, by_fill=True))

    def plan(self, system: System, ordering: str, order_of_kept: Indices) -> Plan:
        self.poll()
        order = np.concatenate((system.condensed, system.kept[order_of_kept]))
        order, parent, counts = elimination_tree(*self.graph, order)
        return Plan(system, ordering, order, Supernodes(parent, counts))


def _saving(plan: Plan, gain: float) -> float:
    return FACTORISATIONS * gain * plan.supernodes.factor_cost


def _pays(plan: Plan, gain: float, graph: Graph) -> bool:
    """Whether a greedy order of this graph takes less time than it is likely to save on the plan."""
    spare = _saving(plan, gain) - SECONDS_PER_NODE * graph.size - SECONDS_PER_EDGE_END * len(graph.neighbours)
    if spare < SECONDS_OF_A_CANDIDATE:
        return False
    degrees = np.diff(graph.starts).astype(float)
    degrees = degrees[degrees <= DENSE_DEGREE * sqrt(graph.size)]
    return spare > SECONDS_PER_SQUARED_DEGREE * float(np.square(degrees).sum())
