"""Nested orthogroups: at a level of the species tree, the genes that descend from one gene of that ancestor.

Two genes of the level's species are in one group if the path between them has no duplication above the level, and no
transfer from or to a species outside it. So each gene edge holds up to some depth of the species tree, and groups nest.
"""

from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.native.jit import hot, inline, kernel
from treemend.reconcile.choice import FIRST, SECOND
from treemend.reconcile.record import (
    DUPLICATION,
    KIND,
    MOVED,
    NODE,
    SPECIATION,
    SPECIES,
    TARGET,
    TRANSFER,
    Reconciliation,
)
from treemend.trees.species import SpeciesTree
from treemend.trees.traversal import children_of, species_sets

_DUBIOUS = 0.1


class Levels(NamedTuple):
    depth: Ints  # Of each species node
    above: Ints  # By node and depth, its ancestor there or itself, and then -1
    children: Ints
    parent: Ints

    @classmethod
    def of(cls, species: SpeciesTree) -> "Levels":
        depth, above = species.depth, np.full((species.tree.size, species.depth.max() + 1), -1, np.int32)
        for node in reversed(range(species.tree.size)):
            above[node] = above[species.tree.parent[node]]
            above[node, depth[node]] = node
        return cls(depth, above, species.children, species.tree.parent)


def with_parts(history: Reconciliation) -> Ints:
    """Its events, as those of a draw."""
    return np.column_stack([history.events, children_of(history.tree.parent)[history.events[:, NODE]]])


def orthogroups(history: Reconciliation, levels: Levels) -> Ints:
    """By depth and gene: its group, as the number of the group's first gene, or -1 from the depth of its species on.

    A misplaced gene makes an old duplication whose sides share one species at most. So one whose sides share no more
    than a tenth of their species cuts nothing.
    """
    events, species = with_parts(history), history.gene_species
    _drop_dubious(events, history.tree.parent, species, len(levels.depth) // 128 + 1)
    return _groups(events, history.tree.size, species, levels)


@kernel
def _drop_dubious(events: Ints, parent: Ints, species: Ints, words: int) -> None:
    sets = species_sets(parent, species, words)
    for event in events:
        shared = either = 0
        for word in range(words * (event[KIND] == DUPLICATION and event[MOVED] < 0)):
            a, b = sets[event[FIRST], word], sets[event[SECOND], word]
            shared, either = shared + _members(a & b), either + _members(a | b)
        if either and shared <= _DUBIOUS * either:
            event[KIND] = SPECIATION


@inline
def _members(word: np.uint64) -> int:
    count = 0
    while word:
        word, count = word & (word - np.uint64(1)), count + 1
    return count


@kernel
def memberships(groups: Ints, events: Ints, start: np.ndarray, clades: int, species: Ints, levels: Levels) -> Floats:
    """By depth and gene, the share of the drawn histories in which it is a member of the same group as in `groups`.

    A drawn group is the same as a written one if each holds over half of the other. `start` has the rows of each draw.
    """
    genes, agreed = len(species), np.zeros(groups.shape)
    following, sizes, shared = np.full(groups.shape, -1, np.int32), np.zeros(genes, np.int32), np.zeros(genes, np.int32)
    for depth in range(len(groups)):  # Each group's genes, as a list from its first
        for gene in range(genes - 1, -1, -1):
            first = groups[depth, gene]
            if 0 <= first < gene:
                following[depth, gene], following[depth, first] = following[depth, first], gene
    for draw in range(len(start)):
        drawn = _groups(events[start[draw, 0] : start[draw, 1]], clades, species, levels)
        for depth in range(len(groups)):
            _compare(groups[depth], following[depth], drawn[depth], sizes, shared, agreed[depth])
    return agreed / len(start)


@hot
def _compare(written: Ints, following: Ints, drawn: Ints, sizes: Ints, shared: Ints, agreed: Floats) -> None:
    for gene in range(len(drawn)):
        sizes[gene] = 0
        sizes[max(drawn[gene], 0)] += drawn[gene] >= 0
    for first in range(len(written)):
        size = 0
        for sweep in range(3 * (written[first] == first)):  # Count, compare, and clear.
            gene = first
            while gene >= 0:
                own = drawn[gene]
                if sweep == 1:
                    agreed[gene] += 2 * shared[own] > max(size, sizes[own])
                else:
                    shared[own], size = 0 if sweep else shared[own] + 1, size + 1
                gene = following[gene]


@kernel
def _groups(events: Ints, clades: int, species: Ints, levels: Levels) -> Ints:
    """The events are one history's, each before those below it, with the parts of each clade in FIRST and SECOND."""
    deepest = 0
    for x in species:
        deepest = max(deepest, levels.depth[x])
    holds, top = np.full(clades, deepest, np.int32), np.empty(clades, np.int32)
    for row in range(len(events)):
        x, moved = events[row, SPECIES], events[row, MOVED]
        if events[row, KIND] == DUPLICATION and moved >= 0:
            holds[moved] = levels.depth[events[row, TARGET]] - 1
        elif events[row, KIND] == DUPLICATION:
            holds[events[row, FIRST]] = holds[events[row, SECOND]] = levels.depth[x] - 1
        elif moved >= 0:
            common = 0
            while levels.above[x, common + 1] == levels.above[events[row, TARGET], common + 1]:
                common += 1
            holds[moved] = min(holds[moved], common)
    groups, latest, earlier = np.full((deepest, len(species)), -1, np.int32), holds.copy(), species.copy()
    for depth in range(deepest):
        top[events[0, NODE]], latest[events[0, NODE]] = events[0, NODE], -1
        for row in range(len(events)):
            for part in (events[row, FIRST], events[row, SECOND]):
                if SPECIATION <= events[row, KIND] <= TRANSFER:
                    top[part], latest[part] = top[events[row, NODE]] if holds[part] >= depth else part, -1
        for gene in range(len(species)):
            if levels.depth[species[gene]] > depth:
                # Among the groups of this part of the gene tree, one for each level of this depth
                first, level = latest[top[gene]], levels.above[species[gene], depth]
                while first >= 0 and levels.above[species[first], depth] != level:
                    first = earlier[first]
                if first < 0:
                    first, earlier[gene], latest[top[gene]] = gene, latest[top[gene]], gene
                groups[depth, gene] = first
    return groups
