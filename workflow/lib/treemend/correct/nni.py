"""MowgliNNI (Nguyen et al. 2012): hill climbing by nearest-neighbour interchanges on weak edges."""

from typing import NamedTuple

import numpy as np

from treemend.arrays import Bools, Floats, Ints
from treemend.jit import hot, inline, kernel
from treemend.problem import Problem
from treemend.reconcile.columns import TOLERANCE, anywhere_better, best_cost, join, rooted_columns
from treemend.reconcile.model import EventModel
from treemend.reconcile.parsimony import rooted_cost
from treemend.trees.splits import rearranged
from treemend.trees.traversal import children_of, parents_of
from treemend.trees.tree import Tree

EARLY_STOP, PATH, WHOLE_TREE = range(3)
RECOMPUTE = {"early-stop": EARLY_STOP, "path": PATH, "all": WHOLE_TREE}


def nni(problem: Problem, *, recompute: str = "early-stop") -> Tree:
    """Climb, and root again, until neither lowers the cost. `recompute` changes the time taken, not the tree."""
    setting, species = problem.setting, problem.species
    tree = setting.rooted(problem.tree, species)
    while True:
        parent = _climb(setting.model, tree.parent, species, problem.weak(tree), RECOMPUTE[recompute])
        climbed = rearranged(problem.tree, parent)
        tree = setting.rooted(climbed, species)
        if tree is climbed:
            return tree


class _Climber(NamedTuple):
    """Each inner node has two rows of `table`: one in use, and one to try a move in."""

    parent: Ints
    children: Ints
    table: Floats
    row: np.ndarray
    other_row: np.ndarray


@kernel
def _climb(model: EventModel, parent: Ints, species: Ints, weak: Bools, recompute: int) -> Ints:
    leaves, root = len(species), len(parent) - 1
    children = children_of(parent)
    table = rooted_columns(model, children, species, leaves - 1)
    state = _Climber(parent.copy(), children, table, np.arange(root + 1), np.arange(root + 1) + (leaves - 1))
    cost, improved = best_cost(model, table[root]), True
    while improved:
        improved = False
        for node in range(leaves, root):
            if not weak[node]:
                continue
            above = state.parent[node]
            sibling = children[above, 0] + children[above, 1] - node
            best_child = best_other = -1
            # The edges at the root are one, so there a child can also swap with a child of the sibling.
            for move in range(4 if above == root else 2):
                child = children[node, move & 1]
                other = sibling if move < 2 else children[sibling, 0]
                _swap(state, child, other)
                if recompute == WHOLE_TREE:
                    found = rooted_cost(model, parents_of(children, root, leaves)[0], species)
                else:
                    found = _update(model, state, node, state.parent[child], recompute == EARLY_STOP, False)
                _swap(state, child, other)
                if found < cost - TOLERANCE:
                    cost, best_child, best_other = found, child, other
            if best_child >= 0:
                improved = True
                if above == root and best_other == sibling:  # The root moves to the child's edge.
                    weak[node] = weak[best_child]
                _swap(state, best_child, best_other)
                _update(model, state, node, state.parent[best_child], False, True)
    return parents_of(children, root, leaves)[0]


@inline
def _swap(state: _Climber, x: int, y: int) -> None:
    above_x, above_y = state.parent[x], state.parent[y]
    state.children[above_x, 0 if state.children[above_x, 0] == x else 1] = y
    state.children[above_y, 0 if state.children[above_y, 0] == y else 1] = x
    state.parent[x], state.parent[y] = above_y, above_x


@hot
def _update(model: EventModel, state: _Climber, node: int, partner: int, stop_early: bool, keep: bool) -> float:
    """The cost after a swap below `node` and `partner`, from their columns and their ancestors' alone (Lemma 1).

    With `stop_early`, infinity as soon as an ancestor's column is nowhere better than it was (Theorem 1).
    """
    top = state.parent[node]
    _recompute(model, state, node)
    if partner != top:
        _recompute(model, state, partner)
    cost = np.inf
    while True:
        _recompute(model, state, top)
        column = state.table[state.row[top]]
        if stop_early and not anywhere_better(model, column, state.table[state.other_row[top]]):
            break
        if state.parent[top] < 0:
            cost = best_cost(model, column)
            break
        top = state.parent[top]
    if not keep:
        if partner != state.parent[node]:
            _flip(state, partner)
        while node != state.parent[top]:
            _flip(state, node)
            node = state.parent[node]
    return cost


@inline
def _flip(state: _Climber, node: int) -> None:
    state.row[node], state.other_row[node] = state.other_row[node], state.row[node]


@hot
def _recompute(model: EventModel, state: _Climber, node: int) -> None:
    _flip(state, node)
    table, row = state.table, state.row
    join(model, table[row[state.children[node, 0]]], table[row[state.children[node, 1]]], table[row[node]])
