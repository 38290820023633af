"""Random rooted trees, and a rooted tree's neighbours by SPR and rerooting."""

from collections.abc import Iterator

import numpy as np

from treemend.arrays import Ints
from treemend.jit import kernel
from treemend.trees.spr import TARGET, regraft, regraft_sites
from treemend.trees.tree import Tree, tidy
from treemend.trees.unrooted import half_edges, rooted_on


def random_resolution(tree: Tree, rng: np.random.Generator) -> Tree:
    parent = tree.parent.tolist()
    for node, children in enumerate(tree.child_lists()):
        while len(children) > 2:
            for _ in range(2):
                parent[children.pop(rng.integers(len(children)))] = len(parent)
            children.append(len(parent))
            parent.append(node)
    return Tree.bare(tree.names, tidy(parent, range(tree.leaves))[0])


def neighbours(tree: Tree) -> Iterator[Tree]:
    """With an extra leaf hung on the root, both kinds of move are regrafts of an unrooted tree. Some come twice."""
    marked = np.insert(tree.parent + 1, tree.leaves, tree.size + 1)
    marked[-1] = tree.size + 1
    back = half_edges(np.append(marked, np.int32(-1)))[0]
    for junction in range(tree.leaves + 1, len(back)):
        for parent in _regrafted(back, junction, tree.leaves):
            yield Tree(tree.names, parent, tree.length, tree.support)


@kernel
def _regrafted(back: Ints, junction: int, marker: int) -> Ints:
    sites = np.empty((len(back), 4), np.int32)
    count = regraft_sites(back, junction, len(back), -1, sites, np.empty(3 * len(back), np.int32))
    parents = np.full((count, 2 * marker - 1), -1, np.int32)
    for row in range(count):
        moved = back.copy()
        regraft(moved, junction, sites[row, TARGET])
        marked = rooted_on(moved, marker)[0]
        for node in range(2 * marker - 2):
            parents[row, node] = marked[node + (node >= marker)] - 1
    return parents
