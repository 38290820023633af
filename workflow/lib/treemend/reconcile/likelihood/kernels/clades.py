"""The probability of all trees that can be assembled from a set of joins, as in ALE (Szöllősi et al. 2013).

A tree counts by the product of its joins' weights. A single tree with all its roots is such a set too.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints, Keys
from treemend.native.jit import kernel
from treemend.trees.joins import Joins
from treemend.trees.splits import clade_keys
from treemend.trees.traversal import children_of
from treemend.trees.tree import Tree


class Clades(NamedTuple):
    """Numbered as in `Joins`."""

    species: Ints  # Of each gene
    keys: Keys
    first: np.ndarray  # The first join of each clade, then the number of joins
    parts: Ints  # Of each join
    weight: Floats


class Families(NamedTuple):
    """The clades of many, end to end, for one call of a kernel."""

    clades: Clades
    start: np.ndarray  # For each family and then for the end: its first gene, clade and join

    @classmethod
    def of(cls, families: Sequence[Clades]) -> "Families":
        sizes = [(len(one.species), len(one.keys), len(one.weight)) for one in families]
        fields = zip(families_below(1), *families, strict=True)
        species, keys, first, parts, weight = map(np.concatenate, fields)
        return cls(Clades(species, keys, first[1:], parts, weight), np.cumsum([(0, 0, 0), *sizes], axis=0))

    @classmethod
    def one(cls, family: Clades) -> "Families":
        return cls(family, np.array([(0, 0, 0), (len(family.species), len(family.keys), len(family.weight))]))

    @property
    def size(self) -> int:
        return len(self.start) - 1


@kernel
def family_at(families: Families, at: int) -> Clades:
    whole, low, high = families.clades, families.start[at], families.start[at + 1]
    return Clades(
        whole.species[low[0] : high[0]],
        whole.keys[low[1] : high[1]],
        whole.first[low[1] + at : high[1] + at + 1],
        whole.parts[low[2] : high[2]],
        whole.weight[low[2] : high[2]],
    )


def clades_of(joins: Joins, species: Ints) -> Clades:
    """A join's weight is its share among those of its clade."""
    clade = joins.rows[:, 0]
    first, weight = (
        clade.searchsorted(np.arange(len(joins.keys) + 1)),
        joins.trees / np.bincount(clade, joins.trees)[clade],
    )
    return Clades(species, joins.keys, first, joins.rows[:, 1:].copy(), weight)


@kernel
def pruned(clades: Clades, uses: Floats, least: float) -> Clades:
    """With the joins whose `uses` reach `least`, and the likeliest of each clade that those need."""
    is_needed, is_kept = np.arange(len(clades.keys)) < len(clades.species), np.zeros(len(uses), np.bool_)
    is_needed[-1] = True
    for clade in range(len(is_needed) - 1, len(clades.species) - 1, -1):
        low, high = clades.first[clade], clades.first[clade + 1]
        bar = min(least, uses[low:high].max())
        for join in range(low, high * is_needed[clade]):
            if uses[join] >= bar:
                is_kept[join] = is_needed[clades.parts[join, 0]] = is_needed[clades.parts[join, 1]] = True
    number, before = is_needed.cumsum() - 1, np.append(0, is_kept.cumsum())
    parts = np.empty((before[-1], 2), np.int32)
    for join in range(len(uses)):
        for side in range(2 * is_kept[join]):
            parts[before[join], side] = number[clades.parts[join, side]]
    first = before[clades.first[np.append(is_needed, True)]]
    return Clades(clades.species, clades.keys[is_needed], first, parts, clades.weight[is_kept])


def rooted_clades(tree: Tree, species: Ints) -> Clades:
    """Of a binary tree as it is rooted, whose nodes keep their numbers."""
    first = np.maximum(np.arange(tree.size + 1) - tree.leaves, 0)
    return Clades(species, clade_keys(tree), first, children_of(tree.parent)[tree.leaves :], np.ones(tree.leaves - 1))


@cache
def families_below(genes: int) -> Clades:
    """Clade k stands for all trees of k + 1 genes, of whichever species."""
    pairs = [[(a, size - a) for a in range(1, size // 2 + 1)] for size in range(1, genes)]
    parts = np.array([pair for own in pairs for pair in own], np.int32).reshape(-1, 2) - 1
    weight, first = np.where(parts[:, 0] == parts[:, 1], 0.5, 1), np.cumsum([0, *map(len, pairs)])
    return Clades(np.full(min(len(pairs), 1), -1, np.int32), np.zeros(len(pairs), np.uint64), first, parts, weight)
