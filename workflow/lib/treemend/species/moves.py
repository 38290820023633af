"""A rooted tree's neighbours by SPR and rerooting."""

from collections.abc import Iterator

import numpy as np

from treemend.native.arrays import Ints
from treemend.native.jit import kernel
from treemend.trees.edit import with_leaf_at_root
from treemend.trees.spr import TARGET, Walk, regraft, regraft_sites, walk_for
from treemend.trees.tree import Tree
from treemend.trees.unrooted import half_edges, rooted_on


def neighbours(tree: Tree) -> Iterator[Tree]:
    """With an extra leaf hung on the root, both kinds of move are regrafts of an unrooted tree. Some come twice."""
    for subtree in range(subtrees(tree)):
        yield from regrafts(tree, subtree, tree.size)


def subtrees(tree: Tree) -> int:
    return 3 * (tree.leaves - 1)


def regrafts(tree: Tree, subtree: int, radius: int) -> list[Tree]:
    """`subtree` is a number below `subtrees`."""
    back = half_edges(with_leaf_at_root(tree).parent)[0]
    parents = _regrafted(back, tree.leaves + 1 + subtree, radius, tree.leaves, walk_for(len(back)))
    return [Tree(tree.names, parent, tree.length, tree.support) for parent in parents]


@kernel
def _regrafted(back: Ints, junction: int, radius: int, marker: int, walk: Walk) -> Ints:
    count = regraft_sites(back, junction, radius, -1, walk)
    parents = np.full((count, 2 * marker - 1), -1, np.int32)
    for row in range(count):
        moved = back.copy()
        regraft(moved, junction, walk.sites[row, TARGET])
        marked = rooted_on(moved, marker)[0]
        for node in range(2 * marker - 2):
            parents[row, node] = marked[node + (node >= marker)] - 1
    return parents
