"""The clades that a sample of trees holds, and the tree that agrees best with the sample."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints, Keys
from treemend.trees.edit import resolved_at_random, rooted_above
from treemend.trees.splits import clade_keys, with_sample_supports
from treemend.trees.traversal import children_of, parents_of
from treemend.trees.tree import Tree


class Joins(NamedTuple):
    """Clades 0 to n − 1 are the genes, each comes after its parts, and the last is the whole family."""

    rows: Ints  # (clade, part, part), by clade
    trees: Floats  # How many trees hold each row
    keys: Keys  # Of each clade


def joins_of(sample: Sequence[Tree], any_root: bool) -> Joins:
    """Of binary trees. With `any_root`, every rooting of every tree."""
    leaves, whole = sample[0].leaves, clade_keys(sample[0])[-1]
    keys, sizes = [], []
    for tree in sample:
        children = children_of(tree.parent)[leaves:]
        key, size = clade_keys(tree), np.array(tree.leaf_counts())
        (a, b), (size_a, size_b) = key[children.T], size[children.T]
        if any_root:
            # An inner node has three sides, of which any two are a clade. An edge has two, which make the family.
            c, size_c = whole ^ key[leaves:-1], leaves - size[leaves:-1]
            edge, size_edge = key[:-2], size[:-2]
            keys.append([np.r_[a[:-1], a[:-1], b[:-1], edge], np.r_[b[:-1], c, c, whole ^ edge]])
            sizes.append(
                np.r_[size[leaves:-1], size_a[:-1] + size_c, size_b[:-1] + size_c, np.full_like(size_edge, leaves)]
            )
        else:
            keys.append([a, b])
            sizes.append(size_a + size_b)
    parts: Keys = np.sort(np.concatenate(keys, axis=1), axis=0)
    all_keys = np.r_[clade_keys(sample[0])[:leaves], parts[0] ^ parts[1]]
    known, first = np.unique(all_keys, return_index=True)
    number = np.empty(len(known), np.int64)
    number[np.lexsort((first, np.r_[np.ones(leaves), *sizes][first]))] = np.arange(len(known))
    rows = number[known.searchsorted([all_keys[leaves:], *parts])].T
    _, kept, count = np.unique(rows[:, 0] * len(known) + rows[:, 1], return_index=True, return_counts=True)
    return Joins(rows[kept].astype(np.int32), count.astype(float), known[number.argsort()])


def best_supported(sample: Sequence[Tree]) -> Ints:
    """The parents of the tree of sampled joins whose clades are held most often. The sample shares a root."""
    joins, leaves = joins_of(sample, any_root=False), sample[0].leaves
    held = np.bincount(joins.rows[:, 0], joins.trees).tolist()
    total, children = [0.0] * len(held), np.full((len(held), 2), -1, np.int32)
    for clade, a, b in joins.rows.tolist():
        if (found := held[clade] + total[a] + total[b]) > total[clade]:
            total[clade], children[clade] = found, (a, b)
    return parents_of(children, len(held) - 1, leaves)[0]


def consensus(sample: Sequence[Tree]) -> Tree:
    """A binary tree whose supports are frequencies in the sample."""
    if sample[0].leaves < 4:
        return sample[0]
    rng = np.random.default_rng(0)
    rooted = [resolved_at_random(rooted_above(tree, 0), rng) for tree in sample]
    return with_sample_supports(Tree.bare(sample[0].names, best_supported(rooted)), sample)
