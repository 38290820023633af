"""The rooted tree that every layer shares."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from treemend.native.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Tree:
    """A rooted tree of any degree.

    The leaves are nodes 0 to `leaves - 1`, in the order of `names`. Every node comes before its parent, so counting up
    visits children first, and the root is last. No node has a single child. `length` and `support` describe the edge
    above a node, and are NaN where unknown. Rearranging a tree keeps the numbers of its leaves.
    """

    names: list[str]
    parent: Ints
    length: Floats
    support: Floats

    @classmethod
    def bare(cls, names: list[str], parent: Ints) -> "Tree":
        """A tree without lengths or supports."""
        return cls(names, parent, np.full(len(parent), np.nan), np.full(len(parent), np.nan))

    @property
    def leaves(self) -> int:
        return len(self.names)

    @property
    def size(self) -> int:
        return len(self.parent)

    @property
    def root(self) -> int:
        return len(self.parent) - 1

    @property
    def is_binary(self) -> bool:
        return self.size == 2 * self.leaves - 1

    @property
    def has_lengths(self) -> bool:
        return not np.isnan(self.length[:-1]).all()

    @property
    def has_supports(self) -> bool:
        return not math.isnan(np.fmax.reduce(self.support))

    @property
    def looks_unrooted(self) -> bool:
        return np.count_nonzero(self.parent == self.root) == 3

    @property
    def is_unrooted_binary(self) -> bool:
        return self.size == 2 * self.leaves - 2 and self.looks_unrooted

    def child_lists(self) -> list[list[int]]:
        children: list[list[int]] = [[] for _ in range(self.size)]
        for node, parent in enumerate(self.parent[:-1].tolist()):
            children[parent].append(node)
        return children

    def leaf_counts(self) -> list[int]:
        counts = [1] * self.leaves + [0] * (self.size - self.leaves)
        for node, parent in enumerate(self.parent[:-1].tolist()):
            counts[parent] += counts[node]
        return counts

    def leaves_below(self, top: int) -> list[str]:
        inside = np.arange(self.size) == top
        for node in range(top - 1, -1, -1):
            inside[node] = inside[self.parent[node]]
        return [self.names[leaf] for leaf in np.flatnonzero(inside[: self.leaves])]

    def with_leaf_order(self, names: list[str]) -> "Tree":
        """The same tree, with its leaves numbered as in `names`."""
        position = {name: leaf for leaf, name in enumerate(self.names)}
        return self.renumbered([position[name] for name in names])

    def renumbered(self, leaves: list[int]) -> "Tree":
        """The same tree, with all its leaves in this order."""
        if leaves == list(range(self.leaves)):
            return self
        old = np.array([*leaves, *range(self.leaves, self.size)])
        return Tree([self.names[leaf] for leaf in leaves], self.parent[old], self.length[old], self.support[old])

    def with_one_root_edge(self) -> "Tree":
        """Give the two edges at a root, which are one split, the same support, and trivial splits none."""
        support = self.support.copy()
        support[-1] = np.nan
        top = (self.parent == self.root).nonzero()[0]
        if len(top) == 2:
            support[top] = np.nan if top[0] < self.leaves else np.fmax(*support[top])
        return replace(self, support=support)


def star(names: list[str]) -> Tree:
    return Tree.bare(names, np.array([len(names)] * len(names) + [-1] if len(names) > 1 else [-1], np.int32))


def tidy(parent: Sequence[int], leaves: Sequence[int]) -> tuple[Ints, list[int]]:
    """Number the tree that spans `leaves` as `Tree` demands, given parents in any order and -1 at the root.

    Returns the new parent array and the old number of each node. Nodes left with one child or none are dropped.
    """
    waiting = [0] * len(parent)
    for node in leaves:
        while parent[node] >= 0:
            node = parent[node]
            waiting[node] += 1
            if waiting[node] > 1:
                break
    old = list(leaves)
    new_parent = [-1] * len(old)
    arrived: dict[int, list[int]] = {}
    for kept, node in enumerate(leaves):
        while parent[node] >= 0:
            node = parent[node]
            children = arrived.setdefault(node, [])
            children.append(kept)
            if len(children) < waiting[node]:
                break
            if len(children) > 1:
                kept = len(old)
                old.append(node)
                new_parent.append(-1)
                for child in children:
                    new_parent[child] = kept
    return np.array(new_parent, np.int32), old


def tidied(names: list[str], parent: Sequence[int], leaves: Sequence[int], length: Floats, support: Floats) -> Tree:
    """As `tidy`, adding up the lengths of edges that merge."""
    new_parent, old = tidy(parent, leaves)
    new_length, new_support = length[old], support[old]
    for node, above in enumerate(new_parent[:-1].tolist()):
        dropped = parent[old[node]]
        while dropped != old[above]:
            new_length[node] += np.nan_to_num(length[dropped])
            if node >= len(leaves):
                new_support[node] = np.fmax(new_support[node], support[dropped])
            dropped = parent[dropped]
    return Tree(names, new_parent, new_length, new_support)
