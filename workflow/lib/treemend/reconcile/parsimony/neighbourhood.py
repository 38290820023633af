"""The least duplication-loss cost within k NNIs of an unrooted tree, over all roots (Górecki and Eulenstein 2012).

Each half-edge is labelled with the species node that its subtree maps to. The three labels that enter a node show on
which side a best root lies, so the cost at that root is a sum over nodes: see `_star`. An NNI changes only the labels
of its own edge (Lemma 1), hence two terms of that sum, and takes constant time.
"""

import math
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Bools, Floats, Ints
from treemend.native.jit import hot, inline, kernel
from treemend.reconcile.choice import TOLERANCE
from treemend.reconcile.parsimony.dl import join_cost
from treemend.reconcile.parsimony.model import EventModel
from treemend.trees.tree import Tree
from treemend.trees.unrooted import branches, half_edges, leaf_count, link, siblings

_FORBIDDING = 1e6


class Labelled(NamedTuple):
    """A tree as `half_edges` numbers it: inner nodes come children first, and their first half-edge points up."""

    back: Ints
    label: Ints  # Only the leaves' need be filled in.
    weak: Ints  # A half of each weak edge


class Scratch(NamedTuple):
    """Move 2e + j is the jth NNI on weak edge e."""

    change: Floats  # In cost, for each move
    edge: Ints  # The weak edge of each half-edge, or -1
    made: Ints  # The moves now made, one for each of the k
    costs: Floats  # Before each of them
    best: Ints  # The best sequence of moves, ended by -1


def labelled(tree: Tree, species: Ints, weak: Bools) -> Labelled:
    """`tree` is binary, with two leaves or more."""
    back, half = half_edges(tree.parent)
    halves = half[weak[:-1]]
    label = np.concatenate([species, np.zeros(len(back) - len(species), np.int32)])
    return Labelled(back, label, np.unique(np.minimum(halves, back[halves])))


def scratch_for(size: int, k: int) -> Scratch:
    """For trees of up to `size` half-edges."""
    return Scratch(
        np.empty(size), np.empty(size, np.int32), np.empty(k, np.int32), np.empty(k), np.empty(k + 1, np.int32)
    )


def with_finite_costs(model: EventModel) -> EventModel:
    """The search subtracts costs, so a huge one stands in for infinity."""
    return model._replace(duplication=min(model.duplication, _FORBIDDING), loss=min(model.loss, _FORBIDDING))


def steps_needed(weak_edges: int, k: int) -> float:
    """About how many NNIs the search makes. It looks up the last of a sequence, at a hundredth of the time."""
    moves = 2 * weak_edges
    return math.prod(min(moves, moves / depth + 8) for depth in range(1, k)) * (1 + moves / 100)


@kernel
def correct(model: EventModel, tree: Labelled, scratch: Scratch) -> float:
    """Make the best sequence of NNIs, in place, and return the cost."""
    cost = best_within(model, tree, scratch)
    for move in scratch.best:
        if move < 0:
            break
        _interchange(model, tree, scratch, move)
    return cost


@hot
def best_within(model: EventModel, tree: Labelled, scratch: Scratch) -> float:
    """The least cost, for the k of `scratch`. Of equally cheap trees, `scratch.best` leads to the nearest."""
    change, made, costs = scratch.change, scratch.made, scratch.costs
    k, moves = len(made), 2 * len(tree.weak)
    best, best_depth, scratch.best[0] = _label(model, tree), -1, -1
    if k == 0 or moves == 0:
        return best
    for half in range(len(tree.back)):
        scratch.edge[half] = -1
    for edge in range(len(tree.weak)):
        scratch.edge[tree.weak[edge]] = scratch.edge[tree.back[tree.weak[edge]]] = edge
        _price(model, tree, edge, change)
    depth, made[0], costs[0] = 0, -1, best
    while depth >= 0:
        if made[depth] < 0:  # A new tree: its best neighbour is the cheapest of the priced moves.
            last = 0
            for move in range(moves):
                if change[move] < change[last]:
                    last = move
            cost = costs[depth] + change[last]
            if cost < best - TOLERANCE or (cost < best + TOLERANCE and depth < best_depth):
                best, best_depth = cost, depth
                for step in range(depth):
                    scratch.best[step] = made[step]
                scratch.best[depth], scratch.best[depth + 1] = last, -1
        move = made[depth] + 1 if depth + 1 < k else moves
        while depth and move < moves and _is_redundant(tree, scratch, move >> 1, made[depth - 1] >> 1):
            move += 1
        if move < moves:
            made[depth], made[depth + 1], costs[depth + 1] = move, -1, costs[depth] + change[move]
            _interchange(model, tree, scratch, move)
            depth += 1
        else:
            depth -= 1
            if depth >= 0:
                _interchange(model, tree, scratch, made[depth])
    return best


