"""Rerooting, collapsing and resolving, for trees of any degree."""

import numpy as np

from treemend.arrays import Bools
from treemend.trees.splits import rearranged
from treemend.trees.tree import Tree, tidy


def rooted_at(tree: Tree, node: int) -> Tree:
    """Make an inner node the root, with all its neighbours as children."""
    return _turned(tree, tree.parent.tolist(), node)


def rooted_above(tree: Tree, node: int) -> Tree:
    """Put the root on the edge above a node."""
    parent = tree.parent.tolist()
    parent.append(parent[node])
    parent[node] = tree.size
    return _turned(tree, parent, tree.size)


def _turned(tree: Tree, parent: list[int], node: int) -> Tree:
    above = -1
    while node >= 0:
        parent[node], above, node = above, node, parent[node]
    return rearranged(tree, tidy(parent, range(tree.leaves))[0])


def collapsed(tree: Tree, edges: Bools) -> Tree:
    """Contract the inner edges above the marked nodes."""
    kept = ~edges
    kept[: tree.leaves] = kept[-1] = True
    parent = tree.parent.copy()
    for node in range(tree.root - 1, -1, -1):
        if not kept[parent[node]]:
            parent[node] = parent[parent[node]]
    number = np.cumsum(kept, dtype=np.int32) - 1
    new_parent = number[parent[kept]]
    new_parent[-1] = -1
    return Tree(tree.names, new_parent, tree.length[kept], tree.support[kept])


def resolved_at_random(tree: Tree, rng: np.random.Generator) -> Tree:
    if tree.is_binary:
        return tree
    parent = tree.parent.tolist()
    for node, children in enumerate(tree.child_lists()):
        while len(children) > 2:
            for _ in range(2):
                parent[children.pop(rng.integers(len(children)))] = len(parent)
            children.append(len(parent))
            parent.append(node)
    return rearranged(tree, tidy(parent, range(tree.leaves))[0])
