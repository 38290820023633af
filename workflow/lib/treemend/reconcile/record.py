"""The one record of a reconciliation, whatever model or simulation made it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints, Keys, wide
from treemend.native.jit import hot, inline, kernel
from treemend.trees.hashing import number_of, table_for
from treemend.trees.traversal import children_of, species_sets
from treemend.trees.tree import Tree

LEAF, SPECIATION, DUPLICATION, TRANSFER, SPECIATION_LOSS, TRANSFER_LOSS = range(6)
KIND, NODE, SPECIES, TARGET, MOVED, SLICE = range(6)
REPLACING, UNSAMPLED = 1, 2  # Bits that mark a transfer in a drawn or simulated history
POLYPLOID = 4  # The events of the first polyploidy have this mark, those of the second twice this, and so on.


@dataclass(frozen=True, eq=False)
class Shares:
    """Every event of a gene tree's possible histories, with the share or probability of those that hold it.

    An event is the same in any time slice.
    """

    events: Ints  # As in `Reconciliation`, but sorted by `event_keys`
    share: Floats

    @classmethod
    def summed(cls, events: Ints, weight: Floats) -> "Shares":
        first, keys, share = _summed(events, weight)
        order = keys.argsort()
        return cls(events[first[order]], share[order])

    def of(self, events: Ints) -> Floats:
        return _shares_of(self.events, self.share, events)

    def others(self, events: Ints, least: float) -> "Shares":
        """Those with a share of `least` or more that are not among `events`."""
        return Shares(*_others(self.events, self.share, events, least))

    def speciations(self, nodes: int) -> Floats:
        """For each gene node, the probability that the genes which it joins are orthologs."""
        return np.bincount(self.events[:, NODE], self.share * joins_orthologs(self.events), nodes).clip(0, 1)


def joins_orthologs(events: Ints) -> np.ndarray:
    """A new copy that sorting has carried off is still an ortholog in the species that never had the duplication."""
    return (events[:, KIND] == SPECIATION) | ((events[:, KIND] == DUPLICATION) & (events[:, MOVED] >= 0))


@inline
def _key(events: Ints, row: int) -> int:
    place = events[row, NODE] if events[row, MOVED] < 0 else events[row, MOVED]
    return wide(place) << 35 | wide(events[row, KIND]) << 32 | events[row, SPECIES] << 16 | (events[row, TARGET] + 1)


@kernel
def event_keys(events: Ints) -> np.ndarray:
    keys = np.empty(len(events), np.int64)
    for row in range(len(events)):
        keys[row] = _key(events, row)
    return keys


@hot
def row_among(known: Ints, events: Ints, row: int) -> int:
    """Where the sorted `known` hold that row of `events`, or -1."""
    low, high, wanted = 0, len(known), _key(events, row)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if _key(known, middle) < wanted else (low, middle)
    return low if low < len(known) and _key(known, low) == wanted else -1


@kernel
def _summed(events: Ints, weight: Floats) -> tuple[np.ndarray, np.ndarray, Floats]:
    """For each different event: its first row, its key and its weight."""
    keys, table = event_keys(events), table_for(len(events))
    first, total, count = np.empty(len(events), np.int64), np.zeros(len(events)), 0
    for row in range(len(events)):
        keys[count], first[count] = keys[row], row
        at = number_of(table, keys, count)
        total[at] += weight[row]
        count += at == count
    return first[:count], keys[:count], total[:count]


@kernel
def _shares_of(known: Ints, share: Floats, events: Ints) -> Floats:
    found = np.zeros(len(events))
    for row in range(len(events)):
        at = row_among(known, events, row)
        if at >= 0:
            found[row] = min(share[at], 1.0)
    return found


@kernel
def _others(known: Ints, share: Floats, events: Ints, least: float) -> tuple[Ints, Floats]:
    kept, kept_share, count = known.copy(), share.copy(), 0
    for row in range(len(events)):
        at = row_among(known, events, row)
        if at >= 0:
            kept_share[at] = -1.0
    for at in range(len(known)):
        if kept_share[at] >= least:
            for column in range(known.shape[1]):
                kept[count, column] = known[at, column]
            kept_share[count], count = share[at], count + 1
    return kept[:count], kept_share[:count]


class Contents(NamedTuple):
    """Only lineages with a living descendant count.

    Presence and copies are those at the branch's foot. Those of a living species leave out its missing genes.
    """

    branches: Ints  # One column
    counts: Floats  # `contents.COUNTS`, for each of those branches
    pairs: Ints  # Of donor and recipient
    transfers: Floats  # `contents.PAIR_COUNTS`: the probability of at least one, then expected numbers


class Polyploid(NamedTuple):
    """For each event of a history, if it happened."""

    branch: Ints  # Of the polyploidy that is likeliest to have made it, or -1
    chance: Floats  # That one did


class Ohnologs(NamedTuple):
    pairs: Ints  # Rows of a polyploidy's branch, and two genes of one species that it brought together
    chance: Floats
    lone: Floats  # The chance that they are a lone pair instead: see `ohnologs`.
    shapes: np.ndarray  # For each polyploidy, as in `Twins`
    hybrids: Ints  # Rows of a branch and a parent
    second: Floats  # For each of those and each gene, the chance that it came from the parent


@dataclass(frozen=True, eq=False)
class Averages:
    """See `averages`. Clades have the numbers of the written tree's nodes. Those that it lacks come after them."""

    support: Floats  # See `Reconciliation`
    loss_support: Floats
    alternatives: Shares  # Plain events that the written history lacks
    from_root: Contents  # Without what happens above the gene tree's root
    keys: Keys  # Of each clade
    parts: Ints  # One way in which each clade splits
    speciations: Ints  # The two parts of each split that is ever a speciation,
    speciation_share: Floats  # and the share of the histories in which it is
    carried: Ints  # Each new copy that sorting ever carries off, and the branch in which it arose,
    carried_share: Floats  # with its share
    membership: Floats  # In its orthogroup, by depth and gene


