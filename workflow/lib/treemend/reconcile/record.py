"""The one record of a reconciliation, whatever model or simulation made it."""

from dataclasses import dataclass

import numpy as np

from treemend.arrays import Ints, Keys
from treemend.jit import inline, kernel
from treemend.trees.traversal import children_of, species_sets
from treemend.trees.tree import Tree

LEAF, SPECIATION, DUPLICATION, TRANSFER, SPECIATION_LOSS, TRANSFER_LOSS = range(6)
KIND, NODE, SPECIES, TARGET, MOVED, SLICE = range(6)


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
    def nads(self) -> np.ndarray:
        """The duplication nodes whose two subtrees share no species."""
        own = self.node_events
        species = own[: self.tree.leaves, SPECIES].copy()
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


@inline
def put(events: Ints, row: int, kind: int, species: int, target: int, side: int, level: int) -> int:
    """Write an event, with 0 or 1 for the child that moves, and return the next row. The traceback fills in nodes."""
    events[row, KIND], events[row, SPECIES], events[row, TARGET] = kind, species, target
    events[row, MOVED], events[row, SLICE] = side, level
    return row + 1
