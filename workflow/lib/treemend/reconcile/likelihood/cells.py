"""The species tree cut into cells: pieces of branches, grouped in epochs.

A gene can be transferred to the cells of its own epoch that are neither above nor below it. Without dates, the whole
tree is one epoch.
"""

import math
from typing import NamedTuple

import numpy as np

from treemend.native.arrays import Floats, Ints
from treemend.trees.species import SpeciesTree, depths

_SHORTEST = 1e-3  # Of the mean: a branch of length 0 must not make a gene tree impossible.
# A cell does not keep the order of its events, so it should hold few.
_LONGEST, _MOST = 0.3, 4  # A cell's share of the tree's height; the cells of a branch, which the root's always has


class Cells(NamedTuple):
    """In order of epoch, youngest first, and each before those above it. Cell n stands for no cell."""

    branch: Ints
    epoch: Ints
    left: Ints  # The cell below, or the two below a speciation
    right: Ints
    up: Ints  # The cell above if it is in the same epoch, else n + epoch
    first: Ints  # The first cell of each epoch, then n
    tip: Ints  # The lowest cell of each species
    duration: Floats  # On the root's branch, the share of its length
    even: Floats  # The duration if all branches but the root's were equally long


def branch_lengths(species: SpeciesTree) -> Floats:
    """A tree without usable lengths has branches of length 1, as the root's always is."""
    length = species.tree.length[:-1]
    is_usable = (length >= 0).all() and length.any()
    return np.append(np.maximum(length, _SHORTEST * length.mean()) if is_usable else np.ones(len(length)), 1.0)


def height_of(species: SpeciesTree) -> float:
    return float(depths(species.tree.parent, branch_lengths(species))[: species.tree.leaves].mean())


def undated_cells(species: SpeciesTree, steps: int = 1) -> Cells:
    """`steps` times as many cells as are needed."""
    length = branch_lengths(species)
    cuts = np.ceil(length[:-1] / (_LONGEST * height_of(species))).clip(max=_MOST).astype(np.int32)
    return cut_cells(species, length, cuts, steps)


def cut_cells(species: SpeciesTree, length: Floats, cuts: Ints, steps: int = 1) -> Cells:
    """Undated, with so many cells for each branch below the root."""
    counts = (steps * np.append(cuts, _MOST)).tolist()
    return _linked(species, [(0, x, length[x] / count) for x, count in enumerate(counts) for _ in range(count)])


def dated_cells(species: SpeciesTree, epochs: float = math.inf, steps: int = 1) -> Cells:
    """Every time slice is `steps` epochs, or slices are merged so that there are about `epochs`."""
    rank, parent = species.slices.astype(int) * steps, species.tree.parent
    ages = np.zeros(species.slices[-1] + 1)
    np.maximum.at(ages, species.slices, species.ages)
    spans = np.repeat(np.maximum(np.diff(ages), _SHORTEST * ages[-1] / len(ages)) / steps, steps)
    time, cuts = np.append(0, spans.cumsum()), np.arange(len(spans) + 1)
    if len(spans) > epochs:
        # An epoch must be short, and must hold few speciations.
        progress = (time / time[-1] + cuts / cuts[-1]) / 2
        cuts = np.unique(np.abs(progress - np.linspace(0, 1, int(epochs) + 1)[:, None]).argmin(axis=1))
    pieces = [(len(cuts) - 1, species.tree.root, 1 / (_MOST * steps))] * (_MOST * steps)
    for x in range(species.tree.root):
        low, high = rank[x], rank[parent[x]]
        for epoch in range(cuts.searchsorted(low, "right") - 1, cuts.searchsorted(high)):
            pieces.append((epoch, x, time[min(high, cuts[epoch + 1])] - time[max(low, cuts[epoch])]))
    return _linked(species, sorted(pieces))


def _linked(species: SpeciesTree, pieces: list[tuple[int, int, float]]) -> Cells:
    """`pieces` are (epoch, branch, duration), in order."""
    n = len(pieces)
    epoch, branch = np.array([piece[:2] for piece in pieces], np.int32).T.copy()
    below, up = np.full((2, n), n, np.uint32), (n + epoch).astype(np.uint32)
    tip, highest = np.empty(species.tree.leaves, np.int32), dict[int, int]()
    for cell, (_, x, _) in enumerate(pieces):
        lower = [highest[x]] if x in highest else [highest[y] for y in species.children[x].tolist() if y >= 0]
        for side, other in enumerate(lower):
            below[side, cell] = other
            if epoch[other] == epoch[cell]:
                up[other] = cell
        if not lower:
            tip[x] = cell
        highest[x] = cell
    # Unsigned indices spare Numba's check for negative ones.
    first = epoch.searchsorted(np.arange(epoch[-1] + 2)).astype(np.uint32)
    duration = np.array([piece[2] for piece in pieces])
    length = np.bincount(branch, duration)
    return Cells(
        branch, epoch, below[0], below[1], up, first, tip, duration, duration * length[:-1].mean() / length[branch]
    )
