"""A sample of trees, and the tree that agrees best with it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from treemend.native.arrays import Ints, Keys, wide
from treemend.native.jit import kernel
from treemend.trees.counts import CladeCounts
from treemend.trees.edit import resolved_at_random, rooted_above
from treemend.trees.hashing import find_key, number_of, table_for
from treemend.trees.joins import Joins, best_tree, joins_of
from treemend.trees.splits import inner_edges, keys_below, split_keys
from treemend.trees.tree import Tree


@dataclass(frozen=True, eq=False)
class TreeSample(Sequence[Tree]):
    """The shapes of many trees of the same genes, in one array."""

    names: list[str]
    parents: Ints  # A row for each tree, filled up with -1

    @classmethod
    def of(cls, trees: Sequence[Tree]) -> "TreeSample":
        if isinstance(trees, TreeSample):
            return trees
        parents = np.full((len(trees), 2 * trees[0].leaves - 1), -1, np.int32)
        for row, tree in zip(parents, trees, strict=True):
            row[: tree.size] = tree.parent
        return cls(trees[0].names, parents)

    def __len__(self) -> int:
        return len(self.parents)

    def __getitem__(self, at: Any) -> Any:
        row = self.parents[at]
        return Tree.bare(self.names, row[: row.argmin() + 1].copy())

    def __iter__(self) -> Iterator[Tree]:
        return map(self.__getitem__, range(len(self)))

    def joins(self, more: Sequence[Tree] = ()) -> Joins:
        """Of every rooting."""
        return joins_of(np.vstack([self.made_binary(), *(tree.parent for tree in more)]), any_root=True)

    def made_binary(self) -> Ints:
        """The parents with each tree rooted above its first gene, and its polytomies resolved at random."""
        parents, rng = _rooted_above_first(self.parents), np.random.default_rng(0)
        for at in np.flatnonzero(parents[:, -2] < 0):
            parents[at] = resolved_at_random(rooted_above(self[at], 0), rng).parent
        return parents


Sample = Sequence[Tree] | CladeCounts


def compact(sample: Sample) -> TreeSample | CladeCounts:
    return sample if isinstance(sample, CladeCounts) else TreeSample.of(sample)


@kernel
def _rooted_above_first(parents: Ints) -> Ints:
    """As `rooted_above`, for trees of three genes or more."""
    leaves, rooted = (parents.shape[1] + 1) // 2, np.full(parents.shape, -1, np.int32)
    parent, missing, children, latest, earlier = np.empty((5, 2 * leaves), np.int64)
    for at in range(len(parents)):
        size = np.argmin(parents[at]) + 1
        for node in range(size + 1):
            parent[node], missing[node], latest[node] = parents[at, node] if node < size else -1, 0, -1
        node, above, parent[0] = parent[0], size, size
        while node >= 0:
            parent[node], above, node = above, node, parent[node]
        for node in range(size):
            missing[parent[node]] += 1
            children[parent[node]] = missing[parent[node]]
        count = leaves
        for leaf in range(leaves):
            node, number = parent[leaf], leaf
            while node >= 0:  # A node gets its number when its last child arrives.
                earlier[number], latest[node], missing[node] = latest[node], number, missing[node] - 1
                if missing[node]:
                    break
                if children[node] > 1:
                    while number >= 0:
                        rooted[at, number], number = count, earlier[number]
                    number, count = count, count + 1
                node = parent[node]
    return rooted


def with_sample_supports(tree: Tree, sample: Sample) -> Tree:
    """Support each split by the percentage of the sample's trees that hold it."""
    if isinstance(sample, CladeCounts):
        return sample.with_supports(tree)
    keys, same = np.unique(split_keys(tree), return_inverse=True)
    held = _trees_holding(keys, TreeSample.of(sample).parents)[same]
    return replace(tree, support=np.where(inner_edges(tree), 100 * held / len(sample), np.nan))


@kernel
def _trees_holding(splits: Keys, parents: Ints) -> np.ndarray:
    table, held, last = table_for(len(splits)), np.zeros(len(splits), np.int64), np.full(len(splits), -1)
    for split in range(len(splits)):
        number_of(table, splits, split)
    for at in range(len(parents)):
        keys = keys_below(parents[at, : np.argmin(parents[at]) + 1], (parents.shape[1] + 1) // 2)
        for key in keys:
            split = wide(find_key(table, splits, min(key, key ^ keys[-1])))
            if split >= 0 and last[split] < at:
                held[split], last[split] = held[split] + 1, at
    return held


def best_supported(parents: Ints) -> Ints:
    """The parents of the tree of sampled joins whose clades are held most often. The binary trees share a root."""
    joins = joins_of(parents, any_root=False)
    held = np.bincount(joins.rows[:, 0], joins.trees).astype(float)
    return best_tree(joins.rows, held[joins.rows[:, 0]], (parents.shape[1] + 1) // 2)


def consensus(sample: Sample) -> Tree:
    """A binary tree whose supports are frequencies in the sample."""
    if isinstance(sample, CladeCounts):
        return sample.consensus()
    if sample[0].leaves < 4:
        return sample[0]
    sample = TreeSample.of(sample)
    return with_sample_supports(Tree.bare(sample.names, best_supported(sample.made_binary())), sample)
