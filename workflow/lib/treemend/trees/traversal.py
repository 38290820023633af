"""Kernels that index and walk a tree's parent array."""

import numpy as np

from treemend.native.arrays import Ints, Keys
from treemend.native.jit import kernel


@kernel
def children_of(parent: Ints) -> Ints:
    """The two children of each node of a binary tree, lower number first, or -1 at a leaf."""
    children = np.full((len(parent), 2), -1, np.int32)
    for node in range(len(parent)):
        above = parent[node]
        if above >= 0:
            children[above, 0 if children[above, 0] < 0 else 1] = node
    return children


@kernel
def parents_of(children: Ints, root: int, leaves: int) -> tuple[Ints, Ints]:
    """Number the binary tree below `root` as `Tree` demands. Returns the parents and each node's old number."""
    size = 2 * leaves - 1
    parent = np.full(size, -1, np.int32)
    old = np.full(size, root, np.int32)
    free = size - 1
    for node in range(size - 1, leaves - 1, -1):
        for side in range(2):
            child = children[old[node], side]
            if child >= leaves:
                free -= 1
            number = free if child >= leaves else child
            old[number] = child
            parent[number] = node
    return parent, old


@kernel
def species_sets(parent: Ints, species: Ints, words: int) -> Keys:
    """The species below each node, as a row of bits."""
    sets = np.zeros((len(parent), words), np.uint64)
    for leaf in range(len(species)):
        sets[leaf, species[leaf] >> 6] = np.uint64(1) << np.uint64(species[leaf] & 63)
    for node in range(len(parent) - 1):
        for word in range(words):
            sets[parent[node], word] |= sets[node, word]
    return sets


@kernel
def lca_table(parent: Ints) -> np.ndarray:
    """The last common ancestor of every pair of nodes, for look-ups in constant time."""
    size = len(parent)
    table = np.empty((size, size), np.int16)
    for high in range(size - 1, -1, -1):
        table[high, high] = high
        for low in range(high - 1, -1, -1):
            # The lower number cannot be an ancestor of the higher, so it may step up.
            table[high, low] = table[low, high] = table[high, parent[low]]
    return table
