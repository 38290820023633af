"""Nested orthogroups: at a level of the species tree, the genes that descend from one gene of that ancestor.

Two genes of the level's species are in one group if the path between them has no duplication above the level, and no
transfer from or to a species outside it. So each gene edge holds up to some depth of the species tree, and groups nest.
"""

from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints, wide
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
from treemend.trees.hashing import mixed, number_of, table_for
from treemend.trees.species import SpeciesTree
from treemend.trees.traversal import children_of, species_sets

_DUBIOUS = 0.1
_LOWER, _UPPER, _HOLDS = range(3)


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


class _Forest(NamedTuple):
    """The gene trees of some histories."""

    edges: Ints  # For each, from the root's down: the nodes at the two ends, and the greatest depth at which it holds
    keys: np.ndarray  # For each and each depth, a hash of the tree and of the edges that do not hold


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
    forest, drawn = _forest(events, start, clades, genes, len(groups), levels), np.empty(genes, np.int32)
    room, keys = np.empty((3, clades), np.int32), np.empty(len(start), np.uint64)
    for depth in range(len(groups)):  # Many draws cut the same tree at the same edges.
        table, times = table_for(len(start)), np.zeros(len(start), np.int32)
        for draw in range(len(start)):
            keys[draw] = forest.keys[draw, depth]
            times[number_of(table, keys, draw)] += 1
        for draw in range(len(start)):
            if times[draw]:
                _find_groups(forest.edges[draw], depth, species, levels, room, drawn)
                _compare(groups[depth], following[depth], drawn, times[draw], sizes, shared, agreed[depth])
    return agreed / len(start)


@hot
def _compare(
    written: Ints, following: Ints, drawn: Ints, times: int, sizes: Ints, shared: Ints, agreed: Floats
) -> None:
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
                    agreed[gene] += times * (2 * shared[own] > max(size, sizes[own]))
                else:
                    shared[own], size = 0 if sweep else shared[own] + 1, size + 1
                gene = following[gene]


@kernel
def _groups(events: Ints, clades: int, species: Ints, levels: Levels) -> Ints:
    deepest = 0
    for x in species:
        deepest = max(deepest, levels.depth[x])
    edges = _forest(events, np.array([[0, len(events)]]), clades, len(species), deepest, levels).edges[0]
    groups, room = np.empty((deepest, len(species)), np.int32), np.empty((3, clades), np.int32)
    for depth in range(deepest):
        _find_groups(edges, depth, species, levels, room, groups[depth])
    return groups


@kernel
def _forest(events: Ints, start: np.ndarray, clades: int, genes: int, depths: int, levels: Levels) -> _Forest:
    """A history has each event before those below it, with the parts of each clade in FIRST and SECOND."""
    forest = _Forest(np.empty((len(start), 2 * genes - 1, 3), np.int32), np.zeros((len(start), depths + 1), np.uint64))
    holds = np.empty(clades, np.int32)
    for draw in range(len(start)):
        own, edges, keys = events[start[draw, 0] : start[draw, 1]], forest.edges[draw], forest.keys[draw]
        edges[0, _LOWER], edges[0, _UPPER], count = own[0, NODE], own[0, NODE], 1
        for row in range(len(own)):
            if SPECIATION <= own[row, KIND] <= TRANSFER:
                for part in (own[row, FIRST], own[row, SECOND]):
                    edges[count, _LOWER], edges[count, _UPPER] = part, own[row, NODE]
                    holds[part], count = depths, count + 1
            _limit_holds(own, row, levels, holds)
        holds[own[0, NODE]] = -1
        for at in range(len(edges)):
            edges[at, _HOLDS] = holds[edges[at, _LOWER]]
            key = mixed(np.uint64(wide(edges[at, _LOWER]) * clades + edges[at, _UPPER] + 1))
            keys[0] += key
            keys[min(edges[at, _HOLDS] + 1, depths)] += mixed(key)
        for depth in range(depths):
            keys[depth + 1] += keys[depth]
    return forest


@inline
def _limit_holds(events: Ints, row: int, levels: Levels, holds: Ints) -> None:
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


@hot
def _find_groups(edges: Ints, depth: int, species: Ints, levels: Levels, room: Ints, groups: Ints) -> None:
    top, latest, earlier = room[0], room[1], room[2]
    for at in range(len(edges)):
        part = edges[at, _LOWER]
        top[part], latest[part] = top[edges[at, _UPPER]] if edges[at, _HOLDS] >= depth else part, -1
    for gene in range(len(species)):
        first = -1
        if levels.depth[species[gene]] > depth:
            # Among the groups of this part of the gene tree, one for each level of this depth
            first, level = latest[top[gene]], levels.above[species[gene], depth]
            while first >= 0 and levels.above[species[first], depth] != level:
                first = earlier[first]
            if first < 0:
                first, earlier[gene], latest[top[gene]] = gene, latest[top[gene]], gene
        groups[gene] = first
