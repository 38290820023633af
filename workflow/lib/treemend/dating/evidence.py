"""All families' tallies as clocks, each a rough measure of the branches' durations, and as traffic between branches."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from treemend.dating.tallies import Tally
from treemend.native.arrays import Bools, Floats, Ints
from treemend.reconcile.contents import COPIES, COUNTS, DUPLICATIONS, LOSSES, TRANSFERS
from treemend.trees.species import SpeciesTree

UNKNOWN = 1e6  # The variance of a reading that is not there
_LEAST_EVENTS = 0.5  # For each branch. Fewer are mostly the errors of trees.
_PASSAGE_VARIANCE = 0.3  # Of the logarithm of one passage's length, until more show their own
_ROUNDS, _MOST_FAMILIES = 30, 5000  # For the lengths, which more would not make surer
_HIGHWAY = 98  # The percentile at which a pair's transfers are cut off. A highway or a hybrid is one finding.
_MOST_TRANSFERS = 60  # For each branch. However many there are, their errors of placement stay.
_LEAST_SHARE = 0.02


class Clock(NamedTuple):
    name: str
    readings: Floats  # Logarithms. As in a `Tally`, the root's is for both its children.
    variances: Floats
    amount: float  # Of families or events

    @property
    def is_molecular(self) -> bool:
        return self.name in ("gene lengths", "species lengths")

    @property
    def feels_transfers(self) -> bool:
        return self.name in ("losses", "arrivals", "departures")


class Traffic(NamedTuple):
    """By donor and recipient, below the root. It is empty without transfers."""

    transfers: Floats
    is_used: Bools  # Sisters always lived together, and an ancestor always came first.
    groups: Ints  # The recipient, the donor, the node at which they parted, and the branches on the way between them


@dataclass
class Sums:
    counts: Floats
    transfers: Floats
    passages: list[tuple[np.ndarray, Floats, Floats]] = field(default_factory=list)  # Of each family, as in a `Tally`

    @classmethod
    def of(cls, tallies: Iterable[Tally], branches: int) -> "Sums":
        sums = cls(np.zeros((branches, len(COUNTS))), np.zeros((branches, branches)))
        for contents, passed, passages, lengths in tallies:
            sums.counts[contents.branches[:, 0]] += contents.counts
            sums.transfers[*contents.pairs.T] += contents.transfers[:, TRANSFERS]
            if lengths.sum() > 0 and len(sums.passages) < _MOST_FAMILIES:
                sums.passages.append((passed, passages, lengths))
        return sums

    @property
    def usual_transfers(self) -> Floats:
        seen = self.transfers[self.transfers >= 0.5]
        return self.transfers.clip(max=np.percentile(seen, _HIGHWAY) if len(seen) else 0)


def clocks_of(sums: Sums, species: SpeciesTree) -> list[Clock]:
    """The species tree's own lengths would repeat the genes', and serve in their absence unless they are dates."""
    clocks, lengths = [], species.tree.length[:-1]
    if sums.passages:
        clocks.append(_by_passages(sums, species))
    elif (lengths >= 0).all() and np.ptp(lengths) and not species.is_dated:
        lengths = np.append(lengths, lengths[species.children[-1]].sum()).clip(min=lengths.mean() / 100)
        clocks.append(_molecular("species lengths", lengths, 0 * lengths, species, np.nan))
    copies, transfers = sums.counts[:, COPIES], sums.usual_transfers
    genes = np.maximum(copies + copies[species.tree.parent], 1) / 2
    events = {"duplications": sums.counts[:, DUPLICATIONS], "losses": sums.counts[:, LOSSES]}
    events |= {"arrivals": transfers.sum(axis=0), "departures": transfers.sum(axis=1)}
    for name, counts in events.items():
        if counts[:-1].mean() >= _LEAST_EVENTS:
            readings = np.log((counts + 0.5) / (1 if name == "arrivals" else genes))
            clocks.append(Clock(name, readings, np.append(1 / (counts[:-1] + 0.5), UNKNOWN), counts[:-1].sum()))
    return clocks


def _by_passages(sums: Sums, species: SpeciesTree) -> Clock:
    """A passage is as long as its family's rate times its branch's length."""
    family = np.arange(len(sums.passages)).repeat([len(own[0]) for own in sums.passages])
    branch, passages, lengths = map(np.concatenate, zip(*sums.passages, strict=True))
    usual, seen = np.ones(species.tree.size), np.bincount(branch, passages, species.tree.size)
    for _ in range(_ROUNDS):
        rates = np.bincount(family, lengths) / np.bincount(family, passages * usual[branch])
        usual = np.bincount(branch, lengths / rates[family], len(seen)) / seen.clip(min=1e-9)
        usual = usual.clip(min=usual.mean() / 100)
    scatter = np.bincount(branch, (lengths / rates[family] / usual[branch] - passages) ** 2, len(seen))
    variances = np.where(seen >= 1, (scatter + _PASSAGE_VARIANCE) / seen.clip(min=1) ** 2, UNKNOWN)
    return _molecular("gene lengths", usual, variances, species, len(sums.passages))


def _molecular(name: str, lengths: Floats, variances: Floats, species: SpeciesTree, amount: float) -> Clock:
    if variances[-1] < UNKNOWN:
        variances[species.children[-1]] = UNKNOWN
    return Clock(name, np.log(lengths), variances, amount)


def traffic_of(sums: Sums, species: SpeciesTree) -> Traffic:
    below = slice(species.tree.root if sums.usual_transfers.any() else 0)
    parted, depth = species.lca[below, below], species.depth
    donor, recipient = np.indices(parted.shape)
    apart = depth[donor] + depth[recipient] - 2 * depth[parted]
    is_used, transfers = (parted != donor) & (parted != recipient) & (apart > 2), sums.usual_transfers[below, below]
    transfers = transfers * is_used * (transfers >= _LEAST_SHARE)
    is_used &= transfers.any(axis=0)
    transfers /= 1 + transfers.sum() / (_MOST_TRANSFERS * species.tree.root)
    return Traffic(transfers, is_used, np.array([recipient, donor, parted, apart], np.int32))
