"""What many drawn trees and histories say of the one that is written.

Across trees, a gene node is known by its clade. Two events are the same if they are of one kind, in one species, and at
or above one clade. Two transfers are the same if they move one clade from one donor to one recipient.
"""

from dataclasses import dataclass

import numpy as np

from treemend.native.arrays import Floats, Ints, Keys, Singles
from treemend.native.jit import hot, kernel
from treemend.reconcile.contents import Contents
from treemend.reconcile.record import Shares

LEAST_ALTERNATIVE = 0.05


@dataclass(frozen=True, eq=False)
class Averages:
    """Clades have the numbers of the written tree's nodes. Those that it lacks come after them."""

    support: Floats  # See `Reconciliation`
    loss_support: Floats
    alternatives: Shares  # Plain events that the written history lacks
    from_root: Contents  # Without what happens above the gene tree's root
    keys: Keys  # Of each clade
    parts: Ints  # One way in which each clade splits
    speciations: Ints  # The two parts of each split that is ever a speciation,
    speciation_share: Floats  # and the share of the histories in which it is
    membership: Floats  # In its orthogroup, by depth and gene

    def spanning_genes(self, clade: int) -> list[int]:
        """Two genes whose last common ancestor is the clade, in a tree that has it."""
        genes = self.parts[clade].tolist()
        for side in range(2):
            while self.parts[genes[side], side] >= 0:
                genes[side] = int(self.parts[genes[side], side])
        return genes

    def orthology(self, genes: int) -> Singles:
        """For each pair of genes, the probability that a speciation joins them."""
        return _orthology(self.parts, self.speciations, self.speciation_share, genes)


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
