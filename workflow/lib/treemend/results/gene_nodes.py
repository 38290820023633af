"""Names for the nodes of a gene tree, by which users can find them in every result file."""

from functools import lru_cache

import numpy as np

from treemend.native.arrays import Ints
from treemend.native.jit import kernel
from treemend.trees.traversal import children_of
from treemend.trees.tree import Tree


def node_names(tree: Tree) -> list[str]:
    """Of a binary tree."""
    prefix, genes = "node", "\n" + "\n".join(tree.names)
    while f"\n{prefix}" in genes:
        prefix = f"_{prefix}"
    return tree.names + _inner_names(prefix, tree.leaves)


@lru_cache(maxsize=512)
def _inner_names(prefix: str, leaves: int) -> list[str]:
    return [f"{prefix}{number}" for number in range(leaves - 1, 0, -1)]


@kernel
def gene_runs(parent: Ints) -> tuple[Ints, Ints]:
    """The genes in an order in which each node's are a run, and for each node where its run starts and stops."""
    children, leaves = children_of(parent), (len(parent) + 1) // 2
    order, runs, count = (
        np.empty(leaves, np.int32),
        np.zeros((len(parent), 2), np.int32),
        np.ones(len(parent), np.int32),
    )
    for node in range(leaves, len(parent)):
        count[node] = count[children[node, 0]] + count[children[node, 1]]
    for node in range(len(parent) - 1, -1, -1):
        start, left, right = runs[node, 0], children[node, 0], children[node, 1]
        runs[node, 1] = start + count[node]
        if left < 0:
            order[start] = node
        else:
            runs[left, 0], runs[right, 0] = start, start + count[left]
    return order, runs
