"""The one record of a reconciliation, whatever model or simulation made it."""

from dataclasses import dataclass

import numpy as np

from treemend.native.arrays import Floats, Ints, Keys
from treemend.native.jit import kernel
from treemend.trees.traversal import children_of, species_sets
from treemend.trees.tree import Tree

LEAF, SPECIATION, DUPLICATION, TRANSFER, SPECIATION_LOSS, TRANSFER_LOSS = range(6)
KIND, NODE, SPECIES, TARGET, MOVED, SLICE = range(6)


@dataclass(frozen=True, eq=False)
class Shares:
    """Every event of a gene tree's possible histories, with the share or probability of those that hold it.

    An event is the same in any time slice.
    """

    events: Ints  # As in `Reconciliation`, but sorted by `event_keys`
    share: Floats

    @classmethod
    def summed(cls, events: Ints, weight: Floats) -> "Shares":
        _, first, same = np.unique(event_keys(events), return_index=True, return_inverse=True)
        return cls(events[first], np.bincount(same, weight).astype(float))

    def of(self, events: Ints) -> Floats:
        known, wanted = event_keys(self.events), event_keys(events)
        at = np.minimum(known.searchsorted(wanted), len(known) - 1)
        return np.where(known[at] == wanted, np.minimum(self.share[at], 1), 0.0)

    def speciations(self, nodes: int) -> Floats:
        """For each gene node, the probability that the genes which it joins are orthologs."""
        return np.bincount(self.events[:, NODE], self.share * (self.events[:, KIND] == SPECIATION), nodes).clip(0, 1)


def event_keys(events: Ints) -> np.ndarray:
    place = np.where(events[:, MOVED] < 0, events[:, NODE], events[:, MOVED]).astype(np.int64)
    return place << 35 | events[:, KIND].astype(np.int64) << 32 | events[:, SPECIES] << 16 | (events[:, TARGET] + 1)


@dataclass(frozen=True, eq=False)
class Reconciliation:
    """A rooted binary gene tree and its history.

    `events` has a row an event. It goes through the gene nodes from the root down to node 0, and gives for each the
    events on the edge above it, oldest first, then the node's own event. Its columns are:

    - KIND: LEAF, SPECIATION, DUPLICATION or TRANSFER at a node; SPECIATION_LOSS or TRANSFER_LOSS on an edge.
    - NODE: the gene node.
    - SPECIES: the species node at which, or above which, it happens. For a transfer, the donor.
    - TARGET: the recipient of a transfer, or the child species that loses the gene at a SPECIATION_LOSS.
    - MOVED: the gene node whose edge is transferred.
    - SLICE: the time slice, in a dated model.

    What does not apply is -1.
    """

    tree: Tree
    events: Ints
    shares: Shares | None = None

    @property
    def support(self) -> Floats:
        """Of each event, or NaN."""
        return self.shares.of(self.events) if self.shares else np.full(len(self.events), np.nan)

    @property
    def duplications(self) -> int:
        return self._count(DUPLICATION)

    @property
    def transfers(self) -> int:
        return self._count(TRANSFER) + self._count(TRANSFER_LOSS)

    @property
    def losses(self) -> int:
        return self._count(SPECIATION_LOSS) + self._count(TRANSFER_LOSS)

    @property
    def node_events(self) -> Ints:
        """The row of each gene node's own event, by node."""
        return self.events[self.events[:, KIND] <= TRANSFER][::-1]

    @property
    def gene_species(self) -> Ints:
        return self.node_events[: self.tree.leaves, SPECIES].copy()

    @property
    def nads(self) -> np.ndarray:
        """The duplication nodes whose two subtrees share no species."""
        own, species = self.node_events, self.gene_species
        sets = species_sets(self.tree.parent, species, int(species.max()) // 64 + 1)
        return np.flatnonzero((own[:, KIND] == DUPLICATION) & ~_children_overlap(self.tree.parent, sets))

    def _count(self, kind: int) -> int:
        return int(np.count_nonzero(self.events[:, KIND] == kind))


@kernel
def _children_overlap(parent: Ints, sets: Keys) -> np.ndarray:
    children = children_of(parent)
    overlap = np.zeros(len(parent), np.bool_)
    for node in range((len(parent) + 1) // 2, len(parent)):
        for word in range(sets.shape[1]):
            overlap[node] |= sets[children[node, 0], word] & sets[children[node, 1], word] != 0
    return overlap
