"""Most parsimonious reconciliations and rootings, under any event model."""

import math

import numpy as np

from treemend.errors import InputError
from treemend.native.arrays import Floats, Ints
from treemend.native.jit import kernel
from treemend.reconcile.choice import FIRST, PASSING, SECOND, TOLERANCE, write_event
from treemend.reconcile.parsimony.columns import best_cell, best_cost, choices, join, room_for_choices, rooted_columns
from treemend.reconcile.parsimony.model import EventModel
from treemend.reconcile.record import KIND, TRANSFER, Reconciliation
from treemend.trees.splits import rearranged
from treemend.trees.traversal import children_of
from treemend.trees.tree import Tree
from treemend.trees.unrooted import half_edges, rooted_on


def reconcile(model: EventModel, tree: Tree, species: Ints) -> tuple[Reconciliation, float]:
    """A cheapest history of a binary tree as it is rooted, and its cost. `species` is the species of each leaf."""
    events, cost = _traceback(model, tree.parent, species)
    if math.isinf(cost):
        raise InputError("every history of this tree needs an event of infinite cost. Give that event a finite cost.")
    return Reconciliation(tree, events), cost


@kernel
def rooted_cost(model: EventModel, parent: Ints, species: Ints) -> float:
    return best_cost(model, rooted_columns(model, children_of(parent), species, 0)[-1])


def optimally_rooted(model: EventModel, tree: Tree, species: Ints) -> Tree:
    """Root a binary tree where it costs least. A root that is already optimal stays."""
    return rooted_on_one_of(tree, optimal_roots(model, tree, species))


def optimal_roots(model: EventModel, tree: Tree, species: Ints) -> np.ndarray:
    """The nodes of a binary tree above which a root costs least."""
    costs = rooting_costs(model, tree.parent, species)
    return np.flatnonzero(costs <= costs.min(initial=np.inf) + TOLERANCE)


def rooted_on_one_of(tree: Tree, nodes: np.ndarray) -> Tree:
    if tree.leaves < 3 or nodes[-1] == tree.root - 1:  # That node is a child of the root.
        return tree
    back, half = half_edges(tree.parent)
    return rearranged(tree, rooted_on(back, int(half[nodes[0]]))[0])


@kernel
def rooting_costs(model: EventModel, parent: Ints, species: Ints) -> Floats:
    """The cost with the root on the edge above each node, from one column for each direction of each edge."""
    root = len(parent) - 1
    children = children_of(parent)
    table = rooted_columns(model, children, species, root)
    below, above = table[:root], table[root + 1 :]
    costs = np.empty(root)
    for node in range(root - 1, -1, -1):
        up = parent[node]
        sibling = children[up, 0] + children[up, 1] - node
        if up == root:
            for at in range(model.width):
                above[node, at] = below[sibling, at]
        else:
            join(model, above[up], below[sibling], above[node])
        join(model, above[node], below[node], table[root])
        costs[node] = best_cost(model, table[root])
    return costs


@kernel
def _traceback(model: EventModel, parent: Ints, species: Ints) -> tuple[Ints, float]:
    children = children_of(parent)
    table = rooted_columns(model, children, species, 0)
    cost = best_cost(model, table[-1])
    entry = np.full(len(parent), best_cell(model, table[-1]))
    longest = 2 * len(model.children)  # No edge holds more events.
    events, rows = np.empty((2 * len(parent) + longest, 6), np.int32), 0
    out = room_for_choices(model)
    for node in range(len(parent) - 1 if cost < np.inf else -1, -1, -1):
        if rows + longest > len(events):
            events = np.concatenate((events, events))
        a, b = children[node, 0], children[node, 1]
        cell, kind = entry[node], PASSING
        while kind > TRANSFER:
            choices(model, table[node], table[a], table[b], a < 0, cell, out)
            cell, kind = out[0, FIRST], out[0, KIND]
            if kind != PASSING:
                write_event(out[0], node, children, events[rows])
                rows += 1
        if a >= 0:
            entry[a], entry[b] = cell, out[0, SECOND]
    return events[:rows].copy(), cost