@inline
def _is_redundant(tree: Labelled, scratch: Scratch, edge: int, previous: int) -> bool:
    """NNIs on edges that do not touch commute, so one order is enough. Two on one edge are one or none."""
    if edge >= previous:
        return edge == previous
    for half in _around(tree.back, tree.weak[previous]):  # noqa: SIM110
        if scratch.edge[half] == edge:
            return False
    return True


@inline
def _around(back: Ints, half: int) -> tuple[int, int, int, int]:
    return siblings(back, half) + siblings(back, back[half])


@hot
def _interchange(model: EventModel, tree: Labelled, scratch: Scratch, move: int) -> None:
    """Make a move, or take it back, and price the five edges that it touches."""
    back, label, edge, half = tree.back, tree.label, scratch.edge, tree.weak[move >> 1]
    near, far = siblings(back, min(half, back[half]))[0], siblings(back, max(half, back[half]))[move & 1]
    a, b = back[near], back[far]
    link(back, near, b)
    link(back, far, a)
    label[near], label[far], edge[near], edge[far] = label[far], label[near], edge[far], edge[near]
    for end in (half, back[half]):
        left, right = branches(back, end)
        label[end] = model.lca[label[left], label[right]]
    _price(model, tree, move >> 1, scratch.change)
    for neighbour in _around(back, half):
        if edge[neighbour] >= 0:
            tree.weak[edge[neighbour]] = neighbour
            _price(model, tree, edge[neighbour], scratch.change)


@inline
def _price(model: EventModel, tree: Labelled, edge: int, change: Floats) -> None:
    label, lca, half = tree.label, model.lca, tree.weak[edge]
    near, far = min(half, tree.back[half]), max(half, tree.back[half])
    (a, b), (c, d) = branches(tree.back, near), branches(tree.back, far)
    a, b, c, d, top = label[a], label[b], label[c], label[d], lca[label[near], label[far]]
    now = _star(model, top, a, b, label[far]) + _star(model, top, c, d, label[near])
    change[2 * edge] = _star(model, top, c, b, lca[a, d]) + _star(model, top, a, d, lca[c, b]) - now
    change[2 * edge + 1] = _star(model, top, d, b, lca[c, a]) + _star(model, top, c, a, lca[d, b]) - now


@inline
def _star(model: EventModel, top: int, a: int, b: int, c: int) -> float:
    """The cost of the node that three subtrees meet at.

    A subtree that spans all the family's species (`top`) holds a best root, so the node joins the other two. If none
    does, two of them lie on one side of `top`, and the root is a speciation on the third one's edge.
    """
    if a == top:
        return join_cost(model, b, c)
    if b == top:
        return join_cost(model, a, c)
    if c == top:
        return join_cost(model, a, b)
    if model.lca[a, b] == top:
        a, b = (a, c) if model.lca[a, c] != top else (b, c)
    return join_cost(model, a, b) + _beside_root(model, top, model.lca[a, b])


@inline
def _beside_root(model: EventModel, top: int, child: int) -> float:
    """One child's share of a root that is a speciation: its losses, less half the duplication that `_label` counts."""
    return model.loss * (model.depth[child] - model.depth[top] - 1) - model.duplication / 2


@hot
def _label(model: EventModel, tree: Labelled) -> float:
    """Label every half-edge, and return the cost at a best root."""
    back, label, lca, leaves = tree.back, tree.label, model.lca, leaf_count(tree.back)
    for up in range(leaves, len(back), 3):
        label[up] = lca[label[back[up + 1]], label[back[up + 2]]]
    last = max(len(back) - 3, 0)
    top, cost = lca[label[last], label[back[last]]], model.duplication
    for up in range(len(back) - 3, leaves - 1, -3):
        above, left, right = label[back[up]], label[back[up + 1]], label[back[up + 2]]
        label[up + 1], label[up + 2] = lca[above, right], lca[above, left]
        cost += _star(model, top, above, left, right)
    for leaf in range(leaves):
        if label[leaf] != top and label[back[leaf]] != top:
            cost += _beside_root(model, top, label[leaf])
    return cost
