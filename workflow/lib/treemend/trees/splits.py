"""Clades and splits as 64-bit keys, so that what is known of an edge follows it into another tree.

A clade's key is the XOR of a random word for each leaf. Two different clades share a key once in 2^64 pairs.
"""

from dataclasses import replace

import numpy as np

from treemend.native.arrays import Bools, Floats, Ints, Keys
from treemend.native.jit import kernel
from treemend.trees.hashing import mixed
from treemend.trees.tree import Tree


def clade_keys(tree: Tree) -> Keys:
    """The key of the leaves below each node."""
    return keys_below(tree.parent, tree.leaves)


@kernel
def keys_below(parent: Ints, leaves: int) -> Keys:
    keys = np.zeros(len(parent), np.uint64)
    for leaf in range(leaves):
        keys[leaf] = mixed(np.uint64(leaf + 1))
    for node in range(len(parent) - 1):
        keys[parent[node]] ^= keys[node]
    return keys


def split_keys(tree: Tree) -> Keys:
    """The key of the edge above each node, the same however the tree is rooted. The root has 0."""
    keys = clade_keys(tree)
    return np.minimum(keys, keys ^ keys[-1])


def inner_edges(tree: Tree) -> Bools:
    """Whether the edge above each node has two leaves or more on both sides."""
    inner = np.arange(tree.size) >= tree.leaves
    inner[-1] = False
    top = root_edge(tree)
    if len(top) and top[0] < tree.leaves:
        inner[top] = False
    return inner


def distinct_inner_edges(tree: Tree) -> Bools:
    """As `inner_edges`, with the two at the root counted once."""
    inner = inner_edges(tree)
    inner[root_edge(tree)[:1]] = False
    return inner


def root_edge(tree: Tree) -> np.ndarray:
    """The two children of the root, whose edges are one. Empty if the root has more."""
    top = (tree.parent == tree.root).nonzero()[0]
    return top if len(top) == 2 else top[:0]


def splits(tree: Tree) -> set[int]:
    """The non-trivial splits."""
    return set(split_keys(tree)[inner_edges(tree)].tolist())


def edge_lengths(tree: Tree) -> Floats:
    """Lengths in the unrooted tree: each edge at the root has the sum of the two."""
    length, top = tree.length.copy(), root_edge(tree)
    length[top] = length[top].sum()
    return length


def matching_edges(tree: Tree, source: Tree) -> np.ndarray:
    """For each node of `tree`, a node of `source` with the same split, or -1."""
    known, wanted = split_keys(source), split_keys(tree)
    order = known.argsort(kind="stable")
    found = order[np.minimum(known[order].searchsorted(wanted), source.size - 1)]
    return np.where(known[found] == wanted, found, -1)


def rearranged(source: Tree, parent: Ints) -> Tree:
    """A new shape for `source`. Splits keep their length and support; a new one has length 0 and no support."""
    tree = Tree.bare(source.names, parent)
    if not (source.has_lengths or source.has_supports):
        return tree
    match = matching_edges(tree, source)
    length = np.where(match >= 0, edge_lengths(source)[match], 0.0 if source.has_lengths else np.nan)
    top, old_top = root_edge(tree), root_edge(source)
    if len(top) and match[top[0]] in old_top:
        same_order = clade_keys(tree)[top[0]] == clade_keys(source)[old_top[0]]
        length[top] = source.length[old_top if same_order else old_top[::-1]]
    else:
        length[top] /= 2
    return replace(tree, length=length, support=np.where(match >= 0, source.support[match], np.nan))
