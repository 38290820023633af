"""The most parsimonious reconciliation, from which all others are reached by moving gene nodes up."""

from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Bools, Ints
from treemend.native.jit import kernel
from treemend.trees.traversal import children_of


class Mapping(NamedTuple):
    parent: Ints  # Of each gene node
    children: Ints
    home: Ints  # The last common ancestor of its species
    forced: Bools  # It is a duplication in every reconciliation.
    genes: Ints  # How many are below it
    symmetries: int  # Nodes whose two subtrees are alike once genes are replaced by their species


@kernel
def mapping_of(lca: np.ndarray, parent: Ints, species: Ints) -> Mapping:
    children, size = children_of(parent), len(parent)
    home, forced, genes = np.empty(size, np.int32), np.zeros(size, np.bool_), np.ones(size, np.int32)
    shape, shapes, symmetries = np.empty(size, np.int64), {(-1, -1): -1}, 0
    for node in range(size):
        a, b = children[node, 0], children[node, 1]
        if a < 0:
            home[node] = shape[node] = species[node]
            continue
        home[node], genes[node] = lca[home[a], home[b]], genes[a] + genes[b]
        forced[node] = home[node] == home[a] or home[node] == home[b]
        shape[node] = shapes.setdefault((min(shape[a], shape[b]), max(shape[a], shape[b])), len(lca) + node)
        symmetries += shape[a] == shape[b]
    return Mapping(parent, children, home, forced, genes, symmetries)


def count_reconciliations(mapping: Mapping, depth: Ints) -> int:
    """Exact, however large."""
    levels, forced = depth[mapping.home].tolist(), mapping.forced.tolist()
    ways: dict[int, list[int]] = {}  # With a node at or below the branch at each depth above its home
    for node, (a, b) in enumerate(mapping.children.tolist()):
        if a < 0:
            ways[node] = [1] * (levels[node] + 1)
            continue
        left, right, level = ways.pop(a), ways.pop(b), levels[node]
        total = 0 if forced[node] else left[level + 1] * right[level + 1]
        ways[node] = [total := total + left[at] * right[at] for at in range(level, -1, -1)][::-1]
    return ways.popitem()[1][0]


def depth_of_space(mapping: Mapping, depth: Ints) -> int:
    """The number of changes that move every inner node to the root's branch."""
    inner = mapping.children[:, 0] >= 0
    return int((depth[mapping.home] + ~mapping.forced)[inner].sum())
