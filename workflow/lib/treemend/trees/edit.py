"""Rerooting, collapsing and resolving, for trees of any degree."""

from dataclasses import replace

import numpy as np

from treemend.native.arrays import Bools
from treemend.trees.species import depths
from treemend.trees.splits import rearranged, root_edge
from treemend.trees.tree import Tree, tidied, tidy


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


def resolved_at_random(tree: Tree, rng: "np.random.Generator") -> Tree:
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


def restricted(tree: Tree, leaves: list[int]) -> Tree:
    """The tree of these leaves alone, numbered in this order."""
    if len(leaves) == tree.leaves:
        return tree.renumbered(leaves)
    names = [tree.names[leaf] for leaf in leaves]
    return tidied(names, tree.parent.tolist(), leaves, tree.length, tree.support).with_one_root_edge()


def with_leaf_at_root(tree: Tree) -> Tree:
    """One more leaf, the last, marks where the root is when the tree is unrooted. It has no name."""
    parent = np.insert(tree.parent + 1, tree.leaves, tree.size + 1)
    parent[-1] = tree.size + 1
    length = np.append(np.insert(tree.length[:-1], tree.leaves, 0.0), [0.0, np.nan])
    return replace(Tree.bare([*tree.names, ""], np.append(parent, np.int32(-1))), length=length)


def balanced_at_root(tree: Tree) -> Tree:
    """Slide the root along its edge to where the tips on both sides are equally far, if there is such a place."""
    top, length = root_edge(tree), tree.length.copy()
    on_first = np.isin(tree.names, tree.leaves_below(top[0]))
    tips = depths(tree.parent, length)[: tree.leaves]
    shift = (tips[~on_first].mean() - tips[on_first].mean()) / 2
    if -length[top[0]] < shift < length[top[1]]:
        length[top] += shift, -shift
    return replace(tree, length=length)
