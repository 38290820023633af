"""The splits of species that trees of the multispecies coalescent hold, with their shares.

Such trees hold stray clades, which the species tree lacks, and split its own clades in other ways.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints, Keys, wide
from treemend.native.jit import kernel
from treemend.trees.species import SpeciesTree
from treemend.trees.splits import clade_keys

_JOINS, _FEWEST_TREES, _MOST_TREES = 2_000_000, 1000, 40_000  # To simulate, in under a second
_ROUGH = 4  # So many times fewer do for a round that only leads to the next.
_RAREST, _FEWEST_SEEN = 1e-4, 3  # A split that is kept. The shares of rarer ones are mostly noise.
_MOST_PER_SPECIES, _MOST_FOR_SEARCHES = 100, 25  # Splits. More make a search slower, and no better.
_MOST = 20_000  # Splits of any tree, for its time and memory
_LEAST_FOLLOWED = 0.25  # Of lineages. On a branch that fewer follow, their rates would grow without bound.
_MOST_LEAVING = 0.75  # Of new copies. A gene that began within the branch can join nothing above it.


@dataclass(frozen=True, eq=False)
class SpeciesSplits:
    """Clades are the species nodes, and then the stray ones. Each comes after its parts, among those of its node."""

    clade: Ints  # Of each split that the species tree lacks
    parts: Ints
    weight: Floats
    node: Ints  # Of each clade: the last species node above it
    usual: Floats  # For each species node, the weight of its own split
    followed: Floats  # The share of gene lineages that have its clade
    passing: Floats  # The chance that a free lineage gets from its foot to its top,
    joining: Floats  # and that it joins one given lineage on the way
    for_searches: "SpeciesSplits | None" = None  # With only the commonest

    @property
    def crowding(self) -> Floats:
        """A branch's events all fall on the lineages that follow it, so those have more."""
        return 1 / np.maximum(self.followed, _LEAST_FOLLOWED)

    @property
    def leaving(self) -> Floats:
        """The share of a branch's new copies that reach its top as free lineages."""
        hazard = -np.log(self.passing.clip(1e-300, 1 - 1e-9))
        return np.append(np.minimum((1 - self.passing) / hazard, _MOST_LEAVING)[:-1], 0)


