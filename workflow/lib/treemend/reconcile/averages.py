"""What many drawn trees and histories say of the one that is written.

Across trees, a gene node is known by its clade. Two events are the same if they are of one kind, in one species, and at
or above one clade. Two transfers are the same if they move one clade from one donor to one recipient.
"""

import numpy as np

from treemend.native.arrays import Bools, Floats, Ints, Singles
from treemend.native.jit import hot, kernel
from treemend.reconcile.orthogroups import Levels
from treemend.reconcile.record import DUPLICATION, KIND, MOVED, TARGET, Averages, Reconciliation
from treemend.trees.traversal import children_of

LEAST_ALTERNATIVE = 0.05


def spanning_genes(averages: Averages, clade: int) -> list[int]:
    """Two genes whose last common ancestor is the clade, in a tree that has it."""
    genes = averages.parts[clade].tolist()
    for side in range(2):
        while averages.parts[genes[side], side] >= 0:
            genes[side] = int(averages.parts[genes[side], side])
    return genes


def orthology(averages: Averages, species: Ints, levels: Levels) -> Singles:
    """For each pair of genes, the probability that a speciation joins them. `species` is that of each gene."""
    table = _orthology(averages.parts, averages.speciations, averages.speciation_share, len(species))
    for (clade, branch), share in zip(averages.carried.tolist(), averages.carried_share.tolist(), strict=True):
        new, old = _copies(averages.parts, clade, branch, species, levels)
        table[np.ix_(new, old)] -= share
        table[np.ix_(old, new)] -= share
    return np.maximum(table, 0, out=table)


def are_copies(pairs: np.ndarray, history: Reconciliation, levels: Levels) -> Bools:
    """Whether a duplication that sorting has carried off parts the two genes, whichever node joins them."""
    found, events = np.zeros(len(pairs), bool), history.events
    for event in events[(events[:, KIND] == DUPLICATION) & (events[:, MOVED] >= 0)]:
        new, old = _copies(children_of(history.tree.parent), event[MOVED], event[TARGET], history.gene_species, levels)
        found |= (new[pairs] & old[pairs[:, ::-1]]).any(axis=1)
    return found


def _copies(parts: Ints, clade: int, branch: int, species: Ints, levels: Levels) -> tuple[Bools, Bools]:
    """The genes of a new copy, and the others of the species that have had the duplication."""
    is_new, waiting = np.zeros(len(species), bool), [clade]
    for one in waiting:
        if one < len(species):
            is_new[one] = True
        else:
            waiting += parts[one].tolist()
    return is_new, (levels.above[species, levels.depth[branch]] == branch) & ~is_new


@kernel
def _orthology(parts: Ints, speciations: Ints, share: Floats, genes: int) -> Singles:
    table, sides = np.zeros((genes, genes), np.float32), np.empty((3, genes), np.int32)
    for split in range(len(share)):
        left = _genes_of(parts, speciations[split, 0], sides[0], sides[2])
        right = _genes_of(parts, speciations[split, 1], sides[1], sides[2])
        for a in sides[0, :left]:
            for b in sides[1, :right]:
                table[a, b] += share[split]
    for a in range(genes):
        for b in range(a):
            table[a, b] = table[b, a] = table[a, b] + table[b, a]
    return table


@hot
def _genes_of(parts: Ints, clade: int, genes: Ints, stack: Ints) -> int:
    stack[0], size, count = clade, 1, 0
    while size:
        top = stack[size - 1]
        if parts[top, 0] < 0:
            genes[count], count, size = top, count + 1, size - 1
        else:
            stack[size - 1], stack[size], size = parts[top, 0], parts[top, 1], size + 1
    return count