@dataclass(frozen=True, eq=False)
class Reconciliation:
    """A rooted binary gene tree and its history.

    `events` has a row an event. It goes through the gene nodes from the root down to node 0, and gives for each the
    events on the edge above it, oldest first, then the node's own event. Its columns are:

    - KIND: LEAF, SPECIATION, DUPLICATION or TRANSFER at a node; SPECIATION_LOSS or TRANSFER_LOSS on an edge.
    - NODE: the gene node.
    - SPECIES: the species node at which, or above which, it happens. For a transfer, the donor.
    - TARGET: the recipient of a transfer, or the child species that loses the gene at a SPECIATION_LOSS. A SPECIATION
      that lineage sorting explains has its own species here. A DUPLICATION whose new copy sorting has carried off has
      the branch in which that arose.
    - MOVED: the gene node whose edge is transferred, or the new copy of such a DUPLICATION.
    - SLICE: the time slice, in a dated model.

    What does not apply is -1.
    """

    tree: Tree
    events: Ints
    shares: Shares | None = None  # Given this tree and root
    contents: Contents | None = None  # If they do not follow from the above: see `contents_of`
    averages: Averages | None = None  # Over trees and roots
    unseen: Floats | None = None  # For each branch, the chance that a gene which seems lost there is only missing
    polyploid: Polyploid | None = None  # These two are there if the model has a polyploidy.
    ohnologs: Ohnologs | None = None

    @property
    def support(self) -> Floats:
        """Of each event, or NaN. For a transfer with loss, that of the transfer."""
        return self.averages.support if self.averages else self.support_given_tree

    @property
    def loss_support(self) -> Floats:
        """Of the loss in each event that has one."""
        return self.averages.loss_support if self.averages else self.support_given_tree

    @cached_property
    def support_given_tree(self) -> Floats:
        return self.shares.of(self.events) if self.shares else np.full(len(self.events), np.nan)

    @property
    def duplications(self) -> int:
        return self._counts[DUPLICATION]

    @property
    def transfers(self) -> int:
        return self._counts[TRANSFER] + self._counts[TRANSFER_LOSS]

    @property
    def losses(self) -> int:
        return self._counts[SPECIATION_LOSS] + self._counts[TRANSFER_LOSS] - len(self.missing)

    @cached_property
    def incomplete(self) -> set[int]:
        """The branches on which a loss is more likely a gap in the data, and so counts as none."""
        return set() if self.unseen is None else set(np.flatnonzero(self.unseen > 0.5).tolist())

    @property
    def missing(self) -> list[int]:
        """The branch of each such loss."""
        ends = self.events[self.events[:, KIND] > TRANSFER].tolist() if self.incomplete else []
        lost = (event[TARGET if event[KIND] == SPECIATION_LOSS else SPECIES] for event in ends)
        return [branch for branch in lost if branch in self.incomplete]

    @property
    def polyploid_rows(self) -> dict[int, int]:
        """The events that a polyploidy most likely made, each with its branch."""
        if not self.polyploid:
            return {}
        return {row: int(self.polyploid.branch[row]) for row in np.flatnonzero(self.polyploid.chance >= 0.5).tolist()}

    @property
    def sorted_nodes(self) -> int:
        """How many speciations lineage sorting explains."""
        return int(((self.events[:, KIND] == SPECIATION) & (self.events[:, TARGET] >= 0)).sum())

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
        return _nads(self.tree.parent, self.events)

    @cached_property
    def _counts(self) -> list[int]:
        return np.bincount(self.events[:, KIND], minlength=TRANSFER_LOSS + 1).tolist()


@kernel
def _nads(parent: Ints, events: Ints) -> np.ndarray:
    species, kind, words = np.empty((len(parent) + 1) // 2, np.int32), np.empty(len(parent), np.int32), 0
    for event in events:
        kind[event[NODE]] = event[KIND]
        if event[KIND] == LEAF:
            species[event[NODE]], words = event[SPECIES], max(words, event[SPECIES] // 64 + 1)
    children, sets = children_of(parent), species_sets(parent, species, words)
    nads, count = np.empty(len(parent), np.int64), 0
    for node in range(len(species), len(parent)):
        apart = kind[node] == DUPLICATION
        for word in range(words):
            apart &= sets[children[node, 0], word] & sets[children[node, 1], word] == 0
        nads[count], count = node, count + apart
    return nads[:count]