def coalescent_splits(species: SpeciesTree, lengths: Floats, is_rough: bool = False) -> SpeciesSplits:
    """`lengths` are in coalescent units, in which two lineages join at a rate of 1."""
    tree, keys = species.tree, clade_keys(species.tree)
    trees = min(max(_JOINS // tree.leaves, _FEWEST_TREES), _MOST_TREES) // (_ROUGH if is_rough else 1)
    pairs, places, usual, followed, passing = _simulate(tree.parent, species.children, keys, lengths, trees)
    _, first, counts = np.unique(pairs[:, 0] * np.uint64(3) + pairs[:, 1], return_index=True, return_counts=True)
    joins, by_node = _Joins(pairs[first], places[first, 0], places[first, 1], counts), (usual, followed, passing)
    coarse = _splits(species, trees, joins, *by_node, _MOST_FOR_SEARCHES)
    return replace(_splits(species, trees, joins, *by_node, _MOST_PER_SPECIES), for_searches=coarse)


class _Joins(NamedTuple):
    pairs: Keys
    node: Ints
    size: Ints
    times: np.ndarray


def _splits(
    species: SpeciesTree, trees: int, joins: _Joins, usual: Floats, followed: Floats, passing: Floats, per_species: int
) -> SpeciesSplits:
    keys, most, size = clade_keys(species.tree), min(per_species * species.tree.leaves, _MOST), species.tree.size
    least = max(_RAREST * trees, _FEWEST_SEEN, np.sort(joins.times)[-most] + 1 if len(joins.times) > most else 0)
    kept = _kept(joins.pairs, joins.size, joins.times, least, keys)
    whole = joins.pairs[kept, 0] ^ joins.pairs[kept, 1]
    order = np.lexsort((whole, joins.size[kept], joins.node[kept]))
    pairs, node, _, counts = (field[kept[order]] for field in joins)

    number = {key: at for at, key in enumerate(keys.tolist())}
    clade = np.array([number.setdefault(key, len(number)) for key in whole[order].tolist()], np.int32)
    parts = np.array([number[key] for key in pairs.ravel().tolist()], np.int32).reshape(-1, 2)
    nodes, total = np.arange(len(number), dtype=np.int32), np.bincount(clade, counts, len(number)).astype(float)
    nodes[clade] = node
    total[:size] += usual + 1
    lineages = followed[species.children].sum(axis=1) + usual + np.bincount(node, counts, size)
    by_node = (usual + 1) / total[:size], followed / trees, passing / trees, (trees - passing) / (lineages + 1)
    return SpeciesSplits(clade, parts, counts / total[clade], nodes, *by_node)


def _kept(pairs: Keys, size: Ints, counts: np.ndarray, least: float, own_clades: Keys) -> np.ndarray:
    """The frequent splits of the clades that can be reached, and the best of each stray clade that needs one."""
    whole, needed, kept = pairs[:, 0] ^ pairs[:, 1], own_clades, [np.empty(0, int)]
    order = np.lexsort((-counts, whole, -size))
    is_best = np.append(True, np.diff(whole[order]) != 0)[: len(order)] & ~np.isin(whole[order], own_clades)
    order = order[is_best | (counts[order] >= least)]
    for rows in np.split(order, np.flatnonzero(np.diff(size[order])) + 1):
        kept.append(rows[np.isin(whole[rows], needed)])
        needed = np.union1d(needed, pairs[kept[-1]])
    return np.concatenate(kept)


@kernel
def _simulate(
    parent: Ints, children: Ints, keys: Keys, lengths: Floats, trees: int
) -> tuple[Keys, Ints, Floats, Floats, Floats]:
    """The joins that the species tree lacks, each with its node and size.

    Then, for each node: how often its split came, and its clade, and how often a free lineage would pass its branch.
    """
    np.random.seed(0)
    nodes, leaves = len(parent), (len(parent) + 1) // 2
    pairs, places = np.empty((trees * leaves, 2), np.uint64), np.empty((trees * leaves, 2), np.int32)
    usual, followed, passing, count = np.zeros(nodes), np.zeros(nodes), np.zeros(nodes), 0
    key, node, size = np.empty(leaves, np.uint64), np.empty(leaves, np.int32), np.empty(leaves, np.int32)
    start, held, below = np.zeros(nodes, np.int32), np.ones(nodes, np.int32), np.ones(nodes, np.int32)
    for x in range(leaves, nodes):
        below[x] = below[children[x, 0]] + below[children[x, 1]]
    for x in range(nodes - 1, leaves - 1, -1):  # A branch's lineages lie side by side.
        start[children[x, 0]], start[children[x, 1]] = start[x], start[x] + below[children[x, 0]]
    for _ in range(trees):
        for x in range(leaves):
            key[start[x]], node[start[x]], size[start[x]], followed[x] = keys[x], x, 1, trees
            passing[x] = trees * math.exp(-lengths[x])
        for x in range(leaves, nodes):
            a, b, low = children[x, 0], children[x, 1], start[x]
            for at in range(held[b]):
                old, new = start[b] + at, low + held[a] + at
                key[new], node[new], size[new] = key[old], node[old], size[old]
            lineages, time, hazard = wide(held[a] + held[b]), 0.0, 0.0
            while lineages > 1:
                time -= math.log(1 - np.random.random()) * 2 / (lineages * (lineages - 1))
                if time > lengths[x] and x < nodes - 1:
                    break
                one, other = int(np.random.random() * lineages), int(np.random.random() * (lineages - 1))
                one, other, lineages = low + one, low + other + (other >= one), lineages - 1
                y, z, hazard = node[one], node[other], hazard + time
                is_usual = parent[y] == parent[z] and key[one] == keys[y] and key[other] == keys[z]
                while y != z:
                    y, z = (parent[y], z) if y < z else (y, parent[z])
                pairs[count, 0], pairs[count, 1] = min(key[one], key[other]), max(key[one], key[other])
                key[one], node[one], size[one] = key[one] ^ key[other], y, size[one] + size[other]
                places[count, 0], places[count, 1], count = y, size[one], count + 1 - is_usual
                usual[y] += is_usual
                followed[y] += key[one] == keys[y]
                key[other], node[other], size[other] = key[low + lineages], node[low + lineages], size[low + lineages]
            held[x] = lineages
            passing[x] += math.exp(-hazard - lineages * lengths[x]) * (x < nodes - 1)
    return pairs[:count], places[:count], usual, followed, passing
