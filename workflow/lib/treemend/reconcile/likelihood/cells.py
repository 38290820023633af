"""The grid: the species tree's branches cut into cells, which are grouped in epochs.

A gene can be transferred to the cells of its own epoch that are neither above nor below it. Without dates, the whole
tree is one epoch.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.native.threads import MOST_THREADS
from treemend.trees.species import SpeciesTree, depths

_SHORTEST = 1e-3  # Of the mean: a branch of length 0 must not make a gene tree impossible.
# A cell does not keep the order of its events, so it should hold few: a gene expects about 0.3 at usual rates.
_LONGEST, _MOST = 0.3, 4  # A cell's share of the tree's height; the cells of a branch, which the root's always has
SEARCH_EPOCHS = 12  # Of a dated tree, for fits and searches: finer ones cost time and gain nothing.


@dataclass(frozen=True, eq=False)
class Cells:
    """In order of branch, and on each from its foot up."""

    branch: Ints
    epoch: Ints
    duration: Floats  # On the root's branch, the share of its length

    @cached_property
    def lowest(self) -> np.ndarray:
        """Of each branch."""
        return self.branch.searchsorted(np.arange(self.branch[-1] + 1))

    @cached_property
    def highest(self) -> np.ndarray:
        return np.append(self.lowest[1:], len(self.branch)) - 1

    @cached_property
    def midway(self) -> np.ndarray:
        """The cell whose top is nearest the middle of each branch."""
        return np.lexsort((np.abs(self._past_middle), self.branch))[self.lowest]

    @property
    def _past_middle(self) -> Floats:
        """How far each cell's top is above the middle of its branch."""
        passed = self.duration.cumsum()
        return passed - (passed[self.highest] - np.bincount(self.branch, self.duration) / 2)[self.branch]

    @cached_property
    def even(self) -> Floats:
        """The durations if all branches but the root's were equally long."""
        length = np.bincount(self.branch, self.duration)
        return self.duration * np.append(length[:-1].mean() / length[:-1], 1)[self.branch]

    def halved(self, branches: list[int]) -> "Cells":
        """So that a cell ends in the middle of each."""
        upper = self._past_middle
        is_cut = np.isin(self.branch, branches) & (np.abs(upper / self.duration - 0.5) < 0.5 - 1e-6)
        rows = np.flatnonzero(is_cut)
        duration = np.insert(self.duration - upper * is_cut, rows + 1, upper[rows])
        return Cells(self.branch.repeat(1 + is_cut), self.epoch.repeat(1 + is_cut), duration)

    def cut(self, counts: np.ndarray) -> "Cells":
        """So that no cell is longer than its branch over that branch's count."""
        share = self.duration / np.bincount(self.branch, self.duration)[self.branch]
        parts = np.ceil(counts[self.branch] * share - 1e-9).clip(min=1).astype(int)
        return Cells(self.branch.repeat(parts), self.epoch.repeat(parts), (self.duration / parts).repeat(parts))


def branch_lengths(species: SpeciesTree) -> Floats:
    """A tree without usable lengths has branches of length 1, as the root's always is."""
    length = species.tree.length[:-1]
    is_usable = (length >= 0).all() and length.any()
    return np.append(np.maximum(length, _SHORTEST * length.mean()) if is_usable else np.ones(len(length)), 1.0)


def height_of(species: SpeciesTree) -> float:
    return float(depths(species.tree.parent, branch_lengths(species))[: species.tree.leaves].mean())


@lru_cache(maxsize=2 * MOST_THREADS)
def rough_ages(species: SpeciesTree) -> Floats:
    """Each node's mean way down to the tips, and older than its children. A dated tree keeps its ages."""
    length, ages = branch_lengths(species), np.zeros(species.tree.size)
    for node in range(species.tree.leaves, species.tree.size):
        below = species.children[node]
        ages[node] = max((ages[below] + length[below]).mean(), ages[below].max() + 0.1 * length[below].min())
    return ages


def undated_cells(species: SpeciesTree) -> Cells:
    length = branch_lengths(species)[:-1]
    return cells_of(length, np.ceil(length / (_LONGEST * height_of(species))).clip(max=_MOST))


def cells_of(length: Floats, counts: np.ndarray) -> Cells:
    """Undated, from the branches below the root."""
    branch = np.arange(len(length) + 1, dtype=np.int32)
    return Cells(branch, 0 * branch, np.append(length, 1.0)).cut(np.append(counts, _MOST))


def dated_cells(species: SpeciesTree, epochs: float = math.inf) -> Cells:
    """Every time slice is an epoch, or slices are merged so that there are about `epochs`."""
    rank, parent = species.slices.astype(int), species.tree.parent
    ages = np.zeros(rank[-1] + 1)
    np.maximum.at(ages, rank, species.ages)
    spans = np.maximum(np.diff(ages), _SHORTEST * ages[-1] / len(ages))
    time, cuts = np.append(0, spans.cumsum()), np.arange(len(spans) + 1)
    if len(spans) > epochs:
        # An epoch must be short, and must hold few speciations.
        progress = (time / time[-1] + cuts / cuts[-1]) / 2
        cuts = np.unique(np.abs(progress - np.linspace(0, 1, int(epochs) + 1)[:, None]).argmin(axis=1))
    pieces = []
    for x in range(species.tree.root):
        low, high = rank[x], rank[parent[x]]
        for epoch in range(cuts.searchsorted(low, "right") - 1, cuts.searchsorted(high)):
            pieces.append((x, epoch, time[min(high, cuts[epoch + 1])] - time[max(low, cuts[epoch])]))
    branch, epoch, duration = np.array([*pieces, (species.tree.root, len(cuts) - 1, 1)]).T
    counts = np.bincount(undated_cells(species).branch)
    return Cells(branch.astype(np.int32), epoch.astype(np.int32), duration).cut(counts)
